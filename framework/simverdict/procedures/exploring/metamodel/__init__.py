"""A polynomial that stands in for a model over a region."""

from dataclasses import dataclass
from typing import Any, Unpack

from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.rerun import recorded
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
    """`r[term]` is a coefficient, about the middle of the region.

    A term is written as `"intercept"`, `"x"`, `"x^2"`, `"x*y"` or `"rule=b"`.

    Attributes:
        ranking: The parameters, the one that matters most first.
        lack_of_fit: A p-value: a small one says that the polynomial misses the model by more than chance.
    """

    ranking: list[str]
    lack_of_fit: float
    _fit: Fit
    _KEYS = "term"
    _IN_DICT = ("ranking", "lack_of_fit")

    def predict(self, /, **parameters: Any) -> Estimate:
        """The polynomial's value at a point, allowing for any misfit.

        Args:
            **parameters: Values within the region, by name. A number that is left out is at its middle, and a
                choice at its first value.
        """
        for name, value in parameters.items():
            self._fit.polynomial.check_inside(name, value)
        return self._fit.at(parameters)


@recorded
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
    """Fit a polynomial to the mean `output` over a region, to see which parameters matter.

    Every point gets the same replications, and each replication is fitted alone, so the intervals are valid
    under common random numbers.

    Args:
        design: The design or model to vary, which gives the parameters that are not in `over`.
        output: The name of the output to fit.
        over: By parameter, what it may be: an `Int`, a `Real` or a list of values.
        degree: 1 for linear terms, or 2 for squares and interactions too.
        budget: The most replications in all. A part of it checks the fit at other points.
        plan: Which points are simulated: "factorial", "central-composite" or "latin-hypercube". None chooses
            one that fits `budget`.
        **options: The options that every procedure takes, such as `seed` and `workers`.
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
