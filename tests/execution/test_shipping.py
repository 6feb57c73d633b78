"""A worker has the caller's code, folder and environment, as they are at the call."""

import functools
import importlib
import multiprocessing
import os
import random
import sqlite3
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from random import expovariate

import numpy as np
import pytest
from numpy.random import normal
from scipy import stats

import simverdict as sv
from simverdict.execution.jobs import Job
from simverdict.execution.shipping import Shipper
from simverdict.modeling.run import Window


@pytest.fixture(scope="module")
def threads():
    with ThreadPoolExecutor(2) as pool:
        yield pool


@pytest.fixture(params=["processes", "threads"])
def away(request, threads):
    return {"workers": 2} if request.param == "processes" else {"executor": threads}


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes modules, whose names must start with own_, into a folder on the import path."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def forget():
        for name in [name for name in sys.modules if name.startswith("own_")]:
            del sys.modules[name]

    def write(**modules):
        forget()
        for name, source in modules.items():
            path = tmp_path / f"{name.replace('__', '/', 1)}.py"
            path.parent.mkdir(exist_ok=True)
            path.write_text(source)
        importlib.invalidate_caches()

    yield write
    forget()


def values(function, **options):
    return set(sv.replicate(sv.black_box(function), n=6, **options).samples["x"])


SERVICE, UNIFORM = stats.expon(scale=5), random.random
seed_both = functools.partial(lambda *seeders, seed: [f(seed) for f in seeders], random.seed, np.random.seed)


def test_a_global_generator_is_the_workers_own_and_is_not_shared(away):
    @sv.black_box
    def box(seed, given=None):
        seed_both(seed=seed)
        time.sleep(0.002)  # for another thread to get in
        return {"a": expovariate(1), "b": UNIFORM(), "c": normal(), "d": SERVICE.rvs(), "e": given.rvs()}

    design = box(given=stats.norm())
    assert sv.replicate(design, n=30, **away).samples.equals(sv.replicate(design, n=30, workers=1).samples)


def test_a_generator_that_ends_where_an_earlier_run_left_it_is_not_shared(threads):
    def box(seed):
        seed_both(seed=0)
        return {"x": os.getpid()}

    seed_both(seed=0)
    assert os.getpid() not in values(box, executor=threads)


def test_watching_threads_leaves_the_callers_generators_as_they_were(threads):
    seed_both(seed=0)
    expected = random.random(), np.random.random()
    seed_both(seed=0)
    values(lambda seed: {"x": 1}, executor=threads)
    assert (random.random(), np.random.random()) == expected


def test_a_generator_that_is_put_back_is_not_shared_either(threads):
    @sv.black_box
    def tidy(seed):
        state = random.getstate()
        random.seed(seed)
        time.sleep(0.002)
        x = random.random()
        random.setstate(state)
        return {"x": x}

    assert sv.replicate(tidy, n=30, executor=threads).samples.equals(sv.replicate(tidy, n=30).samples)


def test_a_model_that_uses_no_global_generator_stays_in_threads(threads):
    assert values(lambda seed: {"x": os.getpid()}, executor=threads) == {os.getpid()}


ODDS_AND_ENDS = """
import abc, dataclasses, enum, functools, logging, queue, threading, typing
T, Minutes = typing.TypeVar("T"), typing.NewType("Minutes", float)
LOCK, LOCAL, JOBS, LOG = threading.Lock(), threading.local(), queue.Queue(), logging.getLogger("own")
class Speed(enum.Enum):
    SLOW = 1
@functools.cache
def fib(n): return n if n < 2 else fib(n - 1) + fib(n - 2)
@functools.singledispatch
def size(x): return 0
@size.register
def _(x: Speed): return x.value
@dataclasses.dataclass
class Shop(abc.ABC, typing.Generic[T]):
    open: Minutes = 3
    @functools.cached_property
    def twice(self): return 2 * self.open
    @staticmethod
    @functools.lru_cache(maxsize=2)
    def one(): return 1
def total():
    with LOCK:
        return fib(10) + size(Speed.SLOW) + Shop().twice + Shop.one() + JOBS.qsize()
"""


def test_caches_locks_and_the_like_travel(write, away, tmp_path):
    write(own_odds=ODDS_AND_ENDS)
    import own_odds

    (tmp_path / "own_odds.py").unlink()
    assert values(lambda seed: {"x": own_odds.total()}, **away) == {55 + 1 + 6 + 1}


def test_a_cache_is_filled_once_for_a_worker_and_not_for_each_chunk(tmp_path):
    @functools.cache
    def table():
        with open(tmp_path / "loads", "a") as file:
            print(os.getpid(), file=file)
        return 1

    sv.replicate(sv.black_box(lambda seed: {"x": table()}), n=200, workers=2)
    loads = (tmp_path / "loads").read_text().split()
    assert len(loads) == len(set(loads))


def test_a_module_and_its_functions_share_one_namespace(write, away):
    write(own_state="X = count = 0\nclass A:\n def f(self):\n  global count\n  count = X + 1")
    import own_state

    def box(seed):
        own_state.X = 5
        own_state.A().f()
        return {"x": own_state.count}

    assert values(box, **away) == {6}
    assert own_state.A.f.__globals__ is vars(own_state)


def test_a_parameter_is_still_the_object_that_the_code_knows(write, away):
    write(own_rules="def first(): pass\nclass Kind: pass")
    import own_rules

    @sv.black_box
    def box(seed, rule=None, item=None):
        return {"x": rule is own_rules.first and isinstance(item, own_rules.Kind)}

    assert sv.replicate(box(rule=own_rules.first, item=own_rules.Kind()), n=4, **away)["x"].mean == 1


def by_statement(seed):
    from own_pack import costs

    return {"x": costs.cost()}


def by_name(seed):
    return {"x": importlib.import_module("own_" + "pack.costs".lower()).cost()}


@pytest.mark.parametrize("box", [by_statement, by_name])
def test_an_import_inside_a_function_is_not_a_warm_workers_old_one(write, away, box):
    for cost in (1, 2):
        costs = "def cost():\n    from .rates import RATE\n    return RATE"
        write(own_pack____init__="", own_pack__costs=costs, own_pack__rates=f"RATE = {cost}")
        assert values(box, **away) == {cost}


def test_an_import_inside_a_function_has_what_the_caller_set(write, away):
    write(own_settings="RATE = 1", own_late="import own_settings\ndef rate(): return own_settings.RATE")
    importlib.import_module("own_settings").RATE = 7

    def box(seed):
        import own_late

        return {"x": own_late.rate()}

    assert values(box, **away) == {7}


def test_a_modules_connection_is_made_again_on_the_worker(write, away):
    write(
        own_data="import sqlite3\nDB, K = sqlite3.connect(':memory:'), 1\n"
        "def ask(): return DB.execute('select 3').fetchone()[0] * K"
    )
    import own_data

    own_data.K = 2
    assert values(lambda seed: {"x": own_data.ask()}, **away) == {6}
    own_data.DB.close()


def test_a_shipper_tells_what_it_can_pack():
    connection, lock, shipper = sqlite3.connect(":memory:"), threading.Lock(), Shipper()
    boxes = [lambda seed: {"x": connection.total_changes}, lambda seed: {"x": lock.locked()}]
    assert [shipper.can_pack(Job(sv.black_box(box)(), Window(), 0)) for box in boxes] == [False, True]
    connection.close()


def demand(seed):
    with open("demand.txt") as file:
        return {"x": float(file.read()) + float(os.environ.get("OWN_EXTRA", 0))}


def test_warm_workers_follow_the_folder_and_the_environment(away, tmp_path, monkeypatch):
    for number, extra in ((1, 10), (2, 20), (3, 0)):
        (folder := tmp_path / str(number)).mkdir()
        (folder / "demand.txt").write_text(str(number))
        monkeypatch.chdir(folder)
        monkeypatch.setenv("OWN_EXTRA", str(extra)) if extra else monkeypatch.delenv("OWN_EXTRA")
        assert values(demand, **away) == {number + extra}


def test_local_workers_keep_to_one_thread(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "8")
    assert values(lambda seed: {"x": int(os.environ["OMP_NUM_THREADS"])}, workers=2) == {1}


def test_the_users_own_worker_is_left_as_it_was_found(write, tmp_path, monkeypatch):
    state = "[(os.getcwd(), dict(os.environ), sys.path, 'own_pack' in sys.modules) for os, sys in [%s]]"
    state %= "(__import__('os'), __import__('sys'))"
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        before = pool.submit(eval, state).result()
        write(own_pack____init__="", own_pack__costs="def cost(): return 4")
        monkeypatch.chdir(tmp_path)
        monkeypatch.setenv("OWN_EXTRA", "1")
        assert values(by_statement, executor=pool) == {4}
        assert pool.submit(eval, state).result() == before


def test_a_threads_process_that_dies_is_replaced(threads, tmp_path):
    caller = os.getpid()

    def fragile(seed):
        random.seed(seed)
        if os.getpid() != caller and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os._exit(1)
        print("this must not be taken for a result")
        return {"x": random.random()}

    assert values(fragile, executor=threads) == values(fragile, workers=1)
    assert (tmp_path / "died").exists()


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_a_threads_process_does_not_outlive_its_parent(python):
    script = """
import os, random, time, simverdict as sv
from concurrent.futures import ThreadPoolExecutor
def box(seed):
    random.seed(seed)
    open("started", "w").close()
    time.sleep(100)
def leave():
    while not os.path.exists("started"):
        time.sleep(0.02)
    os._exit(0)
pool = ThreadPoolExecutor(2)
pool.submit(leave)
sv.replicate(sv.black_box(box), executor=pool)
"""
    began = time.monotonic()
    python(script)  # its pipes close only when the child has gone too
    assert time.monotonic() - began < 50
