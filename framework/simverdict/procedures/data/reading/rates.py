"""A profile of arrivals as a Schedule that remembers its counts."""

import numpy as np

from simverdict.randomness.schedule import Counted, Schedule
from simverdict.tables.readers.arrivals import Profile
from simverdict.tables.time_units import HOUR


def rate_schedule(profile: Profile, seconds: float, repeat: float | None = None) -> Schedule:
    """In a unit that has `seconds`. It repeats daily or weekly, as the profile does, unless `repeat` says."""
    rates = profile.per_hour * seconds / HOUR
    starts = np.arange(len(rates)) * HOUR / seconds
    points = zip(starts.tolist(), rates.tolist(), strict=True)
    counted = Counted(starts, profile.counts, profile.watched * HOUR / seconds)
    return Schedule(points, repeat or len(rates) * HOUR / seconds)._counted_from(counted)
