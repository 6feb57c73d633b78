"""Values as the Python that makes them, or as names that the reader must supply."""

import inspect
import math
import re
import sys
from collections.abc import Mapping, Sized
from dataclasses import fields
from enum import Enum
from itertools import count
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from simverdict.experiments.rerun.grids import grid_values
from simverdict.experiments.rerun.origins import is_name, origin_of, relative
from simverdict.experiments.space import Int, Order, Real, Split, Vector
from simverdict.modeling.model import Design, Model
from simverdict.modeling.resources.downtime import Downtime
from simverdict.presentation.page import Rerun
from simverdict.randomness import continuous, discrete, mixture
from simverdict.randomness.distribution import Distribution, FromScipy
from simverdict.randomness.schedule import Schedule

MOST_ITEMS = 1000  # of one list, array or dict
MOST_DEPTH, MOST_PARTS = 12, 20_000  # of one argument
FAMILIES = {module.__name__ for module in (continuous, discrete, mixture)}
BY_FIELDS = (Int, Real, Vector, Split, Order, Downtime)
RESERVED = {"sv", "np", "sys", "scipy", "Path", "result", "print", "float", "range", "set"}


class _TooLargeError(Exception):
    """A value has too many parts to write out, or holds itself."""


class Speller:
    """Spells the values of one call. `setup` gathers the lines that they need, and `supply` what it cannot.

    Only exact types are spelt, since a subclass may behave in ways of its own.
    """

    def __init__(self) -> None:
        self.setup: dict[str, None] = {"import simverdict as sv": None}
        self.supply: dict[str, str] = {}
        self._named: dict[int, tuple[str, object]] = {}  # the object is kept, so that its id stays its own
        self._taken = set(RESERVED)
        self._depth = self._parts = 0

    def spell(self, value: Any, role: str) -> str:
        """`role` names the value, should the reader have to supply it."""
        if id(value) in self._named:
            return self._named[id(value)][0]
        if not self._depth:
            return self._whole(value, role)
        self._parts += 1
        if self._depth > MOST_DEPTH or self._parts > MOST_PARTS:
            raise _TooLargeError
        self._depth += 1
        text = self._exactly(value, role)
        self._depth -= 1
        return text or self._supplied(value, role)

    def _whole(self, value: Any, role: str) -> str:
        """One that proves too large leaves no trace of its parts."""
        before = dict(self.setup), dict(self.supply), dict(self._named), set(self._taken)
        self._depth, self._parts = 1, 0
        try:
            return self.spell(value, role)
        except _TooLargeError:
            self.setup, self.supply, self._named, self._taken = before
            return self._supplied(value, role)
        finally:
            self._depth = 0

    def keywords(self, values: Mapping[str, Any]) -> list[str]:
        spelt = {name: self.spell(value, name) for name, value in values.items()}
        return [f"{k}={text}" if is_name(k) else f"**{{{k!r}: {text}}}" for k, text in spelt.items()]

    def _call(self, function: str, *arguments: str, **keywords: Any) -> str:
        return f"{function}({', '.join([*arguments, *self.keywords(keywords)])})"

    def _exactly(self, value: Any, role: str) -> str | None:
        kind = type(value)
        if value is None or kind in (bool, int, str, bytes, range):
            return repr(value)
        if kind is float:
            return repr(value) if math.isfinite(value) else f"float('{value}')"
        if kind in (list, tuple, dict, set):
            return self._collection(value, role)
        if kind is np.ndarray or isinstance(value, np.generic):
            return self._of_numpy(value, role)
        if isinstance(value, PurePath):
            self.setup["from pathlib import Path"] = None
            return f"Path({str(value)!r})"
        if inspect.isfunction(value) or inspect.isclass(value) or inspect.isbuiltin(value):
            return self._imported(value, value.__module__)
        if isinstance(value, Enum) and is_name(value.name):
            return f"{self.spell(kind, kind.__name__)}.{value.name}"
        return self._of_ours(value, role) or self._of_scipy(value, role)

    def _collection(self, values: Any, role: str) -> str | None:
        if type(values) is dict and (grid := self._grid(values)):
            return grid
        if len(values) > MOST_ITEMS:
            return None
        if type(values) is dict:
            pairs = (
                (self.spell(k, role), self.spell(v, k if is_name(k) else role)) for k, v in values.items()
            )
            return f"{{{', '.join(f'{key}: {value}' for key, value in pairs)}}}"
        items = [self.spell(value, role) for value in values]
        if type(values) is set:
            return f"set([{', '.join(sorted(items))}])"
        if type(values) is tuple:
            return f"({', '.join(items)}{',' if len(items) == 1 else ''})"
        return f"[{', '.join(items)}]"

    def _of_numpy(self, value: Any, role: str) -> str | None:
        if value.dtype.kind not in "biufU" or value.dtype.char == "g" or not 0 < value.size <= MOST_ITEMS:
            return None
        plain = self.spell(value.tolist(), role)
        is_usual = np.array(value.tolist()).dtype == value.dtype
        if isinstance(value, np.generic) and is_usual:
            return plain
        self.setup["import numpy as np"] = None
        if isinstance(value, np.generic):
            return f"np.{value.dtype.name}({plain})"
        return f"np.array({plain})" if is_usual else f"np.array({plain}, {str(value.dtype)!r})"

    def _of_ours(self, value: Any, role: str) -> str | None:
        kind = type(value)
        if isinstance(value, Model):
            return self._model(value)
        if kind is Design:
            return self._design(value)
        if isinstance(value, FromScipy):
            return self._of_scipy(value._frozen, role)
        if isinstance(value, Distribution) and kind.__module__ in FAMILIES and _is_as_made(value):
            return self._call(f"sv.{kind.__name__}", **value.keywords)
        if kind is Schedule and value._counted is None:
            repeat = {"repeat": value.repeat} if value.repeat else {}
            return self._call("sv.Schedule", repr(list(value.points)), **repeat)
        if kind in BY_FIELDS:
            given = {
                f.name: getattr(value, f.name)
                for f in fields(value)
                if getattr(value, f.name) is not f.default
            }
            return self._call(f"sv.{kind.__name__}", **given)
        return self._of_result(getattr(getattr(value, "_page", None), "rerun", None))

    def _of_result(self, rerun: Rerun | None) -> str | None:
        """Such as a fit among the inputs: by its own call."""
        if (
            rerun is None
            or rerun.supply
            or not all(line.startswith(("import", "from pathlib")) for line in rerun.setup)
        ):
            return None
        self.setup |= dict.fromkeys(rerun.setup)
        return rerun.expression

    def _of_scipy(self, frozen: Any, role: str) -> str | None:
        stats = sys.modules.get("scipy.stats")
        if not (stats and isinstance(frozen, stats.distributions.rv_frozen)):
            return None
        name = frozen.dist.name
        if type(getattr(stats, name, None)) is not type(frozen.dist):
            return None
        self.setup["import scipy.stats"] = None
        arguments = (self.spell(argument, role) for argument in frozen.args)
        return self._call(f"scipy.stats.{name}", *arguments, **frozen.kwds)

    def _model(self, model: Model) -> str:
        program: Any = model.function
        if not model._is_script:
            return self._imported(model, getattr(program, "__module__", "")) or self._supplied(
                model, model.name
            )
        how: dict[str, Any] = {"call": program.call, "time_unit": program.time_unit}
        how = {name: value for name, value in how.items() if value}
        if not program.streams:
            how["streams"] = False
        name = self._name(model, model.name)
        self.setup[f"{name} = {self._call('sv.script', repr(relative(program.main.path)), **how)}"] = None
        return name

    def _design(self, design: Design) -> str:
        chosen = {name: _for_a_model(value) for name, value in design._chosen().items()}
        return f"{self.spell(design.model, 'model')}({', '.join(self.keywords(chosen))})"

    def _grid(self, designs: dict[Any, Any]) -> str | None:
        values = grid_values(designs)
        if values is None:
            return None
        model = next(iter(designs.values())).model
        return f"{self.spell(model, 'model')}.grid({', '.join(self.keywords(values))})"

    def _imported(self, thing: Any, module: str) -> str | None:
        origin = origin_of(thing, module)
        if origin is None:
            return None
        if origin.folder:
            self.setup |= dict.fromkeys(["import sys", f"sys.path.insert(0, {origin.folder!r})"])
        name = self._name(thing, origin.name)
        alias = "" if name == origin.name else f" as {name}"
        self.setup[f"from {origin.module} import {origin.name}{alias}"] = None
        return name

    def _supplied(self, value: Any, role: str) -> str:
        name = self._name(value, role)
        self.supply[name] = _described(value)
        return name

    def _name(self, thing: object, wanted: str) -> str:
        stem = re.sub(r"\W+", "_", wanted).strip("_")
        stem = stem if is_name(stem) else "given"
        names = (stem if number == 1 else f"{stem}_{number}" for number in count(1))
        name = next(name for name in names if name not in self._taken)
        self._taken.add(name)
        self._named[id(thing)] = name, thing
        return name


def _for_a_model(value: Any) -> Any:
    """A model needs only a Schedule's points, and not the counts behind them."""
    return Schedule(value.points, value.repeat) if type(value) is Schedule and value._counted else value


def _is_as_made(distribution: Distribution) -> bool:
    """A list that it was made from may have changed since."""
    if not any(isinstance(value, (list, np.ndarray)) for value in distribution.keywords.values()):
        return True
    try:
        again = type(distribution)(**distribution.keywords)
    except Exception:
        return False
    return repr((again.support, again.mean)) == repr((distribution.support, distribution.mean))


def _described(value: Any) -> str:
    if isinstance(value, Model):
        return f"the model {value.name}{_place(value.function)}"
    if inspect.isfunction(value):
        what = "the lambda" if value.__name__ == "<lambda>" else f"the function {value.__name__}"
        return what + _place(value)
    if inspect.isclass(value):
        return f"the class {value.__name__}"
    if type(value) is Schedule:
        return "the Schedule that was read from a log, with the counts behind it"
    shape = getattr(value, "shape", None)
    if isinstance(shape, tuple) and shape:
        size = f" of {' by '.join(f'{length:,}' for length in shape)} values"
    else:
        size = f" of {len(value):,} items" if isinstance(value, Sized) and shape is None else ""
    return f"the {'array' if type(value) is np.ndarray else type(value).__name__}{size} that was given"


def _place(function: Any) -> str:
    """A notebook's cell has no name that would mean anything to a reader."""
    code = getattr(function, "__code__", None)
    if code is None or code.co_filename != function.__globals__.get("__file__"):
        return " that was given"
    return f" at line {code.co_firstlineno} of {Path(code.co_filename).name}"
