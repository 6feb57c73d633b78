import textwrap
from pathlib import Path

import pytest

import simverdict as sv

DESK = """
import simpy

GAP, work = 2, 3
HOURS = 2
END = HOURS * 10
served = 0
waits = []

def customer(env, desk):
    global served
    came = env.now
    with desk.request() as turn:
        yield turn
        waits.append(env.now - came)
        yield env.timeout(work)
    served += 1

def door(env, desk):
    while True:
        env.process(customer(env, desk))
        yield env.timeout(GAP)

env = simpy.Environment()
desk = simpy.Resource(env, capacity=1)
env.process(door(env, desk))
env.run(until=END)
"""

TICKING = """
import simpy
{top}

def tick(env):
    while True:
        yield env.timeout(1)
        {each}

env = simpy.Environment()
env.process(tick(env))
env.run(until=100.5)
{after}
"""


@pytest.fixture
def desk_text():
    return DESK


@pytest.fixture
def ticking():
    """Gives the text of a script that does `each` at the times 1 to 100."""
    return lambda top, each, after="": TICKING.format(top=top, each=each, after=after)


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
