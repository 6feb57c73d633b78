"""Samples and designs as people keep them. `|` ends a line."""

import gzip
import random

import pandas as pd
import pytest

import simverdict as sv

STAY = {"column": "in", "until": "out"}


@sv.model(time_unit="min", length=10)
def desk(sim, servers: int = 1, rate: float = 1.0):
    pass


@pytest.mark.parametrize(
    "text, arguments, right",
    [
        ("who,minutes|Ann,12|Max,15|Bo,9|Max,7", {}, [12, 15, 9, 7]),
        ("what,minutes|Total knee replacement,90|Biopsy,20", {}, [90, 20]),
        ("in,out|0.5,3.5|4,9.25", STAY, [3, 5.25]),
        ("wait (min)|90|120", {}, [90, 120]),
        ("date,at|2024-03-13,8:00 AM|2024-03-13,9:00 AM|2024-03-14,8:30 AM", {"column": "at"}, [60, 1410]),
        ("wait (s)|90|120", {"unit": "min"}, [1.5, 2]),
        ("calls per min|90|120", {"unit": "h"}, [90, 120]),
        ("in_date,in,out_date,out|2024-03-11,08:00,2024-03-13,10:00", STAY, [3000]),
    ],
)
@pytest.mark.filterwarnings("error")
def test_a_clear_sample_brings_no_warning(file, text, arguments, right):
    assert list(sv.read_sample(file(text), **arguments)) == right


@pytest.mark.parametrize(
    "text, arguments, right, said",
    [
        ("who,minutes|A,12|B,15|C,9|Mean,12|SD,3|Min,9|Max,15|Count,3", {}, [12, 15, 9], "skipped"),
        ("who,minutes|A,12|B,15|C,9|Total minutes,36", {}, [12, 15, 9], "Total minutes"),
        ("who,minutes|A,12|Zwischensumme,12|B,15|C,9", {}, [12, 15, 9], "row 3"),
        ("who,minutes|A,12|B,15|C,9|Max,15", {}, [12, 15, 9], "Max"),
        ("who,minutes|A,12|B,15|C,9|,36", {}, [12, 15, 9, 36], "sum of those above"),
        ("wait (s)|90|120", {}, [90, 120], "its own unit"),
        ("at|8:00 AM|9:00 AM|8:30 AM", {}, [30, 30], "times of one day"),
        ("in,out|19:00,07:00|08:00,09:00", STAY, [720, 60], "midnight"),
        ("in,out|2024-03-11 08:00,9999-12-31 00:00|2024-03-11 08:00,2024-03-11 09:00", STAY, [60], "row 2"),
        ("case,activity,at|a,in,2024-03-11 08:00|a,out,2024-03-11 08:05", {}, [5], "not between arrivals"),
    ],
)
def test_what_is_skipped_or_doubtful_is_named(file, text, arguments, right, said):
    with pytest.warns(UserWarning, match=said):
        assert list(sv.read_sample(file(text), **arguments)) == right


def test_times_of_day_that_pass_for_durations_are_doubted(file):
    rows = [f"2024-03-{day},{hour:02}:10:00" for day in (13, 14) for hour in range(8, 18)]
    with pytest.warns(UserWarning, match=r"column='date\+at'"):
        sv.read_sample(file("|".join(["date,at", *rows])), "at")


def settings(designs):
    return {name: (d.parameters["servers"], d.parameters["rate"]) for name, d in designs.items()}


@pytest.mark.parametrize(
    "text",
    [
        "name,servers,rate|a,2,15%|b,3,90 s",
        "parameter,a,b|servers,2,3|rate,0.15,1.5",
        ",a,b|Servers,2,3|Rate,0.15,1.5",
    ],
)
@pytest.mark.filterwarnings("error")
def test_designs_in_rows_or_columns(file, text):
    for source in (file(text), pd.read_csv(file(text))):
        assert settings(sv.read_designs(desk, source)) == {"a": (2, 0.15), "b": (3, 1.5)}


def test_a_misspelt_parameter_is_not_taken_for_row_numbers(file):
    with pytest.raises(sv.InputError, match="n_servers"):
        sv.read_designs(desk, file("name,n_servers,rate|a,1,1.5|b,2,1.5|c,3,1.5"))


def test_a_total_is_no_design(file):
    with pytest.warns(UserWarning, match="row 4"):
        assert list(sv.read_designs(desk, file("name,servers|average,3|max,5|Total,8"))) == ["average", "max"]


def in_some_form(rng, frame, folder):
    frame = frame.rename(columns=rng.choice([str.lower, str.upper, str.title]))
    form = rng.choice(["csv", "csv", "csv", "csv.gz", "xlsx", "frame"])
    if form == "frame":
        return frame
    path = folder / f"data.{form}"
    if form == "xlsx":
        frame.to_excel(path, index=False)
        return path
    separator, decimal = rng.choice([",.", ";,", ";.", "\t.", "\t,"])
    dates = rng.choice(["%Y-%m-%d %H:%M", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d.%m.%Y %H:%M:%S"])
    text = frame.to_csv(sep=separator, decimal=decimal, date_format=dates, index=False)
    text = rng.choice(["", "Weekly report\n\n"]) + text + rng.choice(["", f"Total{separator}99\n"])
    data = text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    path.write_bytes(gzip.compress(data) if form == "csv.gz" else data)
    return path


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(30))
def test_any_ordinary_form_gives_the_same_values(seed, tmp_path):
    rng = random.Random(seed)
    names = [f"café {i}" for i in range(rng.randint(3, 9))]
    servers, rates = [rng.randint(1, 9) for _ in names], [rng.randint(1, 999) / 100 for _ in names]
    table = in_some_form(rng, pd.DataFrame({"name": names, "servers": servers, "rate": rates}), tmp_path)
    assert list(sv.read_sample(table, "rate")) == pytest.approx(rates)
    designs = settings(sv.read_designs(desk, table))
    assert designs == dict(zip(names, zip(servers, rates, strict=True), strict=True))

    entered = pd.Timestamp("2024-03-18") + pd.to_timedelta([rng.randrange(9000) for _ in names], "min")
    visits = pd.DataFrame({"name": names, "in": entered, "out": entered + pd.to_timedelta(servers, "min")})
    assert list(sv.read_sample(in_some_form(rng, visits, tmp_path), **STAY)) == pytest.approx(servers)


def test_the_fence_of_a_pasted_table_is_no_design(file):
    with pytest.warns(UserWarning, match="skipped"):
        assert list(sv.read_designs(desk, file("```csv|name,servers|a,3|b,5|```"))) == ["a", "b"]
