"""The ways in which a timestamp is written, as patterns that look only at where the digits are."""

import re

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")

WEEKDAY = rf"(?:(?P<weekday>(?a:{'|'.join(WEEKDAYS)}))(?:[a-z]{{0,3}}day|s|rs?)?\.?,?\s+)?"
MONTH = rf"(?P<month>(?a:{'|'.join(MONTHS)}))(?:r?uary|ch|il|e|y|ust|t|t?ember|ober)?"
ORDINAL = r"(?:st|nd|rd|th)?"
BEFORE_TIME = r"(?:[T_]|[,\s]+(?:at\s)?)"
TIME = (
    r"(?P<hour>\d\d?)(?:[:.]?(?P<minute>\d\d)(?:[:.]?(?P<sec>\d\d)(?:[.,:](?P<fraction>\d+))?)?)?"
    r"(?:\s*(?P<half>[ap])\.?m\.?)?"
)
REGION = r"[A-Za-z]+(?:/[A-Za-z_-]+)+"  # such as Europe/London
ZONE = r"\s*(?:Z|UTC|GMT)?(?:(?P<sign>[-+])(?P<zone_hours>\d\d)(?::?(?P<zone_minutes>\d\d))?)?"
DATES = (  # each with what may stand between it and the time
    (
        r"(?P<first>\d{1,4})[-/.](?P<second>\d\d?)[-/.](?P<third>\d{1,4})",
        rf"(?:{BEFORE_TIME}|-(?=\d\d\.\d\d\.))",
    ),
    (rf"(?P<first>\d\d?|\d{{4}}){ORDINAL}[-/.\s]+{MONTH}[-/.,\s]+(?P<third>\d{{4}}|\d\d?)", BEFORE_TIME),
    (rf"(?P<first>\d\d?)[-/]?{MONTH}[-/]?(?P<third>\d{{4}}|\d\d)", r"[:T\s]"),  # SAS
    (rf"{MONTH}[-/.\s]+(?P<first>\d\d?){ORDINAL}[-/,\s]+(?P<third>\d{{4}})", BEFORE_TIME),
    (r"(?P<first>\d{4})(?P<second>\d\d)(?P<third>\d\d)", r"(?:[-T_\s]|(?=\d{4}(?:\d\d)?(?!\d)))"),
)
LAYOUTS = [re.compile(rf"(?i){WEEKDAY}{date}(?:{gap}{TIME})?(?:{ZONE}|\s+{REGION})") for date, gap in DATES]
COMPACT_DATE = r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])"
WORDED = re.compile(
    r"(?i)(?=.*\d.*\d).*\b(jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)[a-z]*\b.{0,30}\d.{0,6}"
)


def layout(text: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.fullmatch(text) for pattern in LAYOUTS)), None)
