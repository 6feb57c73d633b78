"""What all commands share: their common flags, and how a result is shown."""

import inspect
import json
import re
import shlex
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import wraps
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from simverdict.errors import InputError
from simverdict.version import __version__

if TYPE_CHECKING:
    from simverdict.experiments.result import Result

# Plain help, because drawing it with rich would double the time that it takes.
app = typer.Typer(
    no_args_is_help=True, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False
)


@app.callback(invoke_without_command=True)
def about(version: Annotated[bool, Option("--version", help="Show the version.")] = False) -> None:
    """From a SimPy model to a decision that you can defend. Try: simverdict study inspection"""
    if version:
        from simverdict import kernel

        print(f"simverdict {__version__} ({kernel.NAME} kernel)")
        raise typer.Exit


def _running(
    seed: Annotated[int | None, Option(help="Fixes every random number.  [default: 0]")] = None,
    confidence: Annotated[float | None, Option(help="Of the intervals.  [default: 0.95]")] = None,
    length: Annotated[float | None, Option(help="Time observed, in place of the model's.")] = None,
    warmup: Annotated[str | None, Option(help="A time, abate-whitt or mser.")] = None,
    workers: Annotated[int | None, Option(help="Local processes.  [default: all, for long work]")] = None,
    cluster: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler.")] = None,
    store: Annotated[
        Path | None, Option(metavar="FILE", help="Keep replications here, and resume from it.")
    ] = None,
    time_limit: Annotated[float | None, Option(help="The most seconds for one replication.")] = None,
    progress: Annotated[bool | None, Option(help="Show a progress bar.  [default: in a terminal]")] = None,
    per: Annotated[str | None, Option(hidden=True)] = None,  # so that its refusal can name who takes it
) -> None:
    """The flags for `Options`."""


def _showing(
    as_json: Annotated[bool, Option("--json", help="Print JSON instead of text.")] = False,
    csv: Annotated[Path | None, Option(metavar="FILE", help="Also write the main table.")] = None,
    report: Annotated[Path | None, Option(metavar="FILE.html", help="Also write a report.")] = None,
) -> None:
    """The flags for `show`."""


def _flags(function: Callable[..., "Result"]) -> list[inspect.Parameter]:
    """Its own; those for `Options` in place of its `**options`; and those for `show`."""

    def parameters(source: Callable[..., object]) -> list[inspect.Parameter]:
        return list(inspect.signature(source).parameters.values())

    flags = parameters(function)
    if flags[-1].kind is inspect.Parameter.VAR_KEYWORD:
        own = {flag.name for flag in flags}
        flags = flags[:-1] + [flag for flag in parameters(_running) if flag.name not in own]
    return flags + parameters(_showing)


def command(function: Callable[..., "Result"]) -> Callable[..., "Result"]:
    """Make a command of a function that returns a result. Its `**options` become the common flags."""
    flags = _flags(function)

    @wraps(function)
    def run(as_json: bool, csv: Path | None, report: Path | None, **given: Any) -> None:
        from simverdict.presentation.files import check_writable

        for path in filter(None, (csv, report)):
            check_writable(path)  # before the work, not after it
        given = {name: value for name, value in given.items() if value is not None}
        if "warmup" in given:
            given["warmup"] = literal(given["warmup"])
        if "cluster" in given:
            given["executor"] = given.pop("cluster")
        try:
            with redirect_stdout(sys.stderr if as_json else sys.stdout):  # a model may print
                result = function(**given)
        except InputError as error:
            raise InputError(_with_flags(str(error), flags)) from error
        except KeyboardInterrupt as interrupt:
            if not hasattr(interrupt, "result"):
                raise typer.Exit(130) from None
            result = interrupt.result
            csv = report = None  # a part must not replace a finished report
        show(result, as_json, csv, report)

    run.__signature__ = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flags])  # type: ignore[attr-defined]
    run.__annotations__ = {p.name: p.annotation for p in flags}
    app.command()(run)
    return function


def _with_flags(message: str, flags: list[inspect.Parameter]) -> str:
    """Where it asks for an argument, as `indifference=`, it is to ask for the flag."""
    names = "|".join(flag.name for flag in flags)
    return re.sub(
        rf"(?<= )({names})=(?=[ ,]|\.( |$))", lambda found: f"--{found[1].replace('_', '-')}", message
    )


def literal(text: str) -> Any:
    """A number, a truth value or None if the text spells one, and otherwise the text."""
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            pass
    return {"true": True, "false": False, "none": None}.get(text.lower(), text)


def assignments(flag: str, items: list[str] | None, example: str) -> dict[str, str]:
    """The NAME=VALUE pairs of a repeatable flag."""
    found = {}
    for item in items or ():
        name, equals, value = (part.strip() for part in item.partition("="))
        if not (name and equals and value):
            raise InputError(f"{flag} {item} is not of the form {flag} {example}.")
        if name in found:
            raise InputError(f"{flag} names {name} twice; name it once.")
        found[name] = value
    return found


def _repeatable(words: list[str], settled: dict[str, int]) -> list[str]:
    """The command with the amount of work that was done, in place of the limits that it had."""
    if not settled:
        return words
    amounts = {f"-{name}" if len(name) == 1 else f"--{name}": str(x) for name, x in settled.items()}
    limits = {"--seconds", *amounts}
    kept = [w for before, w in pairwise(["", *words]) if limits.isdisjoint({before, w.partition("=")[0]})]
    return kept + [word for flag in amounts.items() for word in flag]


def show(result: "Result", as_json: bool, csv: Path | None, report: Path | None) -> None:
    from simverdict.presentation import files, text

    page = result._page
    page.command = shlex.join(["simverdict", *sys.argv[1:]])
    page.shell = shlex.join(
        ["simverdict", *_repeatable(sys.argv[1:], page.rerun.settled if page.rerun else {})]
    )
    print(json.dumps(result.to_dict(), indent=2) if as_json else text.page_text(page), flush=True)
    if page.warnings:
        print(f"\n{text.warnings_text(page)}", file=sys.stderr)
    if csv:
        main_table = page.for_programs[0]
        files.write(csv, files.table_csv(main_table), "utf-8-sig")  # the mark tells Excel the encoding
    if report:
        print(f"Wrote {result.report(report)}", file=sys.stderr)
    elif advice := getattr(result, "_WITHOUT_REPORT", ""):
        print(f"\n{advice}", file=sys.stderr)
    if result.interrupted:
        raise typer.Exit(130)
