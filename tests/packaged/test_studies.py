import json
from pathlib import Path


def study(cli, line):
    code, out, err = cli(f"study {line} --json")
    assert code == 0, err
    return json.loads(out)


def test_inspection_decides_for_series(cli):
    found = study(cli, "inspection --report r.html")
    assert found["conclusion"].startswith("Three stalls in series are faster")
    independent, _, synchronised, _ = (row["half_width"] for row in found["table"])
    assert synchronised < independent / 4
    assert "The deciding experiment" in Path("r.html").read_text("utf-8")


def test_mg1_sets_every_method_beside_the_exact_value(cli):
    for row in study(cli, "mg1 --length 30000")["table"]:
        assert row["exact"] == 0.875 and abs(row["mean"] - 0.875) < 2 * row["half_width"]
