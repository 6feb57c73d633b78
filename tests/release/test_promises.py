"""A program written against a release keeps working, and what it stored opens whole."""

import runpy
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

import simverdict as sv

HERE = Path(__file__).parent
RELEASED = set((HERE / "surface.txt").read_text("utf-8").splitlines())


@pytest.fixture(scope="module")
def surface():
    return set(runpy.run_path(HERE / "surface.py")["surface"]())


def test_every_released_name_argument_attribute_and_flag_is_still_there(surface):
    def loosened(line):  # what was required may become optional
        return line.endswith(": required") and any(x.startswith(line[: -len("required")]) for x in surface)

    assert sorted(line for line in RELEASED - surface if not loosened(line)) == []


def test_nothing_released_has_gained_a_required_argument(surface):
    required = (line for line in surface - RELEASED if line.endswith(": required"))
    assert [line for line in required if line.partition(" takes ")[0] in RELEASED] == []


def test_a_program_written_against_the_release_runs(python):
    assert python((HERE / "program.py").read_text("utf-8")).endswith("The program ran to its end.\n")


@pytest.fixture
def store(tmp_path):
    return shutil.copy(HERE / "format_1.db", tmp_path)


def stored_rows(path):
    query = (
        "SELECT id, model, parameters, probe, replication, outputs FROM jobs JOIN replications ON job = id"
    )
    with closing(sqlite3.connect(f"file:{path}?mode=ro", uri=True)) as db:
        return set(db.execute(query))


def test_a_format_1_store_reads_as_it_did(store):
    then, now = pd.read_csv(HERE / "format_1.csv"), sv.read_store(store)
    assert then["stale"].sum() == 5 and then.query("model == 'kiosk'")["complaint"].isna().any()
    pd.testing.assert_frame_equal(now[list(then)], then, check_dtype=False, rtol=1e-14)


def test_a_format_1_store_loses_no_row_when_its_study_goes_on(store):
    before, ask = stored_rows(store), runpy.run_path(HERE / "stored_study.py")["ask"]
    assert {probe for _, _, _, probe, *_ in before} == {"", "Summed"}
    assert [result.to_dict()["table"] for result in ask(store)] == [r.to_dict()["table"] for r in ask(None)]
    assert stored_rows(store) >= before
