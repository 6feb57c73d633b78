import json
import pickle
import warnings
from collections import Counter, defaultdict
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import simverdict as sv

MONDAY = pd.Timestamp("2024-03-18")


def at(minutes):
    return MONDAY + pd.to_timedelta(minutes, unit="min")


def spans(*rows):
    log = pd.DataFrame(rows, columns=["case", "activity", "start", "end"])
    return log.assign(start=at(log.start), end=at(log.end))


def lifecycle(text, **more):
    """One case's rows, as in "A start 0, A complete 5"."""
    log = pd.DataFrame([row.split() for row in text.split(",")], columns=["activity", "state", "time"])
    return log.assign(case="x", time=at(log.time.astype(float)), **more)


def read(source, **arguments):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return sv.read_log(source, **arguments)


def said(log):
    return " ".join(log.warnings)


def known_log(rng, cases=60, names=("Triage", "X-ray, chest", "Prüfung")):
    rows = []
    for case in range(cases):
        now = int(rng.integers(3 * 1440))
        for name in [names[0], *rng.choice(names, rng.integers(4))]:
            rows.append((f"c{case}", str(name), now, now := now + int(rng.integers(1, 60))))
            now += int(rng.integers(3))
    return rows


def test_a_tidy_log_gives_its_three_parts_without_a_warning(recwarn):
    log = sv.read_log(spans(*known_log(np.random.default_rng(0))))
    assert not recwarn and not log.warnings
    assert log.arrivals.repeat == 1440 and log.routing.loc["(start)", "Triage"] == 1
    assert np.allclose(log.routing.sum(axis=1), 1) and log.routing.columns[-1] == "(end)"
    assert "'case' as the case; 'activity' as the activity; 'start' as the start" in log.understood
    assert pickle.loads(pickle.dumps(log)).arrivals == log.arrivals


def written(rng, rows):
    """The log in a random form, and the arguments that the form needs."""
    log, needed = spans(*rows), {}
    spelling = rng.choice(
        ["%Y-%m-%d %H:%M:%S", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p", "%FT%T+02:00", "number"]
    )
    shape = rng.choice(["spans", "lifecycle", "parted"])
    if shape == "lifecycle":
        log = log.melt(["case", "activity"], var_name="lifecycle:transition", value_name="timestamp")
        words = [("start", "complete"), ("START", "END"), ("Started", "Finished")][rng.integers(3)]
        log = log.replace({"lifecycle:transition": dict(zip(("start", "end"), words, strict=True))})
    for column in log.select_dtypes("datetime"):
        if shape == "parted":
            log[f"{column} date"] = log[column].dt.strftime("%d.%m.%Y")
            log[f"{column} time"] = log.pop(column).dt.strftime("%H:%M")
        elif spelling == "number":
            log[column] = (log[column] - MONDAY).dt.total_seconds() / 60
        else:
            log[column] = log[column].dt.strftime(str(spelling))
    names = [
        {"case": "Case ID", "start": "Start Timestamp", "end": "Complete Timestamp"},
        {"case": "case:concept:name", "activity": "concept:name", "end": "time:timestamp"},
        {"case": "patientId", "activity": "TASK", "start": "started_at", "end": "finishTime"},
        {"case": "Vorgang", "activity": "Schritt"},
    ][rng.integers(4)]
    if "Vorgang" in names.values():
        needed = names
    if spelling == "number" and names.get("end") == "time:timestamp":
        names = {}
    log = log.rename(columns=names).assign(cost=rng.integers(9, 99, len(log)))
    return log.sample(frac=1, random_state=rng).sample(frac=1, axis=1, random_state=rng), needed


@pytest.mark.parametrize("seed", range(40))
def test_a_known_log_is_read_rightly_in_any_ordinary_form(seed, tmp_path):
    rng = np.random.default_rng(seed)
    rows = known_log(rng, 30)
    source, needed = written(rng, rows)
    if rng.random() < 0.8:
        encoding, separator = rng.choice(["utf-8", "utf-8-sig", "utf-16"]), rng.choice([",", ";", "\t"])
        source.to_csv(source := tmp_path / "log.csv", sep=str(separator), encoding=str(encoding), index=False)
    log = read(source, **needed)

    durations, paths, arrived = defaultdict(list), defaultdict(list), {}
    for case, name, start, end in rows:
        durations[name].append(end - start)
        paths[case].append(name)
        arrived.setdefault(case, start)
    steps = Counter(step for path in paths.values() for step in pairwise(["(start)", *path, "(end)"]))
    counts = pd.Series(steps).unstack(fill_value=0)
    assert {k: sorted(v) for k, v in log.durations.items()} == {k: sorted(v) for k, v in durations.items()}
    assert np.allclose(
        log.routing, counts.div(counts.sum(axis=1), axis=0).reindex_like(log.routing).fillna(0)
    )
    busy_hours = {minute % 1440 // 60 for minute in arrived.values()}
    assert {hour for hour in range(24) if log.arrivals.at(60 * hour)} == busy_hours
    assert not log.warnings


@sv.model(time_unit="min", length=14 * 1440)
def shop(sim):
    gap = sim.arrivals("arrivals", sv.Schedule([(0, 0.02), (480, 0.08), (960, 0.02)], repeat=1440))
    work = {"desk": sim.stream("desk", sv.Gamma(shape=4, mean=6)), "lab": lambda: 15}
    chance = sim.stream("chance", sv.Uniform(low=0, high=1))
    desk, lab = sim.resource("desk"), sim.resource("lab", 2, preemptive=True)

    def customer():
        yield desk.use(work["desk"]())
        if chance() < 0.4:
            yield lab.use(work["lab"](), priority=int(chance() < 0.5))

    def arrivals():
        while True:
            yield sim.env.timeout(gap())
            sim.env.process(customer())

    sim.env.process(arrivals())


@pytest.mark.parametrize("export", ["pm4py", "vidigi"])
@pytest.mark.parametrize("start", [None, "2024-03-18"])
def test_a_models_own_log_gives_its_inputs_back(export, start):
    run = sv.simulate(shop, trace=True)
    log = read(run.event_log(export, start=start))
    drawn = run.trace.query("event == 'draw' and name == 'desk'").value.to_numpy(float)
    count = len(log.durations["desk"])
    assert count > len(drawn) - 3 and np.allclose(log.durations["desk"], drawn[:count], atol=1e-3)
    assert log.arrivals.repeat == 1440
    assert log.arrivals.integral(480, 960) == pytest.approx(38.4, abs=4 * (38.4 / 14) ** 0.5)
    assert log.arrivals.integral(0, 480) == pytest.approx(9.6, abs=4 * (9.6 / 14) ** 0.5)
    assert log.routing.loc["(start)", "desk"] == 1
    assert log.routing.loc["desk", "lab"] == pytest.approx(0.4, abs=4 * (0.24 / count) ** 0.5)
    if export == "pm4py":  # vidigi has no word for work that is resumed
        assert run.outputs["lab.preempted"] and np.allclose(log.durations["lab"], 15, atol=1e-3)
        assert log.routing.loc["lab", "(end)"] == 1


def test_weekdays_that_differ_give_a_week_from_monday():
    days = [day for day in range(2, 30) if day % 7 < 5]
    starts = [1440 * day + 540 + 3 * i for day in days for i in range(20)]
    log = read(spans(*((i, "A", t, t + 5) for i, t in enumerate(starts))), unit="h")
    assert log.arrivals.repeat == 168 and log.durations["A"][0] == pytest.approx(5 / 60)
    assert [log.arrivals.at(24 * day + 9) for day in range(7)] == pytest.approx([20] * 5 + [0, 0], rel=0.02)


@pytest.mark.parametrize(
    "rows, durations, word",
    [
        ("A start 0, A complete 5, A start 5, A complete 12", [5, 7], ""),
        ("A complete 5, A start 5", [0], ""),
        ("A schedule 0, A start 2, A suspend 4, A resume 9, A complete 10", [3], ""),
        (
            "A start 0, A suspend 4, A complete 9, A start 10, A suspend 11, A resume 13, A complete 15",
            [4, 3],
            "",
        ),
        ("A start 0, A abort_activity 4, A start 6, A complete 7", [1], ""),
        ("A start 0, A start 10, A complete 12", [2], "A start with no end (no duration): row 0"),
        ("A complete 1, A start 10, A complete 12", [2], "An end with no start (no duration): row 0"),
        ("A start 0, A start 1, A complete 3, A complete 9", [3, 8], "first to start"),
        ("A start 0, A ponder 1, A complete 3", [3], "unknown step of the lifecycle (skipped): row 1"),
        ("B complete 0, A start 1, A complete 3", [2], "no durations for 'B'"),
    ],
)
def test_starts_are_paired_with_their_ends(rows, durations, word):
    log = read(lifecycle(rows))
    assert list(log.durations["A"]) == durations and word in said(log)


@pytest.mark.parametrize("column", ["concept:instance", "Resource"])
def test_overlapping_instances_are_told_apart(column):
    rows = lifecycle("A start 0, A start 1, A complete 3, A complete 9", **{column: list("pqqp")})
    log = read(rows)
    assert list(log.durations["A"]) == [9, 2] and "first to start" not in said(log)


def test_one_timestamp_gives_routing_and_says_that_it_gives_no_durations():
    with pytest.warns(UserWarning, match="no durations"):
        log = sv.read_log(spans((1, "B", 5, 0), (1, "A", 0, 0), (2, "A", 9, 0)).drop(columns="end"))
    assert log.routing.loc["A"].to_dict() == {"A": 0, "B": 0.5, "(end)": 0.5} and not log.durations
    assert "There are no durations" in log.conclusion
    with pytest.raises(sv.InputError, match="one timestamp"):
        log.durations["A"]


def test_bad_rows_are_named_together(tmp_path):
    good = [f"{i},A,2024-03-18 08:{i:02},2024-03-18 09:{i:02}" for i in range(10, 30)]
    bad = [",A,2024-03-18 08:00,2024-03-18 08:30", "1,A,2024-03-18 08:00,2024-03-18 07:00"]
    bad += ["2,A,2024-03-18 08:00,9999-12-31 00:00", "3,A,1970-01-01 00:00,2024-03-18 08:00"]
    bad += ["4,A,2024-03-18 08:00,0000-00-00 00:00", "5,A,2024-03-18 08:00,", good[0], good[0]]
    (path := tmp_path / "log.csv").write_text("\n".join(["case,activity,start,end", *bad, *good[1:]]))
    log = read(path)
    assert list(log.durations["A"]) == [60] * 20
    named = ["No case (skipped): row 2", "before its start (no duration): row 3", "missing): rows 4, 5, 6"]
    named += ["no end (no duration): row 7", "earlier row (skipped, unless duplicates='keep'): row 9"]
    assert all(text in log.warnings[0] for text in named)
    assert len(read(path, duplicates="keep").durations["A"]) == 21


def test_cases_that_the_log_cuts_off_are_mentioned():
    rows = [
        (i, name, 10 * i + at, 10 * i + at + 5) for i in range(200) for name, at in (("A", 0), ("B", 200))
    ]
    assert not read(spans(*rows)).warnings
    cut = said(read(spans(*(row for row in rows if 300 <= row[2] < 1900))))
    assert "begin at 'B' (about 20)" in cut and "stop after 'A' (about 20)" in cut

    going_on = [(i, name, start, None if start > 2100 else end) for i, name, start, end in rows]
    assert "9 had not finished" in said(read(spans(*going_on)))


def test_a_case_that_is_still_going_on_has_not_ended():
    log = read(spans((1, "A", 0, 5), (1, "B", 5, 9), (2, "A", 8, None)))
    assert log.routing.loc["A", "B"] == 1


@pytest.mark.parametrize(
    "names, argument",
    [
        ({"case": "showcase"}, "case="),
        ({"activity": "inactivity"}, "activity="),
        ({"start": "restart", "end": "weekend"}, "start="),
        ({"end": "attended"}, "end="),
        ({"start": "end", "end": "start"}, "Check start= and end="),
    ],
)
def test_columns_are_not_guessed(names, argument):
    log = spans(*known_log(np.random.default_rng(0), 5)).rename(columns=names)
    with pytest.raises(sv.InputError, match=argument):
        sv.read_log(log)
    assert read(log, **names).durations["Triage"].min() > 0


def test_one_date_serves_two_times_of_day_across_midnight():
    columns = {"case": [1, 2], "activity": "A", "date": "2024-03-18", "start": ["23:50", "08:00"]}
    log = read(pd.DataFrame(columns | {"end": ["00:10", "08:05"]}))
    assert sorted(log.durations["A"]) == [5, 20]


def test_numbers_are_in_the_unit_that_their_header_names():
    log = read(pd.DataFrame({"case": [1, 2], "activity": "A", "start (s)": [0, 60], "end (s)": [30, 180]}))
    assert list(log.durations["A"]) == [0.5, 2]


def test_a_column_of_arrivals_goes_before_the_first_start():
    log = read(spans((1, "A", 130, 140)).assign(arrival_time=at(70)))
    assert log.arrivals.at(70) and not log.arrivals.at(130) and list(log.durations["A"]) == [10]


def test_times_of_day_without_a_colon_are_not_silently_taken_for_numbers():
    rows = pd.DataFrame({"case": ["x"], "activity": "A", "date": "2024-03-18", "start": 1345, "end": 1415})
    assert "'date+start'" in said(read(rows))
    assert list(read(rows, start="date+start", end="date+end").durations["A"]) == [30]


def test_numbers_that_span_centuries_are_refused():
    with pytest.raises(sv.InputError, match="unit="):
        sv.read_log(pd.DataFrame({"case": [1, 2], "activity": "A", "time": [5, 9e12]}))


def test_a_change_of_the_clocks_does_not_lengthen_an_activity():
    times = {"start": ["2024-03-31T01:50+01:00"], "end": ["2024-03-31T03:10+02:00"]}
    log = read(pd.DataFrame({"case": "x", "activity": "A", **times}))
    assert list(log.durations["A"]) == [20] and log.arrivals.at(110)


def test_several_runs_are_not_taken_for_one():
    one = spans(*known_log(np.random.default_rng(0), 5))
    both = pd.concat([one.assign(run=1), one.assign(run=2)])
    with pytest.raises(sv.InputError, match="where="):
        sv.read_log(both)
    assert read(both, where={"run": 2}).routing.equals(read(one).routing)


def test_the_start_and_the_end_cannot_clash_with_an_activity():
    routing = read(spans((1, "(start)", 0, 1), (1, "(end)", 1, 2))).routing
    assert routing.index.is_unique and routing.columns.is_unique and (np.diag(routing) == 1).all()


def test_whole_minutes_are_fitted_as_durations():
    minutes = np.random.default_rng(0).poisson(3, 60) + 1
    values = read(spans(*((i, "A", i, i + m) for i, m in enumerate(minutes)))).durations["A"]
    assert not sv.fit(values).best.discrete and type(values.mean()) is np.float64


def test_the_command_shows_it_all_and_keeps_text_as_text(cli, tmp_path):
    name = "<b>$x$\x1b[2J"
    spans(*known_log(np.random.default_rng(0), 20, [name])).to_csv(tmp_path / "log.csv", index=False)
    code, out, _ = cli("log log.csv --case case --unit h --json --report log.html")
    found, page = json.loads(out), (tmp_path / "log.html").read_text("utf-8")
    assert code == 0 and found["arrivals"]["repeat"] == 24 and found["table"][0]["code"].startswith("s")
    assert "<b>" not in page and "\x1b" not in page and page.count("<img") == 4


def test_a_few_quiet_days_are_named_and_do_not_hide_the_week():
    rng = np.random.default_rng(0)
    usual = [*[110, 45, 12, 220, 200, 180, 170] * 4, 110, 45, 12, 8, 4, 8, 2, 1]
    minutes = np.concatenate([1440 * (day + rng.random(n)) for day, n in enumerate(rng.poisson(usual) + 1)])
    log = read(spans(*((case, "A", minute, minute + 1) for case, minute in enumerate(minutes))))
    assert log.arrivals.repeat == 7 * 1440 and "2024-04-18" in said(log)


def test_the_table_has_the_caveat_of_a_fit_that_is_far_from_the_data():
    minutes = [0.1, 0.2, 0.5, 0.9, 1.3, 2.2, 3.4, 0.7, 1.1, 250.0]
    log = sv.read_log(spans(*((i, "see", 300 * i, 300 * i + x) for i, x in enumerate(minutes))))
    assert log.table.caveat[0].endswith("not 26.04") and "caveat on the fit to 'see'" in log.conclusion


def test_arrivals_that_halve_get_a_caveat_with_both_rates():
    times = np.concatenate([np.arange(0, 28 * 1440, 72), np.arange(28 * 1440, 43 * 1440, 144)])
    frame = spans(*((i, "see", time, time + 5) for i, time in enumerate(times)))
    said = "arrivals fall from 20 a day in the first 28 days to 10 a day"
    with pytest.warns(UserWarning, match=said):
        sv.read_log(frame)
    with pytest.warns(UserWarning, match=said):
        sv.read_schedule(frame[["start"]])


def test_the_plot_has_a_day_of_24_hours_and_shares_from_0():
    rows = [(i, "a", 60 * i, 60 * i + 5) for i in range(4)] + [(0, "b", 5, 9)]
    by_hour, routing, _ = sv.read_log(spans(*rows)).plot().axes
    assert by_hour.get_xticks()[-1] == 24 and routing.collections[0].get_clim() == (0, 100)
