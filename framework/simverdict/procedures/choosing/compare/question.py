"""What `compare` is asked."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from simverdict.errors import InputError, one_of
from simverdict.experiments.estimation import check_n
from simverdict.experiments.variance_reduction import Controls, Reduction
from simverdict.modeling.model import Design, Designs, as_designs

METHODS = ("paired", "welch", "pooled")
MOST_FOR_ALL_PAIRS = 100
Pair = tuple[str, str]


@dataclass(frozen=True)
class Question:
    """Each design has its own `reductions`, because the rates in `little` may name a stream of it."""

    designs: dict[str, Design]
    output: str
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
        return {
            "output": self.output,
            "n": self.n,
            "crn": self.crn,
            "baseline": self.baseline,
            "method": self.method,
            **self.reduction.arguments,
            "little": self.little,
        }


def check(
    designs: Designs,
    output: str,
    n: int,
    crn: bool,
    baseline: str | None,
    method: str | None,
    antithetic: bool,
    controls: Controls,
    sampling: Mapping[str, Any] | None,
    little: Mapping[str, float | str] | None,
) -> Question:
    designs = as_designs(designs)
    n = check_n(n)
    method = _method(method, crn)
    pairs = _pairs(list(designs), baseline)
    reductions = {
        label: Reduction.checked(design, antithetic, controls, sampling, little)
        for label, design in designs.items()
    }
    question = Question(designs, output, n, crn, baseline, method, pairs, reductions, little)
    question.reduction.check_n(n)
    return question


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
