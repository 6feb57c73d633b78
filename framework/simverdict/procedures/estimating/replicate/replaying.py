"""What to type to see one replication again."""

import ast
import linecache
import shlex
import sys
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from simverdict.experiments.rerun.origins import can_be_loaded, relative
from simverdict.experiments.rerun.spelling import Speller
from simverdict.modeling.model import Design, Model
from simverdict.modeling.parameters import Parameter
from simverdict.modeling.run import Window
from simverdict.scripts.program import Program

NOT_READ_AS_TEXT = ("true", "false", "none", "nan", "inf", "infinity")


def replay_of(design: Design, replication: int, seed: int, window: Window) -> str:
    """A command if one can be written, and otherwise a call in Python."""
    model = design.model
    options: dict[str, Any] = {"replication": replication, "seed": seed}
    options |= {name: x for name, x in window._asdict().items() if x != getattr(model, name)}
    if model.black_box:  # which has nothing to watch
        return _in_python("print(sv.simulate({}))", design, options)
    place, page = _place(model), f"replication-{replication}.html"
    settings = {name: _as_text(model.parameters[name], value) for name, value in design._chosen().items()}
    if place is None or None in settings.values() or None in options.values():
        return _in_python(f"sv.replay({{}}).report({page!r})", design, options)
    words = ["simverdict", "replay", place]
    for name, text in settings.items():
        words += ["--set", f"{name}={text}"]
    for name, value in options.items():
        words += [f"--{name}", str(value)]
    return shlex.join([*words, "--report", page])


def _in_python(template: str, design: Design, options: dict[str, Any]) -> str:
    """On one line, with its imports."""
    speller = Speller()
    call = template.format(", ".join([speller.spell(design, "design"), *speller.keywords(options)]))
    wanted = "".join(f"  # First define {name}: {what}." for name, what in speller.supply.items())
    return "; ".join([*speller.setup, call]) + wanted


def _place(model: Model) -> str | None:
    """The name by which the command line finds this very model."""
    function = model.function
    if isinstance(function, Program):
        call = f":{function.call}" if function.call else ""
        return _path(function.main.path) + call if function.streams else None
    for point in entry_points(group="simverdict.models"):
        if getattr(sys.modules.get(point.module), point.attr or "", None) is model:
            return point.name
    names = getattr(function, "__globals__", {})
    if names.get(model.name) is not model or names.get("__package__"):
        return None
    file = function.__code__.co_filename
    is_at_top_level = linecache.getline(file, function.__code__.co_firstlineno).startswith("@")
    is_in_a_file = file.endswith(".py") and file == names.get("__file__") and Path(file).is_file()
    is_loadable = names.get("__name__") != "__main__" or can_be_loaded(file, model.name)
    return f"{_path(file)}:{model.name}" if is_at_top_level and is_in_a_file and is_loadable else None


def _path(file: str) -> str:
    shown = relative(file)
    return f"./{shown}" if shown.startswith("-") else shown


def _as_text(parameter: Parameter, value: Any) -> str | None:
    """What `--set` reads back as this value, if anything does."""
    if type(value) is str:
        is_word = value.isidentifier() and value.lower() not in NOT_READ_AS_TEXT
        is_whole = bool(value) and value == value.strip() and value.isprintable()
        return value if is_word or (is_whole and parameter.kind is str) else None
    if parameter.kind is str:
        return None
    if value is None or type(value) in (bool, int, float):
        return repr(value)
    try:
        read_back = ast.literal_eval(repr(value))
    except (SyntaxError, ValueError):
        return None
    is_same = type(value) in (list, tuple, dict, set) and read_back == value
    return repr(value) if is_same else None
