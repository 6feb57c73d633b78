"""Choosing the best of the designs whose means keep within limits."""

from dataclasses import dataclass

from simverdict.errors import one_of
from simverdict.experiments.caveats import Grave
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.result import Result
from simverdict.procedures.choosing.select.constrained.analysis import analyse
from simverdict.procedures.choosing.select.constrained.description import describe
from simverdict.procedures.choosing.select.constrained.question import Question
from simverdict.procedures.choosing.select.constrained.runs import run
from simverdict.stats.estimate import Estimate


@dataclass(repr=False, eq=False)
class ConstrainedSelection(Result):
    """With limits: `r[label, output]` is a mean, and `r[label]` that of the first output in the table.

    Attributes:
        best: The label of the design that was chosen, or None if no design is feasible.
        subset: The labels of `best` and of the designs not told from it.
        feasible: The designs that miss no limit by its tolerance.
        within_tolerance: Those of the feasible that may miss a limit by less.
        infeasible: The designs that do not meet all limits with the tolerance to spare.
        undecided: The designs that the budget left undecided.
        replications: How many were used in all.
        guaranteed: Whether these verdicts hold together with the stated confidence.
    """

    best: str | None
    subset: list[str]
    feasible: list[str]
    within_tolerance: list[str]
    infeasible: list[str]
    undecided: list[str]
    replications: int
    guaranteed: bool
    _means: dict[str, dict[str, Estimate]]
    _KEYS = "design"
    _IN_DICT = (
        *("best", "subset", "feasible", "within_tolerance", "infeasible", "undecided"),
        *("replications", "guaranteed"),
    )

    def __getitem__(self, name: str | tuple[str, str]) -> Estimate:
        if not isinstance(name, tuple):
            return super().__getitem__(name)
        label, output = name
        means = self._means[one_of("output", output, self._means)]
        return means[one_of("design", label, means)]


def select_within(question: Question, options: Options) -> ConstrainedSelection:
    with Experiment("select", question.designs, options, **question.arguments) as lab:
        runs = run(lab, question)
    found = analyse(question, runs, lab.confidence)
    page = describe(lab, question, found)
    return ConstrainedSelection(
        page,
        found.means[question.outputs[0]],
        found.best,
        found.subset,
        found.feasible,
        found.within_tolerance,
        found.infeasible,
        found.undecided,
        found.replications,
        found.guaranteed and not any(isinstance(caveat, Grave) for caveat in page.warnings),
        found.means,
    )
