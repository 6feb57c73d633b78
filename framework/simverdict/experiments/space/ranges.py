"""What a parameter may be, as it is written in `over`."""

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

import numpy as np

from simverdict.errors import InputError, real, whole

LONGEST = 1000  # of a tuple
MOST_UNITS = 10**9  # in a split; the coordinates cannot tell more apart


@dataclass(frozen=True)
class Real:
    """Any number from `low` to `high`.

    Args:
        low: The least value.
        high: The greatest value.
        log: Whether each factor of ten gets an equal share of the search. It needs `low` above 0.
    """

    low: float
    high: float
    log: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        if real("Real's low", self.low) >= real("Real's high", self.high):
            raise InputError(f"{self} needs low < high; to fix a parameter, set it on the design.")
        if not isinstance(self.log, bool):
            raise InputError(f"log must be True or False, not {self.log!r}.")
        if self.log and self.low <= 0:
            raise InputError(f"{self} needs low above 0, since only such numbers have a logarithm.")

    def __repr__(self) -> str:
        return f"sv.{type(self).__name__}({self.low}, {self.high}{', log=True' if self.log else ''})"


@dataclass(frozen=True, repr=False)
class Int(Real):
    """A whole number from `low` to `high`, both included.

    Args:
        low: The least value.
        high: The greatest value.
        log: It must stay False. For such a scale, list the whole numbers, as in `[1, 2, 4, 8]`.
    """

    def __post_init__(self) -> None:
        for end in (self.low, self.high):
            whole("A bound of Int", end, -(2**50), 2**50)
        if self.log:
            raise InputError("Only sv.Real has a log scale. List the whole numbers, as in [1, 2, 4, 8].")
        super().__post_init__()


@dataclass(frozen=True)
class Vector:
    """A tuple of `length` values, each from `each`.

    Args:
        each: What one value may be: an `Int`, a `Real` or a list of values.
        length: How many values the tuple has.
    """

    each: Real | Sequence[Any]
    length: int

    def __post_init__(self) -> None:
        if not is_single(self.each):
            raise InputError(
                "Vector needs sv.Int, sv.Real or a list of values, and then a length, as in "
                f"sv.Vector(sv.Int(0, 5), 24); not {self.each!r}."
            )
        if isinstance(self.each, list):
            refuse_ranges_among("Vector's list", self.each)
        object.__setattr__(self, "length", whole("Vector's length", self.length, 1, LONGEST))

    def __repr__(self) -> str:
        return f"sv.Vector({self.each!r}, {self.length})"


@dataclass(frozen=True)
class Split:
    """A tuple of `parts` numbers, each at least `low`, that add up to `total`.

    Args:
        total: What is shared out: in whole numbers if it is an int, such as 12, and in real ones if it is a
            float, such as 12.0.
        parts: How many numbers the tuple has.
        low: The least that each part gets.
    """

    total: float
    parts: int
    low: float = 0

    def __post_init__(self) -> None:
        total, low = real("Split's total", self.total, 0), real("Split's low", self.low, 0)
        object.__setattr__(self, "parts", whole("Split's parts", self.parts, 2, LONGEST))
        if self._is_whole:
            whole("A whole total", self.total, 0, MOST_UNITS)
            if not low.is_integer():
                raise InputError(
                    f"{self} shares out whole numbers; for real ones, give the total as {total}."
                )
        if round(self.parts * low - total, 12) > 0:
            raise InputError(
                f"{self} is impossible: {self.parts} parts of at least {self.low} need "
                f"{self.parts * low:g}. Lower low, or raise the total."
            )

    @property
    def _is_whole(self) -> bool:
        return isinstance(self.total, Integral)

    def __repr__(self) -> str:
        return f"sv.Split({self.total}, parts={self.parts}{f', low={self.low}' if self.low else ''})"


@dataclass(frozen=True)
class Order:
    """A tuple of all the `values`, in any order.

    Args:
        values: A list of two or more different values.
    """

    values: Iterable[Any]

    def __post_init__(self) -> None:
        given = self.values.tolist() if isinstance(self.values, np.ndarray) else self.values
        if isinstance(given, (str, Set)) or not isinstance(given, Sequence):
            raise InputError(f'Order needs a list of values, as in sv.Order(["a", "b", "c"]), not {given!r}.')
        whole("The number of values in an Order", len(given), 2, LONGEST)
        values = tuple(value.item() if isinstance(value, np.generic) else value for value in given)
        for place, value in enumerate(values):
            if value in values[:place]:
                raise InputError(f"Order has {value!r} more than once; give each item a name of its own.")
        object.__setattr__(self, "values", values)

    def __repr__(self) -> str:
        return f"sv.Order({list(self.values)!r})"


Several = Vector | Split | Order
Over = Mapping[str, Real | Several | Sequence[Any]]


def is_single(axis: object) -> bool:
    """Whether it says what one value may be."""
    return isinstance(axis, Real) or (isinstance(axis, (list, range)) and bool(axis))


def refuse_ranges_among(owner: str, values: Sequence[Any]) -> None:
    """The model would be handed the range itself."""
    for value in values:
        if isinstance(value, Real | Several):
            example = value if isinstance(value, Real) else Int(0, 5)
            raise InputError(
                f"{owner} holds {value!r}, but a list is of values to choose among. For a tuple of "
                f"numbers, use sv.Vector({example!r}, {len(values)})."
            )
