"""Phrases that several results share."""

from simverdict.experiments.objective import Goal
from simverdict.stats.estimate import Estimate


def percent(share: float) -> str:
    return f"{100 * share:.4g}%"


def roughly(size: float) -> float:
    """To two significant digits, for advice on how much more to run."""
    return float(f"{size:.2g}")


def with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def amount(estimate: Estimate, unit: str = "") -> str:
    """As in "4.31 min (4.12 to 4.50)"."""
    return str(estimate).replace(" (", f" {unit} (", 1) if unit else str(estimate)


def counted(count: int, noun: str) -> str:
    """As in "1 point", "1,200 points" and "2 activities"."""
    plural = f"{noun[:-1]}ies" if noun.endswith("ty") else f"{noun}s"
    return f"{count:,} {noun if count == 1 else plural}"


def aim(goal: Goal, is_a_parameter: bool) -> str:
    """As in "lowest mean wait" and "lowest value of nurses"."""
    return str(goal).replace(" mean ", " value of ", 1) if is_a_parameter else str(goal)
