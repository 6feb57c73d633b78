"""Work is found again by the content of its code and values, and by nothing else."""

import copy
import dataclasses
import datetime
import enum
import linecache
import pickle
import sys
import threading
from collections import OrderedDict, defaultdict, deque
from decimal import Decimal
from types import ModuleType

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from scipy import stats

import simverdict as sv
from simverdict.execution.storing.identity import Identifier
from simverdict.modeling.reach import Reach


def digest(value):
    return Identifier(Reach(None)).digest(value)


atoms = (
    st.none() | st.booleans() | st.integers(-2, 2) | st.floats(allow_nan=False) | st.text("a',( ", max_size=3)
)
keys = st.recursive(atoms | st.binary(max_size=2), lambda s: st.tuples(s, s) | st.frozensets(s), max_leaves=3)
values = st.recursive(
    keys | st.dates() | st.lists(st.integers(0, 1), min_size=16, max_size=18),
    lambda s: st.lists(s, max_size=3) | st.tuples(s) | st.dictionaries(keys, s, max_size=3) | st.sets(keys),
    max_leaves=6,
)


def spelt(value):
    """Equal for values that no program could tell apart."""
    if isinstance(value, dict):
        return "dict", tuple(map(spelt, value.items()))
    if isinstance(value, (list, tuple, set, frozenset)):
        return type(value), (frozenset if isinstance(value, (set, frozenset)) else tuple)(map(spelt, value))
    return repr(value)


@settings(max_examples=150)
@given(st.lists(values, min_size=2, max_size=8))
def test_values_share_a_key_if_and_only_if_they_are_equal(found):
    copies = [eval(repr(value), {"datetime": datetime, "inf": np.inf}) for value in found]
    pairs = {(spelt(value), digest(value)) for value in found + copies}
    assert len(pairs) == len({a for a, _ in pairs}) == len({b for _, b in pairs})


@settings(max_examples=2)
@given(st.lists(values, min_size=25, max_size=25))
def test_equal_values_have_the_same_key_in_another_process(python, monkeypatch, found):
    found = [*found, {"a", "b", ("c", frozenset("def"))}, stats.gamma(2), pd.DataFrame({"a": ["x", "y"]})]
    monkeypatch.setenv("PYTHONHASHSEED", "12345")
    script = f"""
import pickle, scipy.stats
from simverdict.execution.storing.identity import Identifier, Reach
found = pickle.loads({pickle.dumps(found)!r})
found[-2] = scipy.stats.gamma(2)
print(*(Identifier(Reach(None)).digest(value) for value in found))
"""
    assert python(script).split() == [digest(value) for value in found]


class Speed(enum.Enum):
    SLOW = 10.0
    FAST = 2.0


@dataclasses.dataclass
class Ward:
    beds: int
    lock: object = dataclasses.field(default_factory=threading.Lock)


class Slotted:
    __slots__ = ("x",)

    def __init__(self, x):
        self.x = x


def ring(length, mark):
    first = node = {"mark": mark}
    for _ in range(length):
        node["next"] = node = {}
    node["next"] = first
    return first


def histogram(longest):
    return stats.rv_histogram(([1, 2, 1], np.linspace(0, longest, 4)), density=False).freeze()


def unlike_values():
    row, long = [0], np.arange(5000.0)
    return [
        *([Speed.SLOW, speed] for speed in Speed),
        *(make(x) for x in (1, 2) for make in (Ward, Slotted, Decimal, histogram, stats.expon, np.float32)),
        *(ring(length, mark) for length in (0, 1, 5000) for mark in "ab"),
        *([row, row], [row, [0]], deque(row), deque(row, 5), OrderedDict(a=1), {"a": 1}),
        *(defaultdict(kind, a=1) for kind in (int, list)),
        *(
            long,
            long.reshape(2, -1),
            long.astype(int),
            np.where(long == 2500, 0, long),
            np.ma.masked_equal(long, 1),
        ),
        *(pd.Series(long), pd.Series(long, name="a"), pd.Series(long, long + 1), pd.DataFrame({"a": long})),
        *(pd.Series(["a"], dtype=pd.CategoricalDtype(list(order), True)) for order in ("ab", "ba")),
        *(sv.Empirical(data=data) for data in (long, np.where(long == 2500, 0, long))),
        *(sv.Choice(values=[Slotted(x)]) for x in (1, 2)),
        *("a".join, "b".join, np.sin, np.cos, np.random.default_rng(1), np.random.default_rng(2)),
    ]


def test_objects_are_told_apart_by_their_content_alone():
    first, second = (list(map(digest, unlike_values())) for _ in range(2))
    assert first == second and len(set(first)) == len(first)


def test_use_and_copying_change_no_key():
    table, law = pd.DataFrame({"a": [1.0, 2.0]}), stats.expon(scale=5)
    table["b"] = [3.0, 4.0]
    before = digest((table, law))
    law.rvs(), law.ppf(0.5), table["a"].sum()
    assert digest((copy.deepcopy(table), law)) == before


@pytest.fixture
def key_of(tmp_path, monkeypatch):
    """Of the `model` in a script, a notebook's cell or a string; `helper.py` may be beside it."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def key(source, kind="file", helper="", then=None):
        (tmp_path / "helper.py").write_text(helper)
        sys.modules.pop("helper", None)
        linecache.clearcache()
        name = str(tmp_path / "script.py") if kind == "file" else f"<{kind} {hash(source)}>"
        (tmp_path / "script.py").write_text(then or source)
        if kind == "cell":
            linecache.cache[name] = len(source), None, source.splitlines(True), name
        monkeypatch.setitem(sys.modules, "script", script := ModuleType("script"))
        script.__file__ = str(tmp_path / "script.py")
        exec(compile(f"{source}", name, "exec"), vars(script))
        return digest(script.model)

    yield key
    sys.modules.pop("helper", None)


EDITS = [
    "def f(*, c=COST): return c\ndef model(): return f()",
    "class A:\n def f(self): return COST\nclass B(A): pass\ndef model(): return B().f()",
    "class A:\n @property\n def f(self): return COST\ndef model(): return A().f",
    "class A:\n _cost = COST\n @classmethod\n def f(c): return c._cost\ndef model(): return A.f()",
    "class A:\n def __call__(self): return COST\nmodel = A()",
    "import functools\n@functools.cache\ndef f(): return COST\ndef model(): return f()",
    "import functools\nclass A:\n @functools.cached_property\n def f(s): return COST\nmodel = lambda: A().f",
    "import functools\n@functools.singledispatch\ndef model(x): pass\n"
    "@model.register\ndef _(x: int): return COST",
    "import contextlib\n@contextlib.contextmanager\ndef f(): yield COST\ndef model(): return f()",
    "import dataclasses as d\n@d.dataclass\nclass A:\n"
    " x: list = d.field(default_factory=lambda: [COST])\nmodel = A",
    "import typing\nclass A(typing.NamedTuple):\n x: int = COST\ndef model(): return A().x",
    "import enum\nclass A(enum.Enum):\n X = COST\ndef model(): return A.X.value",
    "rate = COST\ndef model(): return globals()['ra' + 'te']",
    "rate = COST\ndef model():\n class Inner:\n  x = rate\n return Inner.x",
    "rules = {'a': lambda: 1, 'b': lambda: COST}\ndef model(): return rules['b']()",
    "def model(): return model.cost\nmodel.cost = COST",
    "import helper\nhelper.rate = COST\ndef model(): return getattr(helper, 'ra' + 'te')",
    "def model():\n from helper import f\n return f()",
]


@pytest.mark.parametrize("kind", ["file", "cell", "string"])
@pytest.mark.parametrize("source", EDITS)
def test_an_edit_changes_the_key_and_a_comment_or_another_question_does_not(key_of, source, kind):
    def key(cost, before="", after=""):
        return key_of(before + source.replace("COST", cost) + after, kind, f"{before}def f(): return {cost}")

    question = "" if "globals" in source else "\nresult = print"
    remark = "" if kind == "string" else "# a remark\n\n"  # from Python 3.13 a class's bytecode has its line
    assert key("100") == key("100", remark, f"  # a remark{question}") != key("900")


def test_layout_and_docstrings_do_not_count(key_of):
    laid_out = 'def model(x: int):\n    """Twice."""\n    return (\n        2 * x\n    )'
    assert key_of("def model(x): return 2*x") == key_of(laid_out)


def test_a_file_edited_since_it_was_imported_is_not_taken_for_the_running_code(key_of):
    old, new = "def model(): return 1", "def model(): return 2"
    assert key_of(old, then=new) != key_of(new)


def test_the_key_of_a_model_is_the_same_in_every_version_of_python(key_of):
    source = """
import dataclasses, enum, functools, pathlib
class Kind(enum.Enum):
    A = 1
@dataclasses.dataclass
class Part:
    kind: Kind = Kind.A
    def cost(self): return [f"{x:>3} {FILE}" for x in range(RATE) if x]
RATE, FILE = 3, pathlib.PurePosixPath("a/b.csv")
@functools.cache
def model(*parts, more=Part()):
    try: return sum(len(p.cost()) for p in (*parts, more))
    except ValueError: pass
"""
    assert key_of(source)[:16] == "959877b7b646d2cb"  # found on Python 3.11 and 3.13
