"""Telling that designs are a grid, which is far shorter to write."""

import math
import re
from collections.abc import Iterable
from itertools import product
from typing import Any

from simverdict.modeling.model import Design, label


def grid_values(designs: dict[Any, Any]) -> dict[str, Any] | None:
    """What `Model.grid` takes to give these very designs and labels, if they differ only in plain values."""
    listed = list(designs.values())
    if len(listed) < 2 or not all(type(d) is Design and d.model is listed[0].model for d in listed):
        return None
    first = listed[0]
    varied = re.findall(r"(?:^|, )([\w.]+)=", str(next(iter(designs))))
    if not varied or not set(varied) <= set(first.parameters):
        return None
    points = [
        tuple(_as_labelled(name, d.parameters[name], str(k)) for name in varied) for k, d in designs.items()
    ]
    if not all(type(value) in (bool, int, float, str) for point in points for value in point):
        return None
    axes = {
        name: list(dict.fromkeys(values))
        for name, values in zip(varied, zip(*points, strict=True), strict=True)
    }
    if math.prod(map(len, axes.values())) != len(points) or repr(list(product(*axes.values()))) != repr(
        points
    ):
        return None
    fixed = {name: value for name, value in first._chosen().items() if name not in axes}
    others = [name for name in first.parameters if name not in axes]
    are_held = all(_is_same(d.parameters[name], first.parameters[name]) for d in listed for name in others)
    has_lists = any(isinstance(value, Iterable) and not isinstance(value, str) for value in fixed.values())
    labels = [label(dict(zip(varied, point, strict=True))) for point in points]
    return axes | fixed if are_held and not has_lists and labels == list(designs) else None


def _as_labelled(name: str, value: Any, text: str) -> Any:
    """A grid's label has 2 where the design has 2.0."""
    is_whole = type(value) is float and value.is_integer()
    return int(value) if is_whole and f"{name}={int(value)}" in text.split(", ") else value


def _is_same(a: Any, b: Any) -> bool:
    return a is b or (type(a) is type(b) and type(a) in (int, float, str) and a == b)
