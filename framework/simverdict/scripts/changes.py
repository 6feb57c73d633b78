"""What a script's text says about how its numbers change."""

import ast
from collections import defaultdict
from collections.abc import Container, Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from simverdict.scripts.sources import Source, is_stored

ANY_KEY = "*"
SET_UP = ("__init__", "__post_init__")
OWN_CLASS = {"cls", "type", "__class__"}
REARRANGING_METHODS = {"pop", "popleft", "appendleft", "insert", "remove", "sort", "reverse", "rotate"}
REARRANGING_FUNCTIONS = {"heappush", "heappop", "insort", "insort_left", "insort_right", "shuffle"}
ACTING_METHODS = REARRANGING_METHODS | {
    "append",
    "extend",
    "clear",
    "update",
    "run",
    "step",
    "request",
    "release",
    "put",
}
Function = ast.FunctionDef | ast.Lambda


class Slot(NamedTuple):
    """Where a number is kept: under `key` in what is called `owner`, or with no owner at the top level."""

    owner: str
    key: str
    is_in_class: bool = False

    @classmethod
    def named(cls, name: str) -> "Slot":
        """From the name of a parameter or an output, such as "ward.beds"."""
        owners, _, key = name.rpartition(".")
        return cls(owners.rpartition(".")[2], key)


class Change(NamedTuple):
    """One assignment in a function. It is `in_run` if a process may call that function."""

    slot: Slot
    adds: bool
    in_run: bool


class Changes:
    """Attributes and entries are known by their own names, since a text does not show whose they are."""

    def __init__(self, sources: tuple[Source, ...]) -> None:
        nodes = [node for source in sources for node in ast.walk(source.parsed.tree)]
        self._imported = {node.asname or node.name for node in nodes if isinstance(node, ast.alias)}
        self._defined = {node.name for node in nodes if isinstance(node, ast.ClassDef)}
        self._classes = self._defined | self._imported | OWN_CLASS
        functions = [node for node in nodes if isinstance(node, Function)]
        in_run = _reached_by_processes(functions, nodes)
        calls = [node for node in nodes if isinstance(node, ast.Call)]
        given_negatives = {_name(call) for call in calls if _has_a_negative_argument(call)}
        self._by_key: dict[str, list[Change]] = defaultdict(list)
        for function in functions:
            for slot, adds in _assignments(function, _name(function) in given_negatives):
                self._by_key[slot.key].append(Change(slot, adds, function in in_run))
        self._rearranged = {slot for function in in_run for slot in _rearranged_lists(function)}
        self.counted_keys = _counted_keys(nodes)
        self.acting = _acting(functions)

    def of(self, slot: Slot) -> list[Change]:
        named = self._by_key.get(slot.key, [])
        if slot.owner in self._defined:
            named = [c for c in named if c.slot.owner == slot.owner or c.slot.owner not in self._defined]
        if not slot.owner:  # which another module reaches as `module.name`
            return [c for c in named if not c.slot.owner or c.slot.owner in self._imported]
        if slot.is_in_class:  # to assign to an object's attribute leaves its class's as it is
            return [change for change in named if change.slot.owner in self._classes]
        by_any_key = [change for change in self._by_key.get(ANY_KEY, []) if change.slot.owner == slot.owner]
        return [change for change in named if change.slot.owner] + by_any_key

    def is_count(self, slot: Slot) -> bool:
        """Whether the run does nothing but add to it."""
        in_run = [change for change in self.of(slot) if change.in_run]
        return bool(in_run) and all(change.adds for change in in_run)

    def is_rearranged(self, slot: Slot) -> bool:
        """Whether the run changes what that list already holds, as it does with a queue."""
        return any(s.key == slot.key or s == Slot(slot.owner, ANY_KEY) for s in self._rearranged)


changes_in = lru_cache(maxsize=32)(Changes)


def _own_nodes(node: ast.AST) -> Iterator[ast.AST]:
    """Without those of the functions that are defined inside."""
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, Function):
            yield child
            yield from _own_nodes(child)


def _name(node: ast.AST) -> str:
    """The last name in an expression, as `counts` in `self.counts[kind]`."""
    if isinstance(node, ast.Subscript):
        return str(node.slice.value) if isinstance(node.slice, ast.Constant) else _name(node.value)
    if isinstance(node, ast.Call):
        return _name(node.func)
    return getattr(node, "id", None) or getattr(node, "attr", None) or getattr(node, "name", "")


def _called(function: Function) -> set[str]:
    return {_name(node) for node in _own_nodes(function) if isinstance(node, ast.Call)}


def _reached_by_processes(functions: list[Function], nodes: list[ast.AST]) -> set[Function]:
    """Generators; what is called without being named, as callbacks are; and whatever those name."""
    callees = {node.func for node in nodes if isinstance(node, ast.Call)}
    handed_on = {
        _name(node)
        for node in nodes
        if isinstance(node, (ast.Name, ast.Attribute))
        and isinstance(node.ctx, ast.Load)
        and node not in callees
    }

    def is_a_start(function: Function) -> bool:
        if isinstance(function, ast.Lambda) or function.name in handed_on:
            return True
        is_special = function.name.startswith(("__", "_do_", "_trigger_"))
        return is_special or any(isinstance(n, (ast.Yield, ast.YieldFrom)) for n in _own_nodes(function))

    reached: set[Function] = set()
    found = set(filter(is_a_start, functions))
    while found:
        reached |= found
        called = {name for function in found for name in _called(function)}
        found = {function for function in functions if _name(function) in called} - reached
    return reached


def _acting(functions: list[Function]) -> set[str]:
    """The names of those that may change a result or never end, themselves or through another."""

    def acts(function: Function) -> bool:
        nodes = list(_own_nodes(function))
        if any(isinstance(node, ast.While) for node in nodes):
            return True
        methods = (node for node in nodes if isinstance(node, ast.Attribute) and node.attr in ACTING_METHODS)
        changes_a_list = not {_first_name(method) for method in methods} <= _own_names(nodes)
        return changes_a_list or any(not slot.key.startswith("_") for slot, _ in _assignments(function))

    named = [f for f in functions if isinstance(f, ast.FunctionDef) and not _is_a_setter(f)]
    acting: set[str] = set()
    found = {function.name for function in named if acts(function)}
    while found:
        acting |= found
        found = {f.name for f in named if not found.isdisjoint(map(_name, _own_nodes(f)))} - acting
    return acting


def _is_a_setter(function: ast.FunctionDef) -> bool:
    return "setter" in map(_name, function.decorator_list)


def _rearranged_lists(function: Function) -> Iterator[Slot]:
    for node in _own_nodes(function):
        match node:
            case ast.Subscript(value=items, ctx=ast.Store() | ast.Del()):
                pass
            case ast.Call(func=ast.Attribute(value=items, attr=method)) if method in REARRANGING_METHODS:
                pass
            case ast.Call(args=[items, *_]) if _name(node) in REARRANGING_FUNCTIONS:
                pass
            case _:
                continue
        if slot := _slot(items, declared={_name(items)}):
            yield slot


def _counted_keys(nodes: list[ast.AST]) -> dict[str, list[Any]]:
    """By the name of a dict, the keys that are written out where something is added to it."""
    found: dict[str, list[Any]] = {}
    for target in (target for node in nodes for target, _ in _additions(node)):
        if isinstance(target, ast.Subscript) and isinstance(target.slice, ast.Constant):
            found.setdefault(_name(target.value), []).append(target.slice.value)
    return found


def _has_a_negative_argument(call: ast.Call) -> bool:
    return any(map(_may_be_negative, [*call.args, *(keyword.value for keyword in call.keywords)]))


def _may_be_negative(amount: ast.AST, negatives: Container[str] = ()) -> bool:
    """Whether it is written with a minus sign, as a step down is. A difference, such as a wait, is not."""
    match amount:
        case ast.UnaryOp(op=ast.USub()):
            return True
        case ast.Name(name):
            return name in negatives
        case ast.Subscript(value=table):  # in which -1 is a place
            return _may_be_negative(table, negatives)
    return any(_may_be_negative(part, negatives) for part in ast.iter_child_nodes(amount))


def _negatives(function: Function, is_given_negatives: bool) -> set[str]:
    """Its arguments and names that may be."""
    nodes = list(_own_nodes(function))
    found = {node.arg for node in nodes if isinstance(node, ast.arg) and is_given_negatives} - {"self", "env"}
    for node in nodes:
        if isinstance(node, ast.Assign) and _may_be_negative(node.value, found):
            found.update(target.id for target in node.targets if isinstance(target, ast.Name))
    return found


def _assignments(function: Function, is_given_negatives: bool = False) -> Iterator[tuple[Slot, bool]]:
    """Each with whether it adds. An object's set-up of itself and its parts changes nothing."""
    nodes = list(_own_nodes(function))
    declared = {name for node in nodes if isinstance(node, ast.Global) for name in node.names}
    amounts = {target: amount for node in nodes for target, amount in _additions(node)}
    negatives = _negatives(function, is_given_negatives)
    being_set_up = {"self", *_own_names(nodes)} - declared if _name(function) in SET_UP else set()
    for node in nodes:
        slot = _slot(node, declared) if is_stored(node) else None
        if slot and (node in amounts or _first_name(node) not in being_set_up):
            yield slot, node in amounts and not _may_be_negative(amounts[node], negatives)


def _own_names(nodes: list[ast.AST]) -> set[str]:
    return {node.id for node in nodes if isinstance(node, ast.Name) and is_stored(node)}


def _first_name(target: ast.AST) -> str:
    return _first_name(target.value) if isinstance(target, (ast.Attribute, ast.Subscript)) else _name(target)


def _slot(target: ast.AST, declared: set[str]) -> Slot | None:
    if isinstance(target, ast.Name):
        return Slot("", target.id) if target.id in declared else None
    if isinstance(target, ast.Attribute):
        return Slot(_name(target.value), target.attr)
    if isinstance(target, ast.Subscript):
        key = str(target.slice.value) if isinstance(target.slice, ast.Constant) else ANY_KEY
        return Slot(_name(target.value), key)
    return None


def _additions(node: ast.AST) -> list[tuple[ast.expr, ast.expr]]:
    """Targets and amounts, as in `n += 1`, `n = n + 1` and `seen[k] = seen.get(k, 0) + 1`."""
    if isinstance(node, ast.AugAssign):
        return [(node.target, node.value)] if isinstance(node.op, ast.Add) else []
    if not isinstance(node, ast.Assign):
        return []
    terms = list(map(_as_entry, _terms(node.value)))
    return [
        (target, node.value) for target in node.targets if len(terms) > 1 and ast.unparse(target) in terms
    ]


def _terms(expression: ast.expr) -> list[ast.expr]:
    if isinstance(expression, ast.BinOp) and isinstance(expression.op, ast.Add):
        return [*_terms(expression.left), *_terms(expression.right)]
    return [expression]


def _as_entry(term: ast.expr) -> str:
    match term:
        case ast.Call(func=ast.Attribute(value=owner, attr="get"), args=[key, *_]):
            return f"{ast.unparse(owner)}[{ast.unparse(key)}]"
    return ast.unparse(term)
