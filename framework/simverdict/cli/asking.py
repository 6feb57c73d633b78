"""One command a procedure. A flag that is left out leaves the procedure's own default."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import simverdict as sv
from simverdict.cli import flags
from simverdict.cli.command import assignments, command, literal

if TYPE_CHECKING:
    from simverdict import Design, Result


def given(**arguments: Any) -> dict[str, Any]:
    return {name: value for name, value in arguments.items() if value is not None}


def _design(model: str, settings: list[str] | None) -> "Design":
    from simverdict.cli.loading import load_design

    return load_design(model, settings)


def _designs(
    model: str,
    settings: list[str] | None,
    vary: list[str] | None,
    file: Path | None,
    format: list[str] | None,
) -> "dict[str, Design]":
    from simverdict.cli.loading import load_designs

    return load_designs(model, settings, vary, file, format)


def _reduction(
    controls: bool, control: list[str] | None, sampling: list[str] | None, little: list[str] | None
) -> dict[str, Any]:
    from simverdict.cli.loading import load_distribution

    sampled = assignments("--sampling", sampling, "'service=Exponential(mean=2)'")
    return {
        "controls": control or controls,
        "sampling": {name: load_distribution(text) for name, text in sampled.items()},
        "little": {
            name: literal(text) for name, text in assignments("--little", little, "nurse=0.2").items()
        },
    }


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
    **options: Any,
) -> "Result":
    """Estimate every output of one design."""
    if replication is not None:
        return sv.simulate(_design(model, settings), replication, **options)
    arguments = given(n=n, output=output, precision=precision, absolute=absolute, seconds=seconds)
    arguments |= _reduction(controls, control, sampling, little)
    return sv.replicate(_design(model, settings), antithetic=antithetic, **arguments, **options)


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
    arguments |= _reduction(controls, control, sampling, little)
    arguments |= given(above=above)
    return sv.steady_state(_design(model, settings), output, **arguments, **options)


@command
def warmup(
    model: flags.Model, output: flags.Output, settings: flags.Set = None, n: flags.N = None, **options: Any
) -> "Result":
    """Find the warm-up; the report has Welch's plot."""
    return sv.find_warmup(_design(model, settings), output, **given(n=n), **options)


@command
def compare(
    model: flags.Model,
    output: flags.Output,
    vary: flags.Vary = None,
    designs: flags.Designs = None,
    format: flags.Format = None,
    settings: flags.Set = None,
    n: flags.N = None,
    crn: flags.Crn = True,
    baseline: Annotated[str | None, Option(metavar="LABEL", help="Compare with this design only.")] = None,
    method: Annotated[str | None, Option(help="paired, welch or pooled.")] = None,
    antithetic: flags.Antithetic = False,
    controls: flags.Controls = False,
    control: flags.Control = None,
    sampling: flags.Sampling = None,
    little: flags.Little = None,
    **options: Any,
) -> "Result":
    """Estimate the differences between designs."""
    arguments = given(n=n, crn=crn, baseline=baseline, method=method)
    arguments |= _reduction(controls, control, sampling, little)
    arguments |= given(antithetic=antithetic)
    return sv.compare(_designs(model, settings, vary, designs, format), output, **arguments, **options)


@command
def select(
    model: flags.Model,
    vary: flags.Vary = None,
    designs: flags.Designs = None,
    format: flags.Format = None,
    settings: flags.Set = None,
    minimize: flags.Minimize = None,
    maximize: flags.Maximize = None,
    indifference: flags.Indifference = None,
    method: Annotated[str | None, Option(help="kn, two-stage, ocba or subset.")] = None,
    budget: flags.Budget = None,
    **options: Any,
) -> "Result":
    """Choose the best design, with a guarantee."""
    arguments = given(
        minimize=minimize, maximize=maximize, indifference=indifference, method=method, budget=budget
    )
    return sv.select(_designs(model, settings, vary, designs, format), **arguments, **options)


@command
def race(
    model: flags.Model,
    vary: flags.Vary = None,
    designs: flags.Designs = None,
    format: flags.Format = None,
    settings: flags.Set = None,
    minimize: flags.Minimize = None,
    maximize: flags.Maximize = None,
    events: Annotated[int | None, Option(help="Stop after this many events in all.")] = None,
    seconds: Annotated[float | None, Option(help="Stop after this long.")] = None,
    method: Annotated[str | None, Option(help="paired, equal or time-dilation.")] = None,
    indifference: flags.Indifference = None,
    crn: flags.Crn = True,
    **options: Any,
) -> "Result":
    """Run designs side by side for the best long-run mean."""
    arguments = given(events=events, seconds=seconds, method=method, indifference=indifference, crn=crn)
    return sv.race(
        _designs(model, settings, vary, designs, format),
        minimize=minimize,
        maximize=maximize,
        **arguments,
        **options,
    )


@command
def gradient(
    model: flags.Model,
    output: flags.Output,
    wrt: Annotated[list[str], Option(metavar="NAME,NAME", help="The parameters; repeatable.")],
    settings: flags.Set = None,
    method: Annotated[str | None, Option(help="auto, score, ipa, difference or frequency.")] = None,
    n: flags.N = None,
    order: Annotated[int | None, Option(help="2 for second derivatives.")] = None,
    step: Annotated[float | None, Option(help="The share by which a parameter is moved.")] = None,
    **options: Any,
) -> "Result":
    """Estimate how an output responds to parameters."""
    names = [name.strip() for item in wrt for name in item.split(",")]
    arguments = given(method=method, n=n, order=order, step=step)
    return sv.gradient(_design(model, settings), output, names, **arguments, **options)


@command
def what_if(
    model: flags.Model,
    output: flags.Output,
    vary: Annotated[str, Option(metavar="NAME=A,B,C", help="The parameter, and the values asked about.")],
    settings: flags.Set = None,
    n: flags.N = None,
    **options: Any,
) -> "Result":
    """Estimate the response near a design without simulating there."""
    ((name, text),) = assignments("--vary", [vary], "mean_gap=5,6,7").items()
    values = [literal(item) for item in text.split(",")]
    return sv.what_if(_design(model, settings), output, name, values, **given(n=n), **options)


@command
def seek(
    model: flags.Model,
    output: Annotated[list[str], Option(metavar="NAME", help="The output; repeat it for several targets.")],
    target: Annotated[list[float], Option(help="The mean wanted, one for each output.")],
    vary: Annotated[list[str], Option(metavar="NAME=LOW:HIGH", help="A parameter and its bounds, for each.")],
    settings: flags.Set = None,
    n: flags.N = None,
    method: Annotated[str | None, Option(help="auto, difference, score or ipa.")] = None,
    **options: Any,
) -> "Result":
    """Find the parameter value that meets a target."""
    bounds: Any = {
        name: [literal(end) for end in text.split(":")]
        for name, text in assignments("--vary", vary, "rate=1:4").items()
    }
    arguments = given(n=n, method=method)
    return sv.goal_seek(
        _design(model, settings), output, target, list(bounds), bounds, **arguments, **options
    )


@command
def optimize(
    model: flags.Model,
    over: flags.Over,
    settings: flags.Set = None,
    minimize: flags.Minimize = None,
    maximize: flags.Maximize = None,
    budget: flags.Budget = None,
    method: Annotated[str | None, Option(help="auto, random, tabu, simplex, genetic and others.")] = None,
    where: Annotated[
        str | None, Option(metavar="EXPRESSION", help="Only points at which this is true.")
    ] = None,
    subject_to: Annotated[
        list[str] | None, Option(metavar="OUTPUT=LOW:HIGH", help="Bounds on a mean; either may be empty.")
    ] = None,
    **options: Any,
) -> "Result":
    """Search for the best parameter values."""
    from simverdict.cli.loading import load_limits, load_predicate, load_space

    design, predicate = _design(model, settings), load_predicate(where) if where else None
    arguments = given(minimize=minimize, maximize=maximize, budget=budget, method=method, where=predicate)
    space, limits = load_space(design.model, over), load_limits(subject_to) or None
    return sv.optimize(design, space, subject_to=limits, **arguments, **options)


@command
def metamodel(
    model: flags.Model,
    output: flags.Output,
    over: flags.Over,
    settings: flags.Set = None,
    degree: Annotated[int | None, Option(help="1, or 2 for squares and interactions.")] = None,
    budget: flags.Budget = None,
    plan: Annotated[str | None, Option(help="factorial, central-composite or latin-hypercube.")] = None,
    **options: Any,
) -> "Result":
    """Fit a polynomial, and rank the parameters."""
    from simverdict.cli.loading import load_space

    design, arguments = _design(model, settings), given(degree=degree, budget=budget, plan=plan)
    return sv.metamodel(design, output, load_space(design.model, over), **arguments, **options)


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
    return sv.over_time(_design(model, settings), output, step, repeat=repeat, **given(n=n), **options)


@command
def fit(
    file: Annotated[Path, Argument(help="A CSV, TSV, text or xlsx file.")],
    column: Annotated[str | None, Option(help="By name, or by number from 1.")] = None,
    until: Annotated[str | None, Option(help="A second column of timestamps, to fit the stays.")] = None,
    unit: Annotated[str | None, Option(help="Of durations and gaps: s, min, h or day.")] = None,
    kind: Annotated[str | None, Option(help="counts or continuous.")] = None,
    format: flags.Format = None,
    seed: Annotated[int | None, Option(help="For the test of fit.")] = None,
) -> "Result":
    """Fit a distribution to data."""
    reading: dict[str, Any] = given(until=until, unit=unit, kind=kind, seed=seed) | assignments(
        "--format", format, "decimal=,"
    )
    return sv.fit(file, column, **reading)
