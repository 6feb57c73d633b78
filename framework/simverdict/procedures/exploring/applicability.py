"""Where a parameter acts in a model, found by experiment. That decides which single-run methods apply."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from simverdict.errors import Error, InputError, listing
from simverdict.experiments.experiment import Experiment
from simverdict.modeling.model import Design
from simverdict.modeling.run import Run
from simverdict.probes.sensitivity import Frozen
from simverdict.procedures.exploring.parameters import is_whole, scale
from simverdict.randomness.perturbation import Distributions, Nudge, replaced
from simverdict.randomness.streams import Key

SHOVE = 0.1  # how far a parameter is moved to see whether it acts outside the streams


class NotApplicableError(InputError):
    """A method that would give a wrong number for this model."""


class Influence:
    """Where one design's parameters act. `pilots` replications look for effects outside the streams."""

    def __init__(
        self, lab: Experiment, design: Design, pilots: int, bounds: Mapping[str, tuple[float, float]]
    ) -> None:
        self.lab = lab
        self.design = design
        self.pilots = pilots
        self.bounds = bounds
        self._known_inside: set[tuple[str, ...]] = set()  # each an output, and then parameters

    def _set_up(self, design: Design) -> Run:
        return Run(design, Key(self.lab.seed, "pilot"))

    @cached_property
    def _made_late(self) -> bool:
        """Whether the model makes streams while it runs, so that setting it up does not show them all."""
        run = self._set_up(self.design)
        early = len(run.streams)
        run.observe(self.lab.window)
        return len(run.streams) > early

    def _distributions(self, design: Design) -> Distributions:
        run = self._set_up(design)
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
        value = self.design.parameters[name]
        step = share * scale(self.design, name)
        lower = self.changed(name, value - step)
        higher = self.changed(name, value + step)
        nominal = {stream: self.nominal[stream] for stream in (*lower, *higher)}
        return {**nominal, **lower}, {**nominal, **higher}, 2 * step

    def require_smooth(self, names: Sequence[str]) -> None:
        if self.design.model._is_script:
            raise NotApplicableError(
                f"{self.design.model.name} is a script, whose draws have no known density"
            )
        if self.design.model.black_box:
            raise NotApplicableError(f"{self.design.model.name} is a black box")
        if integers := [name for name in names if is_whole(self.design, name)]:
            raise NotApplicableError(f"{listing(integers)} is an integer (annotate it as float if it is not)")

    def require_same_support(self, name: str, changed: Distributions) -> None:
        moved = [repr(k) for k, new in changed.items() if new.support != self.nominal[k].support]
        if moved:
            raise NotApplicableError(f"{name} moves the support of the stream {listing(moved)}")

    def require_inside_streams(self, names: Sequence[str], output: str) -> None:
        """With every draw held fixed, a parameter that acts only through streams changes nothing."""
        if (output, *names) in self._known_inside:
            return
        if self._acts_outside(names, output):
            culprits = [name for name in names if self._acts_outside([name], output)] or names
            raise NotApplicableError(
                f"{listing(culprits)} also acts outside the streams, as a cost or a delay does"
            )
        self._known_inside.add((output, *names))

    def require_foreseen(self, names: Sequence[str], purpose: str, replications: Sequence[int]) -> None:
        """These replications made streams that the pilot did not, and no parameter may act on those."""
        for replication in replications[: self.pilots]:
            key = Key(self.lab.seed, purpose, replication)
            own, shoved = (self._unforeseen(design, key) for design in (self.design, self._shoved(names, 1)))
            if moved := [repr(k) for k in own if k in shoved and own[k] != shoved[k]]:
                raise NotApplicableError(
                    f"only some replications make the stream {moved[0]}, which depends on {listing(names)}"
                )

    def _unforeseen(self, design: Design, key: Key) -> Distributions:
        run = Run(design, key, replaced(self.nominal))
        run.observe(self.lab.window)
        return {name: stream.distribution for name, stream in run.streams.items() if name not in self.nominal}

    def _acts_outside(self, names: Sequence[str], output: str) -> bool:
        """Half of the pilots have the parameters shoved up, and half down."""
        half = self.pilots // 2
        pieces = []
        for sign, replications in ((1, range(half)), (-1, range(half, self.pilots))):
            for design in (self.design, self._shoved(names, sign)):
                job = self.lab.job(design, "pilot", Frozen(self.nominal))
                pieces.append((job, replications))
        columns = [samples.column(output) for samples in self.lab.run(pieces, [output])]
        pairs = zip(columns[::2], columns[1::2], strict=True)
        return not all(np.array_equal(own, shoved, equal_nan=True) for own, shoved in pairs)

    def _shoved(self, names: Sequence[str], sign: int) -> Design:
        design = self.design
        # Unequal shoves, or two parameters that act as a ratio would cancel.
        shoves = {k: sign * SHOVE * scale(design, k) / (1 + i / len(names)) for i, k in enumerate(names)}
        moved = self._moved(shoves, 1)
        try:
            self._set_up(moved)
        except Error:  # past the edge of what the model allows, such as a probability above 1
            return self._moved(shoves, 0.01)
        return moved

    def _moved(self, shoves: Mapping[str, float], share: float) -> Design:
        values = {name: self.design.parameters[name] + share * shove for name, shove in shoves.items()}
        return self.design(**{name: self.within_bounds(name, value) for name, value in values.items()})

    def within_bounds(self, name: str, value: float) -> float:
        low, high = self.bounds.get(name, (-np.inf, np.inf))
        return min(max(value, low), high)
