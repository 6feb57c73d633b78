"""What a model can ask of a request, or do with it, beyond what SimPy's offers."""

from collections.abc import Callable
from typing import Any


class _Computed:
    """A property that gives way to an attribute of the same name, since models hang their own on requests."""

    def __init__(self, compute: Callable[[Any], Any]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, turn: Any, _: type) -> Any:
        return self if turn is None else self._compute(turn)


def _units(turn: Any) -> Any:
    turn._station._ruled()
    return turn._held or ()


class Turn:
    __slots__ = ()

    @_Computed
    def unit(self) -> int | None:
        """The number of its unit within its resource, from 0; None until it has one."""
        return next((unit.number for unit in _units(self)), None)

    @_Computed
    def resources(self) -> tuple[Any, ...]:
        """The resource of each unit that it was given, in the order of a team's members."""
        return tuple(unit.bank.station for unit in _units(self))

    def move_to(self: Any, other: Any) -> None:
        """Leave this line for the back of another. The time that it has waited goes with it.

        Args:
            other: A resource, pool or team. The turn must still be waiting.
        """
        self._station._move(self, other)
