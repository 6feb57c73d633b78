"""Write reference.md from the signatures, docstrings and flags, so that no default is typed twice."""

import inspect
import re
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any, get_type_hints

import typer.main

import simverdict as sv
from simverdict.cli import main
from simverdict.cli.command import app
from simverdict.randomness.distribution import Distribution
from simverdict.tables.grid import Format

INTRODUCTION = """# Reference

Written from the code by `make_reference.py`. `sv` is `simverdict`.
`**options` are the [options](#options).
"""
COMMANDS = """## Commands

`simverdict COMMAND`, or `python -m simverdict COMMAND`; `--version` gives the version.
MODEL is a packaged name or `file.py[:function]`. Results go to standard output; progress and warnings to
standard error. Exit 2 is a mistake in what was asked, 1 a failure in the model, and 130 Ctrl-C.
"""


def signature(thing: Any, name: str) -> str:
    function = thing.__init__ if inspect.isclass(thing) else thing
    parameters = [p.replace(annotation=p.empty) for p in inspect.signature(function).parameters.values()]
    return f"{name}{inspect.Signature([p for p in parameters if p.name != 'self'])}"


def paragraph(thing: Any) -> str:
    return re.sub(r"(?<!\n)\n(?!\n)", " ", inspect.cleandoc(thing.__doc__ or ""))


def members(kind: type) -> str:
    lines = []
    for name, member in vars(kind).items():
        if (
            not name.startswith("_")
            and (inspect.isfunction(member) or isinstance(member, property))
            and member.__doc__
        ):
            shown = name if isinstance(member, property) else signature(member, name)
            lines.append(f"- `.{shown}`: {' '.join(paragraph(member).split())}\n")
    return "".join(lines)


def entry(name: str, thing: Any) -> str:
    if inspect.isclass(thing):
        made_by_users = thing in (sv.Schedule, sv.Study, sv.Int, sv.Real, sv.Vector, sv.Split, sv.Order)
        title = signature(thing, name) if made_by_users else name
        return f"**`{title}`**\n\n{paragraph(thing)}\n\n{members(thing)}"
    text = f"**`{signature(thing, name)}`**\n\n{paragraph(thing)}\n"
    with suppress(NameError):
        result = get_type_hints(thing).get("return")
        if inspect.isclass(result) and issubclass(result, sv.Result) and result is not sv.Result:
            text += f"\nIn the result: {paragraph(result)}\n\n{members(result)}"
    return text


def flag_rows(parameters: list[Any]) -> str:
    rows = (
        f"| `{'/'.join(p.opts + p.secondary_opts)}` | {getattr(p, 'help', '') or ''} |\n" for p in parameters
    )
    return "| Flag or argument | Meaning |\n|---|---|\n" + "".join(rows)


def commands() -> str:
    sys.argv[1:] = ["--version"]
    with suppress(SystemExit):
        main()
    found = typer.main.get_command(app).commands
    shown = {name: [p for p in c.params if not getattr(p, "hidden", False)] for name, c in found.items()}
    shared = [p for p in shown["study"] if p.name not in ("name", "settings", "curves")]
    names = {p.name for p in shared}
    text = (
        f"{COMMANDS}\nEvery command that runs a model takes these; "
        "`fit` takes the last three and the seed.\n\n"
    )
    text += flag_rows(shared)
    for name, command in found.items():
        own = [p for p in shown[name] if p.name not in names]
        text += f"\n**`{name}`**: {command.help}\n\n{flag_rows(own) if own else ''}"
    return text


def reference() -> str:
    things = {name: getattr(sv, name) for name in sv.__all__ if name not in ("stats", "Options")}
    families = {k: v for k, v in things.items() if inspect.isclass(v) and issubclass(v, Distribution)}
    functions = {k: v for k, v in things.items() if inspect.isfunction(v)}
    classes = {k: v for k, v in things.items() if k not in families and k not in functions}
    options = (
        f"- {line.strip()}\n" for kind in (sv.Options, Format) for line in kind.__doc__.splitlines()[2:-1]
    )
    sections = [
        INTRODUCTION,
        "## Functions\n",
        *(entry(f"sv.{name}", thing) for name, thing in functions.items()),
        "## Options\n\nEvery procedure takes those up to `progress`; "
        f"the readers take the rest.\n\n{''.join(options)}",
        "## Classes\n",
        *(entry(f"sv.{name}", thing) for name, thing in classes.items()),
        "## Distributions\n",
        "".join(
            f"- `{signature(v, f'sv.{k}')}`: {paragraph(v).splitlines()[0]}\n" for k, v in families.items()
        ),
        "## Statistics on arrays\n",
        *(
            entry(f"sv.stats.{name}", getattr(sv.stats, name))
            for name in sv.stats.__all__
            if name != "Estimate"
        ),
        commands(),
    ]
    return re.sub(r"\n{3,}", "\n\n", "\n".join(sections))


if __name__ == "__main__":
    Path(__file__).with_name("reference.md").write_text(reference(), "utf-8")
