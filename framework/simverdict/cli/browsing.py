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
def list_packaged() -> None:
    """List the packaged models and studies."""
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
