"""What every distribution offers: its inverse, its density, its mean and its support."""

import inspect
import math
from abc import ABCMeta, abstractmethod
from array import array
from collections.abc import Sequence
from typing import Any

import numpy as np

from simverdict.errors import InputError, fraction
from simverdict.randomness import scipy_variables
from simverdict.stats.estimate import Array


class _ByKeyword(ABCMeta):
    """Refuses `Lognormal(10, 4)`, whose numbers could mean several things, and remembers the keywords."""

    def __call__(cls, *args: Any, **keywords: Any) -> Any:
        try:
            made = super().__call__(*args, **keywords)
        except TypeError:
            names = list(inspect.signature(cls.__init__).parameters)[1:]  # type: ignore[misc]
            given = [repr(a) for a in args] + [f"{k}={v!r}" for k, v in keywords.items()]
            raise InputError(
                f"{cls.__name__}({', '.join(given)[:80]}) is not valid. "
                f"Name each argument; it takes {', '.join(f'{name}=' for name in names)}."
            ) from None
        made.keywords = keywords
        return made


class Distribution(metaclass=_ByKeyword):
    """A distribution that is sampled by inversion. Its `repr` is the Python that makes it.

    Attributes:
        mean: The mean of its values.
    """

    keywords: dict[str, Any]
    mean: float
    support: tuple[Any, ...] = (0.0, math.inf)
    discrete = False

    @abstractmethod
    def ppf(self, u: Array) -> Array:
        """The quantiles at the probabilities `u`.

        Args:
            u: A numpy array of probabilities.
        """

    @abstractmethod
    def logpdf(self, x: Array) -> Array:
        """The log of the density, or of the mass, at values within the support.

        Args:
            x: A numpy array of values.
        """

    def _cdf(self, x: Array) -> Array:
        """The probabilities of values up to and including `x`."""
        raise InputError(
            f"{type(self).__name__} cannot be part of a Mixture. Use one of simverdict's distributions, "
            "or one of scipy.stats."
        )

    def quantile(self, u: float) -> Any:
        """The value that a stream gives for the uniform `u`.

        Args:
            u: A probability, strictly between 0 and 1.
        """
        (value,) = self._draws(np.array([fraction(f"The u of {type(self).__name__}'s quantile", u)]), 0)
        return value.item() if isinstance(value, np.generic) else value

    def _draws(self, u: Array, start: int) -> Sequence[Any]:
        """The Python values that a model gets for the uniforms `u`, which follow `start` earlier draws."""
        x = self.ppf(u)
        if self.discrete:
            return x.astype(int).tolist()
        return array("d", x.astype(float, copy=False).tobytes())  # it makes each float when that is drawn

    def __repr__(self) -> str:
        given = (f"{k}={v.tolist() if hasattr(v, 'tolist') else v!r}" for k, v in self.keywords.items())
        return f"{type(self).__name__}({', '.join(given)})"

    def __deepcopy__(self, memo: Any) -> "Distribution":
        return self  # it never changes

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Distribution) and repr(self) == repr(other)

    def __hash__(self) -> int:
        return hash(repr(self))


class FromScipy(Distribution):
    """A frozen scipy.stats distribution."""

    def __init__(self, *, frozen: Any) -> None:
        self._frozen = frozen
        self.discrete = hasattr(frozen, "logpmf")
        self.support = tuple(float(end) for end in frozen.support())
        if math.isnan(self.support[0]):
            raise InputError(f"{self!r} has parameters that scipy.stats does not allow.")

    @property
    def mean(self) -> float:  # type: ignore[override]
        return float(self._frozen.mean())

    def ppf(self, u: Array) -> Array:
        return self._frozen.ppf(u)

    def _cdf(self, x: Array) -> Array:
        return self._frozen.cdf(x)

    def logpdf(self, x: Array) -> Array:
        return self._frozen.logpmf(x) if self.discrete else self._frozen.logpdf(x)

    def _draws(self, u: Array, start: int) -> Sequence[Any]:
        x = self.ppf(u)
        return (x.astype(int) if self.discrete and (x % 1 == 0).all() else x).tolist()

    def __repr__(self) -> str:
        frozen = self._frozen
        if not hasattr(frozen, "dist"):
            return f"scipy.stats.{type(frozen).__name__}(mean {self.mean!r}, variance {frozen.var()!r})"
        given = [repr(a) for a in frozen.args] + [f"{k}={v!r}" for k, v in frozen.kwds.items()]
        return f"scipy.stats.{frozen.dist.name}({', '.join(given)})"


class FromScipyVariable(FromScipy):
    """One of scipy's newer objects, such as `stats.Normal(mu=0, sigma=1)`."""

    def __init__(self, *, variable: Any) -> None:
        self._frozen = scipy_variables.own_copy(variable)
        self.discrete = scipy_variables.is_discrete(variable)
        ends = self._frozen.support()
        if np.ndim(ends[0]):
            raise InputError(f"{self!r} is an array of distributions. Give each a stream of its own.")
        self.support = tuple(float(end) for end in ends)
        if math.isnan(self.support[0]):
            raise InputError(f"{self!r} has parameters that scipy.stats does not allow.")

    def ppf(self, u: Array) -> Array:
        return self._frozen.icdf(u)

    def _cdf(self, x: Array) -> Array:
        return self._frozen.cdf(np.floor(x) if self.discrete else x)  # some interpolate between counts

    def _content(self) -> list[Any]:
        """What the store knows it by."""
        return scipy_variables.fingerprint(self._frozen)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _frozen=scipy_variables.own_copy(state["_frozen"]))

    def __repr__(self) -> str:
        return scipy_variables.text_of(self._frozen)


def as_distribution(value: Any) -> Distribution:
    """One of simverdict's distributions, or one of scipy.stats with its parameters given."""
    if isinstance(value, Distribution):
        return value
    if scipy_variables.is_variable(value):
        return FromScipyVariable(variable=value)
    if hasattr(value, "ppf") and hasattr(value, "support") and not getattr(value, "numargs", 0):
        return FromScipy(frozen=value)
    if isinstance(value, (list, tuple)) or getattr(value, "ndim", 0) > 0:
        raise InputError(
            f"This {type(value).__name__} of {len(value):,} values is not a distribution. To draw from "
            "observed values, pass sv.Empirical(data=...), or find a distribution for them with sv.fit."
        )
    raise InputError(
        f"{value!r} is not a distribution. Pass one such as sv.Exponential(mean=5) or "
        "sv.Constant(value=5), or a frozen one of scipy.stats."
    )
