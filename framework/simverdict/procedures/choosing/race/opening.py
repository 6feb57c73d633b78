"""Close readings of the start of a run, since the contest's own are too few to judge a short one by."""

import numpy as np

from simverdict.stats.estimate import Array
from simverdict.stats.racing import MARK_EVERY, Lane, Track
from simverdict.stats.steady import PROBE_BATCHES

READ_EVERY = 20  # events
OPENING_EVENTS = PROBE_BATCHES * MARK_EVERY  # from which the contest's readings are enough


class Opening:
    """A lane that gives the contest what `lane` would, and reads it more often on the way."""

    def __init__(self, lane: Lane) -> None:
        self._lane, self._events = lane, 0
        self._readings = [(0.0, 0.0, 0.0)]

    def advance(self, events: int) -> tuple[float, float, float]:
        finish = self._events + events
        while (due := len(self._readings) * READ_EVERY) <= min(finish, OPENING_EVENTS):
            self._readings.append(self._run_to(due))
            if due == finish:
                return self._readings[-1]
        return self._run_to(finish)

    def _run_to(self, events: int) -> tuple[float, float, float]:
        step, self._events = events - self._events, events
        return self._lane.advance(step)

    def readings(self, track: Track) -> Array:
        """Rows of (time, total, weight), up to where this lane's `track` stands."""
        marks = track.readings()
        return marks if self._events > OPENING_EVENTS else np.vstack([self._readings, marks[-1]])
