"""Coverage of gradients and of goal seeking, through real SimPy runs."""

import numpy as np

import simverdict as sv
from reporting import in_parallel, share, table, trials
from simverdict_models import mg1, reliability

# The model, output and parameter; the size; the slope; the target, bounds and root.
SYSTEMS = {
    "`reliability`, n 100": ((reliability, "lifetime"), "failure_rate", {"n": 100}, -3, (2, (0.1, 1), 0.375)),
    "`mg1`, n 25, length 200": (
        (mg1, "time_in_system"),
        "service_rate",
        {"n": 25, "length": 200, "warmup": 15},
        -0.8125,
        (0.8, (1.2, 4), 2.10128),
    ),
}


def _cell(system: str, question: str, method: str) -> list[object]:
    subject, name, size, slope, (target, bounds, root) = SYSTEMS[system]

    def ask(seed: int) -> sv.Result:
        options = size | {"method": method, "seed": seed, "workers": 1, "progress": False}
        if question == "slope":
            return sv.gradient(*subject, name, **options)
        return sv.goal_seek(*subject, target, name, bounds, **options)

    found = [(r[name], bool(r.warnings)) for r in map(ask, trials(500))]
    covered = share([(slope if question == "slope" else root) in e for e, _ in found])
    return [system, question, method, covered, f"{100 * np.mean([warned for _, warned in found]):.1f}"]


def gradients() -> None:
    cells = [(system, "slope", method) for system in SYSTEMS for method in ("score", "ipa", "difference")]
    cells += [(list(SYSTEMS)[1], "slope", "frequency"), *((system, "root", "auto") for system in SYSTEMS)]
    table(["Model", "Interval for", "Method", "Coverage %", "Warned %"], in_parallel(_cell, cells))
