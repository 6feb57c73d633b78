"""What a cell, or a column of cells, looks like."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache

from simverdict.tables.cells import MISSING
from simverdict.tables.layouts import COMPACT_DATE, WORDED, layout
from simverdict.tables.time_units import UNIT_SECONDS

VALUES = ("number", "stamp", "clock", "duration", "period")

NUMBER = re.compile(r"'?[-+−]?(?=[.,]?\d)[\d.,'’ \xa0\u202f]+([eE][-+]?\d+)?%?")
CLOCK = re.compile(r"(?i)(\d+)(?::([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?)?\s*(?:([ap])\.?m\.?)?")
MILITARY = re.compile(r"([01]\d|2[0-3])[0-5]\d|2400")
PERIOD = re.compile(r"\s*(?:[-–—]|\bto\b)\s*")
DATE = re.compile(
    rf"\d{{1,4}}[-/.]\d\d?[-/.]\d{{1,4}}([T,\s]+\d.*|-\d\d\.\d\d\.\d.*)?|{COMPACT_DATE}[-T_\s]\d\d:?\d\d.*"
)
AMOUNT = r"\d+(?:[.,]\d+)*|[.,]\d+"
PART = re.compile(rf"(?i)({AMOUNT})\s*({'|'.join(UNIT_SECONDS)})(?![a-z])\.?")
IN_UNITS = re.compile(rf"(?i)(?:{PART.pattern[4:]}(?:,?\s*(?:and\s)?))+")
HOURS_AND_MINUTES = re.compile(r"(?i)(\d+) ?h ?([0-5]\d)")
ISO_DURATION = re.compile(
    rf"(?i)P(?=.*\d)(?:({AMOUNT})W)?(?:({AMOUNT})D)?(?:T(?:({AMOUNT})H)?(?:({AMOUNT})M)?(?:({AMOUNT})S)?)?"
)
DAYS_AND_CLOCK = re.compile(  # also as Oracle has +01 02:00:00, and .NET 1.02:00:00
    r"(?i)(?:(?:(?P<minus>-)|(?P<plus>\+))?(?P<days>\d+)"
    r"(?:\s*(?:days?|d),?\s+\+?|(?(plus)\s|\.(?=\d\d:\d\d:))))?"
    r"(?P<hours>\d+):(?P<minutes>\d\d)(?::(?P<seconds>\d\d)(?:[.,](?P<fraction>\d+))?)?"
)


@lru_cache(maxsize=4096)  # the same sample is judged for the header, and again for each column
def kind(text: str) -> str:
    """One of `VALUES`, "missing" or "text". A "clock" is 08:10 or 7PM, and a "duration" names its units."""
    if text.lower() in MISSING:
        return "missing"
    if len(text) > 60:
        return "text"
    if DATE.fullmatch(text):
        return "stamp"
    if NUMBER.fullmatch(text):
        return "number"
    if CLOCK.fullmatch(text):
        return "clock"
    if any(form.fullmatch(text) for form in (IN_UNITS, HOURS_AND_MINUTES, ISO_DURATION)) or _has_days(text):
        return "duration"
    ends = PERIOD.split(text)
    if len(ends) == 2 and all(CLOCK.fullmatch(end) for end in ends):
        return "period"
    in_words = WORDED.fullmatch(text) and len(text.split()) < 7 and not text[:12].isalpha()
    return "stamp" if in_words or (not text[:8].isdigit() and layout(text)) else "text"


def _has_days(text: str) -> bool:
    found = DAYS_AND_CLOCK.fullmatch(text)
    return bool(found and found["days"])


def usual_kind(texts: Iterable[str]) -> str:
    """Of the cells from the first value on, if most of those are values."""
    kinds = [k for k in map(kind, texts) if k != "missing"]
    values = [k for k in kinds if k in VALUES]
    if not values:
        return "text" if kinds else "missing"
    from_first_value = kinds[kinds.index(values[0]) :]
    if 2 * len(values) < len(from_first_value):
        return "text"
    usual = Counter(values).most_common(1)[0][0]
    return "duration" if usual == "clock" and "duration" in values else usual  # as in 1 day, 2:00:00


def may_be_dates(texts: Sequence[str]) -> bool:
    """Whether numbers look like a spreadsheet's days since 1900, seconds since 1970, or 202403110810."""
    if all(re.fullmatch(r"[34]\d{4}([.,]\d+)?", text) for text in texts):
        days = [int(text[:5]) for text in texts]
        return any(len(text) > 9 for text in texts) and max(days) - min(days) < 2000
    since_1970 = r"1\d{9}(\d{3}|[.,]\d+)?"
    compact = rf"{COMPACT_DATE}({MILITARY.pattern})([0-5]\d)?"
    return any(all(re.fullmatch(form, text) for text in texts) for form in (since_1970, compact))


def are_military(texts: Sequence[str]) -> bool:
    """Whether numbers are surely times such as 0700: all could be, and an hour has a leading zero."""
    return all(map(MILITARY.fullmatch, texts)) and any(re.match("0[1-9]", text) for text in texts)
