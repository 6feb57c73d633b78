"""Rows that sum up the others, and so are no data."""

import re
from collections.abc import Callable

import numpy as np

from simverdict.errors import listing
from simverdict.stats.estimate import Array
from simverdict.tables.cells import Cells, Mask
from simverdict.tables.column import Column, plain_name
from simverdict.tables.grid import row_list
from simverdict.tables.kinds import UNIT_SECONDS
from simverdict.tables.numbers import number
from simverdict.tables.table import Table

TOTALS = (
    "total totals totale totaal totalt subtotal subtotals subtotale subtotaal grandtotal soustotal "
    "totalgénéral totalgeneral sum summe summa somme suma soma gesamt gesamtsumme gesamtergebnis "
    "insgesamt zwischensumme"
)
STATISTICS = (
    "mean average avg median mittelwert durchschnitt moyenne médiane mediana promedio média gemiddelde "
    "stdev stddev standarddeviation standardabweichung écarttype variance minimum maximum mínimo máximo"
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
    """Name a last row that is the sum or the mean of those above. It may be chance, so it is kept."""
    if len(values) <= FEWEST_ABOVE or not np.ptp(values[:-1]):
        return
    above, (row, text) = values[:-1], cells.at(len(values) - 1)
    fraction = re.search(r"[.,](\d+)$", text)
    rounding = 0.5 * 10.0 ** -len(fraction[1]) if fraction else 0.0
    first = table.columns[0]
    lacks_label = first is not column and row not in first.filled.rows
    # A mean is an ordinary value, so it counts only where the row also looks unlike the others.
    if np.isclose(values[-1], above.sum(), rtol=1e-9, atol=rounding) and np.count_nonzero(above) > 2:
        what = "sum"
    elif lacks_label and np.isclose(values[-1], above.mean(), rtol=1e-9, atol=rounding):
        what = "mean"
    else:
        return
    table.grid.note(
        f"{row_list([row])} of {column} is the {what} of those above, and was kept. "
        "If it is no data, remove it."
    )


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


def _roughly(text: str) -> float | None:
    return number(text, "." if "." in text else ",")
