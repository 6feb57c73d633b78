"""Coverage of steady-state intervals."""

import math
from collections.abc import Sequence

import numpy as np

import simverdict as sv
import simverdict_models
from recursions import Case, Draw, cases, central_server, lognormal_service, mg1
from reporting import in_parallel, share, table, trials
from simverdict import stats

METHODS = ("batch-means", "area", "regenerative")


def _sequential(case: Case, precision: float, method: str, quantile: float | None = None) -> list[object]:
    covered, warned, used = [], [], []
    for seed in trials(1000):
        draw = case.start(np.random.default_rng([1, seed]))
        used.append(0)

        def counted(n: int, draw: Draw = draw) -> object:
            used[-1] += n
            return draw(n) if method == "regenerative" else draw(n)[0]

        estimate = stats.steady_to_precision(counted, precision, method=method, quantile=quantile)
        covered.append(case.mean in estimate)
        warned.append(estimate.problem is not None)
    return [share(covered), f"{100 * np.mean(warned):.1f}", np.mean(used)]


def _to_precision(case: Case, precision: float) -> list[list[object]]:
    rows, n = [], max(round(case.called_for(precision)), 1000)
    for method in METHODS[: 2 if case.name.startswith("AR") else 3]:
        *found, used = _sequential(case, precision, method)
        rows.append([method, *found, f"{used:,.0f}", f"{used / case.called_for(precision):.2f}"])
    runs = (case.start(np.random.default_rng([1, seed]))(n)[0] for seed in trials(1000))
    plain = share([case.mean in stats.batch_means(x[n // 10 :]) for x in runs])
    rows.append(["20 batch means", plain, "–", f"{n:,}", f"{n / case.called_for(precision):.2f}"])
    return [[case.name, precision, *row] for row in rows]


def precision() -> None:
    cells = in_parallel(_to_precision, [(case, p) for case in cases() for p in (0.1, 0.05)])
    head = ["Case", "Precision", "Method", "Coverage %", "Warned %", "Observations", "× called for"]
    table(head, (row for rows in cells for row in rows))


def _one_cell(case: Case, precision: float, method: str) -> list[object]:
    *found, used = _sequential(case, precision, method)
    return [case.name, precision, method, *found, f"{used:,.0f}"]


def tails() -> None:
    networks = [central_server(), central_server(4, (0.9, 0.025), 0.05)]
    cells = [(case, precision, METHODS[0]) for case in networks for precision in (0.3, 0.1)]
    cells += [(lognormal_service(0.5, 1), 0.1, METHODS[0]), (lognormal_service(0.5, 1.5), 0.1, METHODS[0])]
    cells += [(lognormal_service(0.5, 1.5), 0.3, method) for method in METHODS]
    head = ["Case", "Precision", "Method", "Coverage %", "Warned %", "Observations"]
    table(head, in_parallel(_one_cell, cells))


def _outcomes(estimates: Sequence[stats.SteadyEstimate], truth: float) -> str:
    silent = np.mean([truth not in e and not e.problem for e in estimates])
    covered, warned = np.mean([truth in e for e in estimates]), np.mean([bool(e.problem) for e in estimates])
    return f"{100 * covered:.1f} / {100 * warned:.1f} / {100 * silent:.1f}"


def _fixed(case: Case, n: int) -> list[object]:
    found: dict[str, list] = {method: [] for method in METHODS[: 2 if case.name.startswith("AR") else 3]}
    plain = []
    for seed in trials(1000):
        x, starts = case.start(np.random.default_rng([2, seed]))(n)
        plain.append(case.mean in stats.batch_means(x[n // 10 :]))
        for method, estimates in found.items():
            estimates.append(
                stats.steady_interval(x, method=method, starts=starts if method == METHODS[2] else None)
            )
    cells = [_outcomes(found[method], case.mean) if method in found else "–" for method in METHODS]
    return [case.name, f"{n:,}", *cells, f"{100 * np.mean(plain):.1f}"]


def fixed() -> None:
    cells = [(case, case.ample // part) for case in cases() for part in (200, 40, 10, 4, 1)]
    print("Each method: covered % / warned % / missed without a warning %\n")
    table(["Case", "Observations", *METHODS, "20 batch means"], in_parallel(_fixed, cells))


def _quantile(rho: float, p: float) -> list[object]:
    case = mg1(rho)._replace(mean=math.log(rho / (1 - p)) * rho / (1 - rho))
    *found, used = _sequential(case, 0.1, "batch-means", p)
    return [case.name, p, *found, f"{used:,.0f}"]


def quantiles() -> None:
    cells = [(0.5, 0.9), (0.5, 0.99), (0.8, 0.5), (0.8, 0.9), (0.9, 0.9)]
    table(["Case", "Quantile", "Coverage %", "Warned %", "Observations"], in_parallel(_quantile, cells))


def _simulated(output: str, truth: float, method: str, quantile: float | None) -> list[object]:
    design = simverdict_models.mg1(shape=1)
    results = [
        sv.steady_state(
            design, output, precision=0.1, method=method, quantile=quantile, seed=seed, progress=False
        )
        for seed in trials(500)
    ]
    name = output + (f", quantile {quantile}" if quantile else "")
    warned = np.mean([bool(result.warnings) for result in results])
    return [name, method, share([truth in result[output] for result in results]), f"{100 * warned:.1f}"]


def simulated() -> None:
    cells = [("time_in_system", 1.0, method, None) for method in METHODS]
    cells += [
        ("server.queue_length", 0.5, METHODS[0], None),
        ("time_in_system", math.log(10), METHODS[0], 0.9),
    ]
    table(["Output of `mg1(shape=1)`", "Method", "Coverage %", "Warned %"], in_parallel(_simulated, cells))
