"""`script`, and the kind of model that it makes."""

import ast
import os
from pathlib import Path

from simverdict.errors import InputError
from simverdict.modeling.model import Model
from simverdict.scripts import diagnosis
from simverdict.scripts.program import Program
from simverdict.scripts.run import ScriptRun
from simverdict.scripts.sources import read, with_local_imports


class Script(Model):
    _has_streams, _is_script, _run_class = False, True, ScriptRun

    def __init__(self, program: Program) -> None:
        self.function, self.black_box, self.time_unit = program, False, program.time_unit
        self.name, self.length, self.warmup = Path(program.main.path).stem, None, 0.0
        self.parameters = program.parameters
        self.__doc__ = ast.get_docstring(program.main.parsed.tree)

    def __reduce__(self) -> tuple[type, tuple[object]]:
        return Script, (self.function,)

    def _seeding_advice(self) -> str:
        return diagnosis.out_of_reach(self)

    def _why_no_output(self, name: str) -> str:
        return diagnosis.why_no_output(self.function, name)  # type: ignore[arg-type]


def script(
    path: str | os.PathLike[str], *, call: str | None = None, time_unit: str = "", streams: bool = True
) -> Model:
    """Make a model of a plain SimPy script, as the file is now. The file is never changed.

    Its top-level constants, class attributes and the arguments of `call` are the parameters. Its resources,
    stores, processes, top-level numbers and lists, and what `call` returns are the outputs.

    Args:
        path: The Python file.
        call: The name of a function, which a replication calls after importing the file. None runs the file
            as `__main__`.
        time_unit: What one unit of the clock is, such as "min", for labels and dates.
        streams: Whether its draws are made common to all designs, and different between replications. False
            leaves its randomness alone.
    """
    if not isinstance(path, (str, os.PathLike)):
        raise InputError(f"script takes the name of a Python file, not {path!r}.")
    if call is not None and not isinstance(call, str):
        raise InputError(f"call must be the name of a function in the script, such as 'main', not {call!r}.")
    file = Path(path).absolute()
    if file.suffix == ".ipynb":
        raise InputError(
            f"{file.name} is a notebook. Make a script of it: jupyter nbconvert --to script {file.name}"
        )
    sources = with_local_imports(read("script" if call else "__main__", file))
    return Script(Program(tuple(sources.values()), call, time_unit, bool(streams)))
