import functools
import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import simverdict as sv
from simverdict.execution.storing.store import Store
from simverdict_models import mg1

FORMAT_1 = Path(__file__).parents[1] / "release" / "format_1.db"


@pytest.fixture
def store(tmp_path):
    return tmp_path / "study.db"


def counting(calls, data=None):
    @sv.model
    def model(sim, scale: float = 1.0, note: str = "'); DROP TABLE jobs; --"):
        calls.append(scale)
        u = sim.stream("u", sv.Uniform(low=0, high=1))()
        sim.tally("x", unit="kg").record(scale * u * (float(data.read_text()) if data else 1))
        sometimes = sim.tally("sometimes")
        if u > 0.5:
            sometimes.record(u)

    return model


def test_a_call_resumes_and_other_procedures_reuse_what_is_there(store):
    calls = []
    model = counting(calls)
    sv.replicate(model, n=30, store=store)
    calls.clear()
    more = sv.replicate(model, n=50, store=store)
    assert len(calls) == 20 + 1 and more.to_dict() == sv.replicate(model, n=50).to_dict()
    calls.clear()
    sv.compare(model.grid(scale=[1, 2]), "x", n=50, store=store)
    assert (calls.count(1), calls.count(2)) == (1, 50)
    table = sv.read_store(store)
    assert len(table) == 100 and table.query("scale == 1")["sometimes"].equals(
        more.samples["sometimes"].reset_index(drop=True)
    )


def test_gaps_in_a_store_are_filled(store):
    model = counting([])
    for replication in (2, 3, 7):
        sv.simulate(model, replication, store=store)
    assert sv.replicate(model, n=10, store=store).samples.equals(sv.replicate(model, n=10).samples)


@pytest.mark.parametrize(
    "call",
    [
        lambda **o: sv.optimize(
            mg1, {"shape": sv.Real(1, 3)}, minimize="time_in_system", budget=80, length=30, **o
        ),
        lambda **o: sv.gradient(mg1, "time_in_system", "shape", method="score", n=10, length=100, **o),
        lambda **o: sv.select(
            mg1.grid(shape=[1, 3]), minimize="server.wait", indifference=0.2, length=30, **o
        ),
    ],
)
def test_a_resumed_procedure_gives_exactly_the_same(store, call):
    assert call().to_dict() == call(store=store).to_dict() == call(store=store).to_dict()


@pytest.mark.parametrize("change", [{"seed": 1}, {"length": 70}, {"warmup": 3}])
def test_another_seed_or_window_is_another_job(store, change):
    sv.replicate(mg1, n=3, length=50, store=store)
    options = {"n": 3, "length": 50} | change
    assert sv.replicate(mg1, store=store, **options).to_dict() == sv.replicate(mg1, **options).to_dict()


def test_a_changed_data_file_sets_the_stored_results_aside(store, tmp_path):
    (data := tmp_path / "factor.txt").write_text("1")
    model = counting([], data)
    before = sv.replicate(model, n=20, store=store)
    data.write_text("10")
    after = sv.replicate(model, n=20, store=store)
    assert after["x"].mean == pytest.approx(10 * before["x"].mean) and "set aside" in " ".join(after.warnings)
    assert sv.read_store(store)["stale"].value_counts().to_dict() == {True: 20, False: 20}


def test_an_edit_that_shows_only_in_rare_replications_is_caught_and_a_comment_is_not(python, tmp_path):
    script = """
import helper, simverdict as sv
calls = []
@sv.black_box
def box(seed):
    calls.append(seed)
    return {"x": helper.f(seed), "y": seed % 3 in {"a", "b", 1}}
print(sv.replicate(box, n=200, store="s.db").samples["x"].max(), len(calls))
"""
    outputs = []
    for helper in ("7", "7  # a remark", "900"):
        (tmp_path / "helper.py").write_text(f"def f(seed):\n    return 0 if seed % 20 else {helper}\n")
        outputs.append(python(script))
    assert outputs == ["7.0 200\n", "7.0 1\n", "900.0 200\n"]


def test_two_writers_share_a_store(store):
    def work(n):
        return sv.replicate(mg1, n=n, length=20, store=store).samples

    with ThreadPoolExecutor(2) as pool:
        short, long = pool.map(work, (60, 90))
    assert short.equals(long[:60]) and len(sv.read_store(store)) == 90


def test_what_is_not_a_store_or_is_newer_is_left_alone(store, tmp_path):
    (text := tmp_path / "notes.txt").write_text("my notes, which are precious" * 10)
    sv.replicate(mg1, n=2, length=5, store=store)
    for path, statement in (
        (store, "PRAGMA user_version = 3"),
        (tmp_path / "other.db", "CREATE TABLE t (x)"),
    ):
        (db := sqlite3.connect(path)).execute(statement)
        db.close()
    for path, cause in (
        (text, "not a simverdict store"),
        (tmp_path / "other.db", "not a simverdict"),
        (store, "format 3"),
    ):
        before = path.read_bytes()
        with pytest.raises(sv.InputError, match=cause):
            sv.replicate(mg1, n=2, store=path)
        assert path.read_bytes() == before
    with pytest.raises(sv.InputError, match="folder exists"):
        sv.replicate(mg1, n=2, store=tmp_path / "absent" / "s.db")


@pytest.mark.parametrize(
    ("pragma", "cause"), [("max_page_count = 1", "disk is full"), ("query_only = 1", "read-only")]
)
def test_a_full_disk_or_a_read_only_file_damages_nothing(store, monkeypatch, pragma, cause):
    model, check = counting([]), Store._check
    sv.replicate(model, n=10, store=store)
    with monkeypatch.context() as patch:  # SQLite's own ways to fail just so, which also work for root
        patch.setattr(
            Store, "_check", lambda self, create: (check(self, create), self._db.execute(f"PRAGMA {pragma}"))
        )
        with pytest.raises(sv.InputError, match=cause):
            sv.replicate(model, n=500, store=store)
    assert len(sv.read_store(store)) == 10


def test_format_1_stays_readable(store):
    db = sqlite3.connect(store)
    db.executescript(
        """
        PRAGMA application_id = 1398162498; PRAGMA user_version = 1;
        CREATE TABLE jobs (id, key, stale, model, code, parameters, seed, purpose, warmup, length,
            probe, units);
        CREATE TABLE replications (job, replication, outputs);
        INSERT INTO jobs VALUES (1, 'k', 0, 'm', 'c', '{"seed": 2}', '7', 'estimation', 0.0, NULL, '', '{}');
        INSERT INTO replications VALUES (1, 0, '{"x": 1.5}');
        """
    )
    db.close()
    (row,) = sv.read_store(store).to_dict("records")
    assert (row["model"], row["seed"], row["seed (parameter)"], row["x"]) == ("m", 7, 2, 1.5)


def test_a_procedure_that_cannot_resume_says_so(store):
    assert (
        "store had no effect"
        in sv.steady_state(mg1, "time_in_system", precision=0.3, store=store).warnings[0]
    )


def test_models_that_differ_only_in_their_data_are_never_mixed(store):
    def make(settings):
        return sv.black_box(lambda seed: {"x": seed % 7 + settings["shift"] * (seed % 20 == 0)})

    def draws(data):
        return sv.model(lambda sim, d=None: sim.tally("x").record(sim.stream("x", d)()))(
            d=sv.Empirical(data=data)
        )

    long = pd.Series(np.arange(100.0))
    for shift in (100, 1000):
        designs = [
            make({"shift": 1}),
            make({"shift": shift}),
            draws(long),
            draws(long.mask(long.between(9, 90), shift)),
        ]
        designs = dict(zip("abcd", designs, strict=True))
        expected = sv.compare(designs, "x", n=60).table
        assert all(sv.compare(designs, "x", n=60, store=store).table.equals(expected) for _ in range(2))


def test_every_model_that_a_data_file_changes_is_set_aside(store, tmp_path):
    (data := tmp_path / "factor.txt").write_text("1")
    designs = {"a": counting([], data), "b": sv.black_box(lambda seed: {"x": seed * float(data.read_text())})}
    sv.compare(designs, "x", n=5, store=store)
    data.write_text("100")
    assert sv.compare(designs, "x", n=5, store=store).table.equals(sv.compare(designs, "x", n=5).table)


def test_the_first_use_of_a_format_1_store_says_once_that_its_rows_are_not_reused(tmp_path):
    store = shutil.copy(FORMAT_1, tmp_path)
    first, second = (sv.replicate(mg1, n=2, length=5, store=store) for _ in range(2))
    assert "36 replications are kept" in first.warnings[0] and not second.warnings


def test_a_kill_in_the_middle_of_the_migration_leaves_format_1_whole(tmp_path):
    store = shutil.copy(FORMAT_1, tmp_path)
    script = f"""
import os, sqlite3, simverdict as sv
from simverdict_models import reliability
def connect(*arguments, connect=sqlite3.connect, **keywords):
    db = connect(*arguments, **keywords)
    db.execute("PRAGMA cache_size = 0")  # so that the file itself is written to before the commit
    db.set_trace_callback(lambda statement: "user_version =" in statement and os.kill(os.getpid(), 9))
    return db
sqlite3.connect = connect
sv.replicate(reliability, n=2, store={str(store)!r})
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == -9
    assert sv.read_store(store).equals(sv.read_store(FORMAT_1))
    assert "36 replications are kept" in sv.replicate(mg1, n=2, length=5, store=store).warnings[0]


def rarely(read):
    """A model in which few replications reach `read`, and the check on resuming is unlikely to."""
    return sv.black_box(lambda seed: {"x": read() if seed % 20 == 0 else 0})


def through_sqlite(path):
    with closing(sqlite3.connect(path.with_suffix(".db"))) as db:
        return db.execute("PRAGMA user_version").fetchone()[0]


@pytest.mark.parametrize(
    "read",
    [
        lambda path: float(path.read_text()),
        lambda path: float(np.loadtxt(path)),
        lambda path: float(pd.read_csv(path, header=None).iloc[0, 0]),
        lambda path: len(os.listdir(path.parent)),
        lambda path: float(subprocess.run(["cat", path], capture_output=True).stdout),
        lambda path: float(os.environ["SIMVERDICT_TEST_COST"]),
        functools.cache(lambda path: float(path.read_text())),
        through_sqlite,
    ],
)
def test_a_change_in_what_few_replications_read_is_noticed(read, store, tmp_path, monkeypatch):
    (path := tmp_path / "data" / "cost.txt").parent.mkdir()
    model, means = rarely(lambda: read(path)), []
    for cost in (2, 9, 9):
        path.write_text(str(cost))
        monkeypatch.setenv("SIMVERDICT_TEST_COST", str(cost))
        for extra in range(cost - 2):
            path.with_name(str(extra)).touch()
        with closing(sqlite3.connect(path.with_suffix(".db"))) as db:
            if through_sqlite(path) != cost:
                db.execute(f"PRAGMA user_version = {cost}")
        means.append(sv.replicate(model, n=60, store=store, workers=1)["x"].mean)
    assert means[2] == means[1] == pytest.approx(4.5 * means[0]) and len(sv.read_store(store)) == 120


def test_files_that_a_model_writes_throw_no_work_away(store, tmp_path):
    @sv.black_box
    def box(seed):
        with tempfile.TemporaryDirectory() as folder, open(tmp_path / "log.txt", "a") as log:
            for scratch in (Path(folder, "input"), tmp_path / "latest"):
                scratch.write_text(str(seed))
                print(scratch.read_text(), file=log)
        return {"x": seed}

    assert not any("set aside" in str(sv.replicate(box, n=n, store=store).warnings) for n in (5, 8, 3))
    assert len(sv.read_store(store)) == 8


def test_what_cannot_be_identified_is_never_reused_and_the_result_says_so(store):
    with closing(sqlite3.connect(":memory:")) as db:
        model = rarely(lambda: db.execute("PRAGMA user_version").fetchone()[0])
        sv.replicate(model, n=60, store=store)
        db.execute("PRAGMA user_version = 7")
        result = sv.replicate(model, n=60, store=store)
    assert result.samples["x"].max() == 7 and "refers to a Connection" in result.warnings[0]


def test_the_work_of_a_model_that_fails_the_check_is_not_kept(store):
    box = sv.black_box(lambda seed: {"x": seed + (own := np.random.default_rng(1)).random() + own.random()})
    assert all("cannot be trusted" in sv.replicate(box, n=5, store=store).conclusion for _ in range(2))
