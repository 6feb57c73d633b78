"""Tables made small enough for a page. unpacking.js undoes it."""

import base64
import json
import math
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Rows:
    """`names` are the columns', with spaces between. Those in `times` may hold infinity, for "not yet"."""

    names: str
    rows: Sequence[Sequence[Any]]
    times: str

    def column(self, name: str) -> list[Any]:
        place = self.names.split().index(name)
        return [row[place] for row in self.rows]


def packed(show: dict[str, Any]) -> str:
    """JSON, deflated, in base 64, in which no text of a user's can end the element that holds it.

    Each time is written once and exactly, and a column of times as steps through that list.
    """
    columns = [table.column(name) for table in _tables_in(show) for name in table.times.split()]
    times = np.unique(np.concatenate([*columns, [math.inf]]))
    whole = show | {"times": base64.b64encode(times.astype("<f8").tobytes()).decode()}
    text = json.dumps(whole, default=partial(_encoded, times), separators=(",", ":"), allow_nan=False)
    return base64.b64encode(zlib.compress(text.encode(), 5)).decode()


def _tables_in(value: Any) -> Iterator[Rows]:
    if isinstance(value, Rows):
        yield value
    elif isinstance(value, (dict, list)):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _tables_in(part)


def _encoded(times: Any, table: Rows) -> dict[str, Any]:
    plain = {name: table.column(name) for name in table.names.split()}
    ranks = {name: np.searchsorted(times, plain.pop(name)) for name in table.times.split()}
    return {"timed": {name: np.diff(x, prepend=0).tolist() for name, x in ranks.items()}, "plain": plain}
