"""The commands that estimate from one design, or from data."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import simverdict as sv
from simverdict.cli import flags
from simverdict.cli.arguments import design_of, designs_of, given, reduction_of
from simverdict.cli.command import assignments, command

if TYPE_CHECKING:
    from simverdict import Result


@command
def run(
    model: flags.Model,
    settings: flags.Set = None,
    n: flags.N = None,
    output: Annotated[str | None, Option(metavar="NAME", help="The output to conclude on.")] = None,
    precision: flags.Precision = None,
    absolute: flags.Absolute = False,
    seconds: Annotated[float | None, Option(help="Start replications for this long.")] = None,
    replication: Annotated[int | None, Option(help="Show this one replication instead.")] = None,
    antithetic: flags.Antithetic = False,
    controls: flags.Controls = False,
    control: flags.Control = None,
    sampling: flags.Sampling = None,
    little: flags.Little = None,
    per: Annotated[
        str | None, Option(metavar="UNIT", help="replication, or observation to pool those of all runs.")
    ] = None,
    **options: Any,
) -> "Result":
    """Estimate every output of one design."""
    if replication is not None:
        return sv.simulate(design_of(model, settings), replication, **options)
    arguments = given(n=n, output=output, precision=precision, absolute=absolute, seconds=seconds, per=per)
    arguments |= reduction_of(controls, control, sampling, little)
    return sv.replicate(design_of(model, settings), antithetic=antithetic, **arguments, **options)


@command
def replay(
    model: flags.Model,
    vary: flags.Vary = None,
    designs: flags.Designs = None,
    format: flags.Format = None,
    settings: flags.Set = None,
    replication: Annotated[int, Option(help="Which replication to watch.")] = 0,
    **options: Any,
) -> "Result":
    """Watch one run, of one design or several; the report is the player."""
    if vary or designs:
        return sv.replay(designs_of(model, settings, vary, designs, format), replication, **options)
    return sv.replay(design_of(model, settings), replication, **options)


@command
def steady(
    model: flags.Model,
    output: flags.Output,
    settings: flags.Set = None,
    method: Annotated[str | None, Option(help="batch-means, area or regenerative.")] = None,
    precision: flags.Precision = None,
    absolute: flags.Absolute = False,
    quantile: Annotated[float | None, Option(help="Estimate this quantile, such as 0.9.")] = None,
    above: Annotated[float | None, Option(help="Estimate the share above this value.")] = None,
    controls: flags.Controls = False,
    control: flags.Control = None,
    sampling: flags.Sampling = None,
    little: flags.Little = None,
    **options: Any,
) -> "Result":
    """Estimate a long-run mean or quantile from one long run."""
    arguments = given(method=method, precision=precision, absolute=absolute, quantile=quantile)
    arguments |= reduction_of(controls, control, sampling, little)
    arguments |= given(above=above)
    return sv.steady_state(design_of(model, settings), output, **arguments, **options)


@command
def warmup(
    model: flags.Model, output: flags.Output, settings: flags.Set = None, n: flags.N = None, **options: Any
) -> "Result":
    """Find the warm-up; the report has Welch's plot."""
    return sv.find_warmup(design_of(model, settings), output, **given(n=n), **options)


@command
def over_time(
    model: flags.Model,
    output: flags.Output,
    settings: flags.Set = None,
    step: Annotated[float | None, Option(help="The time in each step.")] = None,
    repeat: Annotated[float | None, Option(help="Lay periods of this length over each other.")] = None,
    n: flags.N = None,
    **options: Any,
) -> "Result":
    """Show an output by time of day."""
    return sv.over_time(design_of(model, settings), output, step, repeat=repeat, **given(n=n), **options)


DataFile = Annotated[Path, Argument(help="A CSV, TSV, text or xlsx file.")]
Column = Annotated[str | None, Option(help="By name, or by number from 1.")]
Until = Annotated[str | None, Option(help="A second column of timestamps, for the stays.")]
Unit = Annotated[str | None, Option(help="Of durations and gaps: s, min, h or day.")]
Rows = Annotated[list[str] | None, Option(metavar="COLUMN=VALUE", help="Only these rows; repeatable.")]
CENSORED = "What was still going on: a column of flags, COLUMN=VALUE, or a cap such as '>=60'."


def _reading(
    until: str | None, unit: str | None, where: list[str] | None, format: list[str] | None
) -> dict[str, Any]:
    rows = assignments("--where", where, "ward=A") or None
    return given(until=until, unit=unit, where=rows) | assignments("--format", format, "decimal=,")


@command
def fit(
    file: DataFile,
    column: Column = None,
    until: Until = None,
    unit: Unit = None,
    where: Rows = None,
    kind: Annotated[str | None, Option(help="counts, continuous or durations.")] = None,
    censored: Annotated[str | None, Option(help=CENSORED)] = None,
    outliers: Annotated[str | None, Option(help="keep or drop.  [default: drop codes such as 999]")] = None,
    format: flags.Format = None,
    seed: Annotated[int | None, Option(help="For the test of fit.")] = None,
) -> "Result":
    """Fit a distribution to data."""
    arguments = given(kind=kind, censored=censored, outliers=outliers, seed=seed)
    if censored and "=" in censored and not censored.lstrip().startswith(">="):
        arguments["censored"] = assignments("--censored", [censored], "status=open")
    return sv.fit(file, column, **arguments | _reading(until, unit, where, format))


@command
def validate(
    model: flags.Model,
    file: DataFile,
    output: flags.Output,
    column: Column = None,
    until: Until = None,
    unit: Unit = None,
    where: Rows = None,
    format: flags.Format = None,
    settings: flags.Set = None,
    n: flags.N = None,
    indifference: flags.Indifference = None,
    **options: Any,
) -> "Result":
    """Set an output beside observed values."""
    arguments = given(n=n, indifference=indifference) | _reading(until, unit, where, format)
    return sv.validate(design_of(model, settings), output, file, column, **arguments | options)
