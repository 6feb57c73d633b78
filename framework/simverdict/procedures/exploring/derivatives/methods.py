"""The methods by name, and the choice among them."""

import numpy as np

from simverdict.errors import InputError
from simverdict.procedures.exploring.applicability import NotApplicableError
from simverdict.procedures.exploring.combinations import mean_of_combination
from simverdict.procedures.exploring.derivatives.diagnostics import Jump
from simverdict.procedures.exploring.derivatives.differences import by_difference
from simverdict.procedures.exploring.derivatives.frequency import by_frequency
from simverdict.procedures.exploring.derivatives.ipa import by_ipa
from simverdict.procedures.exploring.derivatives.score import by_score
from simverdict.procedures.exploring.derivatives.task import Slopes, Task
from simverdict.procedures.exploring.derivatives.wide_step import checked_widely

METHODS = {"score": by_score, "ipa": by_ipa, "difference": by_difference, "frequency": by_frequency}
ROUNDING = 1e-6  # a derivative under this share of the largest is that of a parameter which does nothing


def differentiate(task: Task, method: str) -> Slopes:
    try:
        return METHODS[method](task)
    except NotApplicableError as reason:
        raise InputError(f"The method {method!r} would be wrong here: {reason}. Use 'difference'.") from None


def differentiate_somehow(task: Task, preferred: str) -> tuple[str, Slopes]:
    """For "auto": a method that passed its pilot may yet prove wrong in the full runs."""
    try:
        return preferred, METHODS[preferred](task)
    except NotApplicableError:
        return "difference", by_difference(task)


def checked_derivatives(task: Task, method: str, order: int) -> tuple[str, Slopes]:
    """The method used, and its slopes, after a search for jumps if it is one that could miss them.

    Where that finds any, "auto" turns to the score, if the score has seen them too.
    """
    if method == "auto":
        chosen, slopes = differentiate_somehow(task, best_method(task, order))
    else:
        chosen, slopes = method, differentiate(task, method)
    if chosen in ("difference", "ipa"):
        slopes = checked_widely(task, slopes, order)
    jumps = [found for found in slopes.diagnostics if isinstance(found, Jump)]
    score = _score_that_sees(task, jumps, order) if jumps and method == "auto" else None
    return ("score", score) if score else (chosen, slopes)


def _score_that_sees(task: Task, jumps: list[Jump], order: int) -> Slopes | None:
    try:
        score = by_score(task)
    except NotApplicableError:
        return None
    for jump in jumps:
        values = score.of_order(order)[:, task.names.index(jump.parameter)]
        estimate = mean_of_combination(values, task.lab.confidence, jump.parameter, weighted=True)
        if estimate._doubts or jump.wide.mean() not in estimate:
            return None
    return None if score.diagnostics else score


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
