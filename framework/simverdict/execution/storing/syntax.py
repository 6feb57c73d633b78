"""A function's code as text that ignores comments, layout and the version of Python."""

import ast
import linecache
import os
import sys
import warnings
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType
from typing import Any

from simverdict.modeling.reach import with_inner

# The values of these are identified as they turned out, or cannot affect a run.
IGNORED = {"type_comment", "kind", "returns", "ctx"}
Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda


def syntax_of(code: CodeType) -> str:
    """From the syntax tree of its source. Without that very source, from its bytecode."""
    linecache.checkcache(code.co_filename)
    source = "".join(linecache.getlines(code.co_filename))
    # A file may have been edited since it was imported. A notebook's cell cannot have been.
    found = _definitions(source, os.path.isfile(code.co_filename)) if source else {}
    return (
        found.get(_bytecode(code)) or found.get(_place(code)) or f"{sys.version_info[:2]} {_bytecode(code)}"
    )


def _place(code: CodeType) -> str:
    return f"{code.co_name} at {code.co_firstlineno}"


def _bytecode(code: CodeType) -> str:
    """All that it does, with no line numbers."""
    constants = [_constant(value) for value in code.co_consts]
    names = code.co_name, code.co_names, code.co_varnames, code.co_freevars, code.co_cellvars
    arguments = code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount
    return repr((code.co_code, code.co_exceptiontable, constants, names, arguments))


def _constant(value: Any) -> str:
    if isinstance(value, CodeType):
        return _bytecode(value)
    return repr(sorted(map(repr, value))) if isinstance(value, frozenset) else repr(value)


@lru_cache(maxsize=64)
def _definitions(source: str, is_file: bool) -> dict[str, str]:
    """The text of each function, by its bytecode in a file, and by its place in a notebook's cell."""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source)
            compiled = compile(tree, "", "exec", dont_inherit=True) if is_file else None
    except (SyntaxError, ValueError):
        return {}
    by_place: dict[str, list[str]] = {}
    for node in ast.walk(tree):
        if isinstance(node, Definition):
            first = min(part.lineno for part in [node, *getattr(node, "decorator_list", ())])
            by_place.setdefault(f"{getattr(node, 'name', '<lambda>')} at {first}", []).append(_text(node))
    texts = {
        place: found[0] for place, found in by_place.items() if len(found) == 1
    }  # not lambdas side by side
    if compiled is None:
        return texts
    return {_bytecode(code): texts[_place(code)] for code in with_inner(compiled) if _place(code) in texts}


def _text(function: Definition) -> str:
    """Less its decorators, defaults and annotations, which have become values by now."""
    arguments = function.args
    groups: list[list[Any]] = [
        arguments.posonlyargs,
        arguments.args,
        [arguments.vararg],
        arguments.kwonlyargs,
        [arguments.kwarg],
    ]
    names = [[argument.arg for argument in group if argument] for group in groups]
    return f"{getattr(function, 'name', '')}{names} {' '.join(_words(function.body))}"


def text_of(tree: ast.AST) -> str:
    return " ".join(_words(tree))


def _words(node: Any) -> Iterator[str]:
    """Fields that are empty are left out, since newer versions of Python add such fields."""
    if isinstance(node, list):
        yield "["
        for part in node:
            if not _is_docstring(part):
                yield from _words(part)
        yield "]"
    elif isinstance(node, ast.AST):
        yield f"{type(node).__name__}("
        for name, part in sorted(ast.iter_fields(node)):
            if name not in IGNORED and part is not None and part != []:
                yield name
                yield from _words(part)
        yield ")"
    else:
        yield ascii(node)


def _is_docstring(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
