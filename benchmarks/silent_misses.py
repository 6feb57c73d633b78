"""How often hard studies are wrong without a word, and how often benign ones get a caveat.

    python benchmarks/silent_misses.py tuning|unseen [WORD ...]

With words, only the cases whose names or procedures hold one are run.
"""

import pkgutil
import sys
import time
from importlib import import_module

from hard import Case
from reporting import in_parallel, share, table, trials


def cases(half: str) -> list[Case]:
    package = import_module(f"hard.{half}")
    modules = (import_module(f"hard.{half}.{found.name}") for found in pkgutil.iter_modules(package.__path__))
    return [case for module in modules for case in module.CASES]


def row(half: str, name: str) -> list[object]:
    case, began = next(case for case in cases(half) if case.name == name), time.process_time()
    results = [case.ask(seed) for seed in trials(case.trials)]
    right, warned = [bool(case.is_right(r)) for r in results], [bool(r.warnings) for r in results]
    signed = [case.has_sign is None or case.has_sign(r) for r in results]
    silent = [not (ok or warning) for ok, warning, sign in zip(right, warned, signed, strict=True) if sign]
    kind = "benign" if case.benign else "hard"
    figures = [
        share(right),
        share(warned),
        share(silent) if silent else "–",
        f"{len(silent)} of {len(results)}",
    ]
    return [case.name, f"`{case.procedure}`", kind, *figures, f"{time.process_time() - began:.0f}"]


def main(half: str, *words: str) -> None:
    chosen = [c.name for c in cases(half) if not words or any(w in f"{c.name} {c.procedure}" for w in words)]
    head = [
        "Case",
        "Procedure",
        "Kind",
        "Right %",
        "Warned %",
        "Silent misses %",
        "Trials with a sign",
        "CPU s",
    ]
    table(head, in_parallel(row, [(half, name) for name in chosen]))


if __name__ == "__main__":
    main(*sys.argv[1:])
