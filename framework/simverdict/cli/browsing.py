"""The commands that list, start and run what comes packaged."""

import inspect
import keyword
import re
from importlib.resources import files
from pathlib import Path
from textwrap import shorten
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from simverdict.cli import flags
from simverdict.cli.command import app, assignments, command, literal
from simverdict.errors import InputError, one_of

if TYPE_CHECKING:
    from simverdict import Result


@app.command("list")
def list_names(
    model: Annotated[
        str | None, Argument(metavar="[MODEL]", help="A packaged name, or file.py[:function].")
    ] = None,
    settings: flags.Set = None,
) -> None:
    """List the packaged models and studies, or one model's parameters and outputs."""
    if model is None:
        _list_packaged()
    else:
        _list_one(model, settings)


def _list_one(name: str, settings: list[str] | None) -> None:
    """The outputs are those of one silent run."""
    from simverdict.cli.loading import fixed_values, load_model
    from simverdict.execution.samples import Samples
    from simverdict.modeling.parameters import REQUIRED
    from simverdict.modeling.run import Run, Window, replication
    from simverdict.presentation.page import Table
    from simverdict.presentation.text import table_text
    from simverdict.randomness.streams import Key

    model = load_model(name)
    defaults = {
        k: "none: set it" if p.default is REQUIRED else repr(p.default) for k, p in model.parameters.items()
    }
    rows: list[dict[str, Any]] = [{"parameter": k, "default": shorten(v, 60)} for k, v in defaults.items()]
    print(table_text(Table("", rows), len(rows)) if rows else f"{model.name} has no parameters.", flush=True)
    window = Window(0.0 if isinstance(model.warmup, str) else model.warmup, model.length)
    design = model(**fixed_values(model, settings))
    if model.black_box:
        outcome, gauges = replication(design, window, Key()), {}
    else:
        run = Run(design, Key())
        outcome, gauges = run.observe(window), run.gauges()
    values = Samples.of([0], [outcome])
    rows = [
        {"output": output, "in one run": float(values[output][0]), "what it is": _meaning(output, gauges)}
        for output in values.outputs
    ]
    print(f"\n{table_text(Table('', rows), len(rows)) if rows else 'It has no outputs.'}")


def _meaning(output: str, gauges: dict[str, Any]) -> str:
    from simverdict.probes.observations import NAME_OF_A_QUANTILE

    if (gauge := gauges.get(output)) is None:
        return "worked out at the end"
    if gauge.kind.name == "FINAL":
        return "a quantile" if NAME_OF_A_QUANTILE.fullmatch(output) else "the value at the end"
    if gauge.kind.name == "AVERAGE":
        return "a mean over time" if gauge.value else "a mean of observations"
    return "a total" if gauge.kind.name == "COUNT" else "a share of the time"


def _list_packaged() -> None:
    from simverdict.cli.loading import packaged
    from simverdict.modeling.model import label

    for group, heading in (("models", "Models"), ("studies", "\nStudies (simverdict study NAME)")):
        print(heading)
        for name, point in packaged(group).items():
            found = point.load()
            summary = (inspect.getdoc(found) or " ").splitlines()[0]
            print(f"  {name:<20}{summary}")
            if group == "models":
                defaults = {k: shorten(str(p.default), 30) for k, p in found.parameters.items()}
                print(f"  {'':<20}{label(defaults)}")


@app.command()
def new(file: Annotated[Path, Argument(help="The file to make, such as clinic.py.")]) -> None:
    """Write a small model to start from."""
    from simverdict.presentation.files import write

    path = file if file.suffix == ".py" else file.with_name(f"{file.name}.py")
    if path.exists():
        raise InputError(f"{path} exists, and was left as it is. Choose another name.")
    name = re.sub(r"\W", "_", path.stem)
    if not name.isidentifier() or keyword.iskeyword(name) or name == "sv":
        name = "system"
    starter = (files("simverdict.cli") / "starter.txt").read_text("utf-8")
    write(path, starter.replace("NAME", name))
    print(f"Wrote {path}. Next:\n  simverdict compare {path} --vary nurses=2,3,4 --output nurse.wait")


@command
def study(
    name: Annotated[str, Argument(help="One of those in `simverdict list`.")],
    settings: flags.Set = None,
    curves: Annotated[
        bool, Option("--curves", help="job-shop: also draw the paper's curves; takes minutes.")
    ] = False,
    **options: Any,
) -> "Result":
    """Run a packaged study."""
    from simverdict.cli.loading import packaged

    studies = packaged("studies")
    function = studies[one_of("study", name, studies)].load()
    own = [k for k, p in inspect.signature(function).parameters.items() if p.kind is not p.VAR_KEYWORD]
    chosen = {k: literal(v) for k, v in assignments("--set", settings, "n=100").items()}
    if curves:
        chosen["curves"] = True
    for setting in chosen:
        one_of(f"setting of {name}", setting, own)
    return function(**chosen, **options)
