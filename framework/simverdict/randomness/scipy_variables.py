"""scipy's newer distribution objects, such as `stats.Normal(mu=, sigma=)`. It calls them random variables."""

import re
from collections.abc import Iterator
from copy import deepcopy
from typing import Any

import numpy as np

PROBES = np.array([1e-6, 1e-3, *np.linspace(0.01, 0.99, 29), 1 - 1e-3, 1 - 1e-6])


def is_variable(value: Any) -> bool:
    """It goes by the names of classes, so as not to import scipy.stats."""
    return any(kind.__name__ == "_ProbabilityDistribution" for kind in type(value).__mro__)


def is_discrete(variable: Any) -> bool:
    return any(kind.__name__ == "DiscreteDistribution" for kind in type(variable).__mro__)


def own_copy(variable: Any) -> Any:
    """A copy, because a variable fills caches as it is used, and its owner may change it.

    Copying or pickling a `stats.Normal` gives it the class of the standard normal, which ignores the
    parameters that it still holds. That is mended here.
    """
    copy = deepcopy(variable)
    for part in _with_parts(copy):
        if type(part).__name__ == "StandardNormal" and part._original_parameters:
            part.__class__ = type(part).__base__
            part.reset_cache()
    return copy


def _with_parts(variable: Any) -> Iterator[Any]:
    yield variable
    held = vars(variable)
    for part in [held["_dist"]] if "_dist" in held else held.get("_components", ()):
        yield from _with_parts(part)


def text_of(variable: Any) -> str:
    """On one line, and with every digit."""
    with np.printoptions(floatmode="unique"):
        text = " ".join(repr(variable).split())
    return re.sub(r"np\.\w+\(([^()]*)\)", r"\1", text)


def fingerprint(variable: Any) -> list[Any]:
    """What tells it from others. Its state does not: all of `make_distribution`'s classes have one name."""
    copy = own_copy(variable)
    probes = PROBES.reshape(-1, *[1] * np.ndim(copy.support()[0]))
    return [text_of(copy), np.asarray(copy.icdf(probes)).tolist()]
