"""From names and flags to models and designs."""

import ast
import importlib.util
import re
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType
from typing import Any

from simverdict.cli.command import assignments, literal
from simverdict.cli.spaces import every_value, spelled
from simverdict.errors import InputError, ModelError, listing, one_of
from simverdict.experiments.space import Int, Real, design_to_vary
from simverdict.modeling.model import Design, Model
from simverdict.modeling.parameters import Parameter
from simverdict.presentation.page import printable
from simverdict.procedures.data.reading import designs_reading
from simverdict.randomness import continuous, discrete
from simverdict.randomness.distribution import Distribution
from simverdict.scripts.model import script
from simverdict.scripts.sources import read, with_local_imports


def packaged(group: str) -> dict[str, Any]:
    """The entry points of the installed "models" or "studies", by name."""
    return {point.name: point for point in entry_points(group=f"simverdict.{group}")}


def load_model(name: str) -> Model:
    """A packaged model, or one from `file.py[:function]`."""
    file, colon, function = name.rpartition(":")
    if not (colon and file.endswith(".py")):
        file, function = name, ""
    if not file.endswith(".py"):
        models = packaged("models")
        files = [path.name for path in Path().glob("*.py")]  # so that a mistake can suggest them
        return models[one_of("model", name, [*models, *files])].load()
    if Path(file).is_file() and _is_plain_simpy(Path(file)):
        return script(file, call=function or None)
    module = _load_file(Path(file))
    found = {k: v for k, v in vars(module).items() if isinstance(v, Model)}
    own = {k: v for k, v in found.items() if v.function.__module__ == module.__name__} or found
    if not found:
        if not _mentions(Path(file)) & {"simpy"}:
            raise InputError(f"{file} has no model. Put @sv.model or @sv.black_box above its function.")
        return script(file, call=function or None)
    if not function and len(own) > 1:
        raise InputError(f"{file} has the models {listing(own)}. Choose one, as in {file}:{next(iter(own))}.")
    return found[one_of("model", function or next(iter(own)), found)]


def _mentions(path: Path) -> set[str]:
    sources = with_local_imports(read("__main__", path.absolute()))
    return {word for source in sources.values() for word in source.parsed.words}


def _is_plain_simpy(path: Path) -> bool:
    """Told without running it, since a script's top level is its whole run."""
    if re.search(rb"(?m)^(import|from) +simverdict", path.read_bytes()):
        return False
    words = _mentions(path)
    return "simpy" in words and not any(word.startswith("simverdict") for word in words)


def _load_file(path: Path) -> ModuleType:
    if not path.is_file():
        raise InputError(f"There is no file {path}. Check the name, or start one with: simverdict new {path}")
    # Under a name of its own, because a model file may well be called queue.py.
    spec = importlib.util.spec_from_file_location(f"simverdict_file_{path.stem.replace('.', '_')}", path)
    assert spec and spec.loader
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    sys.path.append(str(path.resolve().parent))  # for the modules beside it
    try:
        exec(compile(path.read_bytes(), str(path.resolve()), "exec"), vars(module))  # never stale bytecode
    except InputError:
        raise
    except Exception as error:
        lines = traceback.format_exception(type(error), error, error.__traceback__.tb_next)  # type: ignore[union-attr]
        raise ModelError(f"{path} could not be loaded:\n{''.join(lines).rstrip()}") from error
    return module


def _parameter(model: Model, name: str) -> Parameter:
    return model.parameters[one_of("parameter", name, model.parameters)]


def parameter_value(model: Model, name: str, text: str) -> Any:
    parameter = _parameter(model, name)
    text = text.strip()
    if parameter.kind is str:
        return text
    if text.startswith(("[", "(", "{")):
        with suppress(SyntaxError, ValueError):
            return ast.literal_eval(text)
    choices = {str(choice): choice for choice in parameter.choices}
    return choices.get(text, literal(text))


def parameter_values(model: Model, name: str, text: str) -> Any:
    """A list from "2,3,4", a range of whole numbers from "2:4", or all of a space such as "order:a,b,c"."""
    if axis := spelled(_parameter(model, name), text):
        return every_value(model, name, axis)
    ends = [literal(end) for end in text.split(":")]
    if len(ends) == 2 and all(type(end) is int for end in ends):
        return range(ends[0], ends[1] + 1)
    return _listed(model, name, text)


def _listed(model: Model, name: str, text: str) -> list[Any]:
    """The commas inside "(1,2),(2,1)" do not part its values."""
    if text.startswith(("(", "[", "{")) and model.parameters[name].kind is None:
        with suppress(SyntaxError, ValueError):
            return list(ast.literal_eval(f"[{text}]"))
    return [parameter_value(model, name, item) for item in text.split(",")]


def fixed_values(model: Model, settings: list[str] | None) -> dict[str, Any]:
    return {k: parameter_value(model, k, v) for k, v in assignments("--set", settings, "nurses=3").items()}


def load_design(name: str, settings: list[str] | None) -> Design:
    model = load_model(name)
    return model(**fixed_values(model, settings))


def load_designs(
    name: str, settings: list[str] | None, vary: list[str] | None, file: Path | None, format: list[str] | None
) -> dict[str, Design]:
    model = load_model(name)
    fixed = fixed_values(model, settings)
    lists = assignments("--vary", vary, "nurses=2,3,4")
    if bool(lists) == bool(file):
        raise InputError(
            "Say which designs, by either --designs FILE or --vary NAME=1,2,3, "
            f"with one of {listing(model.parameters)}."
        )
    if file:
        settled: Any = assignments("--format", format, "decimal=,")
        reading = designs_reading(model(**fixed) if fixed else model, file, **settled)
        print(printable(reading.understood), file=sys.stderr)
        return reading.told()
    if both := set(fixed) & set(lists):
        raise InputError(f"{listing(both)} is both in --set and in --vary; keep one.")
    return model.grid(**fixed, **{k: parameter_values(model, k, text) for k, text in lists.items()})


def load_design_and_space(name: str, settings: list[str] | None, over: list[str]) -> tuple[Design, Any]:
    model = load_model(name)
    space = load_space(model, over)
    return design_to_vary(model, space, **fixed_values(model, settings)), space


def load_space(model: Model, over: list[str]) -> dict[str, Any]:
    """LOW:HIGH is whole numbers for an integer parameter, and real ones otherwise."""
    space: dict[str, Any] = {}
    for name, text in assignments("--over", over, "s=0:80").items():
        kind = _parameter(model, name).kind
        ends = [literal(end) for end in text.split(":")]
        if axis := spelled(model.parameters[name], text):
            space[name] = axis
        elif len(ends) == 2 and kind is not str:
            whole = kind is not float and all(type(end) is int for end in ends)
            space[name] = Int(*ends) if whole else Real(*ends)
        else:
            space[name] = _listed(model, name, text)
    return space


def load_limits(items: list[str] | None) -> dict[str, Any]:
    ends = {name: text.split(":") for name, text in assignments("--subject-to", items, "wait=:5").items()}
    return {name: tuple(literal(end) if end else None for end in pair) for name, pair in ends.items()}


def load_predicate(text: str) -> Callable[[dict[str, Any]], object]:
    """The user's own Python expression in the parameters."""
    try:
        code = compile(text, "--where", "eval")
    except SyntaxError as error:
        raise InputError(
            f"--where {text!r} is not a Python expression such as 'a < b': {error.msg}."
        ) from None
    return lambda parameters: eval(code, dict(parameters))


def load_distribution(text: str) -> Any:
    """From a call with literal keywords, such as Exponential(mean=2)."""
    try:
        call: Any = ast.parse(text.strip().removeprefix("sv."), mode="eval").body
        family = call.func.id
        arguments = [ast.literal_eval(argument) for argument in call.args]
        keywords = {keyword.arg: ast.literal_eval(keyword.value) for keyword in call.keywords}
    except (SyntaxError, ValueError, AttributeError):
        raise InputError(f"{text!r} is not a distribution such as 'Exponential(mean=2)'.") from None
    defined = vars(continuous) | vars(discrete)
    families: dict[str, Any] = {k: v for k, v in defined.items() if type(v) is type(Distribution)}
    one_of("distribution", family, families.keys() - {"Distribution"})
    return families[family](*arguments, **keywords)
