"""What `compare` is asked."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from simverdict.errors import InputError, one_of
from simverdict.experiments import per_observation
from simverdict.experiments.estimation import check_n
from simverdict.experiments.variance_reduction import Controls, Reduction
from simverdict.modeling.model import Design, Designs, as_designs

METHODS = ("paired", "welch", "pooled")
MOST_FOR_ALL_PAIRS = 100
Pair = tuple[str, str]
Names = str | Iterable[str] | None


@dataclass(frozen=True)
class Question:
    """Each design has its own `reductions`, because the rates in `little` may name a stream of it.

    `outputs` is empty for all of them. `aims` has −1 for each to minimize, and 1 for each to maximize.
    """

    designs: dict[str, Design]
    outputs: list[str]
    is_scorecard: bool
    aims: dict[str, int]
    is_per_observation: bool
    n: int
    crn: bool
    baseline: str | None
    method: str
    pairs: list[Pair]
    reductions: dict[str, Reduction]
    little: Mapping[str, float | str] | None

    @property
    def reduction(self) -> Reduction:
        """The techniques, which are the same for all designs."""
        return next(iter(self.reductions.values()))

    @property
    def arguments(self) -> dict[str, Any]:
        optional = {
            "per": self.is_per_observation and per_observation.OBSERVATION,
            "minimize": [output for output, aim in self.aims.items() if aim < 0],
            "maximize": [output for output, aim in self.aims.items() if aim > 0],
        }
        return {
            "output": (self.outputs or None) if self.is_scorecard else self.outputs[0],
            "n": self.n,
            "crn": self.crn,
            "baseline": self.baseline,
            "method": self.method,
            **self.reduction.arguments,
            "little": self.little,
            **{name: value for name, value in optional.items() if value},
        }


def check(
    designs: Designs,
    output: Names,
    n: int,
    crn: bool,
    baseline: str | None,
    method: str | None,
    antithetic: bool,
    controls: Controls,
    sampling: Mapping[str, Any] | None,
    little: Mapping[str, float | str] | None,
    per: str,
    minimize: Names,
    maximize: Names,
) -> Question:
    designs = as_designs(designs)
    n = check_n(n)
    method = _method(method, crn)
    pairs = _pairs(list(designs), baseline)
    reductions = {
        label: Reduction.checked(design, antithetic, controls, sampling, little)
        for label, design in designs.items()
    }
    aims, outputs = _aims(minimize, maximize), _names("output", output)
    if output is not None and not outputs:
        raise InputError("The list of outputs is empty. Name some, or leave it out to compare them all.")
    outputs = list(dict.fromkeys([*outputs, *aims])) if outputs else []
    is_scorecard = not isinstance(output, str) or bool(aims)
    is_per = per_observation.check(per, designs.values(), next(iter(reductions.values())))
    question = Question(
        designs, outputs, is_scorecard, aims, is_per, n, crn, baseline, method, pairs, reductions, little
    )
    question.reduction.check_n(n)
    return question


def _names(argument: str, given: Names) -> list[str]:
    if given is None:
        return []
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(isinstance(name, str) for name in names):
        mend = f" For replications, write n={given}." if isinstance(given, int) else ""
        raise InputError(f"{argument} must be the name of an output, or a list of them, not {given!r}.{mend}")
    return sorted(names) if isinstance(given, (set, frozenset)) else names


def _aims(minimize: Names, maximize: Names) -> dict[str, int]:
    low, high = _names("minimize", minimize), _names("maximize", maximize)
    if both := [output for output in low if output in high]:
        raise InputError(f"{both[0]} is in both minimize and maximize; leave it out of one.")
    return dict.fromkeys(low, -1) | dict.fromkeys(high, 1)


def _method(method: str | None, crn: bool) -> str:
    default = "paired" if crn else "welch"
    method = one_of("method", method or default, METHODS)
    if crn and method != "paired":
        raise InputError(f"A {method} interval needs independent runs; pass crn=False, or use 'paired'.")
    return method


def _pairs(labels: list[str], baseline: str | None) -> list[Pair]:
    if baseline is not None:
        one_of("baseline", baseline, labels)
        return [(label, baseline) for label in labels if label != baseline]
    if len(labels) > MOST_FOR_ALL_PAIRS:
        raise InputError(
            f"All pairs can be compared for up to {MOST_FOR_ALL_PAIRS} designs, not {len(labels):,}. "
            "Give a baseline, or use select to find the best."
        )
    return list(combinations(labels, 2))
