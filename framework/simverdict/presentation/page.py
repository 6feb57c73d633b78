"""What there is to show of a result, as plain data."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from simverdict.stats.estimate import Doubt, Estimate, figure

Row = dict[str, Any]
DOUBT = "\0doubts"  # a row's cell of doubts, until `Experiment.page` has made a mark and caveats of them
INTERVAL = ("mean", "low", "high", "half_width")
WIDEST_CALL = 88  # characters on one line


class Table(NamedTuple):
    """`margins` has each row's margin for a column that is an estimate of its own, to set its digits."""

    title: str
    rows: Sequence[Row]
    centre: str = "mean"  # what readers see above the column "mean", which programs know by that name
    margins: Mapping[str, Sequence[float]] = {}

    @property
    def headings(self) -> list[str]:
        return [self.centre if name == "mean" else name for name in self.columns]

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(name for row in self.rows for name in row))

    def is_text(self, column: str) -> bool:
        values = (row.get(column) for row in self.rows)
        return any(isinstance(value, bool) or not isinstance(value, (Real, type(None))) for value in values)

    def cells(self) -> list[list[str]]:
        """The rows as text. An estimate gets the digits that its interval supports."""
        columns = self.columns
        return [
            [_cell(row.get(name), self._margin(place, name)) for name in columns]
            for place, row in enumerate(self.rows)
        ]

    def _margin(self, place: int, column: str) -> float:
        if column in self.margins:
            return self.margins[column][place]
        return (self.rows[place].get("half_width") or 0.0) if column in INTERVAL else 0.0


def _cell(value: object, margin: float) -> str:
    if isinstance(value, (bool, np.bool_)):
        return "yes" if value else "no"
    if isinstance(value, (int, np.integer)):
        return f"{value:,}"
    if isinstance(value, float):
        return "–" if math.isnan(value) else figure(value, margin)
    return "" if value is None else printable(shortened(value))


def shortened(value: object) -> str:
    """A parameter's value as text, with its reals to a few figures, also within a tuple."""
    if type(value) is tuple and any(isinstance(item, float) for item in value):
        return f"({', '.join(map(shortened, value))})"
    return figure(value) if isinstance(value, float) else str(value)


def printable(text: str) -> str:
    """Control characters spelt out, so that a label cannot move the cursor or break a file."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", lambda found: repr(found[0])[1:-1], text)


def interval_numbers(estimate: Estimate | None) -> Row:
    return {name: getattr(estimate, name) if estimate else math.nan for name in INTERVAL}


def interval_cells(estimate: Estimate | None, *doubts: Doubt) -> Row:
    """The columns that every table gives an estimate. Its doubts and any others go along, for the caveats."""
    found = (*(estimate._doubts if estimate else ()), *doubts)
    return interval_numbers(estimate) | ({DOUBT: found} if found else {})


class Intervals(NamedTuple):
    """Estimates, one a row, on a shared axis."""

    title: str
    axis: str
    estimates: Mapping[str, Estimate]
    reference: float | None = None
    highlight: str | None = None


class Curve(NamedTuple):
    label: str
    x: ArrayLike
    y: ArrayLike
    low: ArrayLike | None = None
    high: ArrayLike | None = None
    style: str = "line"  # or "points", "steps", "faint", "answer"


class Curves(NamedTuple):
    """Lines with bands; `cuts` are named vertical lines, and `levels` horizontal ones.

    A line with no name is drawn like the one before it.
    """

    title: str
    x_axis: str
    y_axis: str
    curves: Sequence[Curve]
    cuts: Mapping[str, float] = {}
    levels: Mapping[str, float] = {}


class Histogram(NamedTuple):
    """The spread of values, with an interval to mark or densities to draw over it."""

    title: str
    axis: str
    values: ArrayLike
    estimate: Estimate | None = None
    curves: Sequence[Curve] = ()
    centre: str = "mean"  # what the legend calls the estimate


class Shares(NamedTuple):
    """Stacked bars. Each row has a share for each of up to four `parts`, and they add up to 1."""

    title: str
    axis: str
    parts: Sequence[str]
    rows: Mapping[str, Sequence[float]]


class Bars(NamedTuple):
    """A share for each bin from its start; with a `width` of 0, for each of some whole numbers."""

    title: str
    x_axis: str
    y_axis: str
    starts: ArrayLike
    width: float
    shares: ArrayLike


class Surface(NamedTuple):
    """Contours of z, which has a row for each y."""

    title: str
    x_axis: str
    y_axis: str
    z_axis: str
    x: ArrayLike
    y: ArrayLike
    z: ArrayLike


class HeatMap(NamedTuple):
    """A cell for each row and column, shaded by z. With a `key`, z numbers its four kinds."""

    title: str
    x_axis: str
    y_axis: str
    columns: Sequence[str]
    rows: Sequence[str]
    z: ArrayLike
    texts: Sequence[Sequence[str]]
    z_axis: str = ""
    key: Sequence[str] = ()


Chart = Intervals | Curves | Histogram | Shares | Bars | Surface | HeatMap | Callable[[Any], None]
"""The last is a study's own function, which draws on matplotlib axes."""


class Rerun(NamedTuple):
    """The Python that makes a result again: the lines of `setup`, and then a call.

    `supply` describes each name that only the reader can give, and `settings` has what was set. `settled` has
    the amount of work that was done, where the call did not fix it.
    """

    setup: list[str]
    function: str
    arguments: list[str]
    supply: dict[str, str]
    settings: dict[str, str]
    settled: dict[str, int]

    @property
    def expression(self) -> str:
        return f"{self.function}({', '.join(self.arguments)})"

    @property
    def lines(self) -> list[str]:
        wanted = [f"# First define {name}: {printable(what)}." for name, what in self.supply.items()]
        call = [f"result = {self.expression}"]
        if len(call[0]) > WIDEST_CALL:
            call = [f"result = {self.function}(", *(f"    {argument}," for argument in self.arguments), ")"]
        return [*wanted, *self.setup, *call, "print(result)"]


class Item(NamedTuple):
    """One of a reporting checklist: what is known, and what the author must still add."""

    heading: str
    known: str
    to_add: str


@dataclass
class Page:
    """`record` and `command` tell programs of the call; `parts` are the pages of a study's experiments.

    Readers get `rerun`, or `shell` if the call came from the command line.
    """

    title: str
    conclusion: str
    tables: Sequence[Table]
    charts: Sequence[Chart] = ()
    warnings: list[str] = field(default_factory=list)
    method: str = ""
    record: dict[str, Any] = field(default_factory=dict)
    command: str = ""
    parts: Sequence["Page"] = ()
    interrupted: bool = False
    data: Sequence[Table] = ()  # the numbers behind tables that are laid out for reading
    understood: str = ""  # how a user's file was read
    rerun: Rerun | None = None
    shell: str = ""
    held: str = ""  # a sentence on the values that all designs share, where those are not the defaults
    checklist: Sequence[Item] = field(default=(), compare=False)  # which has the time that the work took

    @property
    def again(self) -> list[str]:
        """The lines that make this result again."""
        return [self.shell] if self.shell else self.rerun.lines if self.rerun else []

    @property
    def for_programs(self) -> Sequence[Table]:
        """The tables of JSON. The first is the main one, for a DataFrame or a CSV file."""
        return self.data or self.tables
