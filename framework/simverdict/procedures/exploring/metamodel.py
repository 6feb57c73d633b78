"""A polynomial that stands in for a model over a region."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations, product
from typing import Any, Unpack

import numpy as np

from simverdict.errors import InputError, listing, one_of, whole
from simverdict.experiments import caveats
from simverdict.experiments.estimation import complete
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import MOST_REPLICATIONS, Options
from simverdict.experiments.result import Result
from simverdict.experiments.space import Over, Real, Space
from simverdict.modeling.model import Design, Model, as_design
from simverdict.presentation.page import Chart, Curve, Curves, Intervals, Surface, Table, interval_cells
from simverdict.randomness.streams import Key
from simverdict.stats import surfaces
from simverdict.stats.estimate import Array, Estimate, figure
from simverdict.stats.intervals import mean_interval

PLANS = ("factorial", "central-composite", "latin-hypercube")
LEAST_REPLICATIONS, MOST_TERMS = 3, 500


class _Polynomial:
    """Terms in each number less the middle of its range; a listed value is set against the first listed."""

    def __init__(self, space: Space, degree: int) -> None:
        self.space = space
        self.ranges: dict[str, tuple[float, float]] = {}
        factors: dict[str, tuple[str, Any]] = {}  # by label: the parameter, and the listed value if any
        for name, axis in zip(space.names, space.axes, strict=True):
            if isinstance(axis, list):
                factors |= {f"{name}={value}": (name, value) for value in axis[1:]}
            else:
                self.ranges[name] = (
                    (axis.low, axis.high) if isinstance(axis, Real) else (min(axis), max(axis))
                )
                factors[name] = (name, None)
        self.factors, self.terms = factors, {"intercept": [], **{label: [label] for label in factors}}
        if degree == 2:
            curved = (name for name, levels in zip(space.names, space.levels, strict=True) if levels != 2)
            self.terms |= {f"{name}^2": [name, name] for name in curved if name in self.ranges}
            self.terms |= {
                f"{a}*{b}": [a, b] for a, b in combinations(factors, 2) if factors[a][0] != factors[b][0]
            }
        self.middle = {name: sum(ends) / 2 for name, ends in self.ranges.items()}
        self.usual = {
            k: a[0] for k, a in zip(space.names, space.axes, strict=True) if isinstance(a, list)
        } | self.middle
        halves = {name: (high - low) / 2 for name, (low, high) in self.ranges.items()}
        self.scales = np.array([math.prod(halves.get(f, 1) for f in term) for term in self.terms.values()])

    def row(self, values: Mapping[str, Any]) -> Array:
        """Each term at these values, scaled to ±1 over the region."""
        x = {
            label: values[name] - self.middle[name] if name in self.ranges else float(values[name] == listed)
            for label, (name, listed) in self.factors.items()
        }
        return (
            np.array([math.prod(x[factor] for factor in term) for term in self.terms.values()]) / self.scales
        )

    def involves(self, name: str) -> list[bool]:
        return [any(self.factors[factor][0] == name for factor in term) for term in self.terms.values()]


@dataclass(repr=False, eq=False)
class Metamodel(Result):
    """`r[term]` is a coefficient: "intercept", "x", "x^2", "x*y" or "rule=b", about the middle of the region.

    `ranking` lists the parameters, the one that matters most first. `lack_of_fit` is a p-value.
    """

    ranking: list[str]
    lack_of_fit: float
    _polynomial: _Polynomial
    _coefficients: Array
    _KEYS = "term"
    _IN_DICT = ("ranking", "lack_of_fit")

    def predict(self, /, **parameters: Any) -> Estimate:
        """The polynomial's value there, with its sampling error; a number left out is at its middle."""
        space = self._polynomial.space
        for name, value in parameters.items():
            axis = space.axes[space.names.index(one_of("parameter", name, space.names))]
            low, high = self._polynomial.ranges.get(name, (0, 0))
            if not (value in axis if isinstance(axis, list) else np.isreal(value) and low <= value <= high):
                region = listing(axis) if isinstance(axis, list) else f"{low:g} to {high:g}"
                raise InputError(f"{name}={value!r} is outside what was fitted ({region}); widen over=.")
        row = self._polynomial.row(self._polynomial.usual | parameters)
        return mean_interval(self._coefficients @ row, self["intercept"].confidence)


def metamodel(
    design: Design | Model,
    output: str,
    over: Over,
    *,
    degree: int = 2,
    budget: int = 500,
    plan: str | None = None,
    **options: Unpack[Options],
) -> Metamodel:
    """Fit the mean `output` by linear terms (`degree` 1), or by squares and interactions too (2).

    `plan` is "factorial", "central-composite" or "latin-hypercube"; if left out, one that fits `budget`.
    Every point gets the same replications, and each replication is fitted alone, so the intervals are
    valid under common random numbers.
    """
    design, degree = as_design(design), whole("degree", degree, 1, 2)
    space, budget = Space(design, over), whole("budget", budget, 1, MOST_REPLICATIONS)
    polynomial = _Polynomial(space, degree)
    whole("The number of terms", len(polynomial.terms), 2, MOST_TERMS)
    arguments = {"over": dict(over), "degree": degree, "budget": budget, "plan": plan}
    with Experiment("metamodel", design, options, output=output, **arguments) as lab:
        plan, points = _plan(lab, polynomial, degree, budget, plan)
        terms, n = np.array([polynomial.row(point) for point in points]), budget // len(points)
        if n < LEAST_REPLICATIONS or np.linalg.matrix_rank(terms) < terms.shape[1]:
            raise InputError(
                f"A {plan} plan of {len(points):,} points with a budget of {budget:,} cannot fit "
                f"{terms.shape[1]} terms. Raise the budget (each point needs {LEAST_REPLICATIONS}), lower "
                "the degree, or change the plan."
            )
        designs = [design(**point) for point in points]
        found = lab.run_all(map(lab.job, designs), range(n), [output])
    y = np.column_stack([complete(samples, output, d) for samples, d in zip(found, designs, strict=True)])
    coefficients = np.linalg.lstsq(terms, y.T, rcond=None)[0].T
    residuals = y - coefficients @ terms.T
    p = surfaces.lack_of_fit(residuals, float(np.abs(y).max())) if len(points) > terms.shape[1] else math.nan
    scaled = dict(zip(polynomial.terms, coefficients.T, strict=True))
    estimates = {
        k: mean_interval(x / s, lab.confidence)
        for (k, x), s in zip(scaled.items(), polynomial.scales, strict=True)
    }
    # How far the fitted response moves, over the plan, with the terms that involve each parameter.
    swings = {
        k: float(np.ptp(terms @ (coefficients.mean(axis=0) * polynomial.involves(k)))) for k in space.names
    }
    ranking = sorted(swings, key=lambda name: -swings[name])
    clear = [term for term, estimate in estimates.items() if term != "intercept" and 0 not in estimate]
    sentence = (
        f"Over this region {ranking[0]} matters most: it moves {output} by about "
        f"{figure(swings[ranking[0]], swings[ranking[0]])}."
    )
    sentence = (
        f"{sentence} Clear terms: {listing(clear, 8)}." if clear else f"No term clearly affects {output}."
    )
    warnings = caveats.backlog({repr(d): samples for d, samples in zip(designs, found, strict=True)})
    if math.isnan(p):
        warnings.append(
            "The plan has no point to spare, so the fit cannot be tested; use plan='latin-hypercube'."
        )
    elif p < 1 - lab.confidence:
        warnings.append(
            f"The polynomial does not fit (p = {p:.2g}): "
            f"it misses by up to {np.abs(residuals.mean(axis=0)).max():.3g}, "
            f"which no interval includes. Narrow the ranges{' or use degree 2' if degree == 1 else ''}."
        )
    effects = {term: mean_interval(x, lab.confidence) for term, x in scaled.items() if term != "intercept"}
    effects = dict(sorted(effects.items(), key=lambda item: -abs(item[1].mean)))
    rows = [{"term": term, **interval_cells(e), "clear": 0 not in e} for term, e in estimates.items()]
    middle = ", ".join(f"{name} = {value:g}" for name, value in polynomial.middle.items())
    page = lab.page(
        f"Metamodel of {output} in {design}",
        sentence,
        [
            Table(f"Coefficients{' about ' if middle else ''}{middle}, with {lab.level} intervals", rows),
            Table(
                "Which parameters matter", [{"parameter": name, "swing": swings[name]} for name in ranking]
            ),
        ],
        [
            Intervals(
                "Each term, from the middle to the edge",
                f"change in {lab.axis(output)}",
                effects,
                reference=0,
            )
        ],
        warnings,
        f"A {plan} plan of {len(points):,} points, with {n:,} common replications; lack of fit p = {p:.2g}.",
    )
    result = Metamodel(page, estimates, ranking, p, polynomial, coefficients)
    page.charts = [*_surface(result, lab.axis(output)), *page.charts]
    return result


def _plan(
    lab: Experiment, polynomial: _Polynomial, degree: int, budget: int, plan: str | None
) -> tuple[str, list[dict[str, Any]]]:
    """A classical plan over the numbers is repeated for each combination of listed values."""
    space, k = polynomial.space, len(polynomial.ranges)
    combinations = math.prod(space.levels[space.categorical].tolist())
    sizes = {
        "factorial": 3**k if degree == 2 else min(2**k, 4 * k * 3) + 1,
        "central-composite": 2**k + 2 * k + 1,
    }
    if plan is None:
        plan = "factorial" if degree == 1 or not k else "central-composite"
        plan = (
            plan
            if 5 * combinations * sizes[plan] <= budget and (k != 1 or degree == 1)
            else "latin-hypercube"
        )
    if combinations * sizes.get(one_of("plan", plan, PLANS), 0) > budget:
        raise InputError(
            f"A {plan} plan has more points than the budget of {budget:,}; use 'latin-hypercube'."
        )
    if plan == "latin-hypercube":
        count = max(len(polynomial.terms) + 2, min(4 * len(polynomial.terms), budget // 5))
        cube = (surfaces.latin_hypercube(len(space.names), count, Key(lab.seed, "search").integer()) + 1) / 2
    else:
        numbers = (
            surfaces.factorial(k, degree) if plan == "factorial" else surfaces.central_composite(k)
        ) / 2 + 0.5
        listed = list(product(*((np.arange(m) + 0.5) / m for m in space.levels[space.categorical])))
        cube = np.empty((len(numbers) * len(listed), len(space.names)))
        cube[:, ~space.categorical] = np.tile(numbers, (len(listed), 1))
        cube[:, space.categorical] = np.repeat(listed, len(numbers), axis=0)
    return plan, [space.parameters(point) for point in np.unique(space.snap(cube), axis=0)]


def _surface(result: Metamodel, axis: str) -> list[Chart]:
    """Over the two numbers that matter most, or along the only one."""
    polynomial, coefficients = result._polynomial, result._coefficients.mean(axis=0)
    ranges = polynomial.ranges
    grids = {name: np.linspace(*ranges[name], 21) for name in result.ranking if name in ranges}
    if len(grids) > 1:
        (a, x), (b, y), *_ = grids.items()
        z = [[polynomial.row(polynomial.usual | {a: u, b: v}) @ coefficients for u in x] for v in y]
        return [Surface("The fitted response", a, b, axis, x, y, z)]
    charts: list[Chart] = []
    for name, x in grids.items():
        mean, low, high = np.array(
            [(e.mean, e.low, e.high) for e in (result.predict(**{name: u}) for u in x)]
        ).T
        charts.append(Curves("The fitted response", name, axis, [Curve("", x, mean, low, high)]))
    return charts
