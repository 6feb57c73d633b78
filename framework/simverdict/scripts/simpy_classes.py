"""What a script gets in place of SimPy's environment, resources, stores and containers."""

import ast
import sys
from collections.abc import Callable
from typing import Any

import simpy
import simpy.rt

from simverdict.errors import InputError
from simverdict.kernel import core
from simverdict.modeling.resources import preemption, resource
from simverdict.modeling.resources.buffers import Measured
from simverdict.scripts.side_effects import current
from simverdict.scripts.stock_resources import MeasuredResource

# A script that mentions one of these, or makes requests of its own, builds on SimPy's machinery and keeps it.
MACHINERY = {"_do_put", "_do_get", "PutQueue", "GetQueue", "BoundClass", "SortedQueue"}
REQUESTS = ("Request", "PriorityRequest")


@core.with_own_methods
class Environment(core.Environment):
    def __init__(self, initial_time: Any = 0) -> None:
        super().__init__(initial_time)
        self._stage = current()
        self._stage.environment_made(self)
        vars(self)["step"] = self._first_step

    def _first_step(self) -> None:
        self._stage.clock_starts(self)
        type(self).step(self)

    def run(self, until: Any = None) -> Any:
        return self._stage.run_clock(self, until)

    def process(self, generator: Any) -> Any:
        return self._stage.start_process(self, generator)


for _name in ("step", "schedule"):  # the very same, or the kernel would take them to be overridden
    setattr(Environment, _name, getattr(core.Environment, _name))


def real_time(*_: Any, **__: Any) -> None:
    raise current().refusal(
        "makes a RealtimeEnvironment, which would keep every replication to the clock on the wall",
        "Write simpy.Environment() there.",
    )


def _enlist(made: Any, env: Any, *methods: str) -> None:
    """Have it measured, under the name that holds it or else the one through which it is first used."""
    stage = env._stage
    if stage.names.by_holder(made, sys._getframe(2)):
        return

    def first_use(method: str) -> Callable[..., Any]:
        def use(*arguments: Any, **keywords: Any) -> Any:
            for name, own in before.items():
                if vars(made).get(name) is wrappers[name]:
                    vars(made).pop(name) if own is None else vars(made).update({name: own})
            stage.names.by_user(made, sys._getframe(1))
            return originals[method](*arguments, **keywords)

        return use

    before = {name: vars(made).get(name) for name in methods}
    originals = {name: getattr(made, name) for name in methods}
    wrappers = {name: first_use(name) for name in methods}
    vars(made).update(wrappers)


class _Chooser(type(resource.Resource)):  # type: ignore[misc]
    """A library's own environment gets SimPy's own class, which is not measured."""

    _stock: type

    def __call__(cls, *arguments: Any, **keywords: Any) -> Any:
        env = arguments[0] if arguments else keywords.get("env")
        if "_stock" in vars(cls) and not isinstance(env, Environment):
            return cls._stock(*arguments, **keywords)
        return super().__call__(*arguments, **keywords)


def _set_up(made: Any, base: Any, env: Any, capacity: Any) -> None:
    if capacity <= 0:
        raise ValueError('"capacity" must be > 0.')
    if not isinstance(env, Environment):
        raise InputError(f"{type(made).__name__} needs an environment that the script made, not {env!r}.")
    base.__init__(made, env, "", capacity, env._stage.time_unit)
    made._is_lenient = True


@core.with_own_methods
class Resource(resource.Resource, metaclass=_Chooser):
    _stock = simpy.Resource

    def __init__(self, env: Any, capacity: Any = 1) -> None:
        _set_up(self, resource.Resource, env, capacity)
        _enlist(self, env, "request")


@core.with_own_methods
class PriorityResource(Resource):
    _stock = simpy.PriorityResource


@core.with_own_methods
class PreemptiveResource(preemption.PreemptiveResource, PriorityResource):
    _stock = simpy.PreemptiveResource

    def __init__(self, env: Any, capacity: Any = 1) -> None:
        _set_up(self, _Preemptive, env, capacity)
        _enlist(self, env, "request")


class _Preemptive:
    def __init__(self: Any, env: Any, name: str, capacity: Any, time_unit: str) -> None:
        resource.Resource.__init__(self, env, name, capacity, time_unit, preemptive=True)
        self._preempted = 0


def _measured(stock: Any, mixin: type, *methods: str) -> type:
    """A subclass of SimPy's class with the same name."""

    def set_up(self: Any, env: Any, *arguments: Any, **keywords: Any) -> None:
        stock.__init__(self, env, *arguments, **keywords)
        self._measure("", env._stage.time_unit)
        if type(self) is made and stock is simpy.Store:
            self._quicken()
        _enlist(self, env, *methods)

    made = _Chooser(
        stock.__name__, (mixin, stock), {"__init__": set_up, "_stock": stock, "__module__": __name__}
    )
    return made


BUFFERS = {
    stock: _measured(stock, Measured, "put", "get")
    for stock in (simpy.Store, simpy.FilterStore, simpy.PriorityStore, simpy.Container)
}
ENVIRONMENTS = {simpy.Environment: Environment, simpy.rt.RealtimeEnvironment: real_time}
OURS = {kind._stock: kind for kind in (Resource, PriorityResource, PreemptiveResource)}
ON_SIMPYS_MACHINERY = {stock: _measured(stock, MeasuredResource, "request") for stock in OURS}


def stand_ins(words: set[str], trees: list[ast.Module]) -> dict[Any, Any]:
    """By SimPy's class, for a script with these words and files."""
    keeps_simpys = not MACHINERY.isdisjoint(words) or any(map(_makes_requests, trees))
    return ENVIRONMENTS | BUFFERS | (ON_SIMPYS_MACHINERY if keeps_simpys else OURS)


def _makes_requests(tree: ast.Module) -> bool:
    """Whether it calls or extends a class of SimPy's requests. To name one, as a type, does no harm."""
    nodes = list(ast.walk(tree))
    imports = [node for node in nodes if isinstance(node, ast.ImportFrom) and "simpy" in str(node.module)]
    names = {a.asname or a.name for node in imports for a in node.names if a.name in REQUESTS}
    names |= set(REQUESTS) if any(alias.name == "*" for node in imports for alias in node.names) else set()
    used = [node.func for node in nodes if isinstance(node, ast.Call)]
    used += [base for node in nodes if isinstance(node, ast.ClassDef) for base in node.bases]
    return any(getattr(node, "id", "") in names or getattr(node, "attr", "") in REQUESTS for node in used)
