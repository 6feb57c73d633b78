"""True gaps at equal replications. Usage: python benchmarks/optimizers.py [PART ...]"""

import time
from collections.abc import Sequence

import numpy as np

import simverdict as sv
from problems import Problem, arrangements, edges, lists, problems
from reporting import in_parallel, run_parts, share, table, trials
from simverdict.execution.jobs import Job
from simverdict.execution.runner import Runner
from simverdict.execution.samples import Samples
from simverdict.modeling.run import Window

MEANT_FOR = {
    "valley (4 real)": (
        "simplex",
        "pattern",
        "conjugate",
        "steepest",
        "response-surface",
        "gradient-surface",
    ),
    "inventory (2 integer)": ("tabu",),
    "mixed (2 real, integer, list)": ("genetic", "annealing"),
    "wide (12 real)": ("spsa", "genetic"),
    "unordered (150 values)": ("enumerate",),
    "noisy (10 values)": ("random-visits",),
}


def mean_gap(gaps: Sequence[float]) -> str:
    return f"{np.mean(gaps):.3f} ± {np.std(gaps, ddof=1) / len(gaps) ** 0.5:.3f}"


def _search(problem: Problem, method: str, seed: int, budget: int | None = None) -> sv.Result:
    limits = {"load": (None, 0)} if problem.load else None
    common = {
        "minimize": "cost",
        "where": problem.where,
        "subject_to": limits,
        "workers": 1,
        "progress": False,
    }
    result = sv.optimize(
        problem.model, problem.over, budget=budget or problem.budget, method=method, seed=seed, **common
    )
    assert result.replications <= (budget or problem.budget)
    return result


def _ours(name: str, method: str) -> str:
    problem = (problems() | lists() | arrangements() | edges())[name]
    return mean_gap([problem.gap(_search(problem, method, seed).best) for seed in trials(30)])


def auto() -> None:
    found = in_parallel(_ours, [(name, method) for name in problems() for method in ("auto", "random")])
    table(
        ["Problem", "Budget", "auto", "random"],
        ([k, p.budget, next(found), next(found)] for k, p in problems().items()),
    )


def explosions() -> None:
    methods = ("auto", "random", "tabu", "genetic", "simplex", "steepest")
    found = in_parallel(_ours, [(name, method) for name in edges() for method in methods])
    table(["Problem", *methods], ([name, *(next(found) for _ in methods)] for name in edges()))


def named() -> None:
    cells = [(name, method) for name, methods in MEANT_FOR.items() for method in ("random", *methods)]
    table(
        ["Problem", "Method", "Gap"],
        ([*cell, gap] for cell, gap in zip(cells, in_parallel(_ours, cells), strict=True)),
    )


def tuples() -> None:
    methods = ("random", "auto", "random-visits", "tabu", "genetic", "annealing", "enumerate")
    cells = [
        (name, method)
        for name in arrangements()
        for method in methods
        if method != "enumerate" or "small" in name
    ]
    gaps = dict(zip(cells, in_parallel(_ours, cells), strict=True))
    table(
        ["Problem", *methods],
        ([name, *(gaps.get((name, method), "") for method in methods)] for name in arrangements()),
    )


def _tpe(name: str, each: int) -> str:
    """Optuna's defaults, with common random numbers; forbidden points cost no replications."""
    import optuna

    optuna.logging.disable_default_handler()
    problem, gaps = problems()[name], []
    design = problem.model if isinstance(problem.model, sv.Design) else problem.model()
    for seed in trials(30):
        study, spent, seen = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed)), 0, []
        while spent < problem.budget:
            trial = study.ask()
            point = {k: _suggest(trial, k, axis) for k, axis in problem.over.items()}
            if problem.where and not problem.where(point):
                study.tell(trial, 1e6)
                continue
            job = Job(design(**point), Window(0, design.model.length), seed)
            samples = Samples.of(range(each), [job.run(index, job.design) for index in range(each)])
            merit = samples["cost"].mean() + (10 * max(samples["load"].mean(), 0) if problem.load else 0)
            study.tell(trial, merit)
            seen.append((merit, point))
            spent += each
        gaps.append(problem.gap(min(seen, key=lambda pair: pair[0])[1]))
    return mean_gap(gaps)


def _suggest(trial: object, name: str, axis: object) -> object:
    if isinstance(axis, list):
        return trial.suggest_categorical(name, axis)
    return (trial.suggest_int if isinstance(axis, sv.Int) else trial.suggest_float)(name, axis.low, axis.high)


def tpe() -> None:
    points = (250, 100, 50)
    found = in_parallel(
        _tpe, [(name, p.budget // count) for name, p in problems().items() for count in points]
    )
    table(
        ["Problem", *(f"TPE, {count} points" for count in points)],
        ([k, *(next(found) for _ in points)] for k in problems()),
    )


def _covers(name: str) -> list[object]:
    problem = problems()[name]
    results = [_search(problem, "random", seed, 100) for seed in trials(400)]
    return [name, share([problem.truth(result.best) in result["cost"] for result in results])]


def winner() -> None:
    """The ending is the same for every method, so the cheapest stands for all."""
    table(["Problem", "Coverage %"], in_parallel(_covers, [(name,) for name in list(problems())[:3]]))


def overhead() -> None:
    problem, inside, original = problems()["inventory (2 integer)"], [0.0], Job.run

    def timed(job: Job, *arguments: object) -> object:
        began = time.perf_counter()
        outcome = original(job, *arguments)
        inside[0] += time.perf_counter() - began
        return outcome

    _search(problem, "auto", 0)  # imports
    Job.run, began = timed, time.perf_counter()
    for seed in range(5):
        _search(problem, "auto", seed)
    Job.run = original
    print(f"Time outside replications, on inventory: {1 - inside[0] / (time.perf_counter() - began):.1%}")


def busy() -> None:
    """The share of the workers' time that is used, if each batch waits for its last replication."""
    batches, original = [], Runner.run

    def counted(runner: Runner, requests: Sequence, *arguments: object) -> object:
        batches.append(sum(len(replications) for _, replications in requests))
        return original(runner, requests, *arguments)

    Runner.run, rows = counted, []
    for name in ("inventory (2 integer)", "wide (12 real)", "constrained (3 real)"):
        for budget in (500, 3000):
            batches.clear()
            for seed in range(5):
                _search(problems()[name], "auto", seed, budget)
            used = [sum(batches) / (k * np.ceil(np.array(batches) / k).sum()) for k in (2, 8, 32)]
            rows.append([name, budget, *(f"{part:.0%}" for part in used)])
    Runner.run = original
    table(["Problem", "Budget", "2 workers", "8 workers", "32 workers"], rows)


if __name__ == "__main__":
    run_parts(auto, explosions, named, tuples, tpe, winner, overhead, busy)
