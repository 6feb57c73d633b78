"""The exact expected cost of the inventory model, from its Markov chain at the monthly reviews."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]
LOWEST, HIGHEST, SIZE = -150, 200, 256
NET = np.arange(LOWEST, HIGHEST + 1)


def _demand(months: float) -> Values:
    """The compound Poisson distribution of the items asked for."""
    sizes = np.fft.rfft(np.array([0, 1, 2, 2, 1]) / 6, SIZE)
    return np.fft.irfft(np.exp(10 * months * (sizes - 1)), SIZE)


@cache
def _month() -> tuple[Values, Values, Values]:
    """By stock: the cost before an order arrives and after it; and the demand of a month."""
    left = NET[:, None] - np.arange(SIZE)
    rate = np.maximum(left, 0) + 5 * np.maximum(-left, 0)
    times = (np.arange(400) + 0.5) / 400
    costs, arrived = np.array([rate @ _demand(t) for t in times]), np.clip(2 * times - 1, 0, 1)
    return (1 - arrived) @ costs / 400, arrived @ costs / 400, _demand(1)[:120]


@cache
def cost(reorder_at: int, order_up_to: int, months: int = 120) -> float:
    before, after, demand = _month()
    raised = np.where(min(reorder_at, order_up_to) > NET, order_up_to, NET) - LOWEST
    items = raised + LOWEST - NET
    monthly = before + after[raised] + np.where(items > 0, 32 + 3 * items, 0)
    chances, total = (NET == 60).astype(float), 0.0
    for _ in range(months):
        total += chances @ monthly
        chances = np.convolve(np.bincount(raised, chances, len(NET)), demand[::-1])[len(demand) - 1 :]
    return total / months
