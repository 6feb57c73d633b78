"""Correct selection in the slippage configuration. Usage: python benchmarks/selection.py [PART ...]

The best design is exactly one indifference zone better than all the others.
"""

from collections.abc import Callable
from itertools import product

import numpy as np

from reporting import in_parallel, run_parts, share, table, trials
from simverdict.procedures.choosing.select.question import DEFAULT_BUDGET, FIRST_STAGE, MOST_FIRST_STAGE
from simverdict.stats import selection

ZONE, CORRELATION = 0.4, 0.5
CELLS = list(product((2, 10, 100), ("equal", "unequal"), ("independent", "common")))


def _observations(designs: int, variances: str, numbers: str, seed: int) -> tuple[np.ndarray, int]:
    rng = np.random.default_rng([4, seed])
    best, shared = int(rng.integers(designs)), CORRELATION * (numbers == "common")
    shape = (designs, 1000 if variances == "equal" else 2500)
    noise = shared**0.5 * rng.standard_normal(shape[1]) + (1 - shared) ** 0.5 * rng.standard_normal(shape)
    sds = np.ones(designs) if variances == "equal" else np.linspace(0.5, 1.5, designs)
    return noise * sds[:, None] + ZONE * (np.arange(designs) != best)[:, None], best


def _choose(method: str, ledger: selection.Ledger, zone: float) -> selection.Choice:
    return selection.choose(selection.METHODS[method], ledger, FIRST_STAGE, MOST_FIRST_STAGE, zone, 0.95)[0]


def _ours(designs: int, variances: str, numbers: str) -> list[object]:
    found: dict[str, list] = {"kn": [], "two-stage": []}
    for seed in trials(1000):
        x, best = _observations(designs, variances, numbers, seed)
        truth = np.where(np.arange(designs) == best, -ZONE, ZONE)
        for method, results in found.items():
            ledger = selection.Ledger(
                lambda asked, x=x: [x[i, r.start : r.stop] for i, r in asked], designs, x.size
            )
            choice = _choose(method, ledger, ZONE)
            gaps = selection.against_the_best(ledger, 0.95)[0]
            covered = all(value in gap for value, gap in zip(truth, gaps, strict=True))
            results.append((choice.best == best and choice.complete, ledger.counts.sum(), covered))
    cells = [designs, variances, numbers]
    for right, used, covered in (zip(*results, strict=True) for results in found.values()):
        cells += [share(right), f"{np.mean(used):,.0f}", f"{100 * np.mean(covered):.1f}"]
    return cells


def slippage() -> None:
    columns = [f"{m}: {c}" for m in ("kn", "two-stage") for c in ("right %", "replications", "gaps cover %")]
    table(["Designs", "Variances", "Numbers", *columns], in_parallel(_ours, CELLS))


Law = Callable[[np.random.Generator, int], np.ndarray]
# The best design, each of its rivals, and the indifference zone by which they are behind.
UNEVEN: dict[str, tuple[Law, Law, float]] = {
    "lognormal rivals, σ 1": (lambda r, n: r.normal(1.15, 0.3, n), lambda r, n: r.lognormal(0, 1, n), 0.498),
    "lognormal rivals, σ 1.5": (lambda r, n: r.normal(2.08, 0.3, n), lambda r, n: r.lognormal(0, 1.5, n), 1),
    "the best has windfalls": (
        lambda r, n: -r.lognormal(0, 1, n),
        lambda r, n: r.normal(-1.15, 0.3, n),
        0.498,
    ),
    "shares of 2% and 5%": (lambda r, n: r.binomial(1, 0.02, n), lambda r, n: r.binomial(1, 0.05, n), 0.03),
    "losses in 5% and 10% of runs": (
        lambda r, n: r.binomial(1, 0.05, n) * r.exponential(100, n),
        lambda r, n: r.binomial(1, 0.1, n) * r.exponential(100, n),
        5,
    ),
}


def _uneven_ledger(case: str, designs: int, seed: int) -> selection.Ledger:
    """The best is the last, so that no tie is settled in its favour."""
    best, rival, _ = UNEVEN[case]
    laws, rng = [rival] * (designs - 1) + [best], np.random.default_rng([5, seed])
    return selection.Ledger(lambda asked: [laws[i](rng, len(r)) for i, r in asked], designs, DEFAULT_BUDGET)


def _uneven(case: str, designs: int, method: str) -> list[object]:
    zone, fixed, growing, guaranteed, used = UNEVEN[case][2], [], [], [], []
    for seed in trials(500):
        ledger = _uneven_ledger(case, designs, seed)
        fixed.append(selection.METHODS[method](ledger, FIRST_STAGE, zone, 0.95).best == designs - 1)
        choice = _choose(method, ledger, zone)
        growing.append(choice.best == designs - 1)
        guaranteed.append(choice.complete and choice.is_sound)
        used.append(ledger.counts.sum())
    return [case, designs, method, *map(share, (fixed, growing, guaranteed)), f"{np.mean(used):,.0f}"]


def uneven() -> None:
    columns = ["Fixed first stage: right %", "Growing: right %", "guaranteed %", "replications"]
    cells = product(UNEVEN, (2, 10), ("kn", "two-stage"))
    table(["Outputs", "Designs", "Method", *columns], in_parallel(_uneven, cells))


class _Recorded:
    """The observations as sim-tools expects a model."""

    def __init__(self, x: np.ndarray) -> None:
        self.x, self.used = x, np.zeros(len(x), int)

    def register_observer(self, observer: object) -> None:
        self.observer = observer

    def simulate(self, design: int) -> None:
        self.observer.feedback(self, design, -self.x[design, self.used[design]])
        self.used[design] += 1


def _theirs(designs: int, variances: str, numbers: str) -> list[object]:
    from sim_tools.ovs.indifference_zone import KN

    right, used = [], []
    for seed in trials(1000 if designs < 100 else 100):
        x, best = _observations(designs, variances, numbers, seed)
        right.append(KN(model := _Recorded(x), designs, ZONE, n_0=FIRST_STAGE).solve()[0] == best)
        used.append(model.used.sum())
    return [designs, variances, numbers, share(right), f"{np.mean(used):,.0f}"]


def peer() -> None:
    table(
        ["Designs", "Variances", "Numbers", "sim-tools KN: right %", "replications"],
        in_parallel(_theirs, CELLS),
    )


if __name__ == "__main__":
    run_parts(slippage, uneven, peer)
