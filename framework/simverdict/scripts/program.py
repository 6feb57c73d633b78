"""A script as it was when the model was made: its files, and what can be told from them without a run."""

import ast
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from simverdict.errors import InputError
from simverdict.scripts import simpy_classes
from simverdict.scripts.parameters import Default, Home, Parameters
from simverdict.scripts.places import Places, line_of, outline_of
from simverdict.scripts.sources import Source


@dataclass(frozen=True)
class Program:
    """The first of its files is the script. It travels to workers whole."""

    files: tuple[Source, ...]
    call: str | None
    time_unit: str
    streams: bool

    def __reduce__(self) -> Any:
        return _program, (self.files, self.call, self.time_unit, self.streams)

    def _content(self) -> Any:
        """For the store, to which comments and the folder do not matter."""
        return [(file.module, file.parsed.tree) for file in self.files], self.call, self.streams

    def __call__(self, sim: Any, **parameters: Any) -> None:
        raise TypeError("A script runs by itself, and cannot be a part of another model.")

    @property
    def main(self) -> Source:
        return self.files[0]

    @cached_property
    def sources(self) -> dict[str, Source]:
        return {file.module: file for file in self.files}

    @cached_property
    def parameters(self) -> Parameters:
        return Parameters(self.sources, self.main.module, self.call)

    @cached_property
    def places(self) -> Places:
        return Places()

    @cached_property
    def words(self) -> set[str]:
        return {word for file in self.files for word in file.parsed.words}

    @cached_property
    def simpy_classes(self) -> dict[Any, Any]:
        return simpy_classes.stand_ins(self.words, [file.parsed.tree for file in self.files])

    def given(self, parameters: Mapping[str, Any]) -> dict[str | None, dict[str, Any]]:
        """By module, and under None for the call."""
        found: dict[str | None, dict[str, Any]] = {}
        for name, value in parameters.items():
            if value is not Default.AS_WRITTEN:
                self._refuse_parts_of(name, parameters)
                module, own_name = self.parameters.homes[name]
                found.setdefault(module, {})[own_name] = value
        return found

    def _refuse_parts_of(self, whole: str, parameters: Mapping[str, Any]) -> None:
        for part in self._wholes.get(whole, ()):
            if repr(parameters[part]) != repr(self.parameters[part].default):
                raise InputError(f"{part} is a part of {whole}, and both were set. Set only one.")

    @cached_property
    def _wholes(self) -> dict[str, list[str]]:
        """The parameters that hold others, as a dict holds its entries."""
        names = {home: name for name, home in self.parameters.homes.items()}
        found: dict[str, list[str]] = {}
        for (module, own_name), name in names.items():
            for whole in self.sources[module].parsed.wholes.get(own_name, ()) if module else ():
                if Home(module, whole) in names:
                    found.setdefault(names[Home(module, whole)], []).append(name)
        return found

    @cached_property
    def _generator_functions(self) -> list[ast.FunctionDef]:
        functions = (function for file in self.files for function in outline_of(file).functions)
        return [f for f in functions if any(isinstance(n, (ast.Yield, ast.YieldFrom)) for n in ast.walk(f))]

    @cached_property
    def _namesakes(self) -> Counter[str]:
        return Counter(function.name for function in self._generator_functions)

    def process_name(self, generator: Any) -> str:
        """That of its function, with its class if another has the same."""
        name = getattr(generator, "__name__", type(generator).__name__)
        if self._namesakes[name] < 2:
            return name
        return ".".join(generator.__qualname__.replace("<locals>.", "").split(".")[-2:])

    @cached_property
    def started_by_name(self) -> list[str]:
        """The functions that it is seen to start as processes and that can end, even if a run starts none."""
        calls = (call for file in self.files for call in outline_of(file).calls.values())
        started = (c.args[0] for c in calls if getattr(c.func, "attr", "") == "process" and c.args)
        names = {
            getattr(f, "id", None) or getattr(f, "attr", None)
            for f in (getattr(s, "func", None) for s in started)
        }
        ending = (function.name for function in self._generator_functions if not _is_endless(function))
        return [name for name in ending if name in names and self._namesakes[name] == 1]

    def why_no_run(self) -> str:
        name = Path(self.main.path).name
        runs = [
            (file, call)
            for file in self.files
            for call in outline_of(file).calls.values()
            if getattr(call.func, "attr", "") in ("run", "step")
        ]
        if "simpy" not in self.words:
            return (
                f"{name} has no model: it does not import simpy, and has no function under @sv.model or "
                "@sv.black_box."
            )
        if not runs:
            return f"{name} never runs an environment. End it with a line such as env.run(until=480)."
        functions = [node.name for node in self.main.parsed.tree.body if isinstance(node, ast.FunctionDef)]
        within = outline_of(runs[0][0]).texts[runs[0][1]].partition(":")[0]
        example = within if within in functions else "main" if "main" in functions else "function"
        return (
            f"{name} ended without running an environment: {line_of(runs[0][0].path, runs[0][1].lineno)} "
            f"was not reached in this process. Name the function that makes one run, as {name}:{example} or "
            f"call={example!r}."
        )


@lru_cache(maxsize=32)
def _program(*fields: Any) -> Program:
    """So that a worker works each thing out once."""
    return Program(*fields)


def _is_endless(function: ast.FunctionDef) -> bool:
    last = function.body[-1]
    is_forever = isinstance(last, ast.While) and isinstance(last.test, ast.Constant) and bool(last.test.value)
    return is_forever and not any(isinstance(node, (ast.Break, ast.Return)) for node in ast.walk(function))
