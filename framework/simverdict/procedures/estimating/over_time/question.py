"""The checked arguments of `over_time`."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from simverdict.errors import InputError, positive
from simverdict.experiments.estimation import check_n
from simverdict.modeling.model import Design, Model, as_design
from simverdict.modeling.run import Window, no_inside
from simverdict.stats.estimate import Array

USUAL_STEPS = 24
MOST_STEPS = 10_000


@dataclass(frozen=True)
class Question:
    """`step` and `repeat` are as given: `divide` checks them, once the window is known."""

    design: Design
    output: str
    step: float | None
    repeat: float | None
    n: int

    @property
    def arguments(self) -> dict[str, Any]:
        return {"output": self.output, "step": self.step, "repeat": self.repeat, "n": self.n}


def check(design: Design | Model, output: str, step: float | None, repeat: float | None, n: int) -> Question:
    return Question(as_design(design), output, step, repeat, check_n(n))


@dataclass(frozen=True)
class Division:
    """A window as a number of `days`, each of equal steps that have these `starts`."""

    days: int
    step: float
    starts: Array


def divide(question: Question, window: Window) -> Division:
    """Without `repeat`, the whole window is one day."""
    if question.design.model.black_box:
        raise no_inside(question.design)
    if window.length is None:
        raise InputError(f"{question.design} has no length to divide into steps; give length=.")
    day = window.length if question.repeat is None else positive("repeat", question.repeat)
    step = day / USUAL_STEPS if question.step is None else positive("step", question.step)
    steps = _parts(day, step, "step")
    days = _parts(window.length, day, "repeat")
    _parts(window.length, step, "step")  # the limit holds for all days together
    starts = window.warmup + step * np.arange(steps)
    return Division(days, step, starts if question.repeat is None else starts % day)


def _parts(whole: float, part: float, name: str) -> int:
    count = round(whole / part)
    if not 1 <= count <= MOST_STEPS or not math.isclose(count * part, whole):
        raise InputError(
            f"{name} must divide {whole:g} into 1 to {MOST_STEPS:,} equal parts, and {part:g} does not."
        )
    return count
