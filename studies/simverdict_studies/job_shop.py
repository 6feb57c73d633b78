"""Hyden and Schruben's question: where does the job shop's extra machine go?"""

from collections.abc import Callable, Mapping
from typing import Any, Unpack

import numpy as np

import simverdict as sv
from simverdict_models import job_shop
from simverdict_models.job_shop import offered

MACHINES = {group: job_shop().parameters[f"group{group}"] for group in range(1, 6)}
DESIGNS = {f"group {group}": job_shop(**{f"group{group}": count + 1}) for group, count in MACHINES.items()}
RIGHT, CURVE_EVENTS = "group 2", 100_000
CHECKPOINTS = 10


def study(
    events: int = 15_000_000, curves: bool = False, studies: int = 50, **options: Unpack[sv.Options]
) -> sv.Study:
    """Where does the job shop's extra machine go?

    `curves` repeats short races `studies` times, for the paper's figures 1 to 3.
    """
    race = sv.race(DESIGNS, minimize="time_in_system", events=events, **options)
    loads = {f"group {group}": offered(group)[1] / count for group, count in MACHINES.items()}
    rows = [
        {"design": row["design"], "load": loads[row["design"]]} | row for row in race.table.to_dict("records")
    ]
    tables: dict[str, list[dict[str, Any]]] = {
        "Time in system (h) over each design's own time, by the group that gets the machine": rows
    }
    plots = []
    if curves and not race.interrupted:
        bottlenecks = {label: design for label, design in DESIGNS.items() if loads[label] > 0.9}
        figures = {
            "Five designs, independent numbers": (DESIGNS, False),
            "Five designs, common numbers": (DESIGNS, True),
            "Three designs, common numbers": (bottlenecks, True),
        }
        shares = {title: _correct(*case, studies, options) for title, case in figures.items()}
        plots = [_plot(title, lines, studies) for title, lines in shares.items()]
        tables[f"Share of {studies} races that chose {RIGHT} at {CURVE_EVENTS:,} events"] = [
            {"case": title} | {method: line[-1] for method, line in lines.items()}
            for title, lines in shares.items()
        ]
    busiest = max(loads, key=loads.__getitem__)
    return sv.Study(
        "Job shop: where does the extra machine go?",
        f"{race.conclusion} The bottleneck analysis {'agrees' if busiest == race.best else 'disagrees'}: "
        f"{busiest} has the highest load, {loads[busiest]:.3g}.",
        tables,
        parts={"The race": race},
        plots=plots,
        warnings=race.warnings,
        method="A group's load is the work offered to each of its machines, before one is added. Loads rule "
        "out groups 3 and 5 without simulation, but do not say by how much the others differ.",
    )


def _correct(
    designs: Mapping[str, sv.Design], crn: bool, studies: int, options: sv.Options
) -> dict[str, list[float]]:
    """For each method, how often it leads with the right design at each checkpoint."""

    @sv.black_box  # a whole race is one replication, so the races are shared among the cores
    def one_race(seed: int, method: str) -> dict[str, float]:
        step = CURVE_EVENTS // CHECKPOINTS
        quiet = sv.Options(seed=seed, progress=False)
        race = sv.race(designs, minimize="time_in_system", events=step, method=method, crn=crn, **quiet)
        right = {str(step): race.best == RIGHT}
        while race.events < CURVE_EVENTS and not race.interrupted:
            race.extend(events=step)
            right[str(race.events)] = race.best == RIGHT
        if race.interrupted:
            raise KeyboardInterrupt
        return dict(right)

    shared: sv.Options = {**options, "warmup": 0, "store": None}
    return {
        method: sv.replicate(one_race(method=method), n=studies, **shared).samples.mean().tolist()
        for method in ("equal", "time-dilation", "paired")
    }


def _plot(title: str, lines: Mapping[str, list[float]], studies: int) -> Callable[[Any], None]:
    def draw(axes: Any) -> None:
        thousands = np.linspace(0, CURVE_EVENTS / 1000, CHECKPOINTS + 1)[1:]
        for method, line in lines.items():
            share = np.array(line)
            error = np.sqrt(share * (1 - share) / studies)
            axes.errorbar(thousands, share, error, label=method, capsize=2)
        axes.set(
            title=title, xlabel="thousands of events", ylabel=f"share choosing {RIGHT}, ± s.e.", ylim=(0, 1)
        )
        axes.legend()

    return draw
