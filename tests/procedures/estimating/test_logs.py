import gc

import pytest

import simverdict as sv


@sv.model(length=10, warmup=3)
def ticker(sim):
    draw, size = sim.stream("size", sv.Exponential(mean=1)), sim.tally("size")

    def tick():
        seen = []
        while True:
            size.record(x := draw())
            sim.log("ticks", size=x, name="tick", seen=seen)
            seen.append(1)
            yield sim.env.timeout(1)

    sim.log("opening")
    sim.env.process(tick())


@pytest.mark.parametrize("trace", [False, True])
def test_a_log_has_the_rows_of_the_window_as_they_were(trace):
    logs = sv.simulate(ticker, 4, trace).logs
    assert list(logs["ticks"]) == ["replication", "time", "size", "name", "seen"]
    assert logs["ticks"]["time"].tolist() == list(range(3, 13)) and set(logs["ticks"]["replication"]) == {4}
    assert logs["ticks"]["seen"][0] == "[1, 1, 1]" and logs["opening"].empty
    with pytest.raises(sv.InputError, match="ticks"):
        logs["tick"]


@pytest.mark.parametrize(
    "how",
    [
        {"n": 6, "workers": 2},
        {"n": 6, "antithetic": True},
        {"precision": 0.06, "output": "size"},
        {"seconds": 0.05, "workers": 1},
    ],
    ids=str,
)
def test_the_logs_are_those_of_the_very_runs_that_were_averaged(how):
    result = sv.replicate(ticker, logs=True, **how)
    means = result.logs["ticks"].groupby("replication", sort=False)["size"].mean()
    assert list(means.index) == list(result.samples.index)
    assert means.tolist() == pytest.approx(result.samples["size"].tolist())


def test_logs_change_no_number_and_are_kept_only_if_asked_for():
    plain = sv.replicate(ticker, 4)
    assert plain.samples.equals(sv.replicate(ticker, 4, logs=True).samples)
    with pytest.raises(sv.InputError, match="logs=True"):
        plain.logs["ticks"]


def test_a_store_never_gives_a_partial_log(tmp_path):
    with pytest.raises(sv.InputError, match="not both"):
        sv.replicate(ticker, 4, logs=True, store=tmp_path / "runs.db")
    with pytest.raises(sv.InputError, match="without store"):
        sv.simulate(ticker, store=tmp_path / "runs.db").logs["ticks"]


@pytest.mark.parametrize("field", ["time", "replication"])
def test_the_columns_of_every_log_cannot_be_fields(field):
    with pytest.raises(sv.Error, match="other than those"):
        sv.replicate(sv.model(lambda sim: sim.log("rows", **{field: 1})), 2)


def test_too_many_rows_are_refused_and_never_cut_short(monkeypatch):
    monkeypatch.setattr("simverdict.modeling.logbook.MOST_ROWS", 25)
    for how in ({"n": 3}, {"n": 2, "length": 30}):
        with pytest.raises(sv.InputError, match="more than 25 rows"):
            sv.replicate(ticker, logs=True, workers=1, **how)
    long = sv.simulate(ticker, length=30)
    assert long["size"] > 0
    with pytest.raises(sv.InputError, match="more than 25 rows"):
        long.logs["ticks"]


def test_no_other_run_writes_in_the_log():
    @sv.model(length=5)
    def outer(sim):
        def visitor():
            try:
                yield sim.env.event()
            finally:
                sim.log("left")

        sim.env.process(visitor())
        sim.env.timeout(1).callbacks.append(lambda _: gc.collect())
        sim.log("inner", size=sv.replicate(ticker, 2, workers=1)["size"].mean)

    assert list(sv.simulate(outer).logs) == ["inner"]
