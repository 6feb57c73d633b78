"""Which of a few designs differ, and by how much."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Unpack

from simverdict.errors import one_of
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.result import Result
from simverdict.experiments.variance_reduction import Controls
from simverdict.modeling.model import Designs
from simverdict.procedures.choosing.compare.analysis import analyse
from simverdict.procedures.choosing.compare.description import describe
from simverdict.procedures.choosing.compare.question import check
from simverdict.procedures.choosing.compare.runs import run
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


def compare(
    designs: Designs,
    output: str,
    n: int = 100,
    *,
    crn: bool = True,
    baseline: str | None = None,
    method: str | None = None,
    antithetic: bool = False,
    controls: Controls = False,
    sampling: Mapping[str, Any] | None = None,
    little: Mapping[str, float | str] | None = None,
    **options: Unpack[Options],
) -> Comparison:
    """Estimate the differences in `output` between all pairs of designs, or from `baseline`.

    With `crn`, replication i of every design has the same random numbers and `method` is "paired".
    Without, it is "welch", or "pooled" if the variances are known to be equal. Bonferroni's
    inequality makes the intervals for the differences hold together. The last four arguments reduce variance,
    as in `replicate`.
    """
    question = check(designs, output, n, crn, baseline, method, antithetic, controls, sampling, little)
    with Experiment("compare", question.designs, options, **question.arguments) as lab:
        runs = run(lab, question)
    findings = analyse(question, runs, lab.confidence)
    page = describe(lab, question, findings)
    return Comparison(page, findings.estimates, findings.variance_reduction, findings.estimator.difference)
