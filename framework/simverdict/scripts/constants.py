"""The names that a file gives a constant, at its top level or in a class, and the constants within those."""

import ast
from collections.abc import Iterator
from typing import Any, NamedTuple

NOT_CONSTANT: Any = object()
LITERAL_NODES = (
    *(ast.Constant, ast.BinOp, ast.UnaryOp, ast.operator, ast.unaryop, ast.expr_context),
    *(ast.List, ast.Tuple, ast.Dict),
)
ENUMERATIONS = ("Enum", "Flag")
MOST_PARTS = 100  # of one value; with more, it is a table of data


class Assignment(NamedTuple):
    """`name` is "NURSES" or "g.nurses". `node` is the statement, and `value` the expression for this name.

    A part such as "WARD.beds" names the `wholes` that it lies in.
    """

    name: str
    node: ast.stmt
    value: ast.expr
    wholes: tuple[str, ...] = ()


def value_of(expression: ast.expr) -> Any:
    """Of a literal, or of arithmetic on literals such as 24 * 60."""
    if isinstance(expression, ast.Call) and ast.unparse(expression) in ("float('inf')", "float('Inf')"):
        return float("inf")
    if not all(isinstance(node, LITERAL_NODES) for node in ast.walk(expression)):
        return NOT_CONSTANT
    try:
        return eval(compile(ast.Expression(expression), "", "eval"), {})
    except Exception:
        return NOT_CONSTANT


def assignments(body: list[ast.stmt], prefix: str = "") -> Iterator[Assignment]:
    """Outside functions, but also under `if`, `with`, `try` and loops."""
    for node in body:
        if isinstance(node, ast.ClassDef):
            if not any(ast.unparse(base).endswith(ENUMERATIONS) for base in node.bases):
                yield from assignments(node.body, f"{prefix}{node.name}.")
        elif isinstance(node, (ast.Assign, ast.AnnAssign)) and node.value:
            for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                for name, value in _pairs(target, node.value):
                    yield (whole := Assignment(prefix + name, node, value))
                    parts = list(_parts(whole))
                    yield from parts if len(parts) <= MOST_PARTS else ()
        elif not isinstance(node, (ast.FunctionDef, ast.AsyncFunctionDef)):
            if isinstance(node, ast.For) and isinstance(node.target, ast.Name):
                yield Assignment(prefix + node.target.id, node, node.iter)
            for field in ("body", "orelse", "finalbody", "handlers"):
                yield from assignments(getattr(node, field, []), prefix)


def _pairs(target: ast.AST, value: ast.expr) -> Iterator[tuple[str, ast.expr]]:
    if isinstance(target, ast.Name):
        yield target.id, value
    elif isinstance(target, ast.Attribute) and isinstance(target.value, ast.Name):
        yield ast.unparse(target), value
    elif isinstance(target, ast.Subscript) and isinstance(target.slice, ast.Constant):
        yield from ((f"{name}.{target.slice.value!s}", value) for name, _ in _pairs(target.value, value))
    elif (
        isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple) and len(target.elts) == len(value.elts)
    ):
        for pair in zip(target.elts, value.elts, strict=True):
            yield from _pairs(*pair)


def _parts(whole: Assignment) -> Iterator[Assignment]:
    for ending, value in _inside(whole.value):
        part = Assignment(whole.name + ending, whole.node, value, (*whole.wholes, whole.name))
        yield part
        yield from _parts(part)


def _inside(value: ast.expr) -> list[tuple[str, ast.expr]]:
    """A dict's entries, the numbers that a class is given by name, and such dicts and objects in a list."""
    match value:
        case ast.Dict(keys, values):
            entries = [(k.value, v) for k, v in zip(keys, values, strict=True) if isinstance(k, ast.Constant)]
        case ast.Call(ast.Name("dict"), keywords=keywords):
            entries = [(keyword.arg, keyword.value) for keyword in keywords if keyword.arg]
        case ast.Call(ast.Name(name) | ast.Attribute(attr=name), keywords=keywords) if name[0].isupper():
            named = [(keyword.arg, keyword.value) for keyword in keywords if keyword.arg]
            return [(f".{key}", v) for key, v in named if isinstance(value_of(v), (int, float)) or _inside(v)]
        case ast.List(items) | ast.Tuple(items):
            return [(f"[{place}]", item) for place, item in enumerate(items) if _inside(item)]
        case _:
            return []
    is_for_counting = not any(value_of(entry) for _, entry in entries)
    return [] if is_for_counting else [(f".{key!s}", entry) for key, entry in entries]


def replaceable(tree: ast.Module) -> list[Assignment]:
    """Every assignment of a name that is given a constant, except those that build on its own value."""
    found = [a for a in assignments(tree.body) if not a.name.rpartition(".")[2].startswith("__")]
    names = {a.name for a in found if not isinstance(a.node, ast.For) and _is_setting(value_of(a.value))}
    found = [a for a in found if a.name in names and not _builds_on_itself(a)]
    first = {a.value: a for a in reversed(found)}  # `A = B = {...}` makes one dict, which goes by A
    return [a for a in found if a is first[a.value] or (is_single(a.value) and not a.wholes)]


def is_single(expression: ast.expr) -> bool:
    """Whether it is a number or a text, which several names can each be given for themselves."""
    return isinstance(value_of(expression), (int, float, str))


def _builds_on_itself(assignment: Assignment) -> bool:
    mentioned = (name for node in ast.walk(assignment.value) for name, _ in _pairs(node, assignment.value))
    return assignment.name in mentioned


def _is_setting(value: Any) -> bool:
    """An empty list is there to be filled, and None to be replaced."""
    if isinstance(value, (list, tuple, dict)):
        return any(map(_is_setting, value.values() if isinstance(value, dict) else value))
    return value is not NOT_CONSTANT and value is not None


def constants_in(tree: ast.Module) -> dict[str, list[Any]]:
    """By name, the value of each of its assignments; NOT_CONSTANT for one that is computed."""
    found: dict[str, list[Any]] = {}
    for name, node, value, _ in replaceable(tree):
        found.setdefault(name, []).append(NOT_CONSTANT if isinstance(node, ast.For) else value_of(value))
    return found
