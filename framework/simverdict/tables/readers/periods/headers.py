"""What the whole words of a header say about its column."""

import re

from simverdict.tables.time_units import UNIT_SECONDS


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


CAPACITIES = _set(
    "staff staffing staffed capacity headcount fte ftes crew crews team teams people persons personnel "
    "employees workers workforce nurses rn rns doctors physicians clinicians gps surgeons midwives porters "
    "pharmacists therapists consultants registrars paramedics agents operators handlers advisors advisers "
    "clerks cashiers tellers receptionists servers technicians engineers mechanics drivers pickers packers "
    "cooks chefs baristas waiters guards officers assistants attendants cleaners inspectors volunteers "
    "machines beds rooms bays desks counters tills checkouts lanes lines stations docks ambulances "
    "forklifts resources duty"
)
ARRIVALS = _set(
    "arrival arrivals arriving arrived calls visits visitors patients customers admissions attendances "
    "presentations referrals orders requests tickets jobs passengers transactions contacts emails "
    "incidents failures footfall"
)
AMOUNTS = _set("count counts demand volume")  # of arrivals, unless a capacity is named too
RATES = _set("rate rates lambda λ intensity")
PERSONS = _set("name person employee staff worker nurse doctor agent operator driver who member")
STARTS = _set(
    "start starts starting begin begins beginning from in open opens von beginn début debut inicio desde"
)
ENDS = _set("end ends ending finish finishes to until till stop out close closes bis ende fin hasta")
HOURS_ABROAD = _set("stunde uhrzeit heure hora ora uur timme godzina")
LENGTHS = _set("duration length hours dauer durée duración")
TIMES = _set("t time times timestamp period hour hours hr minute minutes interval slot")
LABELS = _set("name shift label description note notes comment comments period id")
NO_VALUES = _set("week day weekday dow month year hours duration length break wage pay cost id")
UNIT = "|".join(UNIT_SECONDS)


def words(header: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).replace("/", " per ")
    return re.findall(r"[^\W\d_]+|\d+", spaced.lower())


def says(header: str, vocabulary: frozenset[str]) -> bool:
    return not vocabulary.isdisjoint(words(header))


def is_start(header: str) -> bool:
    return _is_edge(header, STARTS)


def is_end(header: str) -> bool:
    return _is_edge(header, ENDS)


def _is_edge(header: str, edges: frozenset[str]) -> bool:
    """As in "shift end" or "endtime"; but not "time in minutes" or "front end staff"."""
    beside = {"time", "shift", "period", "clock", "at", "of", "date", "datetime", "timestamp", *UNIT_SECONDS}
    found = [word.removesuffix("time") for word in words(header) if word not in beside]
    is_a_unit = re.search(rf"\bin ({UNIT})$", " ".join(words(header)))
    return len(found) == 1 and found[0] in edges and not is_a_unit


def unit_in(header: str) -> float | None:
    """The seconds in a unit that is alone in brackets or is the last word, as in "gap (s)" or "gap_min"."""
    bracketed = re.search(rf"(?i)[(\[]\s*(?:in )?({UNIT})\.?\s*[)\]]", header)
    if bracketed:
        return UNIT_SECONDS[bracketed[1].lower()]
    plain = " ".join(words(re.sub(r"[(\[].*?[)\]]", " ", header)))
    last = re.search(rf"(?<!\bof )(?<!\bthe )(?<!\bper )\b({UNIT})$", plain)
    found = last or re.match(r"(seconds?|minutes?|hours|days) (of|since|from|after|between)\b", plain)
    return UNIT_SECONDS[found[1]] if found else None


def rate_unit_in(header: str) -> float | None:
    """The seconds in "per day", "/h", "per 15 min" or "hourly"."""
    found = re.search(rf"\bper (?:(\d+) )?({UNIT})\b", " ".join(words(header)))
    if found:
        return int(found[1] or 1) * UNIT_SECONDS[found[2]]
    return UNIT_SECONDS["h"] if "hourly" in words(header) else None


def is_hour_of_day(header: str) -> bool:
    plain = " ".join(words(header))
    if plain in HOURS_ABROAD or plain in ("hour 24 h", "hour 24 hr"):
        return True
    hour = r"(\w+ )?(hour|hr)( (of )?(the )?day| beginning| starting| ending| \d+ \d+)?"
    is_other = is_start(header) or is_end(header) or re.search(r"\bper\b|elapsed|[(\[]h", header.lower())
    if re.fullmatch(r"hod|hourofday|time of day( h| hours?)?|hour (beginning|starting|ending)", plain):
        return True
    return bool(re.fullmatch(hour, plain)) and not is_other and "per" not in words(header)


def subject(header: str) -> str:
    """ "gaps", "rate", "capacity", "arrivals" or nothing. The last noun decides, as in "bed requests"."""
    found = words(header)
    if re.search(r"\b(iat|gaps?|inter ?arrivals?|between)\b", " ".join(found)):
        return "gaps"
    if says(header, RATES):
        return "rate"
    for word in reversed(found):
        if word in CAPACITIES | ARRIVALS:
            return "capacity" if word in CAPACITIES else "arrivals"
    return "arrivals" if says(header, AMOUNTS) else ""
