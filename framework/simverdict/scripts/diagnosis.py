"""Finding the line to change when a script's randomness is out of reach, or an output is not found."""

import ast
import linecache
import sys
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import FrameType
from typing import Any

import numpy as np

from simverdict.errors import Error
from simverdict.modeling.fresh import GLOBAL_GENERATORS
from simverdict.modeling.model import Model
from simverdict.modeling.run import Run, Window
from simverdict.randomness.streams import Key
from simverdict.scripts.changes import Slot, changes_in
from simverdict.scripts.constants import assignments
from simverdict.scripts.generators import Generator, Random, RandomState
from simverdict.scripts.places import line_of
from simverdict.scripts.program import Program

REAL_GENERATORS = (Random.__mro__[2], np.random.Generator, np.random.RandomState)
UNSEEDABLE = {"urandom", "getrandom", "time", "time_ns", "perf_counter", "now"}
EVENTS, LOOKS_A_LINE, MOST_HEARD = 500, 2, 1_000_000
ARRAYS = ("np.zeros", "np.empty", "np.full", "numpy.zeros", "pd.DataFrame")
MEND = "Give it a seed that the script draws, such as random.randrange(2**32), or draw in the script itself."
TAKEN_OVER = (
    "with a length or a warm-up, and in a long run, the lines after env.run are not run. Leave those out and "
    "set the script's own constants, or use an output that the run itself keeps."
)


class _Watch:
    """Looks at each of the script's lines the first times that it calls a library."""

    def __init__(self, program: Program) -> None:
        self._paths, self._looks = program.places.sources, Counter[tuple[str, int]]()
        self._globals, self._heard = _global_states(), 0
        self.generators: list[tuple[str, int]] = []
        self.clocks: list[tuple[str, int]] = []

    def follow(self, run: Callable[[], Any]) -> None:
        before = sys.getprofile()
        sys.setprofile(self._hear)
        try:
            with suppress(Error):
                run()
        finally:
            sys.setprofile(before)

    def _hear(self, frame: Any, event: str, argument: Any) -> None:
        self._heard += 1
        if self._heard > MOST_HEARD:
            sys.setprofile(None)
        if event == "c_return" and argument.__name__ in UNSEEDABLE:
            self.clocks += self._callers(frame, 3)
        if event != "return" or frame.f_code.co_filename in self._paths or _is_ours(frame):
            return
        for line in self._callers(frame.f_back, 1):
            self._looks[line] += 1
            if self._looks[line] <= LOOKS_A_LINE:
                before, self._globals = self._globals, _global_states()
                if before != self._globals or any(map(_holds_generator, frame.f_locals.values())):
                    self.generators.append(line)

    def _callers(self, frame: FrameType | None, most: int) -> list[tuple[str, int]]:
        if frame is None or not most or _is_ours(frame):
            return []
        is_scripts = frame.f_code.co_filename in self._paths
        return (
            [(frame.f_code.co_filename, frame.f_lineno)]
            if is_scripts
            else self._callers(frame.f_back, most - 1)
        )


def _is_ours(frame: FrameType) -> bool:
    return str(frame.f_globals.get("__name__")).startswith(("simverdict.", "simpy.", "random"))


def _global_states() -> tuple[Any, ...]:
    generators: dict[str, Any] = dict(GLOBAL_GENERATORS)
    _, words, *rest = generators["numpy.random"].get_state()
    return generators["random"].getstate(), words.tobytes(), rest


def _holds_generator(value: Any) -> bool:
    parts = [value, *getattr(value, "__dict__", {}).values()]
    found = (part for part in parts if isinstance(part, REAL_GENERATORS))
    return any(
        not isinstance(g, (Random, RandomState, Generator)) and g not in GLOBAL_GENERATORS.values()
        for g in found
    )


def out_of_reach(model: Model) -> str:
    """What to change, with the line if a short run shows it."""
    program: Any = model.function
    if not program.streams:
        return "Leave streams=False out, so that the script's draws follow the replication."
    watch = _Watch(program)
    watch.follow(lambda: Run(model(), Key()).advance(events=EVENTS))
    if not watch.generators:  # it may come after the clock has run
        watch.follow(lambda: Run(model(), Key()).observe(Window()))
    for path, number in (watch.generators or watch.clocks)[:1]:
        text = linecache.getline(path, number).strip()
        return f"The likely place is {line_of(path, number)}, `{text}`, where a library draws. {MEND}"
    return f"It is inside a library. {MEND}"


def why_no_output(program: Program, name: str) -> str:
    slot = Slot.named(name)
    changes = changes_in(program.files).of(slot)
    if program.call and _is_a_key(program, slot.key):
        return f"If {program.call} returns {name}: {TAKEN_OVER}"
    at_the_top = [a for file in program.files for a in assignments(file.parsed.tree.body) if a.name == name]
    if any(ast.unparse(found.value).startswith(ARRAYS) for found in at_the_top):
        return f"{name} is an array or a table, and those are not read. Keep the numbers in a dict or a list."
    if at_the_top or (changes and not any(change.in_run for change in changes)):
        return f"If the script works {name} out after env.run: {TAKEN_OVER}"
    for file in program.files:
        for _, node in file.parsed.set_in_functions(name):
            return (
                f"{name} is made inside a function, at {line_of(file.path, node.lineno)}, where it cannot "
                "be seen. Make it at the top of the file, or return it and run "
                f"{Path(program.main.path).name}:function."
            )
    return (
        "A script's outputs are its resources, its processes, and the top-level numbers and lists that a run "
        "changes."
    )


def _is_a_key(program: Program, name: str) -> bool:
    nodes = (node for file in program.files for node in ast.walk(file.parsed.tree))
    return bool(name) and any(isinstance(node, ast.Constant) and node.value == name for node in nodes)
