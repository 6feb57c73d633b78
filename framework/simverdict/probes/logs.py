"""Any replication, with the rows that its model logs; and those rows as tables."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from simverdict.errors import InputError, unknown
from simverdict.modeling.logbook import LOGBOOK, OPEN_LOGBOOK, Logbook, check_rows
from simverdict.modeling.model import Design
from simverdict.modeling.run import Outcome, Window
from simverdict.randomness.streams import Key

if TYPE_CHECKING:
    from pandas import DataFrame


@contextmanager
def keeping_logs(window: Window, key: Key) -> Iterator[Logbook]:
    end = math.inf if window.length is None else window.warmup + window.length
    logbook = Logbook(key, window.warmup, end)
    token = OPEN_LOGBOOK.set(logbook)
    try:
        yield logbook
    finally:
        OPEN_LOGBOOK.reset(token)


@dataclass(frozen=True)
class Logged:
    """Another probe, with a logbook. Unless the logs are `required`, too many rows do not end the work."""

    probe: Callable[[Design, Window, Key], Outcome]
    required: bool = True

    @property
    def sampling(self) -> Any:
        return getattr(self.probe, "sampling", None)

    def __call__(self, design: Design, window: Window, key: Key) -> Outcome:
        with keeping_logs(window, key) as logbook:
            outcome = self.probe(design, window, key)
        if self.required:
            check_rows(logbook.count)
        return outcome.plus(LOGBOOK, logbook)


class Logs(dict[str, "DataFrame"]):
    """A table for each name given to `sim.log`."""

    def __missing__(self, name: str) -> DataFrame:
        if not self:
            raise InputError(f"There is no log {name!r}, since the model never called sim.log.")
        raise unknown("log", name, self)


def tables(logbooks: Iterable[Logbook]) -> Logs:
    from pandas import DataFrame

    rows: dict[str, list[dict[str, Any]]] = {}
    for logbook in logbooks:
        check_rows(logbook.count)
        for name, written in logbook.rows.items():
            rows.setdefault(name, []).extend(written)
    return Logs({name: DataFrame(found or {"replication": [], "time": []}) for name, found in rows.items()})
