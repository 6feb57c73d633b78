"""A job says how to make any replication of a design; a chunk is what a worker does at one go."""

import random
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from simverdict.errors import Error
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

    def place(self, index: int) -> str:
        return f"Replication {index} of {self.design}, seed {self.seed},"

    def run(self, index: int) -> Outcome:
        key = Key(self.seed, self.purpose, index)
        if self.time_limit is None:
            return self.probe(self.design, self.window, key)
        with limited(self.time_limit, self.place(index)):
            return self.probe(self.design, self.window, key)

    def samples(self, replications: range) -> Samples:
        try:
            return Samples.of(replications, [self.run(index) for index in replications])
        except Error as error:
            if not self.tolerant:
                raise
            return Samples(np.array(replications, float), failure=str(error))


class Piece(NamedTuple):
    """Some replications of a job."""

    job: Job
    replications: range


class Done(NamedTuple):
    """A chunk's samples, piece by piece. `threaded` says that it ran beside other threads."""

    samples: list[Samples]
    seconds: float
    warnings: list[str]
    threaded: bool


def run_chunk(pieces: Sequence[Piece]) -> Done:
    generators = GlobalGenerators()
    began = time.perf_counter()
    samples = [job.samples(replications) for job, replications in pieces]
    seconds = time.perf_counter() - began
    threaded = threading.current_thread() is not threading.main_thread()
    return Done(samples, seconds, generators.warnings(pieces[0].job.design), threaded)


class GlobalGenerators:
    """Notices a model that draws from a generator which no seed of ours controls."""

    def __init__(self) -> None:
        self._before = self._states()

    @staticmethod
    def _states() -> dict[str, Any]:
        legacy: Any = np.random.get_state()
        return {"random": random.getstate(), "numpy.random": (legacy[1].tobytes(), *legacy[2:])}

    def warnings(self, design: Design) -> list[str]:
        mend = "Seed it from the `seed` argument" if design.model.black_box else "Draw from sim.stream(...)"
        return [
            f"{design.model.name} draws from the global generator `{name}`, so its runs cannot be "
            f"reproduced and designs do not share random numbers. {mend}."
            for name, state in self._states().items()
            if state != self._before[name]
        ]
