import csv
import io
import json

import pytest

import simverdict as sv
from simverdict.presentation import files
from simverdict.presentation.page import Table
from simverdict.presentation.text import table_text

LABELS = ["<script>alert(1)</script>", "$x$", "[bold]", "=1+1", "\x1b[2J"]


@pytest.fixture
def result(clinic):
    return sv.compare({label: clinic(nurses=k) for k, label in enumerate(LABELS, 2)}, "nurse.wait", n=5)


def test_labels_stay_text_in_the_terminal_and_in_csv(result):
    assert all(label in str(result) for label in LABELS[:4]) and "\x1b" not in str(result)
    rows = list(csv.DictReader(io.StringIO(files.table_csv(result._page.tables[0]))))
    assert rows[3]["design"] == "'=1+1" and float(rows[0]["mean"]) == result[LABELS[0]].mean


def test_a_report_opens_with_the_conclusion_and_runs_nothing(result, tmp_path):
    page = result.report(tmp_path / "r.html").read_text("utf-8")
    assert page.index('class="conclusion"') < page.index("<img") < page.index("<table")
    assert "<script" not in page + result._repr_html_() and "&lt;script&gt;" in page and "http://" not in page


def test_a_plot_has_the_labels_and_the_unit(result):
    axes = result.plot().axes[1]
    assert [label.get_text() for label in axes.get_yticklabels()][:4] == LABELS[:4]
    assert not any(label.get_parse_math() for label in axes.get_yticklabels())
    assert axes.get_xlabel() == "nurse.wait (min)"


def test_the_record_is_json_and_its_command_gives_the_result_again(result, clinic):
    record = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert record["designs"]["$x$"]["parameters"] == {"nurses": 3, "mean_gap": 6.0}
    assert eval(record["command"], {"sv": sv, "clinic": clinic}).table.equals(result.table)


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full(*args, **keywords):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "r.html").write_text("old")
    monkeypatch.setattr("pathlib.Path.write_text", full)
    with pytest.raises(sv.Error, match="No space left"):
        files.write(path, "new")
    assert path.read_text() == "old"


def test_no_control_character_reaches_a_csv_file():
    table = Table("", [{"a\x1b[2J": "b\x07\x9b\x00\nc", "d": "\t=1"}])
    assert files.table_csv(table) == "a\\x1b[2J,d\r\nb\\x07\\x9b\\x00\\nc,'\\t=1\r\n"


def test_a_mean_that_is_lost_in_its_margin_is_written_like_its_ends():
    assert str(sv.Estimate(2.1e-5, -0.0012, 0.0012, 0.95, 9)) == "0.0000 (-0.0012 to 0.0012)"
    assert str(sv.Estimate(2.1e-6, 1.1e-6, 3.2e-6, 0.95, 9)) == "2.1e-06 (1.1e-06 to 3.2e-06)"


def test_long_labels_fold_in_the_terminal_and_code_does_not():
    label = ", ".join(f"parameter_{k}=1" for k in range(9))
    lines = table_text(Table("", [{"design": label, "mean": 1.5}])).splitlines()
    assert max(map(len, lines)) <= 112 and lines[2].endswith("1.5") and lines[3].endswith("parameter_8=1")
    assert label in table_text(Table("", [{"family": "gamma", "code": label}]))


def test_whatever_is_no_number_is_aligned_as_text():
    table = Table("", [{"rota": (1, 2), "n": 3, "ok": True, "mean": None}])
    assert [table.is_text(name) for name in table.columns] == [True, False, True, False]
