"""Rows that sum up the others, and so are no data."""

import re
from collections import Counter
from collections.abc import Callable

import numpy as np

from simverdict.errors import listing
from simverdict.stats.estimate import Array
from simverdict.tables.cells import Cells, Mask, Places
from simverdict.tables.columns.column import Column, plain_name
from simverdict.tables.columns.numbers import number
from simverdict.tables.columns.table import Table
from simverdict.tables.grid import row_list
from simverdict.tables.kinds import kind
from simverdict.tables.time_units import UNIT_SECONDS

TOTALS = (
    "total totals totale totaal totalt subtotal subtotals subtotale subtotaal grandtotal soustotal "
    "totalgénéral totalgeneral sum summe summa somme suma soma gesamt gesamtsumme gesamtergebnis "
    "insgesamt zwischensumme razem yhteensä celkem toplam итого всего 合計 合计 总计"
)
STATISTICS = (
    "mean average avg median mittelwert durchschnitt moyenne médiane mediana promedio média gemiddelde "
    "stdev stddev standarddeviation standardabweichung écarttype variance minimum maximum mínimo máximo "
    "stabw standarderror stderr samplesize iqr percentile quartile medelvärde keskiarvo średnia среднее 平均"
)
SURE = set(f"{TOTALS} {STATISTICS}".split())
# These may also be the name of a person, a place or a kind of work, so they need more evidence.
DOUBTFUL: dict[str, Callable[[Array], float]] = {
    **dict.fromkeys(("n", "count", "anzahl", "nombre", "aantal"), len),
    **dict.fromkeys(("sd", "std"), lambda values: float(np.std(values, ddof=1))),
    "min": np.min,
    "max": np.max,
    "media": np.mean,
}
FILLERS = {"of", "all", "overall", "grand", "sub", "time", *UNIT_SECONDS} - {"m", "s", "h", "d", "w"}
OPENINGS = [list(word[:2].encode()[:2].ljust(2, b"\0")) for word in (*SURE, *DOUBTFUL, *FILLERS)]
LOWER_CASE = 0x20  # the bit that tells an ASCII letter from its capital
FEWEST_ABOVE = 3
FOOT = 15  # lines at the end, where a block of statistics would stand
OPENS_A_FOOT = {*STATISTICS.split(), "overall"}
SEARCHED = 10_000  # values, for subtotals
ENOUGH_SUBTOTALS = 10  # in a row from the top, to need no more


def set_aside(table: Table, position: int | None = None) -> None:
    """Skip the rows labelled as summaries. The numbers at `position` can confirm a doubtful label."""
    if any(column.selects for column in table.columns[:1]):  # the user asked for these labels
        return
    leads = table.leads
    places = np.flatnonzero(_may_be_labels(leads))
    headers = {word for column in table.columns for word in _words(column.name)}
    labels = {int(i): _statistic(text, headers) for i, text in zip(places, leads[places].texts, strict=True)}
    labels = {place: label for place, label in labels.items() if label}
    if not labels:
        return
    aside = np.zeros(len(leads), bool)
    for place, label in labels.items():
        neighbours = {labels.get(place - 1), labels.get(place + 1)} - {None, label}
        aside[place] = label in SURE or bool(neighbours)
    last = len(leads) - 1
    column = next((c for c in table.columns if c.position == position and c.kind == "number"), None)
    if column and last in labels and not aside[last]:
        values = column.cells.each(_roughly)
        others = values[:-1][~aside[:-1] & np.isfinite(values[:-1])]
        aside[last] = len(others) > 1 and np.isclose(DOUBTFUL[labels[last]](others), values[-1], rtol=0.01)
    written = listing(map(repr, leads[aside].distinct()[0]), 10)
    table.keep(~aside, f"a summary, labelled {written}; if it is data, rename it")


def note_unlabelled(table: Table, column: Column, cells: Cells, values: Array) -> None:
    """Name the rows that seem to sum up others, though no label settles it. They are kept."""
    if len(values) <= FEWEST_ABOVE or not np.ptp(values[:-1]):
        return
    if len(rows := cells.rows[_subtotals(values[:SEARCHED])]):
        doubt = f"{row_list(rows)} of {column} are each the sum of the rows just above, and were kept"
    elif np.isclose(values[0], values[1:].sum(), rtol=1e-9) and np.count_nonzero(values[1:]) > 2:
        doubt = f"{row_list(cells.rows[:1])} of {column} is the sum of those below, and was kept"
    elif what := _last_sums_up(table, column, cells, values):
        doubt = f"{row_list(cells.rows[-1:])} of {column} is the {what} of those above, and was kept"
    elif len(rows := _in_a_foot(table, cells.rows)):
        doubt = f"what stands in {row_list(rows)} looks like statistics of the rows above, and was kept"
    else:
        return
    table.grid.note(f"{doubt}. If it is no data, remove it.")


def _subtotals(values: Array) -> list[int]:
    """The places of the sums, if the values fall into several groups that each end with their sum."""
    places: list[int] = []
    start = 0
    while start < len(values) and len(places) < ENOUGH_SUBTOTALS:
        rest = values[start:]
        is_sum = np.isclose(rest[1:], np.cumsum(rest)[:-1], rtol=1e-9) & (np.cumsum(rest != 0)[:-1] > 1)
        if not is_sum.any():
            return []
        places.append(start + 1 + int(is_sum.argmax()))
        start = places[-1] + 1
    return places if len(places) > 1 else []


def _in_a_foot(table: Table, rows: Places) -> Places:
    """Those from a label such as "Average wait" on, in any column, if no other row has that label."""
    grid = table.grid
    seen = Counter(text for line in grid.sample for text in line.cells)
    for line in map(grid.line, range(max(len(grid) - FOOT, 0), len(grid))):
        texts = [text for text in line.cells if kind(text) == "text"]
        if line.number >= rows[FEWEST_ABOVE] and len(texts) == 1 and seen[texts[0]] <= 1:
            words = _words(texts[0])
            if OPENS_A_FOOT.intersection(words[:1]) or words[-1:] == ["percentile"]:
                return rows[rows >= line.number]
    return rows[:0]


def _last_sums_up(table: Table, column: Column, cells: Cells, values: Array) -> str:
    """Whether the last value is the "sum" or the "mean" of the others; or nothing."""
    above, (row, text) = values[:-1], cells.at(len(values) - 1)
    rounding = 0.5 * 10.0 ** -_decimals(text) if _decimals(text) else 0.0
    first = table.columns[0]
    lacks_label = first is not column and row not in first.filled.rows
    is_finer = _decimals(text) > max(map(_decimals, column.sample.texts[:-1]), default=0)
    if np.isclose(values[-1], above.sum(), rtol=1e-9, atol=rounding) and np.count_nonzero(above) > 2:
        return "sum"
    # A mean is an ordinary value, so it counts only where the row also looks unlike the others.
    is_mean = np.isclose(values[-1], above.mean(), rtol=1e-9, atol=rounding)
    return "mean" if is_mean and (lacks_label or is_finer) else ""


def _decimals(text: str) -> int:
    fraction = re.search(r"[.,](\d+)$", text)
    return len(fraction[1]) if fraction else 0


def _may_be_labels(leads: Cells) -> Mask:
    """By their first two bytes, so that a million identifiers need not be unpacked."""
    spans = leads.spans
    known = np.zeros((256, 256), bool)
    for first, second in OPENINGS:
        known[first | LOWER_CASE, second | LOWER_CASE] = True
    seconds = np.where(spans.sizes > 1, spans.data[np.minimum(spans.starts + 1, len(spans.data) - 1)], 0)
    accented = spans.initials > 127
    return np.asarray(known[spans.initials | LOWER_CASE, seconds | LOWER_CASE] | accented)


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.casefold())


def _statistic(label: str, headers: set[str]) -> str:
    """As in "Std. dev." or "Total minutes"; but "Total knee replacement" names none."""
    whole = plain_name(label)
    if whole in SURE or whole in DOUBTFUL:
        return whole
    words = _words(label)
    named = next((word for word in words if word in SURE or word in DOUBTFUL), "")
    return named if all(word == named or word in FILLERS or word in headers for word in words) else ""


def is_total(label: str, table: Table) -> bool:
    """As "Total" and "Total servers" are, where a column is called servers."""
    headers = {word for column in table.columns for word in _words(column.name)}
    return _statistic(label, headers) in TOTALS.split()


def _roughly(text: str) -> float | None:
    return number(text, "." if "." in text else ",")
