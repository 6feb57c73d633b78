"""simoptlib's ASTRO-DF, with its defaults, on the continuous problems. Usage: python benchmarks/astro.py"""

import numpy as np
from mrg32k3a.mrg32k3a import MRG32k3a
from simopt.models.example import ExampleModel, ExampleProblem
from simopt.solvers.astrodf import ASTRODF

from optimizers import mean_gap
from problems import problems
from reporting import in_parallel, table, trials

CONTINUOUS = ("valley", "Hartmann", "hills", "wide")


def _search(name: str, seed: int) -> float:
    ours = problems()[name]
    design, axes = ours.model(), list(ours.over.values())

    class Wrapped(ExampleModel):
        def before_replicate(self, rng_list: list) -> None:
            self.seed = int(rng_list[0].random() * 2**31)

        def replicate(self) -> tuple[dict, dict]:
            cost = ours.model.function(
                self.seed, **dict(zip(ours.over, map(float, self.factors["x"]), strict=True))
            )
            return {"est_f(x)": cost["cost"]}, {"est_f(x)": {"x": (0.0,) * len(axes)}}

    class Theirs(ExampleProblem):
        model_class, gradient_available = Wrapped, False
        lower_bounds = tuple(axis.low for axis in axes)
        upper_bounds = tuple(axis.high for axis in axes)

    start = tuple(design.parameters.values())
    problem = Theirs(
        fixed_factors={"initial_solution": start, "budget": ours.budget}, model_fixed_factors={"x": start}
    )
    solver = ASTRODF()
    solver.attach_rngs([MRG32k3a(s_ss_sss_index=[2, k + 1, seed]) for k in range(3)])
    solver.solution_progenitor_rngs = [MRG32k3a(s_ss_sss_index=[seed + 3, 0, 0])]
    best = np.array(solver.run(problem)["solution"].iloc[-1])
    return ours.gap(dict(zip(ours.over, best, strict=True)))


def _row(name: str) -> list[str]:
    return [name, mean_gap([_search(name, seed) for seed in trials(30)])]


if __name__ == "__main__":
    table(
        ["Problem", "ASTRO-DF"],
        in_parallel(_row, [(name,) for name in problems() if name.startswith(CONTINUOUS)]),
    )
