"""Packed files, frames, chosen rows and limits."""

import csv
import gzip
import io
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

import simverdict as sv
from simverdict.execution import progress
from simverdict.procedures.data.reading import files, sample_reading
from simverdict.tables.files import decoding, limits, workbooks
from simverdict.tables.files.splitting import split_block
from simverdict.tables.readers.sorting import order_by
from simverdict_models import inspection

pytestmark = pytest.mark.filterwarnings("error")
WARDS = "ward;bed;minutes\nA;1;12\n b ;2,0;15\na;2;9\nC;3;4\n"


@pytest.fixture
def file(tmp_path):
    def write(content):
        (tmp_path / "data").write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / "data"

    return write


@given(st.lists(st.sampled_from(["a", "é", ",", ",", "\n", " ", "\xa0", '"', '"b,c"', '""', '" d""e"'])))
def test_a_block_splits_as_its_lines_do_one_by_one(pieces):
    block = "".join(pieces) + "\n"
    if whole := split_block(block, ","):
        lines = [line or [""] for line in csv.reader(io.StringIO(block), skipinitialspace=True)]
        assert whole[0].decode().split("\0")[:-1] == [cell.strip() for line in lines for cell in line]
        assert whole[1].tolist() == list(map(len, lines))
    else:
        assert '"' in block


def test_gzip_is_known_by_its_bytes(file):
    packed = gzip.compress(WARDS.encode("utf-16"))
    assert sv.read_sample(file(packed), "minutes").tolist() == [12, 15, 9, 4]
    with pytest.raises(sv.InputError, match=r"not a sound \.gz"):
        sv.read_sample(file(packed[:-12]))


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("block", [5, 7, 4096])
def test_rows_are_those_of_an_editor_wherever_a_block_ends(file, monkeypatch, end, block):
    monkeypatch.setattr(decoding, "BLOCK", block)
    text = 'note,x\n"é,\nb",1\n\n' + "c,2\n" * 200 + "d,oops\ne,3"
    with pytest.raises(sv.InputError, match="row 205: 'oops'"):
        sv.read_sample(file(text.replace("\n", end)), "x")


@pytest.mark.parametrize(("limit", "size"), [("ROWS", 3), ("COLUMNS", 2), ("CELLS", 6), ("UNPACKED", 24)])
def test_a_file_is_read_at_a_limit_and_refused_past_it(file, monkeypatch, limit, size):
    path = file(gzip.compress(b'who;x\n"a;b";1,5\ncde;2,5\n'))
    monkeypatch.setattr(limits, f"MOST_{limit}", size)
    assert sv.read_sample(path).tolist() == [1.5, 2.5]
    monkeypatch.setattr(limits, f"MOST_{limit}", size - 1)
    with pytest.raises(sv.InputError, match="over the limit"):
        sv.read_sample(path)


def test_only_the_wanted_sheet_is_held_to_the_limits_and_before_it_is_parsed(tmp_path, monkeypatch):
    with pd.ExcelWriter(tmp_path / "two.xlsx") as book:
        pd.DataFrame({"x": [1.5, 2.5]}).to_excel(book, sheet_name="small", index=False)
        pd.DataFrame({"x": [1.5] * 50}).to_excel(book, sheet_name="large", index=False)
    for module in (limits, workbooks):
        monkeypatch.setattr(module, "MOST_CELLS", 20)
    assert sv.read_sample(tmp_path / "two.xlsx", sheet="small").tolist() == [1.5, 2.5]
    monkeypatch.delattr("openpyxl.load_workbook")
    with pytest.raises(sv.InputError, match="over the limit of 20 cells"):
        sv.read_sample(tmp_path / "two.xlsx", sheet="large")


@given(st.lists(st.tuples(st.sampled_from([0, 1, 7, 2**61]), st.integers(0, 2), st.floats(0, 2))))
def test_rows_are_ordered_as_a_stable_sort_orders_them(rows):
    keys = [np.array([row[i] for row in rows], kind) for i, kind in enumerate((int, int, float))]
    assert order_by(*keys).tolist() == sorted(range(len(rows)), key=rows.__getitem__)


def test_a_lack_of_memory_names_the_mend(file):
    with pytest.raises(sv.InputError, match=r"not enough memory.*Save only"):
        files.read(file(WARDS), lambda table: np.empty(2**55), {})


@pytest.mark.parametrize("terminal", [True, False])
def test_a_bar_shows_only_in_a_terminal(file, monkeypatch, terminal):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    sv.read_sample(file(WARDS), "minutes")
    assert ("rows read" in screen.getvalue()) == terminal


@pytest.mark.parametrize(
    ("where", "values"),
    [
        ({"Ward": "a"}, [12, 9]),
        ({"ward": ["B", "C"]}, [15, 4]),
        ({"bed": 2}, [15, 9]),
        ({"bed": "2.0", 1: "A"}, [9]),
    ],
)
def test_where(file, where, values):
    assert sv.read_sample(file(WARDS), "minutes", where=where).tolist() == values


def test_where_lists_the_values_that_there_are(file):
    with pytest.raises(sv.InputError, match=r"no row has 'D' in 'ward'.*'A', 'b', 'a', 'C'"):
        sv.read_sample(file(WARDS), where={"ward": "D"})
    with pytest.raises(sv.InputError, match="'bed' has '3'"):
        sv.read_sample(file(WARDS), where={"ward": "C", "bed": 1})
    with pytest.warns(UserWarning, match="no row has 'D'"):
        sv.read_sample(file(WARDS), "minutes", where={"ward": ["A", "D"]})


def test_where_in_a_schedule(file):
    path = file("ward,period,nurses\n1,08:00-12:00,3\n2,08:00-10:00,5\n")
    assert list(sv.read_schedule(path, where={"ward": 2}).points) == [(0, 5), (120, 0)]


def test_a_reading_says_how_the_file_was_understood(file):
    assert sample_reading(file(WARDS.encode("utf-16")), "minutes", where={"ward": "A"}).understood == (
        "data: utf-16; separated by semicolons; header in row 1; where 'ward' is 'A'; 'minutes' as numbers; "
        "2 of 4 rows."
    )


@pytest.mark.parametrize(
    ("series", "values"),
    [
        (pd.Series([1.234, 2.0, 1e-7]), [1.234, 2, 1e-7]),
        (pd.Series([1.5, 2.5], dtype="category"), [1.5, 2.5]),
        (pd.Series([True, False]), [1, 0]),
        (pd.Series(pd.to_timedelta([90, 90_000, -30], unit="s")), [1.5, 1500, -0.5]),
        (pd.Series(pd.date_range("2024-03-31 01:30", periods=3, freq="h", tz="Europe/Paris")), [60, 60]),
        (pd.Series(["12 min", " 1h "]), [12, 60]),
    ],
)
def test_a_series_keeps_its_meaning(series, values):
    assert sv.read_sample(series).tolist() == values


def test_a_frame_with_gaps_and_an_index():
    frame = pd.DataFrame(
        {"calls": pd.array([30, None, 60], "Int64"), "open": [True, True, False]},
        index=pd.date_range("2024-03-11 08:00", periods=3, freq="h"),
    )
    with pytest.warns(UserWarning, match="The DataFrame: skipped row 1"):
        assert sv.read_sample(frame, "calls", where={"open": True}).tolist() == [30]
    assert sv.read_schedule(frame.dropna(), "calls", unit="h").at(10) == 60
    designs = pd.DataFrame({"brake": [5, None]}, index=pd.Index(["low", "base"], name="name"))
    assert sv.read_designs(inspection, designs) == {"low": inspection(brake=5), "base": inspection()}
