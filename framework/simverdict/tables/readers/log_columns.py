"""Which columns of an event log hold the case, the activity, the times and the lifecycle."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from simverdict.errors import InputError, listing
from simverdict.tables.columns.column import Column, plain_name
from simverdict.tables.columns.header_units import unit_of
from simverdict.tables.columns.stamps import has_times
from simverdict.tables.columns.table import Table
from simverdict.tables.readers.lifecycles import Step, step_of
from simverdict.tables.time_units import UNIT_SECONDS

Name = str | int | None

# For each role, sets of words from the surest to the least sure.
CASES = (
    {"case", "trace"},
    {"entity", "patient", "customer", "order", "ticket", "job", "visit", "encounter", "incident", "claim"}
    | {"client", "call", "mrn", "fall", "auftrag", "cas", "caso", "paciente"},
)
ACTIVITIES = (
    {"activity"},
    {
        "task",
        "step",
        "operation",
        "event",
        "stage",
        "station",
        "action",
        "aktivität",
        "vorgang",
        "activité",
        "actividad",
    },
)
STARTS = (
    {"start", "started", "begin", "began", "beginn", "début", "inicio"},
    {"in", "from", "entry", "entered"},
)
ENDS = (
    {"end", "ended", "complete", "completed", "completion", "finish", "finished", "stop", "ende", "fin"},
    {"out", "to", "until", "exit", "left"},
)
ARRIVALS = {"arrival", "arrived", "enable", "enabled", "queued"}
OF_A_LABEL = {"id", "no", "nr", "number", "key", "ref", "name", "code"}
OF_A_TIME = {"time", "timestamp", "date", "datetime", "stamp", "ts", "t", "at", "event", "sim"}
UNITS = {"s", "sec", "secs", "seconds", "min", "mins", "minutes", "h", "hr", "hrs", "hours", "day", "days"}
UNITS |= {"ms"}
LENGTHS = {"duration", "dur", "dauer", "durée", "duración"}
OF_WORK = {"service", "processing", "process", "handling", "treatment", "activity", "task", "step"}
INSTANCES = ("concept:instance", "activity instance", "activity instance id", "instance", "instance id")
RESOURCES = ("org:resource", "resource", "resource id")
OF_THE_CASE = re.compile(r"(?i)case:|\(case\)")  # as pm4py and Disco mark what is the same in all its rows


class Asked(NamedTuple):
    case: Name
    activity: Name
    start: Name
    end: Name
    lifecycle: Name


class LogColumns(NamedTuple):
    """`times` are a start with an end or a duration, or one time. The last two tell instances apart."""

    case: Column
    activity: Column
    times: list[Column]
    arrival: Column | None
    lifecycle: Column | None
    instance: Column | None
    resource: Column | None


def log_columns(table: Table, asked: Asked) -> LogColumns:
    given = {role: table.column(name) for role, name in asked._asdict().items() if name is not None}
    taken = {column.position for column in given.values()}
    free = [column for column in table.columns if column.position not in taken]
    steps = [column for column in free if _holds_steps(column)]
    named = [c for c in free if c not in steps or "activity" in words_of(c)]  # an "event" may say start

    case = given.get("case") or _label(table, named, "case", "case:concept:name", CASES)
    activity = given.get("activity") or _label(table, named, "activity", "concept:name", ACTIVITIES)
    if case is activity:
        raise table.grid.error(f"case= and activity= are both {case}. Give each its own column.")
    free = [column for column in free if column not in (case, activity)]
    lengths = [column for column in free if names_a_length(column)]
    times = _times(table, [c for c in free if c not in lengths], given.get("start"), given.get("end"))
    if len(times) == 2 and "lifecycle" in given:
        raise table.grid.error("lifecycle= needs one column of times. Give it as both start= and end=.")
    lifecycle = None if len(times) == 2 else given.get("lifecycle") or _lifecycle(table, free, steps)
    if lengths and len(times) == 1 and not lifecycle and "end" not in given:
        times += _length(table, times[0], lengths, "start" in given)
    instance = _called(free, *INSTANCES, f"{activity.name} id")
    arrival = _arrival(table, free, times)
    return LogColumns(case, activity, times, arrival, lifecycle, instance, _called(free, *RESOURCES))


def words_of(column: Column) -> set[str]:
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", column.name)
    return set(re.findall(r"[^\W_]+", parted.casefold()))


def _called(columns: Sequence[Column], *names: str) -> Column | None:
    return next((c for name in names for c in columns if plain_name(c.name) == plain_name(name)), None)


def _is_named(column: Column, words: Collection[str], fillers: Collection[str]) -> bool:
    """Whether its name is one of the words, alone or with a filler: "case", "Case ID" or "caseid"."""
    rest = words_of(column).difference(fillers)
    run_together = {word + filler for word in words for filler in fillers}
    return len(rest) == 1 and (rest <= set(words) or rest <= run_together)


def _label(table: Table, columns: list[Column], role: str, xes: str, ranks: Sequence[set[str]]) -> Column:
    disco = _called(columns, "activity") if role == "activity" else None
    if standard := disco or _called(columns, xes):
        return standard
    for words in ranks:
        found = [c for c in columns if _is_named(c, words, OF_A_LABEL)]
        if role == "activity":  # an "event id" numbers the rows, and a name says more than its code
            found = [c for c in found if not {"event", "id"} <= words_of(c)]
            found = [c for c in found if not words_of(c) & (OF_A_LABEL - {"name"})] or found
        if len(found) > 1:
            raise _unclear(table, role, found)
        if found:
            return found[0]
    raise _unclear(table, role, [])


def _unclear(table: Table, role: str, found: list[Column]) -> InputError:
    which = f"could be {listing(found)}" if found else f"is not clear among {listing(table.columns)}"
    return table.grid.error(f"the {role} {which}. Choose with {role}=, by name or by number from 1.")


def _holds_steps(column: Column) -> bool:
    if column.kind != "text":
        return False
    return 2 * column.sample.matching(lambda text: step_of(text) is not None).sum() > len(column.sample)


def _lifecycle(table: Table, free: list[Column], steps: list[Column]) -> Column | None:
    if standard := _called(free, "lifecycle:transition", "lifecycle", "lifecycle id"):
        return standard
    found = [c for c in steps if c in free and Step.START in map(step_of, c.cells.distinct()[0])]
    if len(found) > 1:
        raise _unclear(table, "lifecycle", found)
    return found[0] if found else None


def _times(table: Table, free: list[Column], start: Column | None, end: Column | None) -> list[Column]:
    dates = _dates(free)
    if start and end and (start.position, start.name) == (end.position, end.name):
        return [_dated(table, start, dates)]
    timed = _timed(free, start or end)
    start = start or _by_role(table, timed, "start", STARTS)
    end = end or _by_role(table, [c for c in timed if c is not start], "end", ENDS)
    others = [column for column in timed if column not in (start, end)]
    xes = _called(others, "time:timestamp")
    if start and not end and xes:  # as pm4py has it, beside "start_timestamp"
        end = xes
    if start and end:
        return [_dated(table, start, dates), end if is_length(end) else _dated(table, end, dates)]
    one = start or end
    if one in timed and others:
        raise _unclear(table, "end" if start else "start", others)
    one = one or xes or (others[0] if len(others) == 1 else _called(others, "timestamp"))
    if not one:
        raise _unclear(table, "start", others)
    return [_dated(table, one, dates)]


def names_a_length(column: Column) -> bool:
    """As "duration", "service time (s)" and "minutes" do; but not "wait (min)" or "case duration"."""
    words = words_of(column)
    rest = words - UNIT_SECONDS.keys() - {"in"}
    says_so = rest & LENGTHS or (rest & OF_WORK and (rest < words or "time" in rest))
    is_a_unit = len(words) == 1 and words <= {"seconds", "minutes", "hours", "mins", "secs"}
    is_named = is_a_unit or (bool(says_so) and rest <= LENGTHS | OF_WORK | {"time"})
    return is_named and column.kind in ("number", "clock", "duration")


def is_length(end: Column) -> bool:
    """Whether the second column of times says how long each activity took, not when it ended."""
    return end.kind == "duration" or names_a_length(end)


def _length(table: Table, time: Column, lengths: list[Column], is_start: bool) -> list[Column]:
    """The column of durations, if it is the only one, its unit is known, and the time is a start."""
    is_start = is_start or bool(words_of(time) & STARTS[0]) or _is_named(time, STARTS[0], OF_A_TIME)
    length = lengths[0]
    has_unit = length.kind != "number" or time.kind == "number" or unit_of(length)
    if is_start and has_unit and len(lengths) == 1:
        return [length]
    table.grid.note(
        f"no use was made of {listing(lengths)}. If each activity starts at {time} and lasts that long, give "
        f"start={time} and end={length}. Plain numbers are then in unit=, unless the header names a unit."
    )
    return []


def _arrival(table: Table, free: list[Column], times: list[Column]) -> Column | None:
    """A third time beside a start and an end, for when the case joined the line."""
    used = {name for column in times for name in column.name.split("+")}
    found = [c for c in free if c.name not in used and _is_named(c, ARRIVALS, OF_A_TIME | UNITS)]
    found = [column for column in found if not _is_date(column) and words_of(column) & ARRIVALS]
    if len(times) < 2 or len(found) != 1:
        return None
    arrival = _dated(table, found[0], _dates(free))
    is_flag = set(arrival.sample.texts) <= {"0", "1"}
    return arrival if arrival.kind == times[0].kind and not is_flag else None


def _dates(free: list[Column]) -> list[Column]:
    return [column for column in free if _is_date(column) and not OF_THE_CASE.match(column.name)]


def _is_date(column: Column) -> bool:
    """A workbook may write a date with the time 00:00."""
    if column.kind != "stamp":
        return False
    return not has_times(column.sample) or all("00:00:00" in text for text in column.sample.texts)


def _timed(free: list[Column], given: Column | None) -> list[Column]:
    """The columns that could hold the times: those of the best sort there is, or of the given one's."""
    own = [column for column in free if not OF_THE_CASE.match(column.name)]
    roles = set().union(*STARTS, *ENDS)
    clocks = [c for c in own if c.kind == "clock" and words_of(c) & (roles | OF_A_TIME)]
    moments = [c for c in own if c.kind == "stamp" and not _is_date(c)]
    dates = [column for column in own if _is_date(column)]
    numbers = [c for c in own if c.kind == "number" and _names_a_time(c, roles)]
    if given and given.kind == "number":
        return numbers + [column for column in moments if words_of(column) & roles]
    if moments and not (given and given.kind == "clock"):
        return moments + [c for c in clocks + dates if words_of(c) & roles]
    return clocks or ([c for c in numbers if words_of(c) & roles] or dates or numbers)


def _names_a_time(column: Column, roles: set[str]) -> bool:
    words = words_of(column) - UNITS
    return (bool(words) and words <= OF_A_TIME) or _is_named(column, roles, OF_A_TIME | UNITS)


def _by_role(table: Table, timed: list[Column], role: str, ranks: Sequence[set[str]]) -> Column | None:
    for words in ranks:
        found = [c for c in timed if words_of(c) & words or _is_named(c, words, OF_A_TIME)]
        found = [column for column in found if not _is_date(column)] or found
        if len(found) > 1:
            raise _unclear(table, role, found)
        if found:
            return found[0]
    return None


def _dated(table: Table, column: Column, dates: list[Column]) -> Column:
    """A time of day with its date: the one of the same name, as "End date" is for "End time", or the only."""
    if column.kind == "number" and dates and "dates" not in table.grid.format:
        table.grid.note(
            f"{column} was read as plain numbers, without {dates[0]}. If 1330 is a time of day, join the two "
            f"in start= and end=, as in '{dates[0].name}+{column.name}'."
        )
    if column.kind != "clock" or not dates:
        return column
    namesakes = [c for c in dates if words_of(c) - OF_A_TIME == words_of(column) - OF_A_TIME]
    general = [c for c in dates if words_of(c) <= OF_A_TIME | STARTS[0] | {"day"}]
    found = namesakes or general
    if len(found) != 1:
        raise table.grid.error(
            f"{column} has times of day, whose date could be {listing(dates)}. "
            f"Join the two in start= and end=, as in '{dates[0].name}+{column.name}'."
        )
    return table.joined(found[0], column)
