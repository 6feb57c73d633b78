"""Repeating one or two replications at the end of a call, and finding the cause if they differ."""

import io
from collections.abc import Callable, Iterator, Sequence
from contextlib import redirect_stdout, suppress
from dataclasses import dataclass, field, replace
from enum import Enum
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from simverdict.errors import Error
from simverdict.execution.checking.generators import GLOBAL
from simverdict.execution.checking.outside import Snapshot
from simverdict.execution.checking.threads import is_anothers_draw
from simverdict.execution.jobs import Job, Piece
from simverdict.execution.samples import Samples
from simverdict.modeling.model import Model

MOST_WATCHED_MODELS = 4
MOST_COMPARED = 1000  # rows, in the search for repeated values


class Fault(Enum):
    CARRIED_OVER = "a repeat differed, and these variables outside the model were changed by runs"
    PILED_UP = "a repeat differed, and these lists outside the model grow and are read"
    UNSEEDED = "these generators are not the same when a replication is repeated"
    FIXED = "these generators are the same in different replications"
    DIFFERS = "a repeat in the same process differed, for no cause that could be seen"
    DIFFERS_ELSEWHERE = "a repeat in another process differed, for no cause that could be seen"
    REPEATED_VALUES = "different replications of a black box gave the same real numbers"
    MAY_CARRY_OVER = "these lists outside the model grow and are read, though no repeat showed an effect"
    USES_GLOBAL = "a model with streams drew from these global generators"
    LOST_ROWS = "these lists outside the model grew on workers"


GRAVE = set(Fault) - {Fault.MAY_CARRY_OVER, Fault.USES_GLOBAL, Fault.LOST_ROWS}


class Finding(NamedTuple):
    """`outputs` are those that differed in a repeat, and `names` the variables or generators to blame."""

    fault: Fault
    model: Model
    names: list[str]
    outputs: list[str]


class Witness(NamedTuple):
    """One replication as it first came out."""

    job: Job
    samples: Samples
    on_worker: bool

    @property
    def numbers(self) -> tuple[str, int]:
        """Which random numbers it had."""
        return self.job.purpose, self.samples.numbers[0]


@dataclass
class Inquiry:
    """Sees every piece of a call go out and come back."""

    start: Snapshot = field(default_factory=Snapshot)
    _marked: dict[Model, set[tuple[str, int]]] = field(default_factory=dict)
    _watched: list[Witness] = field(default_factory=list)
    _last: Witness | None = None
    _last_rank: tuple[bool, bool, int] = (False, False, 0)
    _runs: int = 0
    _twins: tuple[Witness, Witness] | None = None
    _compared: dict[bytes, Witness] = field(default_factory=dict)
    _noticed: dict[tuple[Fault, Model], dict[str, None]] = field(default_factory=dict)

    def mark(self, piece: Piece) -> Piece:
        """Two replications of each model, with different random numbers, are watched for generators."""
        job, replications = piece
        self.start.add(job.design.model)
        if job.design.model not in self._marked and len(self._marked) == MOST_WATCHED_MODELS:
            return piece
        marked = self._marked.setdefault(job.design.model, set())
        if len(marked) == 2 or (job.purpose, replications[0]) in marked:
            return piece
        marked.add((job.purpose, replications[0]))
        return Piece(replace(job, watched=True), replications)

    def hear(self, job: Job, samples: Samples, on_worker: bool) -> None:
        if samples.failure:
            return
        self._runs += len(samples)
        if job.watched:
            self._watched.append(Witness(job, samples.row(0), on_worker))
        # The end of a longer chunk has surely followed others. A chunk of one may be a late worker's first.
        rank = (True, len(samples) > 1, samples.numbers[-1]) if on_worker else (False, False, self._runs)
        if self._last is None or rank > self._last_rank:
            self._last, self._last_rank = Witness(job, samples.row(-1), on_worker), rank
        if job.design.model.black_box:
            self._look_for_twins(job, samples, on_worker)

    def notice(self, fault: Fault, model: Model, names: Sequence[str]) -> None:
        if names:
            self._noticed.setdefault((fault, model), {}).update(dict.fromkeys(names))

    def _look_for_twins(self, job: Job, samples: Samples, on_worker: bool) -> None:
        """Within the first design: two replications with the same outputs, not all of them round."""
        first = next(iter(self._compared.values()), None)
        if self._twins or (first and first.job.design is not job.design):
            return
        for place in range(min(len(samples), MOST_COMPARED - len(self._compared))):
            witness = Witness(job, samples.row(place), on_worker)
            values = np.array([witness.samples[name][0] for name in samples.outputs])
            earlier = self._compared.setdefault(values.tobytes(), witness)
            if earlier.numbers != witness.numbers and any(map(_is_real, values.tolist())):
                self._twins = earlier, witness
                return

    def conclude(
        self, run_here: Callable[[Piece], Samples], run_away: Callable[[Piece], Samples]
    ) -> list[Finding]:
        """The repeats leave no trace in the variables that a model can reach, and print nothing."""
        found: list[Finding] = []
        if self._runs > 1:
            changed, end = self.start.changed(), Snapshot(self.start.models)
            piles = self.start.grown_and_read()
            self.notice(Fault.MAY_CARRY_OVER, self.start.models[0], piles)
            try:
                with redirect_stdout(io.StringIO()):
                    found = list(self._faults(_Repeater(run_here, run_away), changed))
            finally:
                end.restore()
            if piles == changed:
                found = [f._replace(fault=Fault.PILED_UP) if piles and f.names == piles else f for f in found]
        blamed = " ".join(name for finding in found for name in finding.names)
        for (fault, model), names in self._noticed.items():
            if unblamed := [name for name in names if name not in blamed or fault is Fault.LOST_ROWS]:
                found.append(Finding(fault, model, unblamed, []))
        return found

    def _faults(self, repeat: "_Repeater", changed: list[str]) -> Iterator[Finding]:
        fixed = list(self._fixed())
        yield from fixed
        first = self._watched[0] if self._watched else None
        finding = _diagnosis(first, repeat(first), changed) if first else None
        if finding:
            yield finding
        elif self._last and (self._last.on_worker or changed or len(self._marked) > 1):
            self.start.restore()  # so that it is seen as if no other had run before it
            if finding := _diagnosis(self._last, repeat(self._last), changed):
                yield finding
        if self._twins and not fixed and len(self._compared) > 1:
            yield from _twins_diagnosis(self._twins, repeat)

    def _fixed(self) -> Iterator[Finding]:
        for model in self._marked:
            seen = [w.samples.generators or {} for w in self._watched if w.job.design.model is model]
            if len(seen) != 2:
                continue
            first, second = seen
            unmoved = [name for name, state in first.items() if second.get(name) == state]
            if unmoved:
                yield Finding(Fault.FIXED, model, unmoved, [])


class _Repeater(NamedTuple):
    here: Callable[[Piece], Samples]
    away: Callable[[Piece], Samples]

    def __call__(self, witness: Witness) -> Samples:
        """Here; or, if a model that ran on a worker cannot run here, on a worker again."""
        piece = Piece(replace(witness.job, watched=True, tolerant=True), witness.samples.numbers)
        again = self.here(piece)
        if again.failure and witness.on_worker:
            with suppress(Error):
                return self.away(piece)
        return again


def _diagnosis(witness: Witness, again: Samples, changed: list[str]) -> Finding | None:
    model, outputs = witness.job.design.model, witness.samples.differences(again)
    before, now = witness.samples.generators, again.generators or {}
    unseeded = [name for name, state in (before or {}).items() if now.get(name, state) != state]
    if outputs and changed:
        return Finding(Fault.CARRIED_OVER, model, changed, outputs)
    if not outputs and unseeded == [GLOBAL.format("random")] and is_anothers_draw([witness.job.design]):
        return None
    if unseeded:
        return Finding(Fault.UNSEEDED, model, unseeded, outputs)
    if not outputs:
        return None
    if witness.on_worker and (grown := witness.samples.changed or again.changed):
        return Finding(Fault.CARRIED_OVER, model, grown, outputs)
    return Finding(Fault.DIFFERS_ELSEWHERE if witness.on_worker else Fault.DIFFERS, model, list(now), outputs)


def _twins_diagnosis(twins: tuple[Witness, Witness], repeat: _Repeater) -> Iterator[Finding]:
    """Equal values are a fault if the generators were equal too. They may just have few outcomes."""
    a, b = (repeat(twin).generators for twin in twins)
    if a and a == b:
        yield Finding(Fault.REPEATED_VALUES, twins[0].job.design.model, list(a), [])


def _is_real(x: float) -> bool:
    """Whether it is no simple fraction, as a count or a share would be."""
    return bool(np.isfinite(x)) and float(Fraction(x).limit_denominator(100_000)) != x
