"""A replication that also tells how many observations are behind each output, and how they were spread."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from simverdict.modeling.model import Design
from simverdict.modeling.monitors import Tally
from simverdict.modeling.resources.line import Line
from simverdict.modeling.run import Outcome, Run, Window
from simverdict.modeling.signs import HIDDEN
from simverdict.randomness.streams import Key
from simverdict.stats.pooling import knot_ranks

OBSERVATIONS = f"{HIDDEN}observations of "  # followed by a mean or a share: how many it had
QUANTILE = f"{HIDDEN}quantile "  # by a quantile's output: which share it is, such as 0.9
NAME_OF_A_QUANTILE = re.compile(r".+[._]p\d[\d.]*")


def knot_name(tally: str, place: int) -> str:
    """Each has a name of its own, and is no array, since a tally may exist in only some replications."""
    return f"{HIDDEN}{tally} {place}"


def tally_of(quantile: str) -> str:
    """The mean that goes with a quantile: "stay" for "stay.p99.9", and "desk.wait" for "desk.wait_p90"."""
    return quantile[: quantile.rindex("p") - 1]


@dataclass(frozen=True)
class Observed:
    """The outputs are those of a plain replication."""

    def __call__(self, design: Design, window: Window, key: Key) -> Outcome:
        run = Run(design, key)
        outcome = run.observe(window)
        for name, count in run.observation_counts().items():
            outcome.plus(OBSERVATIONS + name, count)
        for tally, stem in _tallies(run):
            if shares := [q for q in tally._quantiles if q < 1]:  # no interval holds for a maximum
                outcome.outputs.update({f"{QUANTILE}{stem}p{100 * q:g}": q for q in shares})
                outcome.outputs.update(_knots(tally))
        return outcome


def _tallies(run: Run) -> Iterator[tuple[Tally, str]]:
    """Each with the start of its quantiles' names."""
    for monitor in run.sim._monitors.values():
        if isinstance(monitor, Tally):
            yield monitor, f"{monitor.name}."
        elif isinstance(monitor, Line) and monitor._wait_tally:
            yield monitor._wait_tally, f"{monitor._wait_tally.name}_"


def _knots(tally: Tally) -> dict[str, float]:
    values, weights = tally._digest.clusters(tally._held)
    if not len(values):
        return {}
    middles = np.cumsum(weights) - (weights + 1) / 2
    knots = np.interp(knot_ranks(int(weights.sum())), middles, values)
    return {knot_name(tally.name, place): knot for place, knot in enumerate(knots.tolist())}
