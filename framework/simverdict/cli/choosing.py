"""The commands that choose among designs."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import simverdict as sv
from simverdict.cli import flags
from simverdict.cli.arguments import designs_of, given, reduction_of
from simverdict.cli.command import assignments, command, literal

if TYPE_CHECKING:
    from simverdict import Result


@command
def compare(
    model: flags.Model,
    output: Annotated[
        list[str] | None, Option(metavar="NAME", help="Repeat it for a scorecard, or leave it out for all.")
    ] = None,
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
    per: Annotated[
        str | None, Option(metavar="UNIT", help="replication, or observation to pool those of all runs.")
    ] = None,
    minimize: Annotated[list[str] | None, Option(metavar="OUTPUT", help="Less is good; repeatable.")] = None,
    maximize: Annotated[list[str] | None, Option(metavar="OUTPUT", help="More is good; repeatable.")] = None,
    **options: Any,
) -> "Result":
    """Estimate the differences between designs."""
    arguments = given(n=n, crn=crn, baseline=baseline, method=method, antithetic=antithetic, per=per)
    arguments |= given(minimize=minimize, maximize=maximize)
    arguments |= reduction_of(controls, control, sampling, little)
    outputs = output[0] if output and len(output) == 1 else output or None
    return sv.compare(designs_of(model, settings, vary, designs, format), outputs, **arguments, **options)


@command
def select(
    model: flags.Model,
    vary: flags.Vary = None,
    designs: flags.Designs = None,
    format: flags.Format = None,
    settings: flags.Set = None,
    minimize: flags.Minimize = None,
    maximize: flags.Maximize = None,
    subject_to: Annotated[
        list[str] | None, Option(metavar="OUTPUT=LOW:HIGH", help="Bounds on a mean; either may be empty.")
    ] = None,
    tolerance: Annotated[
        list[str] | None, Option(metavar="OUTPUT=AMOUNT", help="The smallest miss of a bound that matters.")
    ] = None,
    indifference: flags.Indifference = None,
    method: Annotated[str | None, Option(help="kn, two-stage, ocba or subset.")] = None,
    budget: flags.Budget = None,
    **options: Any,
) -> "Result":
    """Choose the best design, with a guarantee."""
    from simverdict.cli.loading import load_limits

    arguments = given(
        minimize=minimize, maximize=maximize, indifference=indifference, method=method, budget=budget
    )
    amounts = {
        name: literal(text) for name, text in assignments("--tolerance", tolerance, "wait=0.2").items()
    }
    arguments |= given(subject_to=load_limits(subject_to) or None, tolerance=amounts or None)
    result: Result = sv.select(designs_of(model, settings, vary, designs, format), **arguments, **options)
    return result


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
    rivals = designs_of(model, settings, vary, designs, format)
    return sv.race(rivals, minimize=minimize, maximize=maximize, **arguments, **options)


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
    from simverdict.cli.loading import load_design_and_space, load_limits, load_predicate

    design, space = load_design_and_space(model, settings, over)
    predicate = load_predicate(where) if where else None
    arguments = given(minimize=minimize, maximize=maximize, budget=budget, method=method, where=predicate)
    limits = load_limits(subject_to) or None
    return sv.optimize(design, space, subject_to=limits, **arguments, **options)
