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


def _wait_and_variance(rho: float, m2: float, m3: float, m4: float) -> tuple[float, float]:
    """Of M/G/1, from the moments of service. The asymptotic variance is Blomqvist's closed form."""
    w1 = m2 / (2 * (1 - rho))  # Takács's moments of the wait
    w2 = 2 * w1**2 + m3 / (3 * (1 - rho))
    w3 = (3 * m2 * w2 / 2 + m3 * w1 + m4 / 4) / (1 - rho)
    return w1, ((1 + rho) * (w2 - w1**2) + w3 - w1 * w2) / (1 - rho)


def mg1(rho: float, scv: float = 1, waiting: int = 0) -> Case:
    """Waits with gamma service."""
    m2, m3, m4 = (rho**k * math.prod(1 + j * scv for j in range(k)) for k in (2, 3, 4))
    w1, variance = _wait_and_variance(rho, m2, m3, m4)
    name = f"M/M/1, ρ {rho}" if scv == 1 else f"M/G/1, ρ {rho}, SCV {scv}"
    return _case(
        name + (f", {waiting} waiting" if waiting else ""), _queue(rho, 1, 1 / scv, waiting), w1, variance
    )


def lognormal_service(rho: float, sigma: float) -> Case:
    """Waits, most of whose variance comes from services too long for a run to have met."""
    moments = [rho**k * math.exp(k * (k - 1) * sigma**2 / 2) for k in (2, 3, 4)]

    def start(rng: np.random.Generator) -> Draw:
        free, location = np.zeros(1), math.log(rho) - sigma**2 / 2
        return lambda n: _waits(free, rng.exponential(1.0, n), rng.lognormal(location, sigma, n))

    return _case(f"M/G/1, ρ {rho}, lognormal σ {sigma}", start, *_wait_and_variance(rho, *moments))


@njit(cache=True)
def _rounds(back: NDArray, free: NDArray, cpu: NDArray, device: NDArray, work: NDArray) -> NDArray:
    """`back` is when each job next reaches the processor, and `free` when each station has done its work."""
    rounds = np.empty(len(cpu))
    for i in range(len(cpu)):
        job = np.argmin(back)
        free[0] = max(free[0], back[job]) + cpu[i]
        free[device[i]] = max(free[device[i]], free[0]) + work[i]
        rounds[i], back[job] = free[device[i]] - back[job], free[device[i]]
    return rounds


def central_server(jobs: int = 8, rates: tuple[float, float] = (0.45, 0.05), to_slow: float = 0.1) -> Case:
    """The time of a round: a processor of rate 1, then a fast device or a slow one. The mean is by mean value
    analysis; the asymptotic variance is measured."""
    demands, lines = np.array([1, (1 - to_slow) / rates[0], to_slow / rates[1]]), np.zeros(3)
    for present in range(1, jobs + 1):
        stays = demands * (1 + lines)
        lines = present * stays / stays.sum()

    def start(rng: np.random.Generator) -> Draw:
        back, free = np.zeros(jobs), np.zeros(3)

        def draw(n: int) -> tuple[NDArray, NDArray]:
            slow = rng.random(n) < to_slow
            work = rng.standard_exponential(n) / np.where(slow, rates[1], rates[0])
            return _rounds(back, free, rng.standard_exponential(n), 1 + slow, work), np.zeros(n, bool)

        return draw

    batches = start(np.random.default_rng(0))(1_000_000)[0].reshape(500, -1)
    variance = float(batches.mean(axis=1).var() * batches.shape[1])
    return _case(f"Central server, {jobs} jobs", start, float(stays.sum()), variance)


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
