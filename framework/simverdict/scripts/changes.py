"""What a script's text says about how its numbers change."""

import ast
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from simverdict.scripts.sources import Source

ANY_KEY = "*"
SET_UP = ("__init__", "__post_init__")
OWN_CLASS = {"cls", "type", "__class__"}
Function = ast.FunctionDef | ast.Lambda


class Slot(NamedTuple):
    """Where a number is kept: under `key` in what is called `owner`, or with no owner at the top level."""

    owner: str
    key: str
    is_in_class: bool = False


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
        classes = {node.name for node in nodes if isinstance(node, ast.ClassDef)}
        self._classes = classes | self._imported | OWN_CLASS
        functions = [node for node in nodes if isinstance(node, Function)]
        in_run = _reached_by_processes(functions, nodes)
        self._by_key: dict[str, list[Change]] = defaultdict(list)
        for function in functions:
            for slot, adds in _assignments(function):
                self._by_key[slot.key].append(Change(slot, adds, function in in_run))

    def of(self, slot: Slot) -> list[Change]:
        named = self._by_key.get(slot.key, [])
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
    return getattr(node, "id", None) or getattr(node, "attr", "")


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
        called = {_name(n) for function in found for n in _own_nodes(function) if isinstance(n, ast.Call)}
        found = {function for function in functions if getattr(function, "name", None) in called} - reached
    return reached


def _assignments(function: Function) -> Iterator[tuple[Slot, bool]]:
    """Each with whether it adds. An object's set-up of itself and its parts changes nothing that was there."""
    nodes = list(_own_nodes(function))
    declared = {name for node in nodes if isinstance(node, ast.Global) for name in node.names}
    added_to = {target for node in nodes for target in _added_to(node)}
    own = {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    being_set_up = {"self", *own} - declared if getattr(function, "name", "") in SET_UP else set()
    for node in nodes:
        slot = _slot(node, declared) if isinstance(getattr(node, "ctx", None), ast.Store) else None
        if slot and (node in added_to or _first_name(node) not in being_set_up):
            yield slot, node in added_to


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


def _added_to(node: ast.AST) -> list[ast.expr]:
    """As in `n += 1`, `n = n + 1` and `seen[k] = seen.get(k, 0) + 1`."""
    if isinstance(node, ast.AugAssign):
        return [node.target] if isinstance(node.op, ast.Add) else []
    if not isinstance(node, ast.Assign):
        return []
    terms = list(map(_as_entry, _terms(node.value)))
    return [target for target in node.targets if len(terms) > 1 and ast.unparse(target) in terms]


def _terms(expression: ast.expr) -> list[ast.expr]:
    if isinstance(expression, ast.BinOp) and isinstance(expression.op, ast.Add):
        return [*_terms(expression.left), *_terms(expression.right)]
    return [expression]


def _as_entry(term: ast.expr) -> str:
    match term:
        case ast.Call(func=ast.Attribute(value=owner, attr="get"), args=[key, *_]):
            return f"{ast.unparse(owner)}[{ast.unparse(key)}]"
    return ast.unparse(term)
