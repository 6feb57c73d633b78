import csv
import datetime
import io
import warnings

import openpyxl
import pytest
from hypothesis import given, strategies as st

import simverdict as sv
from simverdict_models import inspection

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def file(tmp_path):
    def write(content, encoding="utf-8"):
        path = tmp_path / "data.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write


@given(
    st.lists(st.integers(1, 99_999), min_size=3, max_size=12),
    st.sampled_from([",", ";", "\t", "|"]),
    st.sampled_from([".", ","]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    st.booleans(),
)
def test_every_way_of_saving_gives_the_same_sample(
    file, hundredths, separator, decimal, end, encoding, title
):
    rows = [["Survey of März"], []] * title + [["ward", " Durée "]]
    rows += [["east", f"{x / 100:.2f}".replace(".", decimal)] for x in hundredths]
    csv.writer(out := io.StringIO(), delimiter=separator, lineterminator=end).writerows([*rows, []])
    path = file(out.getvalue(), encoding)
    assert (
        sv.read_sample(path).tolist()
        == sv.read_sample(path, "durée").tolist()
        == [x / 100 for x in hundredths]
    )


@given(st.text('0123456789,;.:-/ \n"ae\t', max_size=60) | st.binary(max_size=40))
def test_no_file_crashes_a_reader(file, content):
    for read in (sv.read_sample, sv.read_schedule, lambda path: sv.read_designs(inspection, path)):
        try:
            found = read(file(content))
        except sv.InputError as error:
            assert str(error)
        else:
            assert isinstance(found, (dict, sv.Schedule)) or found.ndim == 1


LOG = (
    "in,out\n03/05/96 07:20 AM,03/05/96 07:45 AM\n03/05/96 07:10 AM,03/05/96 12:10 PM\n04/05/96 07:20 "
    "AM,04/05/96 07:25 AM\n"
)


@pytest.mark.parametrize(
    ("content", "arguments", "values"),
    [
        ("1.5\n2\n3e1", {}, [1.5, 2, 30]),
        ("t\n45719.25\n45719.3125\n", {"dates": "serial"}, [90]),
        ("Survey\n\nminutes\n4\n5\n", {"column": "minutes"}, [4, 5]),
        ("minutes\n1,5\n2,25\n", {}, [1.5, 2.25]),
        ("1,5\n2\n3,25\n", {}, [1.5, 2, 3.25]),
        ("1,5\n2,25\n", {"decimal": ","}, [1.5, 2.25]),
        ('x\n"1,234.5"\n"2,000"\n', {}, [1234.5, 2000]),
        ("id;x\n1;1.234,5\n2;2.000\n3;7", {}, [1234.5, 2000, 7]),
        ("4.1 2.2 3.3\n1.4 5.5 2.6\n", {}, [4.1, 2.2, 3.3, 1.4, 5.5, 2.6]),
        ("x\n00:12:30\n1:00:00\n", {}, [12.5, 60]),
        ("x\n12:30\n1:00\n", {"clock": "m:s", "unit": "s"}, [750, 60]),
        ("who,x\na,1\nb,NA\n\nc,3\nTotal,4\n", {}, [1, 3]),
        (LOG, {"column": "in", "dates": "dmy"}, [10, 1440]),
        (LOG, {"column": "in", "until": "OUT", "dates": "dmy"}, [25, 300, 5]),
        ("t\n2024-03-31T00:30:00+00:00\n2024-03-31T02:30:00+01:00\n", {}, [60]),
        ("t\n5 Mar 2024 07:00\n5 Mar 2024 07:30\n", {}, [30]),
    ],
)
def test_samples(file, content, arguments, values):
    assert sv.read_sample(file(content), **arguments).tolist() == pytest.approx(values)


@pytest.mark.parametrize(
    ("content", "arguments", "cause"),
    [
        (LOG, {"column": "in"}, "row 2: '03/05/96 07:20 AM'.*dates='dmy'"),
        ('x\n"1,234"\n"2,500"\n', {}, "row 2: '1,234'.*decimal="),
        ("1,5\n2,25\n", {}, "one number or two columns"),
        ("x\n12:30\n1:00\n", {}, "clock='h:m'"),
        ("x\n1\nabout 2\n3\n4\n", {}, "row 3: 'about 2' is not a number"),
        ("a,b\n1.5,2\n3,4\n", {}, "could be 'a', 'b'.*column="),
        ("who,x\na,1,5\nb,2,5\n", {"column": "x"}, "row 2: it has more cells"),
        ("a,wait\n1.5,2\n3,4\n", {"column": "wiat"}, "Did you mean 'wait'"),
        ("", {}, "empty"),
        ("id,stay\n1,long\n2,short\n3,long\n", {}, "not found among"),
        ("t\n45719.25\n45719.3125\n", {}, "dates='serial'"),
        (b"\x89PNG\x00\x01\x02\x03abcdefghijklmnop", {}, "not text"),
        (b"PK\x03\x04broken", {}, "not a sound"),
        ("1\n" * 2_000_001, {}, "limit of 2,000,000 rows"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_is_ambiguous_or_wrong_is_named_with_the_mend(file, content, arguments, cause):
    with pytest.raises(sv.InputError, match=cause):
        sv.read_sample(file(content), **arguments)


def test_a_skipped_cell_is_named_by_row(file):
    with pytest.warns(UserWarning, match="skipped rows 3, 5"):
        sv.read_sample(file("who,x\na,1\nb,\nc,3\nd,n/a\ne,5\n"))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        sv.read_sample(file("who,x\na,1\n\nc,3\n"))


def test_a_workbook_with_a_title_formulas_and_durations(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Stays"],
        [],
        ["stay", None, "mean"],
        *([datetime.timedelta(minutes=m)] for m in (12.5, 1500, 3)),
    ):
        book.active.append(row)
    book.active["C4"] = "=AVERAGE(A4:A6)"
    book.create_sheet("notes", 0).append(["Collected in March"])
    book.save(path := tmp_path / "b.xlsx")
    assert sv.read_sample(path).tolist() == [12.5, 1500, 3]


@pytest.mark.parametrize(
    ("content", "arguments", "points"),
    [
        ("period,arrival_rate\n11AM-12PM,30\n12PM-1PM,6\n", {}, [(0, 0.5), (60, 0.1), (120, 0)]),
        (
            "period,arrival_rate\n11PM-12AM,30\n12AM-1AM,6\n",
            {"unit": "h", "start": "22:00"},
            [(1, 30), (2, 6), (3, 0)],
        ),
        ("\ufefft,mean_iat\r\n0,10\r\n60,4", {}, [(0, 0.1), (60, 0.25), (120, 0)]),
        ("from;to;nurses\n08:00;12:00;3\n13:00;17:00;2\n", {}, [(0, 3), (240, 0), (300, 2), (540, 0)]),
        ("time,staff\n480,1\n0,2\n", {}, [(0, 2), (480, 1)]),
        ("time (h),rate per day\n0,144\n8,72\n", {}, [(0, 0.1), (480, 0.05)]),
        ("t,mean gap (s)\n0,30\n60,15\n", {}, [(0, 2), (60, 4), (120, 0)]),
        ("period,headcount\n8AM-9AM,2\n9AM-10AM,3\n", {}, [(0, 2), (60, 3), (120, 0)]),
        ("0,15\n30,60\n", {"meaning": "per-period"}, [(0, 0.5), (30, 2), (60, 0)]),
    ],
)
def test_schedules(file, content, arguments, points):
    assert list(sv.read_schedule(file(content), **arguments).points) == points


def test_a_log_gives_hourly_rates(file):
    rates = sv.read_schedule(file(LOG), "in", dates="dmy", start="07:00")
    assert (rates.integral(0, 60), rates.integral(60, 1440), rates.repeat) == (pytest.approx(1.5), 0, 1440)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("0,15\n30,60\n", "meaning="),
        ("t,rate\n0,1\n5,\n9,2\n", "row 3"),
        ("t,rate\n0,1\n0,2\n9,2\n", "overlaps"),
    ],
)
def test_a_schedule_is_not_guessed(file, content, cause):
    with pytest.raises(sv.InputError, match=cause):
        sv.read_schedule(file(content))


def test_counts_beside_timestamps_and_a_log_that_passes_midnight(file):
    path = file("at,calls\n2024-03-01 22:00,30\n2024-03-01 23:00,120\n2024-03-02 00:00,60\n")
    rates = sv.read_schedule(path, "calls", unit="h")
    assert [rates.at(hour) for hour in (22, 23, 0, 1)] == [30, 120, 60, 0]
    with pytest.raises(sv.InputError, match="arrivals, or counts"):
        sv.read_schedule(path)


def test_a_design_may_be_called_average_or_keep_every_default(file):
    assert list(sv.read_designs(inspection, file("name,brake\nlow,5\naverage,6\nbase,\n"))) == [
        "low",
        "average",
        "base",
    ]


def test_designs(file, cli):
    path = file(
        "id;Experiment; LAYOUT ;Arrivals per hour;synchronised\n0;base;parallel;9,5;\n1;op+1;Series;10;no\n"
    )
    changed = inspection(layout="series", arrivals_per_hour=10, synchronised=False)
    assert sv.read_designs(inspection, path) == {"base": inspection(), "op+1": changed}
    assert "base − op+1" in cli(f"compare inspection --designs {path} --output time_in_system -n 3")[1]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("brake,steerin\n1,2\n3,4\n", "Did you mean 'steering'"),
        ("name,brake\na,1\nb,fast\n", "row 3: brake must be a finite number"),
        ("name,brake\na,1\na,2\n", "row 3: an earlier row"),
        ("1,2\n3,4\n5,6\n", "no header names a parameter|one number or two"),
    ],
)
def test_a_wrong_table_of_designs_is_named(file, content, cause):
    with pytest.raises(sv.InputError, match=cause):
        sv.read_designs(inspection, file(content))
