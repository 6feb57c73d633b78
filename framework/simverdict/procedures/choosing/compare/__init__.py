"""Which of a few designs differ, and by how much."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Unpack, overload

from simverdict.errors import one_of
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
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
    """`r[label]` is a design's mean, with an interval that holds singly.

    `variance_reduction` is the variance that the differences would have had from plain independent runs, over
    the variance that they had: how many times more replications independent runs would need.
    """

    variance_reduction: float
    _difference: Callable[[str, str], Estimate]
    _KEYS = "design"
    _IN_DICT = ("variance_reduction",)

    def difference(self, a: str, b: str) -> Estimate:
        """a − b. Its confidence is raised so that all the differences in the result hold together."""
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
    """Estimate the differences in `output` between all pairs of designs, or from `baseline`.

    A list of outputs, or none for all, gives a scorecard: each design's means and its changes from
    `baseline`, or from the first design. `minimize` and `maximize` say where less or more is better.

    With `crn`, replication i of every design has the same random numbers and `method` is "paired".
    Without, it is "welch", or "pooled" if the variances are known to be equal. Bonferroni's
    inequality makes the intervals for the differences hold together. `antithetic`, `controls`, `sampling`,
    `little` and `per` are as in `replicate`.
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
