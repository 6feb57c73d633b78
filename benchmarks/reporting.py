"""How the benchmarks are chosen and printed."""

import math
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from loky import ProcessPoolExecutor


def run_parts(*parts: Callable[[], None]) -> None:
    """Run the parts named on the command line, or all of them."""
    by_name = {part.__name__: part for part in parts}
    if unknown := set(sys.argv[1:]) - set(by_name):
        sys.exit(f"Unknown part {', '.join(unknown)}. Choose from: {', '.join(by_name)}")
    for name in sys.argv[1:] or by_name:
        by_name[name]()
        print(flush=True)


def table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Markdown, a row as soon as it is known."""
    print(f"| {' | '.join(head)} |\n|{'---|' * len(head)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def share(hits: Sequence[bool]) -> str:
    """A percentage with its standard error."""
    p = sum(hits) / len(hits)
    return f"{100 * p:.1f} ± {100 * math.sqrt(p * (1 - p) / len(hits)):.1f}"


def in_parallel(function: Callable[..., Any], cells: Iterable[tuple]) -> Iterator[Any]:
    """`function(*cell)` for each cell, on every core, in order."""
    pool = ProcessPoolExecutor(env={"OPENBLAS_NUM_THREADS": "1"})
    yield from pool.map(lambda cell: function(*cell), list(cells))
    pool.shutdown()


def trials(default: int) -> range:
    """The seeds of a cell. The environment variable TRIALS shortens or lengthens every cell."""
    return range(int(os.environ.get("TRIALS", default)))
