"""Our methods and their rivals on SimOpt's problems. Usage: python benchmarks/simopt_contest.py [PART ...]

It takes about an hour on two cores. If SCORES names a folder, finished cells are kept there and reused.
"""

import json
import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.stats import rankdata

from reporting import in_parallel, run_parts, table, trials
from simopt_problems import HELD_OUT, PROBLEMS, TUNING, Problem, score
from simopt_rivals import RIVALS
from simverdict.procedures.optimizing.methods import ORDERED

BUDGETS = (300, 3000)
NAMED = (
    "random",
    "tabu",
    "genetic",
    "annealing",
    "simplex",
    "pattern",
    "conjugate",
    "steepest",
    "spsa",
    "response-surface",
    "gradient-surface",
)
METHODS = ("auto", *RIVALS, *NAMED)
Cell = dict[str, np.ndarray]
"""The scores of each method's searches, on one problem at one budget."""


def scores(name: str, budget: int, method: str) -> list[float]:
    folder = os.environ.get("SCORES")
    kept = Path(folder, f"{name} {budget} {method}.json") if folder else None
    if kept and kept.exists():
        return json.loads(kept.read_text())
    problem = PROBLEMS[name]
    search = RIVALS.get(method, lambda _, budget, seed: problem.optimize(method, budget, seed))
    found = [score(name, search(problem, budget, seed)) for seed in trials(problem.searches)]
    if kept:
        kept.write_text(json.dumps(found))
    return found


def entrants(problem: Problem) -> list[str]:
    """ASTRO-DF takes only a box of reals, and our local methods take no split."""
    barred = {*(() if problem.is_a_real_box else ["ASTRO-DF"]), *(ORDERED if problem.sums_to_one else ())}
    return [method for method in METHODS if method not in barred]


def _error(x: np.ndarray) -> float:
    return x.std(ddof=1) / len(x) ** 0.5


def _shown(x: np.ndarray | None) -> str:
    if x is None:
        return ""
    digits = int(np.clip(1 - np.floor(np.log10(max(_error(x), 1e-4 * abs(x.mean())))), 0, 4))
    return f"{x.mean():,.{digits}f} ± {_error(x):,.{digits}f}"


def _best(cell: Cell, methods: Sequence[str]) -> str:
    return min((method for method in methods if method in cell), key=lambda method: cell[method].mean())


def _keeps_up(cell: Cell, rival: str) -> bool:
    """Whether "auto" is ahead, or within two standard errors of the difference."""
    ours, theirs = cell["auto"], cell[rival]
    return ours.mean() - theirs.mean() <= 2 * np.hypot(_error(ours), _error(theirs))


def _row(name: str, budget: int, cell: Cell) -> list[object]:
    named = _best(cell, NAMED)
    return [
        f"{name} ({len(PROBLEMS[name].axes)})",
        f"{budget:,}",
        *(_shown(cell.get(method)) for method in ("auto", *RIVALS, "random")),
        f"{_shown(cell[named])}, {named}",
        "yes" if _keeps_up(cell, _best(cell, METHODS[1:])) else "**no**",
    ]


def _contest(problems: Sequence[Problem]) -> None:
    keys = [(problem.name, budget) for problem in problems for budget in BUDGETS]
    found = in_parallel(scores, [(*key, method) for key in keys for method in entrants(PROBLEMS[key[0]])])
    cells = {key: {method: np.array(next(found)) for method in entrants(PROBLEMS[key[0]])} for key in keys}
    head = ["Problem", "Budget", "auto", *RIVALS, "random", "The best named method", "Keeps up"]
    table(head, (_row(*key, cell) for key, cell in cells.items()))

    ranks: dict[str, list[float]] = {method: [] for method in METHODS}
    for cell in cells.values():
        for method, rank in zip(cell, rankdata([x.mean() for x in cell.values()]), strict=True):
            ranks[method].append(rank)
    ordered = sorted(METHODS, key=lambda method: np.mean(ranks[method]))
    print("\nMean ranks:", ", ".join(f"{method} {np.mean(ranks[method]):.1f}" for method in ordered))
    behind = [key for key, cell in cells.items() if cell["auto"].mean() > cell["random"].mean()]
    print(
        "Behind random:", behind, "; beyond error:", [k for k in behind if not _keeps_up(cells[k], "random")]
    )


def tuning() -> None:
    _contest(TUNING)


def held_out() -> None:
    _contest(HELD_OUT)


if __name__ == "__main__":
    run_parts(tuning, held_out)
