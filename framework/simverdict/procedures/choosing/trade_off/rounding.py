"""Reals are kept to about a thousandth of their range, so that a label is short and also exact."""

import math
from typing import Any

from simverdict.experiments.space import Int, Real, Space, Split, Vector


def rounded(space: Space, parameters: dict[str, Any]) -> dict[str, Any]:
    return {name: _value(axis, parameters[name]) for name, axis in zip(space.names, space.axes, strict=True)}


def _value(axis: object, value: Any) -> Any:
    if isinstance(axis, Vector):
        return tuple(_value(axis.each, item) for item in value)
    if isinstance(axis, Split) and not axis._is_whole:
        return _shares(axis, value)
    if isinstance(axis, Real) and not isinstance(axis, Int):
        span = value * math.log(axis.high / axis.low) if axis.log else axis.high - axis.low
        return float(min(max(round(value, _decimals(span)), axis.low), axis.high))
    return value


def _shares(split: Split, parts: tuple[float, ...]) -> tuple[float, ...]:
    """The largest part takes what rounding the others leaves over."""
    largest = max(parts)
    if largest <= split.low:
        return parts
    decimals = _decimals(largest - split.low)
    shares = [float(max(round(part, decimals), split.low)) for part in parts]
    place = parts.index(largest)
    shares[place] = round(shares[place] + split.total - math.fsum(shares), decimals + 9)
    return tuple(shares)


def _decimals(span: float) -> int:
    return 3 - round(math.log10(span))
