"""The methods by name, and the choice among them."""

import numpy as np

from simverdict.errors import InputError
from simverdict.procedures.exploring.applicability import NotApplicableError
from simverdict.procedures.exploring.derivatives.differences import by_difference
from simverdict.procedures.exploring.derivatives.frequency import by_frequency
from simverdict.procedures.exploring.derivatives.ipa import by_ipa
from simverdict.procedures.exploring.derivatives.score import by_score
from simverdict.procedures.exploring.derivatives.task import Slopes, Task

METHODS = {"score": by_score, "ipa": by_ipa, "difference": by_difference, "frequency": by_frequency}
ROUNDING = 1e-6  # a derivative under this share of the largest is that of a parameter which does nothing


def differentiate(task: Task, method: str) -> Slopes:
    try:
        return METHODS[method](task)
    except NotApplicableError as reason:
        raise InputError(f"The method {method!r} would be wrong here: {reason}. Use 'difference'.") from None


def best_method(task: Task, order: int = 1) -> str:
    """Differences, unless the score applies and a pilot shows that it gets as much from half the runs."""
    pilot = task.pilot()
    try:
        score = by_score(pilot)
    except NotApplicableError:
        return "difference"
    better = _score_is_better(pilot, score, by_difference(pilot), order)
    return "score" if better and not score.diagnostics else "difference"


def _score_is_better(pilot: Task, score: Slopes, difference: Slopes, order: int) -> bool:
    """Judged on the parameters that act at all."""
    sizes = np.abs(score.of_order(order)).max(axis=0)
    acting = sizes > ROUNDING * sizes.max()
    if not acting.any():
        return False
    rarely_moved = np.count_nonzero(difference.first, axis=0) < pilot.n / 4
    runs_a_difference = 1 + 2 * len(pilot.names)
    score_work = score.of_order(order).var(axis=0)
    difference_work = runs_a_difference * difference.of_order(order).var(axis=0)
    cheaper = 2 * score_work < difference_work
    return bool(rarely_moved[acting].any() or cheaper[acting].all())
