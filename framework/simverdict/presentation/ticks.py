"""Ticks for a horizontal axis whose length is known only once its chart is laid out."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import Locator, MaxNLocator

MOST_STEPS = 5
LETTER = 0.095  # inches


class Spaced(Locator):
    """As many round numbers as have room for their labels."""

    def __init__(self, axes: Axes) -> None:
        self._axes = axes

    def __call__(self) -> Sequence[float]:
        low, high = sorted(self._axes.get_xlim())
        inches = self._axes.bbox.width / self._axes.figure.dpi
        for steps in range(MOST_STEPS, 0, -1):
            ticks: Any = MaxNLocator(steps, steps=[1, 2, 5, 10], min_n_ticks=1).tick_values(low, high)
            letters = max(len(f"{tick:.10g}") for tick in ticks)
            if inches * (ticks[1] - ticks[0]) / (high - low) >= LETTER * (letters + 1):
                break
        return list(ticks)
