"""Units of time in seconds, by the words for them; and the weekdays."""

from simverdict.errors import one_of
from simverdict.stats.estimate import Array

HOUR = 3600
DAY = 24 * HOUR
WEEK = 7 * DAY
WEEKDAY_OF_1970 = 3  # it began on a Thursday, and Monday is 0
MODEL_UNITS = {"s": 1, "min": 60, "h": HOUR, "day": DAY}
SPELLINGS = {
    0.001: "ms msec millisecond milliseconds",
    1: "s sec secs second seconds sek sekunden secondes segundos secondi seconden",
    60: "m min mins minute minutes minuten minutos minuti",
    HOUR: "h hr hrs hour hours stunden heures horas uren",
    DAY: "d day days tage jours giorni dagen",
    WEEK: "w wk wks week weeks",
}
UNIT_SECONDS = {word: seconds for seconds, words in SPELLINGS.items() for word in words.split()}


def seconds_in(unit: str) -> int:
    """For a reader's `unit=`."""
    return MODEL_UNITS[one_of("unit", unit, MODEL_UNITS)]


def weekdays_of(days: Array) -> Array:
    """Of days since 1970. Monday is 0."""
    return (days + WEEKDAY_OF_1970) % 7
