"""Other words, orders and languages for the forms that the readers know. `|` ends a line."""

import datetime

import numpy as np
import pandas as pd
import pytest

import simverdict as sv

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

MINUTES = "who,minutes|A,12|B,15|C,9|D,21|"
STAY = {"column": 1, "until": 2}
DATED_STAY = {"column": "in_time", "until": "out_time"}
DATED = "in_date,in_time,out_date,out_time|"
LONDON = "EUROPE/LONDON"
ARRIVED = "arrived|2024-03-11 08:00|2024-03-11 08:10|2024-03-11 08:30|"


@sv.model(time_unit="min", length=10)
def desk(sim, servers: int = 1, pause: float = 1.0):
    pass


@pytest.mark.parametrize(
    "text, arguments, right",
    [
        (DATED + "2024-03-11 00:00:00,08:00,2024-03-13 00:00:00,10:00", DATED_STAY, [3000]),
        (DATED + "20240311,08:00,20240313,10:00", DATED_STAY, [3000]),
        (DATED + "2024-03-11,0800,2024-03-13,1000", DATED_STAY, [3000]),
        ("in,out|2350,0020", STAY, [30]),
        ("in,out|120,245", STAY, [125]),
        ("in,out|810,840", STAY, [30]),
        ("in (min),out (min)|850,920", STAY, [70]),
        (f"in,out|31-MAR-24 12.50.00.000000 AM {LONDON},31-MAR-24 02.20.00.000000 AM {LONDON}", STAY, [30]),
        ("in,out|2024-03-11 08:10 Europe/London,2024-03-11 09:40 Europe/Paris", STAY, [30]),
        ("in,out|Mon Mar 11 08:10:00 2024 PST,Mon Mar 11 08:40:00 2024 PST", STAY, [30]),
        ("wait|1h30|0h45|2h", {}, [90, 45, 120]),
        ("in,out|2024-03-11-08.10.00.000000,2024-03-11-08.40.00.000000", STAY, [30]),
        ("wait|+00 00:12:30.000000|+01 00:00:00.000000", {}, [12.5, 1440]),
        ("wait|1.02:00:00|00:30:00", {}, [1560, 30]),
        ("wait|1 day 02:00:00|00:30:00", {}, [1560, 30]),
        ("wait|12 Min.|30 Sek.|2 Stunden", {}, [12, 0.5, 120]),
        *(
            (f"{name}|90|120", {"unit": "min"}, [1.5, 2])
            for name in ("WaitSeconds", "Dauer (Sek.)", "time/s")
        ),
        (
            "op,minutes|Hernia,9|Total hip,12|Average risk,15|Total knee,21|Average risk,8",
            {},
            [9, 12, 15, 21, 8],
        ),
    ],
)
def test_a_clean_sample_is_read_without_a_word(file, text, arguments, right):
    assert list(sv.read_sample(file(text), **arguments)) == pytest.approx(right)


@pytest.mark.parametrize(
    "text, arguments, word",
    [
        (MINUTES + "Average wait,14|SE,2.3", {}, "rows 6, 7 looks like statistics"),
        (MINUTES + "Medel,14.25", {}, "row 6 .* the mean"),
        ("minutes,who|12,A|15,B|9,C|20,D|14,Mean", {}, "row 6 looks like statistics"),
        ("ward,minutes|A,12|A,15|A Total,27|B,9|B,20|B Total,29", {}, "rows 4, 7 .* each the sum"),
        ("who,minutes|All wards,56|A,12|B,15|C,9|D,20", {}, "row 2 .* sum of those below"),
        ("who,wait|A,00:12:00|B,00:15:00|C,00:09:00|,00:36:00", {}, "row 5 .* the sum"),
        ("in,out|1150,1220|1345,1410|1455,1530", STAY, "with a colon"),
        *(
            (f"in,out|{row}", STAY, "with a colon")
            for row in ("08.50,09.20", "8.50,9.20", "850,920", "1150,1220")
        ),
        (f"in,out|27-OCT-24 01.30.00 AM {LONDON},27-OCT-24 03.00.00 AM {LONDON}", STAY, "clocks changed"),
        ("in,out|Sun Mar 10 01:50:00 PST 2024,Sun Mar 10 03:20:00 PDT 2024", STAY, "PST.*PDT were ignored"),
        ("came|8h10|8h40|9h", {}, "time of day"),
        (DATED + "2024-03-11,08:00,2024-03-13,10:00", {"column": 1, "until": 3}, r"in_date\+in_time"),
        ("date,time|2024-03-11,23:50:00|2024-03-12,00:10:00", {"column": "time"}, r"date\+time"),
        (ARRIVED + "1900-01-01 00:00", {}, "skipped row 5"),
        (ARRIVED + "2042-03-11 08:40", {}, "over a year passes between rows 4, 5"),
        ("Fall,Aktivität,Zeit|1,A,2024-03-11 08:00|1,B,2024-03-11 08:05", {"column": "Zeit"}, "read_log"),
    ],
)
def test_a_doubtful_sample_is_named(file, text, arguments, word):
    with pytest.warns(UserWarning, match=word):
        sv.read_sample(file(text), **arguments)


def test_a_frames_index_labels_its_totals():
    with pytest.warns(UserWarning, match="Total"):
        assert list(sv.read_sample(pd.Series([12, 15, 27], ["A", "B", "Total"]))) == [12, 15]


@pytest.mark.parametrize(
    "text",
    [
        "shift,nurses|07.00-15.00,4|13.00-21.00,3",
        "shift,nurses|7h-15h,4|13h00-21h00,3",
        "shift,nurses|7a-3p,4|1p-9p,3",
        "shift,nurses|Early (07:00-15:00),4|Late (13:00-21:00),3",
        "label,shift,nurses|Beds 1-4,07:00-15:00,4|Beds 5-9,13:00-21:00,3",
        "nurses,Ende,Beginn|4,15:00,07:00|3,21:00,13:00",
    ],
)
def test_shifts_may_be_written_in_many_ways(file, text):
    assert list(sv.read_schedule(file(text)).points) == [(0, 4), (360, 7), (480, 3), (840, 0)]


def test_hours_and_weekdays_may_be_in_other_languages(file):
    assert sv.read_schedule(file("Stunde,arrivals|8,12|9,18")).at(60) == pytest.approx(0.3)
    rota = sv.read_schedule(file("jour,start,end,nurses|mardi,08:00,16:00,4"), start="00:00")
    assert [rota.at(500), rota.at(1440 + 500)] == [0, 4]


def test_numbers_that_may_be_hours_are_named(file):
    with pytest.warns(UserWarning, match="hours of the day"):
        sv.read_schedule(file("time,arrivals per hour|8,12|9,18|10,6"))


def test_the_length_of_a_shift_is_not_its_end(file):
    with pytest.raises(sv.InputError, match="how long"):
        sv.read_schedule(file("start,duration,nurses|07:00,08:00,4|13:00,08:00,3"))


def servers(designs):
    return {name: design.parameters["servers"] for name, design in designs.items()}


def test_designs_may_stand_in_columns_or_have_an_index(file):
    frame = pd.DataFrame({"servers": [2, 3], "pause": [1, 2]}, ["a", "b"])
    for source in (frame, frame.T, file("parameter,a,b|servers,2,3")):
        assert servers(sv.read_designs(desk, source)) == {"a": 2, "b": 3}


@pytest.mark.parametrize(
    "text, word",
    [
        ("name,servers|a,2|b,3|Total servers,5", "a total"),
        ("parameter,unit,a,b|servers,people,2,3", "'unit'"),
    ],
)
def test_totals_and_units_are_no_designs(file, text, word):
    with pytest.warns(UserWarning, match=word):
        assert servers(sv.read_designs(desk, file(text))) == {"a": 2, "b": 3}


def test_an_unnamed_total_of_designs_is_named(file):
    with pytest.warns(UserWarning, match="row 4 is the sum"):
        sv.read_designs(desk, file("name,servers|a,2|b,3|,5"))


def test_a_parameter_may_be_a_duration_on_a_clock(file):
    assert sv.read_designs(desk, file("name,pause|a,00:05:30"))["a"].parameters["pause"] == 5.5


def log_with(header, first, second):
    return f"case,activity,{header}|1,A,2024-03-18 09:00,{first}|2,A,2024-03-18 10:00,{second}"


@pytest.mark.parametrize(
    "text, arguments",
    [
        (log_with("start,duration_s", 300, 720), {}),
        (log_with("StartTime,Duration", "00:05:00", "00:12:00"), {}),
        (log_with("started,service time", "5 min", "0.2 h"), {}),
        (log_with("time,duration", 5, 12), {"start": "time", "end": "duration"}),
        ("case,activity,start,duration|1,A,0,5|2,A,60,12", {}),
    ],
)
def test_a_log_may_have_durations_in_place_of_ends(file, text, arguments):
    assert list(sv.read_log(file(text), **arguments).durations["A"]) == pytest.approx([5, 12])


@pytest.mark.parametrize("header", ["start,duration", "timestamp,duration (min)"])
def test_durations_with_no_unit_or_no_start_are_asked_about(file, header):
    with pytest.warns(UserWarning) as heard:
        log = sv.read_log(file(log_with(header, 5, 12)))
    assert not log.durations and "end='duration" in str(heard[0].message)


def test_a_workbooks_durations_may_reach_fit_as_clock_times():
    clocks = pd.Series([datetime.time(0, minutes) for minutes in range(5, 15)])
    assert sv.fit(clocks).best.ppf(0.5) == pytest.approx(9.5, abs=1)


def test_an_unknown_region_is_named(file):
    with pytest.raises(sv.InputError, match="'EUROPE/ATLANTIS' is not known"):
        sv.read_sample(file("came|11-MAR-24 08.10.00 AM EUROPE/ATLANTIS"), dates="dmy")


@pytest.mark.parametrize("zone", [LONDON, "+01:00"])
def test_a_logs_arrivals_go_by_the_clock_on_the_wall(file, zone):
    rows = (f"{i},A,18-JUL-2024 08.{i}0.00 AM {zone},18-JUL-2024 08.{i}5.00 AM {zone}" for i in (1, 2))
    rates = sv.read_log(file("|".join(["case,activity,start,end", *rows]))).arrivals
    assert rates.at(7 * 60) == 0 < rates.at(8 * 60)


def arrivals_beside(**columns):
    frame = pd.DataFrame(columns)
    return frame.assign(time=pd.date_range("2024-03-18", periods=len(frame), freq="7min"))


@pytest.mark.parametrize("read", [sv.read_sample, sv.read_schedule])
@pytest.mark.parametrize("cases", [2, 50])
def test_a_log_of_events_is_known_whatever_its_headers(read, cases):
    log = arrivals_beside(badge=np.repeat(np.arange(cases) + 700, 2), place=["desk", "ward"] * cases)
    with pytest.warns(UserWarning, match="read_log"):
        read(log, "time")


@pytest.mark.parametrize("rows", [30, 100, 1000])
def test_patients_who_come_back_make_no_log_of_events(rows):
    rng = np.random.default_rng(0)
    log = arrivals_beside(MRN=rng.integers(rows // 3, size=rows), Location=rng.choice([*"ABC"], rows))
    assert list(sv.read_sample(log, "time")) == [7] * (rows - 1)


def test_a_count_per_day_beside_hours_is_asked_about(file):
    counts = file("hour,mean arrivals per day|8,12|9,18")
    with pytest.warns(UserWarning, match="meaning='per-period'"):
        sv.read_schedule(counts)
    assert sv.read_schedule(counts, meaning="per-period").at(0) == pytest.approx(0.2)
    assert sv.read_schedule(file("hour,rate per day|8,144|9,72")).at(0) == pytest.approx(0.1)


def test_hours_as_columns_may_have_a_letter(file):
    assert sv.read_schedule(file("h8,h9|12,18"), meaning="per-hour").at(60) == pytest.approx(0.3)
    hospitals = file("time,h1,h2|08:00,4,5|09:00,6,7")
    assert sv.read_schedule(hospitals, "h2", meaning="as-is").at(60) == 7


@pytest.mark.parametrize(
    "read, header",
    [(sv.read_schedule, "start,end,nurses"), (sv.read_log, "case,activity,time"), (sv.read_sample, "wait")],
)
def test_a_header_alone_has_no_rows(file, read, header):
    with pytest.raises(sv.InputError, match="no rows of data"):
        read(file(header))


def test_a_spreadsheets_error_is_no_case(file):
    with pytest.warns(UserWarning, match=r"No case \(skipped\): row 3"):
        log = sv.read_log(file("case,activity,start,end|#1,A,0,5|#DIV/0!,A,10,19|#2,A,60,72"))
    assert list(log.durations["A"]) == [5, 12]
