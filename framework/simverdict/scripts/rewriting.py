"""The changes that are made to a script's syntax tree. Its file, lines and columns stay as they are."""

import ast
from copy import deepcopy

from simverdict.scripts.constants import is_single, replaceable

GIVEN, SAMPLER, CHART = "__given__", "__sampler__", "__chart__"  # names among the script's own built-ins
CHARTS = ("plot", "hist", "boxplot")  # pandas' methods


class _Unchainer(ast.NodeTransformer):
    def visit_Assign(self, node: ast.Assign) -> list[ast.Assign]:
        """`A = B = 1` becomes two statements, so that each can be replaced alone."""
        if len(node.targets) == 1 or not is_single(node.value):
            return [node]
        return [ast.copy_location(ast.Assign([name], deepcopy(node.value)), node) for name in node.targets]


class _Rewriter(ast.NodeTransformer):
    def __init__(self, tree: ast.Module) -> None:
        self._parameters = {id(found.value): found for found in replaceable(tree)}

    def visit(self, node: ast.AST) -> ast.AST:
        """`X = value` takes the design's value of X if there is one, and a loop over X takes that alone."""
        found, node = self._parameters.get(id(node)), self.generic_visit(node)
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Load):
            node = _attribute(node)
        if found is None:
            return node
        given = f"{GIVEN}[{found.name!r}]"
        value = f"[{given}]" if isinstance(found.node, ast.For) else given
        choice = _at(node, f"{value} if {found.name!r} in {GIVEN} else ...")
        choice.orelse = node  # type: ignore[attr-defined]
        return choice


def _attribute(node: ast.Attribute) -> ast.expr:
    """`law.rvs` becomes `__sampler__(law)`, and `table.plot` becomes `__chart__(table).plot`."""
    if node.attr != "rvs" and node.attr not in CHARTS:
        return node
    call = _at(node, f"{SAMPLER if node.attr == 'rvs' else CHART}()")
    call.args = [node.value]  # type: ignore[attr-defined]
    if node.attr == "rvs":
        return call
    node.value = call
    return node


def _at(place: ast.AST, expression: str) -> ast.expr:
    made = ast.parse(expression, mode="eval").body
    for node in ast.walk(made):
        ast.copy_location(node, place)
    return made


def rewritten(tree: ast.Module) -> ast.Module:
    _Unchainer().visit(tree)
    _Rewriter(tree).visit(tree)
    return tree
