"""Other people's optimizers on SimOpt's problems. Each starts where ours does, and gets the whole budget."""

import math
from itertools import count

import numpy as np

import simverdict as sv
from simopt_problems import Problem, Vector


def _replications(problem: Problem, budget: int, usual: int) -> int:
    """For each point. The share of a 0/1 output cannot be judged from a few."""
    return max(10, budget // 60) if problem.limits else usual


def _seeds(search: int, block: int, n: int) -> range:
    first = (search + 1) * 10**6 + block * n
    return range(first, first + n)


def _vector(problem: Problem, values: list[float]) -> Vector:
    if problem.sums_to_one:
        return tuple((np.array(values) / sum(values)).tolist())
    pairs = zip(problem.axes, values, strict=True)
    return tuple(round(x) if isinstance(axis, sv.Int) else float(x) for axis, x in pairs)


def tpe(problem: Problem, budget: int, seed: int) -> Vector:
    """Optuna's defaults on common random numbers, over 100 to 200 points. Forbidden points are free."""
    import optuna

    optuna.logging.disable_default_handler()
    n = _replications(problem, budget, max(3, budget // 200))
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    study.enqueue_trial({str(i): x for i, x in enumerate(problem.start)})
    seen: list[tuple[float, Vector]] = []
    while len(seen) < budget // n:
        trial = study.ask()
        suggest = trial.suggest_int if isinstance(problem.axes[0], sv.Int) else trial.suggest_float
        x = _vector(problem, [suggest(str(i), axis.low, axis.high) for i, axis in enumerate(problem.axes)])
        if problem.permits(x):
            seen.append((problem.merit(x, _seeds(seed, 0, n)), x))
        study.tell(trial, seen[-1][0] if problem.permits(x) else math.inf)
    return min(seen)[1]


def cma_es(problem: Problem, budget: int, seed: int) -> Vector:
    """The `cmaes` package's defaults over 300 to 600 points, with fresh common numbers in each generation.

    Its answer is the last mean that is permitted. CMA-ES needs two coordinates, so one problem gets a dummy.
    """
    from cmaes import CMA

    low, high = np.array([(axis.low, axis.high) for axis in problem.axes]).T
    start = np.resize((problem.start - low) / (high - low), max(len(low), 2))
    strategy = CMA(start, 0.25, bounds=np.tile([0.0, 1.0], (len(start), 1)), seed=seed)
    n, answer = _replications(problem, budget, max(1, budget // 600)), problem.start

    def vector(point: np.ndarray) -> Vector:
        return _vector(problem, (low + point[: len(low)] * (high - low)).tolist())

    def permitted() -> np.ndarray:
        return next(point for point in (strategy.ask() for _ in count()) if problem.permits(vector(point)))

    for generation in range(budget // n // strategy.population_size):
        points = [permitted() for _ in range(strategy.population_size)]
        strategy.tell(
            [(point, problem.merit(vector(point), _seeds(seed, generation, n))) for point in points]
        )
        if problem.permits(vector(strategy.mean)):
            answer = vector(strategy.mean)
    return answer


def astro_df(problem: Problem, budget: int, seed: int) -> Vector:
    """simoptlib's own, with its defaults, in our box. It is not given gradients, as no other method is."""
    from mrg32k3a.mrg32k3a import MRG32k3a
    from simopt.solvers.astrodf import ASTRODF

    class Boxed(type(problem.theirs)):
        gradient_available = False
        lower_bounds = tuple(axis.low for axis in problem.axes)
        upper_bounds = tuple(axis.high for axis in problem.axes)

    boxed, solver = Boxed(fixed_factors={"budget": budget}), ASTRODF()
    solver.attach_rngs([MRG32k3a(s_ss_sss_index=[2, k + 1, seed]) for k in range(3)])
    streams = range(boxed.model.n_rngs)
    solver.solution_progenitor_rngs = [MRG32k3a(s_ss_sss_index=[seed + 3, k, 0]) for k in streams]
    return tuple(map(float, solver.run(boxed)["solution"].iloc[-1]))


RIVALS = {"ASTRO-DF": astro_df, "TPE": tpe, "CMA-ES": cma_es}
