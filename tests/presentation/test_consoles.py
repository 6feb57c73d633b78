import io
import os
import subprocess
import sys

import pytest

import simverdict as sv

MODEL = """
import simverdict as sv
@sv.black_box
def shop(seed, ρ: float = 0.5, name: str = ""):
    return {"café ± ρ": ρ * (seed % 7), "待": seed % 3}
"""
PRINTS = """
result = sv.compare(shop.grid(ρ=[0.5, 0.9]), "café ± ρ", n=5)
print(result, result.conclusion, result.warnings, result.table, list(result), result["ρ=0.5"])
try:
    result["σ ≥ 2 × μ…"]
except sv.Error as error:
    print(error)
"""


def run(folder, encoding, *arguments):
    (folder / "shop.py").write_text(MODEL, "utf-8")
    (folder / "prints.py").write_text(MODEL + PRINTS, "utf-8")
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    done = subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, capture_output=True)
    return done.returncode, done.stdout.decode(encoding), done.stderr.decode(encoding)


@pytest.mark.parametrize("encoding, sign", [("ascii", "sigma >= 2 x mu..."), ("cp1252", "sigma >= 2 × mu…")])
def test_all_that_a_script_prints_is_spelt_out(tmp_path, encoding, sign):
    code, out, err = run(tmp_path, encoding, "prints.py")
    assert code == 0, err
    assert "rho=0.5 - rho=0.9" in out or "rho=0.9 - rho=0.5" in out
    assert "-----" in out and sign in out and "?" not in out and "\\u2" not in out


def test_the_command_line_spells_out_results_and_errors(tmp_path):
    code, out, _ = run(tmp_path, "ascii", "-m", "simverdict", "run", "shop.py", "-n", "5")
    assert code == 0 and "cafe +/- rho" in out and "\\u5f85" in out and "?" not in out
    code, _, err = run(tmp_path, "ascii", "-m", "simverdict", "run", "shop.py", "--set", "z=1")
    assert code == 2 and "Choose from: rho, name" in err


@pytest.mark.parametrize("encoding, rule, name", [("utf-8", "─", "é ± ρ"), ("cp1252", "-", "é +/- rho")])
def test_columns_line_up_on_any_console(monkeypatch, encoding, rule, name):
    result = sv.replicate(sv.black_box(lambda seed: {"é ± ρ": seed % 7, "other": seed % 5}), n=5)
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding))
    lines = str(result).splitlines()
    at = next(number for number, line in enumerate(lines) if set(line) == {rule})
    assert lines[at + 1].startswith(name) and len(lines[at + 1]) == len(lines[at + 2])
    assert "é ± ρ" in result.to_dict()["estimates"]
