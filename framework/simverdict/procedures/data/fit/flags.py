"""Which values are censored, from the ways in which people say so."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simverdict.errors import InputError, listing
from simverdict.procedures.data.observed import Observed

YES, NO = (
    {"1", "true", "t", "yes", "y", "x", "+", "ja", "wahr"},
    {"0", "false", "f", "no", "n", "nein", "falsch"},
)
GOING_ON = {"censored", "right censored", "ongoing", "open", "running", "in progress", "suspended", "alive"}
ENDED = {"uncensored", "not censored", "observed", "event", "ended", "complete", "completed", "finished"}
ENDED |= {"done", "closed", "failed", "failure", "died", "dead", "death", "discharged", "served", "resolved"}
SAYS_NEITHER = {"status", "state", "outcome", "delta"}  # in these, 1 mostly means that it ended
BLANK = {"", "nan", "none", "<na>", "-"}
CAP = re.compile(r"\s*(?:>=|≥)\s*(\d+\.?\d*(?:e[+-]?\d+)?)\s*")


def column_of(censored: Any) -> str | None:
    """The column that must be read beside the values."""
    if isinstance(censored, Mapping):
        if len(censored) != 1:
            raise InputError(f'censored= takes one column, as in {{"status": "open"}}, not {censored!r}.')
        return next(iter(censored))
    return censored if isinstance(censored, str) and not CAP.fullmatch(censored) else None


def flags_of(censored: Any, data: Observed) -> NDArray[np.bool_]:
    if censored is None:
        return np.zeros(len(data.values), bool)
    if isinstance(censored, str) and (cap := CAP.fullmatch(censored)):
        return data.values >= float(cap[1]) * (1 - 1e-9)  # a warning shows the cap to ten figures
    if data.beside is not None:
        ((column, marks),) = censored.items() if isinstance(censored, Mapping) else [(censored, None)]
        return _read(data.beside, column) if marks is None else _matching(data.beside, column, marks)
    if not isinstance(censored, Iterable):
        raise InputError(
            f'censored= takes a flag for each value, a column, or a cap such as ">=60", not {censored!r}.'
        )
    cells = list(censored)
    if len(cells) != len(data.values):
        raise InputError(
            f"censored= has {len(cells):,} flags for {len(data.values):,} values; give one each."
        )
    return _read(cells, None)


def _spelling(cell: Any) -> str:
    text = re.sub(r"(?<=\w)[\s_-]+", " ", str(cell).strip().casefold())
    return re.sub(r"^(\d+)[.,]0*$", r"\1", text)


def _spellings(cells: list[Any]) -> tuple[list[str], NDArray[np.intp]]:
    """The different ones, and the place of each cell among them."""
    texts, places = np.unique([str(cell) for cell in cells], return_inverse=True)
    return [_spelling(text) for text in texts], places


def _matching(cells: list[Any], column: str, marks: Any) -> NDArray[np.bool_]:
    wanted = {_spelling(mark) for mark in (marks if isinstance(marks, (list, tuple, set)) else [marks])}
    for alike in ({"1", "true"}, {"0", "false"}):
        wanted |= alike if wanted & alike else set()
    spellings, places = _spellings(cells)
    if not wanted.intersection(spellings):
        raise InputError(f"No row has {marks!r} in {column!r}; it has {listing(map(repr, spellings), 6)}.")
    return np.array([spelling in wanted for spelling in spellings])[places]


def _read(cells: list[Any], column: str | None) -> NDArray[np.bool_]:
    """A blank is a no only where no other cell says no."""
    spellings, places = _spellings(cells)
    found = set(spellings)
    is_unclear = found - YES - NO - GOING_ON - ENDED - (set() if found & (NO | ENDED) else BLANK)
    if is_unclear:
        holder = f"The column {column!r}" if column else "censored="
        mend = f"censored={{{column!r}: ...}} with what marks a censored row" if column else "True or False"
        raise InputError(
            f"{holder} holds {listing(map(repr, sorted(is_unclear)), 6)}, "
            f"which does not say whether a value was still going on. Give {mend}."
        )
    if column and found & (YES | NO):
        _check_sense(column, min(found & NO, default="0"), min(found & YES, default="1"))
    return np.array([spelling in YES | GOING_ON for spelling in spellings])[places]


def _check_sense(column: str, no: str, yes: str) -> None:
    """In survival data, a column such as "event" has 1 for the values that are not censored."""
    words = set(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column).casefold()))
    if words & (ENDED | SAYS_NEITHER) and not words & GOING_ON:
        raise InputError(
            f"In {column!r}, {yes} may mean that a value ended, or that it is censored. Say which rows were "
            f"still going on: censored={{{column!r}: {no!r}}} or censored={{{column!r}: {yes!r}}}."
        )
