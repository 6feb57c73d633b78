"""The rows that a model writes with `sim.log`, kept only while somebody asks for them."""

import sys
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import date, timedelta
from numbers import Number
from typing import Any

import numpy as np

from simverdict.errors import InputError
from simverdict.modeling.signs import HIDDEN
from simverdict.randomness.streams import Key

MOST_ROWS = 1_000_000  # in one call, over all logs and replications
LOGBOOK = f"{HIDDEN}logbook"  # its name beside the outputs
PLAIN = (float, int, str, type(None), Number, np.generic, date, timedelta)


@dataclass
class Logbook:
    """Of the run with this `key`, from `begin` up to `end`. Past the limit it keeps no row at all."""

    key: Key
    begin: float
    end: float
    rows: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    count: int = 0

    def write(self, name: str, time: float, fields: dict[str, Any]) -> None:
        if isinstance(sys.exception(), GeneratorExit):  # a `finally` block, as the run is thrown away
            return
        if not isinstance(name, str):
            raise InputError(f"The name of a log must be text, not {name!r}.")
        rows = self.rows.setdefault(name, [])
        if not self.begin <= time < self.end:
            return
        self.count += 1
        if self.is_overfull:
            self.rows.clear()
            return
        # Any other value could change later, or fail to come back from a worker.
        kept = {column: x if isinstance(x, PLAIN) else str(x) for column, x in fields.items()}
        rows.append({"replication": self.key.replication, "time": time, **kept})

    @property
    def is_overfull(self) -> bool:
        return self.count > MOST_ROWS


OPEN_LOGBOOK: ContextVar[Logbook | None] = ContextVar("logbook", default=None)


def check_rows(count: int) -> None:
    if count > MOST_ROWS:
        raise InputError(
            f"The logs have more than {MOST_ROWS:,} rows, the limit for one call. "
            "Log less, or run fewer or shorter replications."
        )
