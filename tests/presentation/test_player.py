"""The player in a real browser, worked by mouse and keys, against the trace of the same run."""

import runpy
from pathlib import Path

import pytest

import simverdict as sv
from simverdict.procedures.estimating.replay import question
from simverdict_models import clinic, inspection, inventory, mg1

devtools = runpy.run_path(str(Path(__file__).with_name("devtools.py")))
pytestmark = pytest.mark.skipif(not devtools["CHROMIUM"], reason="no chromium is on the PATH")


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    opened = devtools["Browser"](tmp_path_factory.mktemp("profile"))
    yield opened
    opened.close()


@pytest.fixture
def watch(browser, tmp_path):
    """Opens a replay. Afterwards the console is to be empty, and the page the only thing asked for."""

    def opened(result, **size):
        browser.open(result.report(tmp_path / "run.html"), **size)
        return browser

    yield opened
    assert browser.errors == [] and browser.requests == [(tmp_path / "run.html").as_uri()]


def now(page):
    return page.value("document.getElementById('slider').valueAsNumber")


def go_to(page, time):
    page.value(f"slider.value = {time}, slider.dispatchEvent(new Event('input'))")


def state_in(trace, name, time):
    """Who waits, and who is served."""
    rows = trace[(trace.name == name) & (trace.time <= time) & (trace.event != "draw")]
    latest = rows.groupby("process").event.last()
    return set(latest.index[latest == "request"]), set(latest.index[latest == "start"])


@sv.model(length=200, warmup=20, time_unit="min")
def shop(sim, tills: int = 2):
    """Each shopper's first act is at its creation, so that the trace numbers shoppers as the player does."""
    gap, work = sim.stream("gap", sv.Exponential(mean=2)), sim.stream("work", sv.Exponential(mean=4.5))
    till = sim.resource("till", tills)

    def shopper():
        yield till.use(work(), patience=12)

    def door():
        while True:
            yield sim.env.timeout(gap())
            sim.env.process(shopper())

    sim.env.process(door())


def assert_shows(page, traces):
    for number, trace in enumerate(traces, 1):
        waiting, served = state_in(trace, "till", now(page))
        scope = f".map:nth-child({number})"
        assert page.each(f"{scope} .status") == [f"{len(waiting)} waiting · {len(served)} of {number} busy"]
        assert set(page.each(f"{scope} .token.served")) == served
        drawn = set(page.each(f"{scope} .token.waiting"))
        assert drawn == waiting if len(waiting) <= 10 else drawn < waiting
        counts = trace[trace.time <= now(page)].event.value_counts()
        assert page.each(f"{scope} .gate .count") == [str(counts.get(x, 0)) for x in ("request", "release")]
        gave_up = counts.get("renege", 0)
        assert page.each(f"{scope} .remarks") == [f"{gave_up} gave up" if gave_up else ""]


def test_after_playing_and_dragging_each_design_shows_what_its_trace_says(watch):
    traces = [sv.simulate(shop(tills=n), 3, trace=True, seed=5).trace for n in (1, 2)]
    page = watch(sv.replay(shop.grid(tills=[1, 2]), 3, seed=5))
    go_to(page, 30)
    page.click("#play")
    page.wait_for("slider.valueAsNumber > 30.5")
    page.click("#play")
    assert page.each("#play") == ["Play"]
    assert_shows(page, traces)
    for share in (0.9, 0.35, 0.6):
        page.drag(page.point("#slider", 0.1), page.point("#slider", share))
        assert now(page) == pytest.approx(220 * share, abs=1)
        assert_shows(page, traces)


def test_a_click_on_a_customer_tells_its_waits_and_draws_in_every_design(watch):
    page = watch(sv.replay(shop.grid(tills=[1, 2])))
    page.click("#slider", 0.5)
    who = page.each(".token.served")[0]
    page.click(".token.served")
    assert page.each(".story strong") == [who, who]
    for tills, story in enumerate(page.each(".story"), 1):
        trace = sv.simulate(shop(tills=tills), trace=True).trace
        values = trace[trace.process == who].set_index("event").value
        assert f"draws work = {values['draw']:.4g}" in story
        assert f"waits {values.get('start', values.get('renege')):.3g} min in all" in story


def test_the_keys_lead_to_the_longest_wait_and_from_event_to_event(watch):
    trace = sv.simulate(shop(tills=3), trace=True).trace
    waits = trace[trace.event.isin(["start", "renege"]) & (trace.time > 20)]
    longest = waits.loc[waits.value.astype(float).idxmax()]
    page = watch(sv.replay(shop(tills=3)))
    page.press("l")
    assert page.each(".token.waiting.followed") == [longest.process]
    middle = now(page)
    assert middle == pytest.approx(longest.time - longest.value / 2)
    page.press(".")
    assert now(page) == pytest.approx(trace.time[trace.time > middle].min())
    page.press("n")
    assert page.each(".story strong") == [f"shopper {int(longest.process.split()[1]) + 1}"]
    page.press("Escape")
    assert page.each(".story") == []
    page.press(" ")
    assert page.each("#play") == ["Pause"]


def test_a_bar_of_the_gantt_chart_is_its_customer_at_any_zoom(watch):
    trace = sv.simulate(shop(tills=1), trace=True).trace
    page = watch(sv.replay(shop(tills=1)))
    first_row = 26 / page.each(".gantt canvas", "e.clientHeight")[0]
    times = []
    for button in ("#zoom-all", "#zoom-in"):
        page.click(button)
        page.click(".gantt canvas", 0.8, first_row)
        assert set(page.each(".story strong")) == state_in(trace, "till", now(page))[1]
        times.append(now(page))
        go_to(page, 0)
    assert times[1] == pytest.approx(times[0] / 2, rel=0.01)


def test_units_are_busy_idle_down_or_off_shift_and_stores_have_their_level(watch):
    @sv.model(length=40)
    def plant(sim):
        sim.resource("press", downtime=sv.Downtime(after=10, lasts=5)).use(12)
        sim.resource("crew", sv.Schedule([(0, 3), (8, 1), (20, 2)])).use(30)
        tank = sim.container("tank", 50, 20)

        def filler():
            yield sim.env.timeout(11)
            yield tank.put(15)

        sim.env.process(filler())

    page = watch(sv.replay(plant))
    expected = {5: "work work idle idle 20", 12: "down work off off 35", 22: "idle work idle off 35"}
    for time, states in expected.items():
        go_to(page, time)
        *units, level = states.split()
        shown = [page.each(f"[data-name={name}] .unit", "e.classList[1]") for name in ("press", "crew")]
        assert shown == [units[:1], units[1:]]
        assert page.each("[data-name=tank] .status") == [f"holds {level} of 50"]


def test_a_long_line_is_a_count_and_thirty_stations_fit_a_phone(watch):
    @sv.model(length=100)
    def line(sim):
        stations = [sim.resource(f"station {k}") for k in range(30)]

        def part():
            for station in (*stations[:3], *stations[1:]):
                yield station.use(1)

        for _ in range(501):
            sim.env.process(part())

    page = watch(sv.replay(line), width=360)
    assert page.each(".status")[0] == "500 waiting · 1 of 1 busy"
    assert int(page.each(".more")[0]) + len(page.each(".token.waiting")) == 500
    assert (
        page.each(".arrow.loop")[0].startswith("station 2 to station 1")
        and len(page.each(".arrow.loop")) == 1
    )
    assert page.value("document.documentElement.scrollWidth") <= 360
    assert len(set(page.each(".card", "e.getAttribute('transform')"))) == 30


def test_a_customer_is_found_in_a_design_that_gives_it_another_function(watch):
    page = watch(sv.replay(inspection.grid(layout=["parallel", "series"]), length=100))
    page.press("n")
    assert page.each(".story strong") == ["in_parallel 1", "in_series 1"]


def test_a_model_with_no_resource_shows_its_processes_and_levels(watch):
    trace = sv.simulate(inventory, trace=True).trace
    page = watch(sv.replay(inventory))
    go_to(page, 50.5)
    stock = trace[(trace.name == "stock") & (trace.time <= 50.5)].value.iloc[-1]
    assert page.each("[data-name=stock] .status") == [f"now {stock:g}"]
    assert "delivery" in page.each(".card.process .name")


def test_a_window_of_a_long_run_starts_with_those_who_were_there(watch, monkeypatch):
    monkeypatch.setattr(question, "MOST_RECORDS", 300)
    options = {"warmup": 200, "length": 400}
    trace = sv.simulate(mg1(service_rate=1.0), trace=True, **options).trace
    result = sv.replay(mg1(service_rate=1.0), **options)
    page = watch(result)
    for time in (result.shown[0], result.shown[1] - 1e-6):
        go_to(page, time)
        waiting, served = state_in(trace, "server", time)
        assert page.each(".status") == [f"{len(waiting)} waiting · {len(served)} of 1 busy"]
    assert "shows only the time from 200" in page.each(".caveats")[0]


def test_users_text_stays_text_and_the_policy_stops_any_other_script(watch):
    name = "</script><img src=x>"

    @sv.model(length=9, time_unit=name)
    def odd(sim):
        sim.resource(name).use(len(sim.stream(name, sv.Choice(values=[name]))()))

    page = watch(sv.replay({name: odd, "<b>": odd}))
    page.press("n")
    assert page.each(".map h2") == [name, "<b>"] and page.each(".name") == [name, name]
    assert f"{name} = {name}" in page.each(".story")[0] and page.each("img, b") == []
    assert page.each("meta[http-equiv]", "e.content")[0].startswith("default-src 'none'; script-src 'sha256-")
    assert page.errors == []
    page.value(
        "document.body.append(Object.assign(document.createElement('script'), {text: 'window.ran = 1'}))"
    )
    assert page.value("window.ran") is None
    page.events[:] = [event for event in page.events if event.get("method") != "Log.entryAdded"]


def test_in_a_notebook_it_plays_in_a_frame_that_cannot_reach_the_page(browser, tmp_path):
    (tmp_path / "cell.html").write_text(sv.replay(clinic)._repr_html_(), "utf-8")
    browser.load(tmp_path / "cell.html")
    assert browser.each("iframe", "[e.sandbox.value, e.contentDocument]") == [["allow-scripts", None]]
    browser.wait_for("'ready' in document.body.dataset", browser.frame())
    assert browser.value("document.querySelector('.name').textContent", browser.frame()) == "nurse"
    assert browser.errors == []
