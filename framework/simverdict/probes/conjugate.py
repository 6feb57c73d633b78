"""A replication of the conjugate process, for rare tails."""

from dataclasses import dataclass

import numpy as np

from simverdict.errors import InputError
from simverdict.modeling.model import Design
from simverdict.modeling.run import Outcome, Run, Window
from simverdict.modeling.signs import HIDDEN
from simverdict.randomness.distribution import Distribution
from simverdict.randomness.importance_sampling import Switch, switching
from simverdict.randomness.perturbation import Distributions
from simverdict.randomness.streams import Key, Stream
from simverdict.stats.estimate import Array

CYCLES = f"{HIDDEN}cycles"
MOST_EVENTS_A_CYCLE = 1_000_000
EVENTS_A_LOOK = 100


@dataclass(frozen=True)
class Conjugate:
    """Regenerative cycles, plain and tilted in turn, for the share of observations above a threshold.

    A tilted cycle starts on the sampling distributions, and goes back to the model's when the likelihood
    ratio has fallen to exp(−depth). Waiting for a high observation would be too late: in a queue it is
    seen only long after the work that caused it has arrived.
    """

    output: str
    above: float
    sampling: Distributions
    depth: float
    cycles: int

    def __call__(self, design: Design, window: Window, key: Key) -> Outcome:
        switch = Switch(self.depth)

        def source(key: Key, name: str, own: Distribution) -> Stream:
            if name in self.sampling:
                return switching(key, name, own, self.sampling[name], switch)
            return Stream(key, name, own)

        run = Run(design, key, source)
        cycles = _Cycles(switch, self.above)
        run.observer(self.output)(cycles.observe)
        run.sim._on_regeneration = cycles.regenerate
        wanted = 2 * self.cycles + 1  # the first row is what came before the first cycle
        _advance_until(run, cycles, wanted)
        plain = np.array(cycles.rows[1:wanted:2])
        tilted = np.array(cycles.rows[2:wanted:2])
        return Outcome({}, {}).plus(CYCLES, self._sums(plain, tilted))

    def _sums(self, plain: Array, tilted: Array) -> Array:
        observations = plain[:, 0]
        hits = tilted[:, 1]
        log_ratios = tilted[:, 2]
        ratios = np.exp(log_ratios)
        hit = hits > 0
        switched_off = hit | (log_ratios <= -self.depth)
        sums = [hits @ ratios, observations.sum(), hits**2 @ ratios, switched_off.sum(), hit.sum()]
        return np.array(sums, float)


class _Cycles:
    """Keeps a row for each cycle: its observations, those above the threshold, and its log ratio."""

    def __init__(self, switch: Switch, threshold: float) -> None:
        self.rows: list[tuple[int, int, float]] = []
        self._switch = switch
        self._threshold = threshold
        self._observations = self._hits = 0

    def observe(self, value: float) -> None:
        self._observations += 1
        if value > self._threshold:
            self._hits += 1
            self._switch.on = False

    def regenerate(self) -> None:
        self.rows.append((self._observations, self._hits, self._switch.log_ratio))
        self._observations = self._hits = 0
        self._switch.log_ratio = 0.0
        self._switch.on = len(self.rows) % 2 == 0


def _advance_until(run: Run, cycles: _Cycles, rows: int) -> None:
    cycle_began = 0  # in events
    while len(cycles.rows) < rows:
        before = len(cycles.rows)
        run.advance(events=EVENTS_A_LOOK)
        if len(cycles.rows) > before:
            cycle_began = run.events
        events = run.events - cycle_began
        if run.finished or events > MOST_EVENTS_A_CYCLE:
            raise InputError(
                f"{run.design} ended no cycle in {events:,} events. Call sim.regenerate() "
                "where the future is independent of the past, such as at an arrival to an empty system."
            )
