"""A job says how to make any replication of a design; a chunk is what a worker does at one go."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from simverdict.execution.samples import Samples
from simverdict.execution.time_limits import limited
from simverdict.modeling.model import Design
from simverdict.modeling.run import Outcome, Window, replication
from simverdict.randomness.streams import Key

Probe = Callable[[Design, Window, Key], Outcome]
"""Makes one replication. Procedures that look inside runs bring their own."""


@dataclass(frozen=True)
class Job:
    design: Design
    window: Window
    seed: int
    purpose: str = "estimation"
    probe: Probe = replication
    tolerant: bool = False  # a failure of the model comes back in the samples, instead of being raised
    time_limit: float | None = None
    watched: bool = False  # whether to look for generators in the first replication of a piece
    stored: bool = False  # whether to note the files that it reads

    def place(self, index: int) -> str:
        return f"Replication {index} of {self.design}, seed {self.seed},"

    def run(self, index: int, design: Design) -> Outcome:
        """`design` is the job's own, with any large values on loan."""
        key = Key(self.seed, self.purpose, index)
        if self.time_limit is None:
            return self.probe(design, self.window, key)
        with limited(self.time_limit, self.place(index)):
            return self.probe(design, self.window, key)


class Piece(NamedTuple):
    """Some replications of a job."""

    job: Job
    replications: range


class Done(NamedTuple):
    """A chunk's samples, piece by piece. `overhead` is the seconds spent on anything but replications."""

    samples: list[Samples]
    seconds: float
    used_global: Sequence[str] = ()  # the global generators that moved
    overhead: float = 0.0
    grown: Sequence[str] = ()  # on a worker: the lists outside the model that grew
