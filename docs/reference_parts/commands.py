"""The reference's part on the command line."""

import io
import re
from contextlib import redirect_stdout, suppress
from typing import Any
from unittest.mock import patch

import typer.main

import simverdict as sv
from reference_parts.catalogue import advice
from reference_parts.docstrings import parameters
from reference_parts.markup import anchor, blocks, link, table
from simverdict.cli import main
from simverdict.cli.command import app

INTRODUCTION = """## Commands

Run `simverdict COMMAND`, or `python -m simverdict COMMAND`; `--version` gives the version.
MODEL is a packaged name or `file.py[:function]`. Results go to standard output; progress and warnings to
standard error. Exit 2 is a mistake in what was asked, 1 a failure in the model, and 130 Ctrl-C.
Where a flag's default is a link, the Python argument of that name says what leaving it out means."""
RUNNING, SHOWING = "Flags for running", "Flags for the result"


def commands_part() -> str:
    commands = _commands()
    of_a_study = _flags(commands["study"])
    shared = {
        RUNNING: [flag for flag in of_a_study if flag.name in (*sv.Options.__annotations__, "cluster")],
        SHOWING: [flag for flag in of_a_study if flag.name in ("as_json", "csv", "report")],
    }
    return blocks(
        INTRODUCTION,
        ", ".join(link(name, f"simverdict {name}") for name in commands),
        *(blocks(f"### {heading}", _table(flags)) for heading, flags in shared.items()),
        *(_command(name, command, shared) for name, command in commands.items()),
    )


def _commands() -> dict[str, Any]:
    with patch("sys.argv", ["simverdict", "--version"]), redirect_stdout(io.StringIO()), suppress(SystemExit):
        main()  # which adds them to the app
    return typer.main.get_command(app).commands


def _flags(command: Any) -> list[Any]:
    return [flag for flag in command.params if not getattr(flag, "hidden", False)]


def _command(name: str, command: Any, shared: dict[str, list[Any]]) -> str:
    flags = {flag.name: flag for flag in _flags(command)}
    taken = [heading for heading, group in shared.items() if all(flag.name in flags for flag in group)]
    told = {flag.name for heading in taken for flag in shared[heading]}
    links = " and the ".join(f"[{heading.lower()}]({anchor(heading)})" for heading in taken)
    procedure = _procedure(name)
    return blocks(
        f"### simverdict {name}",
        command.help + (f" It calls {link(procedure)}." if procedure else ""),
        _table([flag for flag in flags.values() if flag.name not in told], procedure),
        f"It also takes the {links}." if taken else "",
    )


def _procedure(command: str) -> str:
    advised = {row.command: row.procedure for row in advice()}
    return advised.get(command, command if command in sv.__all__ else "")


def _table(flags: list[Any], procedure: str = "") -> str:
    return table(("Flag or argument", "Default", "Meaning"), (_row(flag, procedure) for flag in flags))


def _row(flag: Any, procedure: str) -> tuple[str, str, str]:
    meaning, *stated = re.split(r"\s*\[default: (.*)\]", getattr(flag, "help", "") or "")
    return _spelling(flag), stated[0] if stated else _default(flag, procedure), meaning


def _spelling(flag: Any) -> str:
    if flag.param_type_name == "argument":
        return f"`{flag.name.upper()}`"
    return ", ".join(
        f"`{name} {flag.metavar}`" if flag.metavar else f"`{name}`"
        for name in flag.opts + flag.secondary_opts
    )


def _default(flag: Any, procedure: str) -> str:
    """A flag that is left out is not passed on, so the default is that of the function that takes it."""
    if flag.required:
        return "required"
    if isinstance(flag.default, bool):
        return "on" if flag.default else "off"
    if flag.default is not None:
        return f"`{flag.default}`"
    takers = [procedure, "read_sample"] if procedure in ("fit", "validate") else [procedure]
    for taker in filter(None, takers):
        parameter = parameters(getattr(sv, taker)).get(flag.name)
        if parameter and parameter.default is not parameter.empty:
            return link(parameter.name, taker) if parameter.default is None else f"`{parameter.default}`"
    return "the model's" if flag.name in ("length", "warmup") else "none"
