"""The numeric parameters of a design, which are those that a response can be followed along."""

from collections.abc import Sequence

import numpy as np

from simverdict.errors import InputError, one_of
from simverdict.modeling.model import Design


def numeric_parameters(design: Design, names: str | Sequence[str]) -> list[str]:
    given = [names] if isinstance(names, str) else names
    found = [one_of("parameter", name, design.model.parameters) for name in given]
    if not found or len(set(found)) < len(found):
        raise InputError(f"Name one or more parameters, each once, not {found}.")
    for name in found:
        value = design.parameters[name]
        if isinstance(value, bool) or not isinstance(value, (int, float)) or not np.isfinite(value):
            raise InputError(f"{name} is {value!r}, not a finite number; use compare for such a choice.")
    return found


def is_whole(design: Design, name: str) -> bool:
    return isinstance(design.parameters[name], int)


def scale(design: Design, name: str) -> float:
    """The size of which a step in the parameter is a share."""
    return abs(design.parameters[name]) or 1.0
