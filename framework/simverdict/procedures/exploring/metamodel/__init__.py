"""A polynomial that stands in for a model over a region."""

from dataclasses import dataclass
from typing import Any, Unpack

from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.result import Result
from simverdict.experiments.space import Over
from simverdict.modeling.model import Design, Model
from simverdict.procedures.exploring.metamodel.analysis import Fit, Runs, analyse
from simverdict.procedures.exploring.metamodel.description import describe
from simverdict.procedures.exploring.metamodel.plans import lay_out
from simverdict.procedures.exploring.metamodel.question import Question, check
from simverdict.stats.estimate import Estimate


@dataclass(repr=False, eq=False)
class Metamodel(Result):
    """`r[term]` is a coefficient: "intercept", "x", "x^2", "x*y" or "rule=b", about the middle of the region.

    `ranking` lists the parameters, the one that matters most first. `lack_of_fit` is a p-value.
    """

    ranking: list[str]
    lack_of_fit: float
    _fit: Fit
    _KEYS = "term"
    _IN_DICT = ("ranking", "lack_of_fit")

    def predict(self, /, **parameters: Any) -> Estimate:
        """The polynomial's value there, allowing for any misfit; a number left out is at its middle."""
        for name, value in parameters.items():
            self._fit.polynomial.check_inside(name, value)
        return self._fit.at(parameters)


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
    valid under common random numbers. A part of the budget checks the fit at other points.
    """
    question = check(design, output, over, degree, budget, plan)
    with Experiment("metamodel", question.design, options, **question.arguments) as lab:
        runs = run(lab, question)
    findings = analyse(question, runs, lab.confidence)
    page = describe(lab, question, findings)
    return Metamodel(page, findings.estimates, list(findings.swings), findings.lack_of_fit, findings.fit)


def run(lab: Experiment, question: Question) -> Runs:
    plan = lay_out(question, lab.seed)
    jobs = [lab.job(design, tolerant=place >= plan.fitted) for place, design in enumerate(plan.designs)]
    samples = lab.run_all(jobs, range(plan.n), [question.output])
    return Runs(plan, samples)
