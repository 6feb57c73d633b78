"""The command for several objectives at once."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import simverdict as sv
from simverdict.cli import flags
from simverdict.cli.arguments import designs_of, given
from simverdict.cli.command import command
from simverdict.errors import InputError

if TYPE_CHECKING:
    from simverdict import Result


@command
def trade_off(
    model: flags.Model,
    vary: flags.Vary = None,
    designs: flags.Designs = None,
    format: flags.Format = None,
    over: Annotated[
        list[str] | None, Option(metavar="NAME=LOW:HIGH", help=f"What to search. {flags.SPACES}")
    ] = None,
    where: Annotated[
        str | None, Option(metavar="EXPRESSION", help="Only points at which this is true.")
    ] = None,
    settings: flags.Set = None,
    minimize: Annotated[
        list[str] | None, Option(metavar="NAME", help="An output or parameter to make small; repeatable.")
    ] = None,
    maximize: Annotated[
        list[str] | None, Option(metavar="NAME", help="One to make large; repeatable.")
    ] = None,
    budget: flags.Budget = None,
    **options: Any,
) -> "Result":
    """Find the designs that no other beats in every objective."""
    from simverdict.cli.loading import load_design_and_space, load_predicate

    if bool(over) == bool(vary or designs):
        raise InputError(
            "Either list designs, with --vary or --designs, or give a space to search, with --over."
        )
    predicate = load_predicate(where) if where else None
    arguments = given(minimize=minimize, maximize=maximize, budget=budget, where=predicate)
    if not over:
        return sv.trade_off(designs_of(model, settings, vary, designs, format), **arguments, **options)
    design, space = load_design_and_space(model, settings, over)
    return sv.trade_off(design, space, **arguments, **options)
