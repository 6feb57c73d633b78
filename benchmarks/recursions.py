"""Queues and an autoregression as compiled recursions, each with its exact answers."""

import math
import sys
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

sys.modules["coverage"] = None  # numba looks for the package of that name, and would find our script
from numba import njit  # noqa: E402

Draw = Callable[[int], tuple[NDArray, NDArray]]
"""The next n observations of one run, and whether each begins a regenerative cycle."""


class Case(NamedTuple):
    name: str
    start: Callable[[np.random.Generator], Draw]
    mean: float
    variance: float  # asymptotic: n times the variance of the mean of n observations
    ample: int  # a length of which nobody would doubt that it is enough

    def called_for(self, precision: float) -> float:
        return (1.96 / (precision * self.mean)) ** 2 * self.variance


@njit(cache=True)
def _waits(free: NDArray, gaps: NDArray, work: NDArray) -> tuple[NDArray, NDArray]:
    """Kiefer and Wolfowitz's recursion; `free` is the work left at each server."""
    waits, empty = np.empty(len(gaps)), np.empty(len(gaps), np.bool_)
    for i in range(len(gaps)):
        first, most = 0, 0.0
        for j in range(len(free)):
            free[j] = max(free[j] - gaps[i], 0.0)
            first, most = j if free[j] < free[first] else first, max(most, free[j])
        waits[i], empty[i] = free[first], most == 0
        free[first] += work[i]
    return waits, empty


def _queue(rho: float, servers: int, shape: float, waiting: int) -> Callable[[np.random.Generator], Draw]:
    def start(rng: np.random.Generator) -> Draw:
        def work(n: int) -> NDArray:
            unit = rng.standard_exponential(n) if shape == 1 else rng.standard_gamma(shape, n)
            return unit * (rho * servers / shape)

        free = np.zeros(servers)
        _waits(free, np.zeros(waiting), work(waiting))
        return lambda n: _waits(free, rng.exponential(1.0, n), work(n))

    return start


def mg1(rho: float, scv: float = 1, waiting: int = 0) -> Case:
    """Waits with gamma service. The asymptotic variance is Blomqvist's closed form."""
    m2, m3, m4 = (rho**k * math.prod(1 + j * scv for j in range(k)) for k in (2, 3, 4))
    w1 = m2 / (2 * (1 - rho))  # Takács's moments of the wait
    w2 = 2 * w1**2 + m3 / (3 * (1 - rho))
    w3 = (3 * m2 * w2 / 2 + m3 * w1 + m4 / 4) / (1 - rho)
    variance = ((1 + rho) * (w2 - w1**2) + w3 - w1 * w2) / (1 - rho)
    name = f"M/M/1, ρ {rho}" if scv == 1 else f"M/G/1, ρ {rho}, SCV {scv}"
    return _case(
        name + (f", {waiting} waiting" if waiting else ""), _queue(rho, 1, 1 / scv, waiting), w1, variance
    )


def mmc(rho: float, servers: int) -> Case:
    """Waits. The mean is Erlang's; the asymptotic variance is measured."""
    load = rho * servers
    top = load**servers / math.factorial(servers) / (1 - rho)
    delayed = top / (top + sum(load**k / math.factorial(k) for k in range(servers)))
    start = _queue(rho, servers, 1, 0)
    return _case(f"M/M/{servers}, ρ {rho}", start, delayed * rho / (1 - rho), cycle_variance(start))


def cycle_variance(start: Callable[[np.random.Generator], Draw]) -> float:
    """From the cycles of 20 million observations."""
    x, starts = start(np.random.default_rng(0))(20_000_000)
    return float((np.add.reduceat(x - x.mean(), np.flatnonzero(starts)) ** 2).sum() / len(x))


def _case(name: str, start: Callable[[np.random.Generator], Draw], mean: float, variance: float) -> Case:
    """Ample is what a precision of 5% calls for."""
    return Case(name, start, mean, variance, int(float(f"{1537 * variance / mean**2:.1g}")))


def ar1() -> Case:
    """Correlation 0.99 and mean 100, started at 0: 14 standard deviations away."""
    from scipy.signal import lfilter

    def start(rng: np.random.Generator) -> Draw:
        state = np.array([-99.0])

        def draw(n: int) -> tuple[NDArray, NDArray]:
            x, state[:] = lfilter([1], [1, -0.99], rng.standard_normal(n), zi=state)
            return 100 + x, np.zeros(n, bool)

        return draw

    return Case("AR(1), 0.99, from far", start, 100.0, 10_000.0, 200_000)


def cases() -> list[Case]:
    plain = [mg1(rho, waiting=waiting) for rho in (0.5, 0.8, 0.9) for waiting in (0, 100)]
    return [*plain, mg1(0.8, scv=4), mg1(0.5, scv=8), mmc(0.8, 4), ar1()]
