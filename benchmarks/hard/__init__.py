"""Studies with a known truth, for counting silent misses: wrong claims that come with no caveat.

The thresholds were chosen on the cases in `tuning`. Those in `unseen` were written after they were fixed.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import simverdict as sv


class Case(NamedTuple):
    """`ask(seed)` runs the study on one core, and `is_right(result)` holds it to the truth.

    A `benign` study is one with nothing to warn of. Where some samples hold no sign of the trouble, such as
    a loss that never occurred, `has_sign(result)` tells those that do.
    """

    name: str
    procedure: str
    ask: Callable[[int], sv.Result]
    is_right: Callable[[Any], bool]
    benign: bool = False
    has_sign: Callable[[Any], bool] | None = None
    trials: int = 200
