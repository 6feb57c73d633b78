"""Rotas, rates and logs as people keep them. `|` ends a line, and a warning is a failure unless expected."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

import simverdict as sv
from simverdict.tables.readers.arrivals import weekdays_differ

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
DAILY = {"start": "00:00", "repeat": 1440}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("schedules") / "data.csv"

    def read(text, **arguments):
        path.write_text(text.replace("|", "\n") + "\n")
        return sv.read_schedule(path, **arguments)

    return read


@pytest.mark.parametrize(
    "text, arguments, right",
    [
        ("hour_of_day,arrival_rate|8,12|9,18|10,6", {}, {0: 0.2, 60: 0.3, 180: 0}),
        ("Hour ending,calls|9,12|10,18", DAILY, {480: 0.2, 600: 0}),
        ("period,nurses|0700-1500,4|1500-2300,3|2300-0700,2", {}, {479: 4, 480: 3, 960: 2}),
        ("minutes,arrivals per hour|0-60,12|60-120,18", {}, {59: 0.2, 60: 0.3}),
        ("period,staff per hour|08:00-09:00,4|09:00-10:00,3", {"meaning": "as-is"}, {0: 4}),
        ("start,end,persons (day shift)|06:00,14:00,4|14:00,22:00,3", {}, {0: 4}),
        ("period,admissions|08:00-08:59,12|09:00-09:59,18", {}, {0: 0.2, 59.5: 0.2, 60: 0.3}),
        ("shift,start,end,nurses|late,13:00,21:00,3|early,07:00,15:00,4", {}, {0: 4, 360: 7, 480: 3}),
        ("start,end,nurses|06:00,22:00,4|22:00,06:00,2", DAILY, {0: 2, 360: 4}),
        ("start,nurses|06:00,4|22:00,2", DAILY, {0: 2, 360: 4}),
        (
            "start,end,nurses|06:00,22:00,4|22:00,06:00,2",
            {"start": "08:00", "repeat": 1440},
            {0: 4, 840: 2, 1320: 4},
        ),
        (
            "day,start,end,nurses|Mon-Fri,08:00,16:00,4|Sun,22:00,06:00,1",
            {"start": "00:00"},
            {0: 1, 6240: 4, 7680: 0, 10560: 4},
        ),
        ("date,start,end,nurses|2024-03-13,08:00,16:00,4|2024-03-18,08:00,16:00,1", {}, {480: 1, 3360: 4}),
        (
            "time,nurses|2024-03-11 08:00,4|2024-03-11 09:00,3|2024-03-11 17:00,0",
            {},
            {480: 4, 540: 3, 1020: 0},
        ),
        ("shift,Mon,Tue|08:00-16:00,4,3|16:00-22:00,2,1", {}, {480: 4, 2400: 1}),
        ("start,end,nurses,Mon,Tue|08:00,16:00,4,1,0|12:00,22:00,2,1,1", {}, {720: 6, 2160: 2}),
        ("name,start,end|Ann,08:00,16:00|Bo,08:00,16:00|Cy,12:00,20:00", {}, {0: 2, 240: 3, 480: 1}),
        ("name,Mon,Tue|Ann,08:00-16:00,OFF|Bo,08:00-12:00,09:00-17:00", {}, {480: 2, 720: 1, 1980: 1}),
        ("what,08:00,09:00,10:00|nurses,2,3,4", {}, {0: 2, 120: 4}),
        ("day,8,9,10,11|Mon,6,12,6,6|Tue,30,6,6,6", {"meaning": "per-hour"}, {540: 0.2, 720: 0, 1920: 0.5}),
        ("start,end,servers|0,240,2|120,480,1", {}, {0: 2, 120: 3, 480: 0}),
        ("date,time|2024-03-11,08:10|2024-03-11,08:40|2024-03-11,08:50", {}, {480: 0.05}),
    ],
)
def test_a_tidy_table_is_read_without_a_word(read, text, arguments, right):
    schedule = read(text, **arguments)
    assert {time: schedule.at(time) for time in right} == pytest.approx(right)


@pytest.mark.parametrize(
    "text, word",
    [
        ("period,widgets|08:00-09:00,12|09:00-10:00,18", "capacity was assumed"),
        ("start,end,nurses|08:00,16:00,4|08:00,16:00,4", "again in row 3"),
        ("ward,start,end,nurses|A,08:00,16:00,4|B,08:00,16:00,2", "'ward'"),
        ("day,start,end,nurses|Mon,08:00,16:00,4|Sat,16:00,20:00,1", "time 0 is Monday 00:00"),
        ("CaseID,ActivityID,at|1,4,2024-03-01 08:10|1,8,2024-03-01 08:25", "read_log"),
        ("patient,type,at|1,start,2024-03-01 08:10|1,complete,2024-03-01 08:25", "read_log"),
        ("failed|2024-03-01 08:10|2024-03-16 09:20|2024-03-30 11:05", "3 of its 30 days"),
        ("case,activity,at|1,in,2024-03-01 08:10|1,out,2024-03-01 08:25", "read_log"),
    ],
)
def test_what_was_assumed_is_said(read, text, word):
    with pytest.warns(UserWarning, match=word):
        read(text)


@pytest.mark.parametrize(
    "text, word",
    [
        ("period,nurses|6:00-,4|14:00-22:00,3", "'6:00-' is not a period"),
        ("period,calls per hour|08:00-10:00,4|09:00-11:00,3", "overlaps another in row 3"),
        ("day,period,nurses|Mon,08:00-10:00,4|Holiday,09:00-11:00,3", "'Holiday' is not a weekday"),
        ("day,period,nurses|Mon,8-10,4|tiistai,8-10,3|keskiviikko,8-10,3", "2 cells are not a weekday"),
    ],
)
def test_a_refusal_names_its_cause(read, text, word):
    with pytest.raises(sv.InputError, match=word):
        read(text)


def test_a_log_whose_weekdays_differ():
    hours = pd.date_range("2024-03-06", periods=28 * 24, freq="h")
    log = pd.DataFrame({"arrived": hours.repeat(np.where(hours.day_of_week == 5, 3, 1))})
    with pytest.warns(UserWarning, match="repeat=168"):
        assert sv.read_schedule(log, unit="h").at(9) == pytest.approx(9 / 7)
    week = sv.read_schedule(log, unit="h", repeat=168)
    assert (week.at(9), week.at(5 * 24 + 9)) == (1, 3)
    assert week._counted.counts.sum() == len(log)
    assert week._counted.watched.sum() == len(hours)


def test_busy_and_quiet_days_are_no_difference_between_weekdays():
    rng = np.random.default_rng(0)
    noons = 86_400 * (np.arange(56) + 0.5)
    alarms = sum(weekdays_differ(noons, rng.poisson(rng.gamma(10, 50, 56))) for _ in range(300))
    assert alarms <= 2  # at most 0.3 are expected, with a standard error of 0.55


SPELLINGS = [
    lambda hour: f"{hour:02}:00",
    lambda hour: f"{hour}:00:00",
    lambda hour: f"{hour:02}00",
    lambda hour: f"{hour % 12 or 12}{'AM' if hour < 12 else 'PM'}",
]
DAYS = [
    ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"],
    ["MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY"],
    [f"2024-03-{day}" for day in range(18, 25)],
    [f"{day}/03/2024" for day in range(18, 25)],
]
SHIFT = st.tuples(st.integers(0, 6), st.integers(0, 23), st.integers(1, 12), st.integers(1, 4))


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    shifts=st.lists(SHIFT, min_size=1, max_size=6),
    spell=st.sampled_from(SPELLINGS),
    days=st.sampled_from([None, *DAYS]),
    separator=st.sampled_from(",;\t"),
    dash=st.sampled_from([None, "-", " - ", " to "]),
    header=st.sampled_from([None, "nurses", "Staff on duty", "Persons (day shift)"]),
)
def test_a_rota_in_any_form_is_right_or_loud(read, shifts, spell, days, separator, dash, header):
    right = np.zeros(168 if days else 24)
    lines = [["day"] * bool(days) + (["period"] if dash else ["start", "end"]) + [header or "name"]]
    for day, start, length, size in shifts:
        right[(24 * day + start + np.arange(length)) % len(right)] += size
        ends = [spell(start), spell((start + length) % 24)]
        when = ([days[day]] if days else []) + ([dash.join(ends)] if dash else ends)
        for _ in range(1 if header else size):
            lines.append([*when, str(size) if header else f"Person {len(lines)}"])
    text = "|".join(map(separator.join, lines))
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        try:
            schedule = read(text, **({} if days else DAILY))
        except sv.InputError:
            return
    assert heard or [schedule.at(60 * hour + 30) for hour in range(len(right))] == right.tolist()


def test_a_rota_of_people_by_dates(read):
    """13 March 2024 is a Wednesday."""
    text = "name,13/03/2024,14/03/2024|A,7:00 AM - 4:00 PM,Training|B,1:00 PM - 10:00 PM,22:00-06:00|C,,off"
    with pytest.warns(UserWarning, match="Training"):
        rota = read(text)
    wednesday = 2 * 24
    assert [rota.at(60 * (wednesday + hour)) for hour in (6, 8, 14, 20, 36, 47, 53)] == [0, 1, 2, 1, 0, 1, 1]
