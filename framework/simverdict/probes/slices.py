"""A replication that is read at equal steps of time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from simverdict.modeling import signs
from simverdict.modeling.model import Design
from simverdict.modeling.monitors import Kind
from simverdict.modeling.run import Outcome, Run, Window
from simverdict.randomness.streams import Key

SLICED = f"{signs.HIDDEN}slices "  # followed by an output


@dataclass(frozen=True)
class TimeSlices:
    """Beside the plain outputs, an array for each of `outputs`: (total, weight) in `count` slices of time.

    With no `outputs`, they are all the averages. One that a replication never made has zeros.
    """

    outputs: Sequence[str]
    count: int

    def __call__(self, design: Design, window: Window, key: Key) -> Outcome:
        run = Run(design, key)
        averages = [name for name, g in run.gauges().items() if g.kind in (Kind.AVERAGE, Kind.SHARE)]
        names = self.outputs or averages
        steps = run.slices(names, window, self.count)
        sliced: dict[str, Any] = {SLICED + name: steps[:, i] for i, name in enumerate(names)}
        # Slices are pooled over all observations, so nothing is to be said of how runs were weighted.
        plain = {name: x for name, x in run.outcome().outputs.items() if not name.startswith(signs.COUNT)}
        return Outcome(plain | sliced, {name: run.rate_unit(name) for name in names if name in plain})
