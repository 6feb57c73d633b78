"""Where a parameter acts in a model, found by experiment. That decides which single-run methods apply."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from simverdict.errors import Error, InputError, listing, one_of
from simverdict.experiments.experiment import Experiment
from simverdict.modeling.model import Design
from simverdict.modeling.run import Run
from simverdict.probes.sensitivity import Frozen
from simverdict.randomness.perturbation import Distributions, Nudge
from simverdict.randomness.streams import Key

SHOVE = 0.1  # how far a parameter is moved to see whether it acts outside the streams


class NotApplicableError(InputError):
    """A method that would give a wrong number for this model."""


def numeric_parameters(design: Design, names: str | Sequence[str]) -> list[str]:
    found = [
        one_of("parameter", name, design.parameters)
        for name in ([names] if isinstance(names, str) else names)
    ]
    if not found or len(set(found)) < len(found):
        raise InputError(f"Name one or more parameters, each once, not {found}.")
    for name in found:
        value = design.parameters[name]
        if isinstance(value, bool) or not isinstance(value, (int, float)) or not np.isfinite(value):
            raise InputError(f"{name} is {value!r}, not a finite number; use compare for such a choice.")
    return found


def is_whole(design: Design, name: str) -> bool:
    return isinstance(design.parameters[name], int)


def scale(design: Design, name: str) -> float:
    return abs(design.parameters[name]) or 1.0


class Influence:
    """Where one design's parameters act. `pilots` replications look for effects outside the streams."""

    def __init__(self, lab: Experiment, design: Design, pilots: int) -> None:
        self.lab, self.design, self.pilots = lab, design, pilots

    @cached_property
    def _made_late(self) -> bool:
        """Whether the model makes streams while it runs, so that setting it up does not show them all."""
        run = Run(self.design, Key(self.lab.seed, "pilot"))
        early = len(run.streams)
        run.observe(self.lab.window)
        return len(run.streams) > early

    def _distributions(self, design: Design) -> Distributions:
        run = Run(design, Key(self.lab.seed, "pilot"))
        if self._made_late:
            run.observe(self.lab.window)
        return {name: stream.distribution for name, stream in run.streams.items()}

    @cached_property
    def nominal(self) -> Distributions:
        return self._distributions(self.design)

    def changed(self, name: str, value: float) -> Distributions:
        """The distributions that differ when the parameter has this value."""
        found = self._distributions(self.design(**{name: value}))
        return {k: new for k, new in found.items() if k in self.nominal and new != self.nominal[k]}

    def nudge(self, name: str, share: float) -> Nudge:
        value, step = self.design.parameters[name], share * scale(self.design, name)
        lower, higher = self.changed(name, value - step), self.changed(name, value + step)
        own = {k: self.nominal[k] for k in (*lower, *higher)}
        return {**own, **lower}, {**own, **higher}, 2 * step

    def require_smooth(self, names: Sequence[str]) -> None:
        if self.design.model.black_box:
            raise NotApplicableError(f"{self.design.model.name} is a black box")
        if whole := [name for name in names if is_whole(self.design, name)]:
            raise NotApplicableError(f"{listing(whole)} is an integer (annotate it as float if it is not)")

    def require_same_support(self, name: str, changed: Distributions) -> None:
        if moved := [repr(k) for k, new in changed.items() if new.support != self.nominal[k].support]:
            raise NotApplicableError(f"{name} moves the support of the stream {listing(moved)}")

    def require_inside_streams(self, names: Sequence[str], output: str) -> None:
        """With every draw held fixed, a parameter that acts only through streams changes nothing."""
        if self._acts_outside(names, output):
            culprits = [name for name in names if self._acts_outside([name], output)] or names
            raise NotApplicableError(
                f"{listing(culprits)} also acts outside the streams, as a cost or a delay does"
            )

    def _acts_outside(self, names: Sequence[str], output: str) -> bool:
        design, lab, half = self.design, self.lab, self.pilots // 2
        pieces = []
        for sign, replications in ((1, range(half)), (-1, range(half, self.pilots))):
            # Unequal shoves, or two parameters that act as a ratio would cancel.
            shoves = {k: sign * SHOVE * scale(design, k) / (1 + i / len(names)) for i, k in enumerate(names)}
            moved = design(**{name: design.parameters[name] + shove for name, shove in shoves.items()})
            try:
                Run(moved, Key(lab.seed, "pilot"))
            except Error:  # past the edge of what the model allows, such as a probability above 1
                moved = design(**{k: design.parameters[k] + shove / 100 for k, shove in shoves.items()})
            pieces += [(lab.job(d, "pilot", Frozen(self.nominal)), replications) for d in (design, moved)]
        a, b, c, d = (samples.column(output) for samples in lab.run(pieces, [output]))
        return not (np.array_equal(a, b, equal_nan=True) and np.array_equal(c, d, equal_nan=True))
