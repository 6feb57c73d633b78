"""The page of a metamodel."""

import numpy as np

from simverdict.errors import listing
from simverdict.experiments.experiment import Experiment
from simverdict.presentation.page import Chart, Curve, Curves, Intervals, Page, Surface, Table, interval_cells
from simverdict.procedures.exploring.metamodel.analysis import Findings, Fit
from simverdict.procedures.exploring.metamodel.polynomial import INTERCEPT
from simverdict.procedures.exploring.metamodel.question import Question
from simverdict.stats.estimate import Array, figure

GRID_POINTS = 21
LEAST_P = 0.001  # that is written out


def describe(lab: Experiment, question: Question, findings: Findings) -> Page:
    return lab.page(
        f"Metamodel of {question.output} in {question.design}",
        _conclusion(lab, question, findings),
        _tables(lab, question, findings),
        _charts(lab, question, findings),
        _caveats(lab, question, findings),
        _method(findings),
    )


def _conclusion(lab: Experiment, question: Question, findings: Findings) -> str:
    clear = [term for term, estimate in findings.estimates.items() if term != INTERCEPT and 0 not in estimate]
    if not clear:
        return f"No term clearly affects {question.output}."
    name, swing = next(iter(findings.swings.items()))
    size = f"{figure(swing, swing)} {lab.unit(question.output)}".rstrip()
    return (
        f"Over this region {name} matters most: it moves {question.output} by about {size}. "
        f"Clear terms: {listing(clear, 8)}."
    )


def _tables(lab: Experiment, question: Question, findings: Findings) -> list[Table]:
    middle = ", ".join(f"{name} = {value:g}" for name, value in question.polynomial.middle.items())
    about = f" about {middle}" if middle else ""
    coefficients = [
        {"term": term, **interval_cells(estimate), "clear": 0 not in estimate}
        for term, estimate in findings.estimates.items()
    ]
    swings = [{"parameter": name, "swing": swing} for name, swing in findings.swings.items()]
    return [
        Table(f"Coefficients{about}, with {lab.level} intervals", coefficients),
        Table("Which parameters matter", swings),
    ]


def _charts(lab: Experiment, question: Question, findings: Findings) -> list[Chart]:
    """The fitted response is drawn over the two numbers that matter most, or along the only one."""
    axis = lab.axis(question.output)
    title = "Each term, from the middle to the edge"
    effects = Intervals(title, f"change in {axis}", findings.effects, reference=0)
    numbers = [name for name in findings.swings if name in question.polynomial.ranges]
    if len(numbers) > 1:
        return [_surface(findings.fit, numbers[0], numbers[1], axis), effects]
    if numbers:
        return [_curve(findings.fit, numbers[0], axis), effects]
    return [effects]


def _grid(fit: Fit, name: str) -> Array:
    spaced = np.geomspace if name in fit.polynomial.logarithmic else np.linspace
    return spaced(*fit.polynomial.ranges[name], GRID_POINTS)


def _surface(fit: Fit, across: str, up: str, axis: str) -> Surface:
    xs, ys = _grid(fit, across), _grid(fit, up)
    means = fit.coefficients.mean(axis=0)
    heights = [[fit.polynomial.row({across: x, up: y}) @ means for x in xs] for y in ys]
    return Surface("The fitted response", across, up, axis, xs, ys, heights)


def _curve(fit: Fit, name: str, axis: str) -> Curves:
    xs = _grid(fit, name)
    estimates = [fit.at({name: x}) for x in xs]
    mean, low, high = np.array([(e.mean, e.low, e.high) for e in estimates]).T
    return Curves("The fitted response", name, axis, [Curve("", xs, mean, low, high)])


def _caveats(lab: Experiment, question: Question, findings: Findings) -> list[str]:
    found = []
    if not findings.checks and findings.plan.fitted < question.polynomial.space.size:
        found.append(
            "The fit was checked at no point outside its plan, so it may be far off between the points. "
            "Raise the budget, or keep to where the model gives the output."
        )
    if findings.lack_of_fit < 1 - lab.confidence:
        mend = "Narrow the ranges or use degree 2" if question.degree == 1 else "Narrow the ranges"
        miss = f"{findings.largest_miss:.3g} {lab.unit(question.output)}".rstrip()
        found.append(
            f"The polynomial does not fit ({_p_value(findings.lack_of_fit)}): it misses by up to {miss}, "
            f"which predictions allow for and coefficients do not. {mend}."
        )
    return found


def _p_value(p: float) -> str:
    return f"p < {LEAST_P}" if p < LEAST_P else f"p = {p:.2g}"


def _method(findings: Findings) -> str:
    plan = findings.plan
    return (
        f"The polynomial was fitted to a {plan.name} plan of {plan.fitted:,} points and checked at "
        f"{findings.checks} more, with {plan.n:,} common replications. "
        f"The test for lack of fit gave {_p_value(findings.lack_of_fit)}."
    )
