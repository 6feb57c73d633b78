"""The names that hold a number after a run, though it is no result of the run."""

import ast
from collections.abc import Iterator
from functools import lru_cache

from simverdict.scripts.sources import Source, is_stored

CLOCKS = {"time", "perf_counter", "process_time", "monotonic", "default_timer", "time_ns"}
SCOPES = (
    ast.FunctionDef,
    ast.ClassDef,
    ast.Lambda,
    ast.ListComp,
    ast.SetComp,
    ast.DictComp,
    ast.GeneratorExp,
)


@lru_cache(maxsize=256)
def no_results(source: Source, function: str, line: int) -> set[str]:
    """In a function, or with "<module>" at the top level, from whose line the clock is run.

    They are the names that hold only a loop's last turn, and those that time the script itself.
    """
    functions = (node for node in ast.walk(source.parsed.tree) if isinstance(node, ast.FunctionDef))
    scope = next((f for f in functions if f.name == function and _spans(f, line)), source.parsed.tree)
    stores = list(_stores(scope, line, in_loop=False))
    lasting = {name for name, in_loop in stores if not in_loop}
    return {name for name, _ in stores if name not in lasting} | _timings(scope)


def _spans(node: ast.stmt, line: int) -> bool:
    return node.lineno <= line <= (node.end_lineno or node.lineno)


def _stores(node: ast.AST, line: int, in_loop: bool) -> Iterator[tuple[str, bool]]:
    """The loop that runs the clock has only one turn, so what its body assigns lasts."""
    for child in ast.iter_child_nodes(node):
        if isinstance(node, ast.For) and child is node.target:
            yield from _stores(ast.Expr(child), line, in_loop=True)
            continue
        if isinstance(child, ast.Name) and is_stored(child):
            yield child.id, in_loop
        if not isinstance(child, SCOPES):
            repeats = isinstance(child, ast.For) and not _spans(child, line)
            yield from _stores(child, line, in_loop or repeats)


def _timings(scope: ast.AST) -> set[str]:
    found: set[str] = set()
    assignments = [node for node in ast.walk(scope) if isinstance(node, ast.Assign)]
    for assignment in sorted(assignments, key=lambda node: node.lineno):
        if any(_is_timing(node, found) for node in ast.walk(assignment.value)):
            found.update(target.id for target in assignment.targets if isinstance(target, ast.Name))
    return found


def _is_timing(node: ast.AST, known: set[str]) -> bool:
    if isinstance(node, ast.Call) and not node.args:
        module, _, name = ast.unparse(node.func).rpartition(".")
        return module in ("", "time", "timeit") and name in CLOCKS
    return isinstance(node, ast.Name) and node.id in known
