"""What cells mean, and that a whole column reads as its cells do one by one."""

import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

import simverdict as sv
from simverdict.tables.cells import BATCH, Cells, Exact, factorize
from simverdict.tables.columns.clocks import times_of_day
from simverdict.tables.columns.durations import durations
from simverdict.tables.columns.moments import moment_in_words
from simverdict.tables.columns.numbers import number, numbers
from simverdict.tables.columns.stamps import stamps
from simverdict.tables.files.sources import read_grid
from simverdict.tables.kinds import kind

pytestmark = pytest.mark.filterwarnings("error")
few = settings(max_examples=40)


def parsed(read, texts, **format):
    grid = read_grid(pd.Series(["nothing else"]), format, 1, print)
    return read(grid, Cells.of(enumerate(texts, 1))).tolist()


IN_WORDS = ["%d %B %Y %H:%M:%S", "%b %d, %Y %I:%M:%S %p", "%a, %d %b %Y %H:%M:%S +0000"]
SPELLINGS = [
    *IN_WORDS,
    "%Y-%m-%dT%H:%M:%SZ",
    "%Y-%m-%d %H:%M:%S.000+00",
    "%d.%m.%Y %H:%M:%S",
    "%d%b%Y:%H:%M:%S",
    "%d-%b-%y %I.%M.%S.000000 %p",
    "%A %d/%m/%Y %H:%M:%S",
    "%Y%m%d %H%M%S",
    "%Y%m%d%H%M%S",
    "%a %b %d %H:%M:%S %Y",
]


@few
@given(st.lists(st.tuples(st.integers(0, 3 * 10**9), st.sampled_from(SPELLINGS)), min_size=1), st.booleans())
def test_a_column_of_stamps_agrees_with_each_cell(pairs, upper):
    texts = [datetime.datetime.fromtimestamp(s, datetime.UTC).strftime(form) for s, form in pairs]
    texts = [text.upper() for text in texts] if upper else texts
    assert parsed(stamps, texts, dates="dmy") == [seconds for seconds, _ in pairs]
    assert {kind(text) for text in texts if not text.isdigit()} <= {"stamp"}
    for text, (seconds, form) in zip(texts, pairs, strict=True):
        assert form not in IN_WORDS or moment_in_words(text, local=False) == seconds


@few
@given(st.lists(st.text("0123456789.,-e% ", min_size=1, max_size=6).map(str.strip)), st.sampled_from(".,"))
def test_a_column_of_numbers_agrees_with_each_cell(texts, mark):
    good = [text for text in texts if number(text, mark) is not None]
    assert parsed(numbers, good, decimal=mark) == [number(text, mark) for text in good]
    for text in set(texts) - set(good):
        with pytest.raises(sv.InputError):
            parsed(numbers, [*good, text], decimal=mark)


@few
@given(st.lists(st.integers(0, 10**9), min_size=1))
def test_durations_as_pandas_and_python_write_them(milliseconds):
    spans = [pd.Timedelta(milliseconds=ms) for ms in milliseconds]
    for write in (str, pd.Timedelta.isoformat, lambda span: str(span.to_pytimedelta())):
        assert parsed(durations, list(map(write, spans))) == pytest.approx(np.array(milliseconds) / 1000)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("wait|12 min|90 s|1h 30m|1.5 hours|PT12M|2 hours and 5 minutes", [12, 1.5, 90, 90, 12, 125]),
        ("wait|0 days 00:12:30|1 days 00:00:00", [12.5, 1440]),
        ("who;wait|a;1,5 h|b;2 h", [90, 120]),
        ("share|15%|7.5 %", [0.15, 0.075]),
        ("at|2024-03-31 01:50:00.5+01|2024-03-31 03:10:00.5+02", [20]),
        ("at|11MAR2024:08:10:00|11MAR2024:08:40:00", [30]),
        ("at|11-MAR-24 11.50.00.000000 PM|12-MAR-24 12.10.00.000000 AM", [20]),
        ("at|Mon 04/03/2024 08:10|Tue 05/03/2024 08:10", [1440]),
        ("at|20240311 0810|20240311 0905", [55]),
        ("at|202403110810|202403110905", [55]),
        ("at|13/03/24 08:10|14/03/24 08:10", [1440]),
        ("at|5 Mar 07:00|5 Mar 07:30", [30]),
    ],
)
def test_ordinary_forms_bring_no_warning(file, text, values):
    assert sv.read_sample(file(text)).tolist() == pytest.approx(values)


def test_a_year_of_two_digits_that_may_be_first_is_never_silent(file):
    path = file("at|24-03-11 23:50|24-03-12 00:10")
    with pytest.raises(sv.InputError, match="dates='ymd'"):
        sv.read_sample(path)
    assert sv.read_sample(path, dates="ymd").tolist() == [20]
    with pytest.warns(UserWarning, match="year last"):
        assert sv.read_sample(file("at|23-03-24 23:50|24-03-24 00:10")).tolist() == [20]


@pytest.mark.parametrize("text", ["31/02/2024 08:00", "2024-03-11 08:61", "Tue 18/03/2024", "2024-13-01"])
def test_a_date_that_cannot_be_is_refused(text):
    with pytest.raises(sv.InputError, match=r"row 2.*not a timestamp"):
        parsed(stamps, ["18/03/2024 08:00", text])


def test_military_times(file):
    assert parsed(times_of_day, ["700", "1500", "30"]) == [7 * 3600, 15 * 3600, 1800]
    assert sv.read_sample(file("in,out|0700,1530|2300,0100"), "in", until="out").tolist() == [510, 120]
    assert sv.read_sample(file("x|1500|1230")).tolist() == [1500, 1230]
    rota = sv.read_schedule(file("period,nurses|0700-1500,4|1500-2300,3"))
    assert list(rota.points) == [(0, 4), (480, 3), (960, 0)]


def test_a_date_and_a_time_in_two_columns(file):
    path = file("d1,t1,d2,t2|2024-03-11,8:00 AM,2024-03-13 00:00:00,1000|2024-03-11,9:00 PM,2024-03-12,0100")
    assert sv.read_sample(path, "d1+t1", until="d2+t2").tolist() == [3000, 240]


def test_a_column_with_units_is_passed_over_aloud(file):
    with pytest.warns(UserWarning, match="from 'minutes', not 'share'"):
        assert sv.read_sample(file("minutes,share|12,15%|7,20%")).tolist() == [12, 7]


def test_unreadable_cells_are_named_together(file):
    with pytest.raises(sv.InputError, match=r"7 cells .*row 12: 'x0', row 13: 'x1'.* and 2 more"):
        sv.read_sample(file("|".join(["wait", *["5"] * 10, *(f"x{i}" for i in range(7)), "5"])))


@few
@given(st.lists(st.text("aé1", max_size=18) | st.sampled_from(["12", Exact("12")]), min_size=1, max_size=8))
def test_many_cells_are_told_apart_by_their_bytes_as_by_their_texts(texts):
    many = texts * (BATCH // len(texts) + 1)
    distinct, places = Cells(np.arange(len(many)), np.array(many, object)).distinct()
    assert distinct == factorize(many)[0] and (places == factorize(many)[1]).all()
