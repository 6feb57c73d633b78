"""From flags to a procedure's arguments. What is slow to import waits until a command runs."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from simverdict.cli.command import assignments, literal

if TYPE_CHECKING:
    from simverdict import Design


def given(**arguments: Any) -> dict[str, Any]:
    """A flag that is left out leaves the procedure's own default."""
    return {name: value for name, value in arguments.items() if value is not None}


def design_of(model: str, settings: list[str] | None) -> "Design":
    from simverdict.cli.loading import load_design

    return load_design(model, settings)


def designs_of(
    model: str,
    settings: list[str] | None,
    vary: list[str] | None,
    file: Path | None,
    format: list[str] | None,
) -> "dict[str, Design]":
    from simverdict.cli.loading import load_designs

    return load_designs(model, settings, vary, file, format)


def reduction_of(
    controls: bool, control: list[str] | None, sampling: list[str] | None, little: list[str] | None
) -> dict[str, Any]:
    from simverdict.cli.loading import load_distribution

    sampled = assignments("--sampling", sampling, "'service=Exponential(mean=2)'")
    distributions = {name: load_distribution(text) for name, text in sampled.items()}
    rates = {name: literal(text) for name, text in assignments("--little", little, "nurse=0.2").items()}
    return {"controls": control or controls, "sampling": distributions, "little": rates}
