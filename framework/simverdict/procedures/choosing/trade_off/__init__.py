"""The designs that no other beats in every objective."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Unpack

from simverdict.errors import InputError, one_of
from simverdict.experiments.caveats.averaging import refuse_per
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.rerun import recorded
from simverdict.experiments.result import Result
from simverdict.experiments.space import Over
from simverdict.modeling.model import Design, Designs, Model
from simverdict.procedures.choosing.trade_off.analysis import analyse
from simverdict.procedures.choosing.trade_off.description import describe
from simverdict.procedures.choosing.trade_off.question import Where, check
from simverdict.procedures.choosing.trade_off.runs import run
from simverdict.stats.estimate import Estimate


@dataclass(repr=False, eq=False)
class TradeOff(Result):
    """`r[label, objective]` is an `Estimate`.

    Attributes:
        front: The labels not ruled out, in order along the front.
        sure: The labels that are surely on the front.
        replications: How many were used in all.
        designs: Each design by its label, ready for another procedure.
    """

    front: list[str]
    sure: list[str]
    replications: int
    designs: dict[str, Design]
    _by_design: dict[str, dict[str, Estimate]]
    _KEYS = "estimate"
    _IN_DICT = ("front", "sure", "replications")

    def __getitem__(self, name: str | tuple[str, str]) -> Estimate:
        if isinstance(name, tuple) and len(name) == 2:
            estimates = self._by_design[one_of("design", name[0], self._by_design)]
            return estimates[one_of("objective", name[1], estimates)]
        if name in self._by_design:
            raise InputError(
                f"Name an objective too, as in r[{name!r}, {next(iter(self._by_design[name]))!r}]."
            )
        return super().__getitem__(name)


@recorded
def trade_off(
    designs: Designs | Design | Model,
    over: Over | None = None,
    *,
    minimize: str | Sequence[str] | None = None,
    maximize: str | Sequence[str] | None = None,
    budget: int | None = None,
    where: Where | None = None,
    **options: Unpack[Options],
) -> TradeOff:
    """Find the designs that no other beats in every objective: the Pareto front.

    There are two or more objectives, each the mean of an output or a numeric parameter. With the stated
    confidence, `front` holds the whole true front of the designs examined, and `sure` holds no dominated
    design. With `over`, it searches that space, and then examines the most promising on fresh numbers.

    Args:
        designs: Two or more designs, as a list or a dict by label; or with `over`, the one design or model to
            vary.
        over: By parameter, what it may be: an `Int`, `Real`, `Vector`, `Split` or `Order`, or a list of
            values. None examines `designs` as they are.
        minimize: The objective or objectives to make small. None names none.
        maximize: The objective or objectives to make large. None names none.
        budget: The most replications in all, any search included; they go to places in doubt. None means 200
            a design, or 3,000 with `over`.
        where: A function of a dict of all parameters; a point at which it is false is never simulated. None
            allows every point. It needs `over`.
        **options: The options that every procedure takes, such as `seed` and `workers`.
    """
    refuse_per(options)
    question = check(designs, over, minimize, maximize, budget, where)
    with Experiment("trade_off", question.subject, options, **question.arguments) as lab:
        runs = run(lab, question)
    findings = analyse(question, runs, lab.confidence)
    page = describe(lab, question, runs, findings)
    by_design = findings.estimates
    estimates = {f"{name} for {label}": e for label, row in by_design.items() for name, e in row.items()}
    return TradeOff(
        page, estimates, findings.front, findings.sure, runs.replications, runs.designs, by_design
    )
