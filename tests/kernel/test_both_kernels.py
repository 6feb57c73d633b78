import pytest

from simverdict import kernel
from simverdict.kernel import stamp

RESULTS = """
import simverdict as sv
from simverdict_models import clinic, inspection, inventory, job_shop, mg1
for design in clinic, inspection(layout="series"), inventory, job_shop:
    result = sv.simulate(design, length=200, warmup=7.3)
    print(result.outputs)
print(sv.gradient(mg1, "server.wait", "service_rate", method="ipa", n=4, length=50).to_dict()["table"])
print(sv.race(mg1.grid(shape=[1, 2]), minimize="server.wait", events=3000).to_dict()["table"])
print(result.to_dict()["versions"]["kernel"])
"""
LONG_WORK = """
import sys
import simverdict as sv, simverdict.execution.progress as progress
from simverdict_models import reliability
progress.LONG_SECONDS, sys.stderr = 0, sys.stdout
sv.replicate(reliability, n=20), sv.replicate(reliability, n=20)
"""


@pytest.mark.skipif(not stamp.is_built(), reason="the kernel was not compiled")
def test_both_kernels_give_the_same_bits_and_say_which_ran(python, monkeypatch):
    printed = []
    for pure in "01":
        monkeypatch.setenv("SIMVERDICT_PURE", pure)
        printed.append(python(RESULTS).splitlines())
    assert [lines.pop() for lines in printed] == ["compiled", "pure Python"] and printed[0] == printed[1]


def test_long_work_in_pure_python_says_once_how_to_be_faster(python, monkeypatch):
    monkeypatch.setenv("SIMVERDICT_PURE", "1")
    assert python(LONG_WORK).count("Unset SIMVERDICT_PURE") == 1


def test_the_version_names_the_kernel(cli):
    assert f"({kernel.NAME} kernel)" in cli("--version")[1]


def test_extensions_built_from_other_sources_are_not_used(tmp_path, monkeypatch):
    monkeypatch.setattr(stamp, "FOLDER", str(tmp_path))
    (tmp_path / "queueing.py").write_text("before")
    (tmp_path / stamp.STAMP).write_text(stamp.checksum())
    assert stamp.is_built()
    (tmp_path / "queueing.py").write_text("after")
    assert not stamp.is_built()
