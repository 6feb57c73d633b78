"""The commands about how an output responds to parameters."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import simverdict as sv
from simverdict.cli import flags
from simverdict.cli.arguments import design_of, given
from simverdict.cli.command import assignments, command, literal

if TYPE_CHECKING:
    from simverdict import Result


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
    return sv.gradient(design_of(model, settings), output, names, **arguments, **options)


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
    return sv.what_if(design_of(model, settings), output, name, values, **given(n=n), **options)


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
    ranges = assignments("--vary", vary, "rate=1:4")
    bounds: Any = {name: [literal(end) for end in text.split(":")] for name, text in ranges.items()}
    design = design_of(model, settings)
    arguments = given(n=n, method=method)
    return sv.goal_seek(design, output, target, list(bounds), bounds, **arguments, **options)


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
    from simverdict.cli.loading import load_design_and_space

    design, space = load_design_and_space(model, settings, over)
    arguments = given(degree=degree, budget=budget, plan=plan)
    return sv.metamodel(design, output, space, **arguments, **options)
