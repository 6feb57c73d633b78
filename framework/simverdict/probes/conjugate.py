"""A replication of the conjugate process, for rare tails."""

from dataclasses import dataclass

import numpy as np

from simverdict.errors import InputError
from simverdict.modeling.model import Design
from simverdict.modeling.run import HIDDEN, Outcome, Run, Window
from simverdict.randomness.distribution import Distribution
from simverdict.randomness.importance_sampling import Switch, switching
from simverdict.randomness.perturbation import Distributions
from simverdict.randomness.streams import Key, Stream

CYCLES = f"{HIDDEN}cycles"
MOST_EVENTS_A_CYCLE = 1_000_000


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
        rows: list[tuple[int, int, float]] = []  # by cycle: observations, those above, and the log ratio
        seen = hits = 0

        def source(key: Key, name: str, own: Distribution) -> Stream:
            return (
                switching(key, name, own, self.sampling[name], switch)
                if name in self.sampling
                else Stream(key, name, own)
            )

        def observe(x: float) -> None:
            nonlocal seen, hits
            seen += 1
            if x > self.above:
                hits, switch.on = hits + 1, False

        def regenerate() -> None:
            nonlocal seen, hits
            rows.append((seen, hits, switch.log_ratio))
            seen, hits, switch.log_ratio, switch.on = 0, 0, 0.0, len(rows) % 2 == 0

        run = Run(design, key, source)
        run.observer(self.output)(observe)
        run.sim._on_regeneration, last = regenerate, (0, 0)
        while len(rows) <= 2 * self.cycles:  # the first row is what came before the first cycle
            run.advance(events=100)
            last = last if len(rows) == last[0] else (len(rows), run.events)
            if run.finished or run.events - last[1] > MOST_EVENTS_A_CYCLE:
                raise InputError(
                    f"{design} ended no cycle in {run.events - last[1]:,} events. Call sim.regenerate() "
                    "where the future is independent of the past, such as at an arrival to an empty system."
                )
        plain, tilted = (np.array(rows[first : 2 * self.cycles + 1 : 2]) for first in (1, 2))
        above, ratios, deep = tilted[:, 1], np.exp(tilted[:, 2]), tilted[:, 2] <= -self.depth
        sums = [
            above @ ratios,
            plain[:, 0].sum(),
            above**2 @ ratios,
            (deep | (above > 0)).sum(),
            (above > 0).sum(),
        ]
        return Outcome({}, {}).plus(CYCLES, np.array(sums, float))
