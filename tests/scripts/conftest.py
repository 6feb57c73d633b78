import textwrap
from pathlib import Path

import pytest

import simverdict as sv


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes a script in a folder of its own, which is also the current one."""
    monkeypatch.chdir(tmp_path)

    def write(text, name="model.py"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True, parents=True)
        path.write_text(textwrap.dedent(text).lstrip("\n"))
        return path

    return write


@pytest.fixture
def script(write):
    return lambda text, **options: sv.script(write(text), **options)


@pytest.fixture(scope="session")
def walkin():
    return sv.script(Path(__file__).with_name("walkin.py"))
