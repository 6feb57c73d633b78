"""Which of a few designs differ, and by how much."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Unpack, overload

from simverdict.errors import one_of
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.rerun import recorded
from simverdict.experiments.result import Result
from simverdict.experiments.variance_reduction import Controls
from simverdict.modeling.model import Designs
from simverdict.procedures.choosing.compare.analysis import analyse
from simverdict.procedures.choosing.compare.description import describe
from simverdict.procedures.choosing.compare.question import Names, check
from simverdict.procedures.choosing.compare.runs import replicate_all, run
from simverdict.procedures.choosing.compare.scorecard import Scorecard, analysis as scoring
from simverdict.procedures.choosing.compare.scorecard.description import describe as describe_scorecard
from simverdict.stats.estimate import Estimate


@dataclass(repr=False, eq=False)
class Comparison(Result):
    """For one output: `r[label]` is a design's mean, with an interval that holds singly.

    Attributes:
        variance_reduction: The variance that the differences would have had from plain independent runs, over
            the variance that they had: how many times more replications independent runs would need.
    """

    variance_reduction: float
    _difference: Callable[[str, str], Estimate]
    _KEYS = "design"
    _IN_DICT = ("variance_reduction",)

    def difference(self, a: str, b: str) -> Estimate:
        """a − b. Its confidence is raised so that all the differences in the result hold together.

        Args:
            a: The label of a design.
            b: The label of the design whose mean is subtracted.
        """
        return self._difference(one_of("design", a, self._estimates), one_of("design", b, self._estimates))


@overload
def compare(  # type: ignore[overload-overlap]  # a name is itself an iterable of strings
    designs: Designs,
    output: str,
    n: int = ...,
    *,
    crn: bool = ...,
    baseline: str | None = ...,
    method: str | None = ...,
    antithetic: bool = ...,
    controls: Controls = ...,
    sampling: Mapping[str, Any] | None = ...,
    little: Mapping[str, float | str] | None = ...,
    per: str = ...,
    **options: Unpack[Options],
) -> Comparison: ...
@overload
def compare(
    designs: Designs,
    output: Names = ...,
    n: int = ...,
    *,
    crn: bool = ...,
    baseline: str | None = ...,
    method: str | None = ...,
    antithetic: bool = ...,
    controls: Controls = ...,
    sampling: Mapping[str, Any] | None = ...,
    little: Mapping[str, float | str] | None = ...,
    per: str = ...,
    minimize: Names = ...,
    maximize: Names = ...,
    **options: Unpack[Options],
) -> Scorecard: ...
@recorded
def compare(
    designs: Designs,
    output: Names = None,
    n: int = 100,
    *,
    crn: bool = True,
    baseline: str | None = None,
    method: str | None = None,
    antithetic: bool = False,
    controls: Controls = False,
    sampling: Mapping[str, Any] | None = None,
    little: Mapping[str, float | str] | None = None,
    per: str = "replication",
    minimize: Names = None,
    maximize: Names = None,
    **options: Unpack[Options],
) -> Comparison | Scorecard:
    """Estimate by how much designs differ, in one output or in several.

    One output gives the differences between all pairs of designs, or from `baseline`. Several give a
    scorecard: each design's means, and its changes from `baseline` or from the first design. Bonferroni's
    inequality makes the intervals for the differences hold together.

    Args:
        designs: Two or more designs: a list, or a dict by label such as `model.grid` gives.
        output: The name of an output; or for a scorecard, a list of names, or None for all.
        n: How many replications to run of each design.
        crn: Whether replication i of every design has the same random numbers, which sharpens differences.
        baseline: The label of the design to measure the others from. None means all pairs, or in a scorecard
            the first design.
        method: The kind of interval. With `crn` it is "paired". Without, it is "welch", or "pooled" if the
            variances are known to be equal. None means "paired" or "welch", to suit `crn`.
        antithetic: Whether to run mirrored pairs, as in `replicate`.
        controls: The streams whose known means correct the estimates, or True for all, as in `replicate`.
        sampling: By stream, a distribution to draw from instead, as in `replicate`. None changes no stream.
        little: By resource, its known rate of arrivals, as in `replicate`. None does not use Little's law.
        per: Whether each "replication" or each "observation" counts once, as in `replicate`.
        minimize: The output or outputs of which less is better; naming any gives a scorecard. None names
            none.
        maximize: The output or outputs of which more is better, likewise. None names none.
        **options: The options that every procedure takes, such as `seed` and `workers`.
    """
    question = check(
        designs,
        output,
        n,
        crn,
        baseline,
        method,
        antithetic,
        controls,
        sampling,
        little,
        per,
        minimize,
        maximize,
    )
    if question.is_scorecard:
        with Experiment("compare", question.designs, options, **question.arguments) as lab:
            samples = replicate_all(lab, question)
        card = scoring.analyse(question, samples, lab.confidence)
        return Scorecard(describe_scorecard(lab, question, card), {}, card)
    with Experiment("compare", question.designs, options, **question.arguments) as lab:
        runs = run(lab, question)
    findings = analyse(question, runs, lab.confidence)
    page = describe(lab, question, findings)
    return Comparison(page, findings.estimates, findings.variance_reduction, findings.estimator.difference)
