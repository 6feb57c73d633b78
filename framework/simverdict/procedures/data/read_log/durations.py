"""The observed durations of each activity, in a form that `fit` knows for durations."""

from typing import Any, NoReturn

import numpy as np

from simverdict.errors import UnknownNameError, unknown
from simverdict.procedures.data.read_log.caveats import NO_DURATIONS
from simverdict.stats.estimate import Array


class Durations(np.ndarray[Any, np.dtype[np.float64]]):
    """An array with a name, as a Series has. What is computed from it is a plain array or number."""

    name = "duration"

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False, /) -> Any:
        plain = np.asarray(array)
        return plain if plain.ndim else plain[()]

    def __repr__(self) -> str:
        return repr(np.asarray(self))


class ByActivity(dict[str, Array]):
    """A dict that says why an activity is not in it."""

    def __missing__(self, activity: object) -> NoReturn:
        if not self:
            raise UnknownNameError(NO_DURATIONS)
        raise unknown("activity with durations", activity, self)


def by_activity(durations: dict[str, Array]) -> ByActivity:
    return ByActivity({name: values.copy().view(Durations) for name, values in durations.items()})
