"""What a model's bytecode shows about the containers outside it."""

import dis
from itertools import pairwise
from types import CodeType

ADDING = ("append", "extend", "add", "write")


def with_inner(code: CodeType) -> list[CodeType]:
    return [code, *(c for inner in code.co_consts if isinstance(inner, CodeType) for c in with_inner(inner))]


def outside_uses(code: CodeType) -> dict[str, set[str]]:
    """For each global or enclosing name: "adds" to it, "resets" it, or "reads" it in any other way."""
    uses: dict[str, set[str]] = {}
    for step, after in (pair for inner in with_inner(code) for pair in pairwise(dis.get_instructions(inner))):
        if step.opname.endswith("_GLOBAL") or (
            step.opname.endswith("_DEREF") and step.argval in code.co_freevars
        ):
            method = after.argval if after.opname in ("LOAD_ATTR", "LOAD_METHOD") else None
            resets = step.opname.startswith("STORE") or method == "clear"
            uses.setdefault(step.argval, set()).add(
                "resets" if resets else "adds" if method in ADDING else "reads"
            )
    return uses


def carried_over(function: object) -> list[str]:
    """The outside containers that a function both adds to and reads, so that one run sees the last one's."""
    code = getattr(function, "__code__", None)
    if code is None:
        return []
    values = getattr(function, "__globals__", {})
    leaks = (name for name, uses in outside_uses(code).items() if uses == {"adds", "reads"})
    return [name for name in leaks if name in code.co_freevars or isinstance(values.get(name), (list, set))]
