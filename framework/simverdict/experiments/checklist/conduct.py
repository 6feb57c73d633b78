"""How the work of one call was in fact done."""

import time
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from simverdict.execution.jobs import Job
from simverdict.execution.runner import Runner
from simverdict.execution.workers import Pool
from simverdict.modeling.model import Design
from simverdict.modeling.run import Window


class KeptRun(NamedTuple):
    """What `steady_state` deleted and kept.

    `batching` is "overlapping", "periods", "cycles" or "controls"; or "none", if there is no interval.
    """

    warmup: float
    length: float
    is_cut_by_mser: bool
    is_regenerative: bool
    batching: str
    batches: int | None


@dataclass
class Conduct:
    """`replications` are counted by the purpose of their random numbers.

    `shares_numbers` says whether different designs were run on the same ones.
    """

    replications: Counter[str] = field(default_factory=Counter)
    windows: set[Window] = field(default_factory=set)
    shares_numbers: bool = False
    is_in_one_run: bool = False
    long_run: KeptRun | None = None
    pool: Pool | None = None
    has_reused: bool = False
    seconds: float = 0.0
    _by_design: Counter[int] = field(default_factory=Counter)
    _first_designs: dict[str, Design] = field(default_factory=dict)
    _began: float = field(default_factory=time.perf_counter)

    def count(self, job: Job, replications: int) -> None:
        self.replications[job.purpose] += replications
        self._by_design[id(job.design)] += replications
        self.windows.add(job.window)
        if job.purpose != "pilot":
            first = self._first_designs.setdefault(job.purpose, job.design)
            self.shares_numbers |= first is not job.design

    def of(self, design: Design) -> int:
        """The replications of one of the designs that were given."""
        return self._by_design[id(design)]

    def look_at(self, runner: Runner) -> None:
        """Before it is closed, and forgets its workers and its store."""
        self.pool = runner.pool or self.pool
        self.has_reused |= runner.has_reused

    def resume(self) -> None:
        self._began = time.perf_counter()

    def pause(self) -> None:
        self.seconds += time.perf_counter() - self._began
