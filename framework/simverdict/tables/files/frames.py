"""A pandas DataFrame or Series as lines. Values are written on demand, in forms of one meaning."""

import datetime
import sys
from numbers import Real
from typing import Any

import numpy as np

from simverdict.tables.cells import Cells, Exact, Places, as_texts
from simverdict.tables.files.decoding import plain


def is_frame(source: object) -> bool:
    pandas = sys.modules.get("pandas")  # whoever has a frame has imported it
    return pandas is not None and isinstance(source, (pandas.DataFrame, pandas.Series))


def with_named_labels(source: Any) -> Any:
    """A frame whose index of words has a name, and so counts as its first column."""
    return source.rename_axis("name") if is_frame(source) and _has_labels(source) else source


def _has_labels(frame: Any) -> bool:
    return bool(frame.index.name is None and frame.index.inferred_type in ("string", "mixed-integer"))


class Frame:
    """The `Lines` of a frame. Its rows are numbered from 0, as `iloc` numbers them."""

    def __init__(self, source: Any) -> None:
        frame = source.to_frame("" if source.name is None else source.name) if source.ndim == 1 else source
        levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
        kept = [level for level in levels if level.name is not None or level.dtype.kind == "M"]
        self._columns = [level.to_series() for level in kept] + [column for _, column in frame.items()]
        self.titles = [_title(level.name) or "time" for level in kept] + list(map(_title, frame.columns))
        self.numbers: Places = np.arange(len(frame) if self._columns else 0)
        self.width = len(self._columns)
        self._labels = frame.index if _has_labels(frame) else None

    def line(self, place: int) -> list[str]:
        return [_text(column.iat[place]) for column in self._columns]

    def cells(self, position: int, places: Places) -> Cells:
        values = self._columns[position].iloc[places]
        known = values.notna().to_numpy()
        texts = np.full(len(places), "", object)
        texts[known] = as_texts(_column_texts(values[known]))
        return Cells(places, texts)

    def written(self, position: int) -> Places:
        return np.flatnonzero(self._columns[position].notna())

    def leads(self, places: Places) -> Cells:
        if self._labels is not None:
            return Cells(places, as_texts(list(map(_text, self._labels[places]))))
        if self._columns[0].dtype.kind != "O":  # no words there, and writing the values out takes time
            return Cells(places, np.full(len(places), "", object))
        return self.cells(0, places)


def _title(name: Any) -> str:
    parts = name if isinstance(name, tuple) else (name,)
    return plain(" ".join(str(part) for part in parts if part is not None)).strip()


def _column_texts(values: Any) -> list[str]:
    if values.dtype.kind == "M":
        return _stamp_texts(values)
    if values.dtype.kind == "m":
        return list(map(_seconds_text, (values / np.timedelta64(1, "s")).tolist()))
    if values.dtype.kind in "iuf":
        return [Exact(str(number).removesuffix(".0")) for number in values.to_numpy()]
    return list(map(_text, values.tolist()))


def _stamp_texts(values: Any) -> list[str]:
    wall = values.dt.tz_localize(None).to_numpy()
    if values.dt.tz is None:
        only_dates = (wall == wall.astype("M8[D]")).all()
        return np.datetime_as_string(wall, "D" if only_dates else "us").tolist()
    ahead = (wall - values.dt.tz_convert(None).to_numpy()) // np.timedelta64(1, "m")
    zones = {m: f"{'-' if m < 0 else '+'}{abs(m) // 60:02}:{abs(m) % 60:02}" for m in set(ahead.tolist())}
    stamps = np.datetime_as_string(wall, "us").tolist()
    return [stamp + zones[minutes] for stamp, minutes in zip(stamps, ahead.tolist(), strict=True)]


def _seconds_text(seconds: float) -> str:
    """As pandas writes a duration, in which only the days may be negative."""
    minutes, nanoseconds = divmod(round(seconds * 1e9), 60 * 10**9)
    hours, minutes = divmod(minutes, 60)
    return f"{hours // 24} days {hours % 24:02}:{minutes:02}:{nanoseconds / 1e9:012.9f}"


def _text(value: Any) -> str:
    if isinstance(value, str):
        return plain(value).replace("\0", "").replace("\1", "").strip()
    if sys.modules["pandas"].isna(value) is True:
        return ""
    if isinstance(value, datetime.timedelta):
        return _seconds_text(value.total_seconds())
    if isinstance(value, (datetime.date, datetime.time)):
        return value.isoformat()
    if isinstance(value, (Real, np.bool_)):
        return Exact(str(value).removesuffix(".0"))
    return str(value)
