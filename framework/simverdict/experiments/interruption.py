"""What is known when Ctrl-C ends a procedure that has no answer yet."""

from collections.abc import Mapping

import numpy as np

from simverdict.experiments.estimation import mean_of
from simverdict.experiments.result import Result
from simverdict.presentation.page import Intervals, Page, Table, interval_numbers
from simverdict.stats.estimate import Array


class Interrupted(KeyboardInterrupt):
    """Still a Ctrl-C, so a script stops; its traceback ends with the table, and `result` holds it."""

    def __init__(self, result: Result) -> None:
        super().__init__(f"\n{result}")
        self.result = result


def so_far(page: Page, values: Mapping[str, Array], confidence: float) -> Result:
    """Fill a page with the mean of each of `values`."""
    seen = {name: x[~np.isnan(x)] for name, x in values.items()}
    estimates = {name: mean_of(x, confidence, name) for name, x in seen.items() if len(x) > 1}
    rows = [
        {"of": name, **interval_numbers(estimate), "n": estimate.n} for name, estimate in estimates.items()
    ]
    page.tables = [Table("Means so far", rows)]
    page.charts = [Intervals("Means so far", "mean", estimates)] if estimates else []
    page.interrupted = True
    return Result(page, estimates)
