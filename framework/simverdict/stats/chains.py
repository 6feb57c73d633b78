"""Discrete-time conversion for continuous-time Markov chains (Glynn and Iglehart, section 4)."""

from bisect import bisect_right
from collections.abc import Callable, Hashable, Mapping
from dataclasses import asdict, dataclass, replace
from functools import cache
from itertools import accumulate
from typing import Any

import numpy as np

from simverdict.errors import InputError, real, whole
from simverdict.stats.controls import variance_ratio
from simverdict.stats.estimate import Array
from simverdict.stats.series import MOST_SLICES, Series
from simverdict.stats.steady import SteadyEstimate, judge


@dataclass(frozen=True)
class ChainEstimate(SteadyEstimate):
    """A `SteadyEstimate` from a Markov chain.

    Attributes:
        variance_reduction: The gain, measured against the same path with random holding times.
    """

    variance_reduction: float = 1.0


def discrete_time_conversion(
    rates: Any,
    reward: Callable[[Any], float],
    jumps: int = 100_000,
    *,
    start: Hashable = 0,
    seed: int = 0,
    confidence: float = 0.95,
) -> ChainEstimate:
    """The long-run mean of `reward(state)` in a Markov chain, with each holding time replaced by its mean.

    Args:
        rates: The rates out of each state, as `{next state: rate}`: a dict by state, or a function of the
            state. Or it is a square matrix, whose diagonal is ignored.
        reward: A function that gives the number to average for a state.
        jumps: How many changes of state to simulate.
        start: The first state.
        seed: Fixes every random number.
        confidence: How often the interval is to hold the true value.
    """
    jumps = whole("jumps", jumps, 100, 20_000_000)
    rng = np.random.default_rng(whole("seed", seed, 0))
    rewards, mean_holds = _walk(rates, reward, start, rng.random(jumps))
    random_holds = mean_holds * rng.standard_exponential(jumps)
    converted = Series(rewards * mean_holds, mean_holds)
    plain = Series(rewards * random_holds, random_holds)
    gain = variance_ratio(plain.merged(64).deviations().var(), converted.merged(64).deviations().var())
    estimate = judge(converted.merged(MOST_SLICES), "batch-means", confidence)
    return ChainEstimate(**asdict(replace(estimate, n=jumps)), variance_reduction=gain)


def _walk(
    rates: Any, reward: Callable[[Any], float], state: Hashable, uniforms: Array
) -> tuple[Array, Array]:
    """The reward and the mean holding time of each state on a path, with one jump for each uniform."""

    @cache
    def exits(state: Any) -> tuple[list[Any], list[float], float]:
        moves = _moves(rates, state)
        edges = list(accumulate(moves.values()))
        return list(moves), edges, real(f"The reward of {state!r}", reward(state) + 0)

    rewards, holds = np.empty(len(uniforms)), np.empty(len(uniforms))
    for i, u in enumerate(map(float, uniforms)):
        targets, edges, rewards[i] = exits(state)
        total_rate = edges[-1]
        holds[i] = 1 / total_rate
        state = targets[bisect_right(edges, u * total_rate, hi=len(edges) - 1)]
    return rewards, holds


def _moves(rates: Any, state: Any) -> dict[Any, float]:
    """The rate to each state that can follow this one."""
    try:
        row = rates(state) if callable(rates) else rates[state]
    except (KeyError, IndexError):
        raise InputError(
            f"There are no rates out of the state {state!r}; add them, or give start=."
        ) from None
    pairs = row.items() if isinstance(row, Mapping) else enumerate(row)
    moves = {
        to: real(f"The rate from {state!r} to {to!r}", rate, 0) for to, rate in pairs if to != state and rate
    }
    if not moves:
        raise InputError(
            f"The chain never leaves the state {state!r}, so it has no steady state to estimate."
        )
    return moves
