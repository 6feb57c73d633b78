"""From a running frame to the call in the script that it is making, and to the names around that call."""

import ast
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import islice
from pathlib import Path
from types import CodeType, FrameType
from typing import Any, NamedTuple

from simverdict.kernel.chance import Site, hashed
from simverdict.scripts.sources import Source

GENERATOR = 0x20  # among a code object's flags
COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.GeneratorExp, ast.DictComp)
PASSED_THROUGH = (ast.List, ast.Tuple, ast.IfExp, ast.Starred, ast.Dict, *COMPREHENSIONS)


class Label(NamedTuple):
    """The name that holds what a call makes. In a container, `subscript` is the key, or "" to count."""

    name: str
    subscript: ast.expr | str | None = None


class Outline:
    """One file's calls, by where they end."""

    def __init__(self, source: Source) -> None:
        tree = source.parsed.tree
        self._parents = {child: node for node in ast.walk(tree) for child in ast.iter_child_nodes(node)}
        calls = [node for node in ast.walk(tree) if isinstance(node, ast.Call)]
        calls.sort(key=lambda call: (call.lineno, call.col_offset))
        self.calls = {(call.end_lineno, call.end_col_offset): call for call in calls}
        # By function and text rather than by line, so that an edit elsewhere changes no draw.
        self.texts: dict[ast.Call, str] = {}
        seen = Counter[str]()
        for call in calls:
            text = f"{'.'.join(self._scopes(call))}: {_dotted(call.func)}".removeprefix(": ")
            seen[text] += 1
            self.texts[call] = text if seen[text] == 1 else f"{text} #{seen[text]}"
        self.functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)]

    def _scopes(self, node: ast.AST) -> list[str]:
        parent = self._parents.get(node)
        if parent is None:
            return []
        is_scope = isinstance(parent, (ast.FunctionDef, ast.ClassDef))
        return [*self._scopes(parent), *([parent.name] if is_scope else [])]  # type: ignore[attr-defined]

    def signatures(self) -> Iterator[tuple[str, list[str]]]:
        """The positional arguments of each function, method and class, by the name that calls it."""
        for function in self.functions:
            names, owner = [argument.arg for argument in function.args.args], self._parents[function]
            if not isinstance(owner, ast.ClassDef):
                yield function.name, names
            else:
                yield owner.name if function.name == "__init__" else function.name, names[1:]

    def holder(self, node: ast.AST, signatures: Mapping[str, list[str]]) -> Label | str | None:
        """What the value of a call is put in; or "caller", if it is returned or is a base class's set-up."""
        if isinstance(node, ast.Call) and getattr(node.func, "attr", "") == "__init__":
            return "caller"
        index: ast.expr | str | None = None
        while isinstance(parent := self._parents[node], PASSED_THROUGH):
            if isinstance(parent, ast.Tuple) and (target := self._unpacked(parent, node)):
                return _label(target, index)
            index = _index(parent, node) if index is None else ""
            node = parent
        if isinstance(parent, (ast.Return, ast.Lambda)):
            return "caller"
        if isinstance(parent, (ast.Assign, ast.AnnAssign, ast.NamedExpr, ast.AugAssign)):
            return _label(parent.targets[0] if isinstance(parent, ast.Assign) else parent.target, index)
        if isinstance(parent, ast.keyword) and parent.arg:
            return Label(parent.arg, index)
        if isinstance(parent, ast.Call) and node in parent.args:
            return _argument(parent, parent.args.index(node), signatures, index)
        return None

    def _unpacked(self, values: ast.Tuple, node: Any) -> ast.expr | None:
        target = getattr(self._parents[values], "targets", [None])[0]
        fits = isinstance(target, ast.Tuple) and len(target.elts) == len(values.elts)
        return target.elts[values.elts.index(node)] if fits else None


def _index(container: ast.AST, node: Any) -> ast.expr | str | None:
    if isinstance(container, ast.DictComp):
        return container.key
    if isinstance(container, ast.Dict):
        return container.keys[container.values.index(node)] if node in container.values else ""
    return None if isinstance(container, ast.IfExp) else ""


def _label(target: ast.expr, index: ast.expr | str | None) -> Label | None:
    if isinstance(target, ast.Subscript):
        inner = _label(target.value, None)
        return inner and Label(inner.name, target.slice if index is None and inner.subscript is None else "")
    name = getattr(target, "id", None) or getattr(target, "attr", None)
    return Label(name, index) if name else None


def _argument(call: ast.Call, place: int, signatures: Mapping[str, list[str]], index: Any) -> Label | None:
    called = _dotted(call.func).rpartition(".")[2]
    if called in ("append", "add", "insert", "extend") and isinstance(call.func, ast.Attribute):
        return _label(call.func.value, "")
    names = signatures.get(called, [])
    return Label(names[place], index) if place < len(names) else None


def _dotted(node: ast.expr) -> str:
    """A callee, less any arguments and subscripts on the way to it."""
    if isinstance(node, ast.Attribute):
        return f"{_dotted(node.value)}.{node.attr}"
    inner = getattr(node, "func", None) or getattr(node, "value", None)
    return _dotted(inner) if isinstance(inner, ast.expr) else getattr(node, "id", "")


outline_of = lru_cache(maxsize=256)(Outline)


class Places:
    """For one script in one process. `sources` grows as modules are found."""

    def __init__(self) -> None:
        self.sources: dict[str, Source] = {}  # by path
        self.sites: dict[int, Site] = {}
        self._holders: dict[tuple[CodeType, int], Any] = {}

    def _call(self, code: CodeType, offset: int) -> tuple[Outline, ast.Call | None] | None:
        if (source := self.sources.get(code.co_filename)) is None:
            return None
        _, line, _, column = next(islice(code.co_positions(), offset // 2, None))
        return outline_of(source), outline_of(source).calls.get((line, column))

    def site(self, code: CodeType, offset: int) -> Site:
        if (found := self._call(code, offset)) is None:
            return Site(0, not code.co_filename.endswith(("events.py", "clock.py")), "", code)
        outline, call = found
        is_process = bool(code.co_flags & GENERATOR) and code.co_name != "<genexpr>"
        goes_on = not is_process and code.co_name != "<module>"
        if call is None:  # such as a comprehension, which only some versions of Python give a frame
            return Site(0, goes_on, "", code)
        return Site(hashed(outline.texts[call]) or 1, goes_on, outline.texts[call], code)

    def holder(self, frame: FrameType | None) -> tuple[Label, FrameType] | None:
        """For an object that is being made in this frame or in one that called it."""
        while frame is not None:
            place = frame.f_code, frame.f_lasti
            if place not in self._holders:
                outline, call = self._call(*place) or (None, None)
                self._holders[place] = (
                    outline.holder(call, self._signatures()) if outline and call else "caller"
                )
            if (label := self._holders[place]) != "caller":
                return label and (label, frame)
            frame = frame.f_back
        return None

    def user(self, frame: FrameType) -> Label | None:
        """The name through which this frame calls a method, as `nurse` in `nurse.request()`."""
        _, call = self._call(frame.f_code, frame.f_lasti) or (None, None)
        return _label(call.func.value, None) if call and isinstance(call.func, ast.Attribute) else None

    def _signatures(self) -> dict[str, list[str]]:
        return {
            name: names for source in self.sources.values() for name, names in outline_of(source).signatures()
        }

    def line(self, frame: FrameType | None) -> str:
        """As "line 12 of walkin.py", for the innermost frame of the script."""
        while frame is not None and frame.f_code.co_filename not in self.sources:
            frame = frame.f_back
        return "the script" if frame is None else line_of(frame.f_code.co_filename, frame.f_lineno)


def line_of(path: str, number: int | None) -> str:
    return f"line {number} of {Path(path).name}"
