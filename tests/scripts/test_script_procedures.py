"""A script in the procedures, against queueing theory."""

import pytest

import simverdict as sv
from simverdict.scripts.stage import Stage

QUEUE = """
import random
import simpy

SERVERS = 1
WORK = 0.5
stays = []

def customer(env, server):
    came = env.now
    with server.request() as turn:
        yield turn
        yield env.timeout(random.expovariate(1 / WORK))
    stays.append(env.now - came)

def source(env, server):
    while True:
        yield env.timeout(random.expovariate(1))
        env.process(customer(env, server))

random.seed(42)
env = simpy.Environment()
server = simpy.Resource(env, SERVERS)
env.process(source(env, server))
env.run(until=200)
print(sum(stays) / len(stays))
"""


@pytest.fixture
def queue(script):
    return script(QUEUE)


@pytest.mark.parametrize(("output", "truth"), [("stays", 1), ("server.wait", 0.5), ("customer.duration", 1)])
def test_steady_state(queue, near, output, truth):
    assert near(sv.steady_state(queue, output, precision=0.1)[output], truth)


def test_replicate_after_a_warmup(queue, near):
    result = sv.replicate(queue, n=60, warmup=30, length=300, workers=1)
    assert near(result["stays"], 1) and near(result["server.served"], 300)


def test_choosing(queue):
    designs = queue.grid(SERVERS=[1, 2])
    assert sv.race(designs, minimize="stays", events=200_000, workers=1).best == "SERVERS=2"
    assert sv.select(designs, minimize="stays", indifference=0.1, workers=1).best == "SERVERS=2"
    found = sv.optimize(queue, {"WORK": sv.Real(0.2, 0.8)}, minimize="stays", budget=100, workers=1)
    assert found.best["WORK"] < 0.3


def test_over_time_and_find_warmup_use_its_own_length(queue):
    assert len(sv.over_time(queue, "server.queue_length", 50, n=10, workers=1).table) == 4
    assert 0 <= sv.find_warmup(queue, "server.queue_length", n=10, workers=1).warmup < 200


def test_a_gradient_by_differences(queue, near):
    slope = sv.gradient(queue, "server.utilization", "WORK", n=40, warmup=30, length=200, workers=1)
    assert near(slope["WORK"], 1)


def test_what_needs_a_density_is_refused(queue):
    with pytest.raises(sv.InputError, match="script"):
        sv.replicate(queue, n=10, antithetic=True)


def test_a_trace_has_every_customer(queue):
    run = sv.simulate(queue, trace=True)
    events = run.trace[run.trace["name"] == "server"]["event"].value_counts()
    assert events["start"] == run["server.served"]


def test_workers_give_the_same_numbers(queue):
    alone, shared = (sv.replicate(queue, n=12, workers=n).samples for n in (1, 2))
    assert alone.equals(shared)


def test_the_store_keeps_runs_until_the_code_changes(script, tmp_path, monkeypatch):
    executions, execute = [], Stage.execute
    monkeypatch.setattr(Stage, "execute", lambda stage: executions.append(stage) or execute(stage))

    def run(text):
        executions.clear()
        result = sv.replicate(script(text), n=9, store=tmp_path / "runs.db", workers=1)
        return result.samples, len(executions)

    first, commented, changed = run(QUEUE), run(f"# A queue.\n{QUEUE}"), run(QUEUE.replace("200", "100"))
    assert first[1] >= 9 and changed[1] >= 9
    assert commented[1] <= 1  # one is repeated, to check what is stored
    assert first[0].equals(commented[0])
