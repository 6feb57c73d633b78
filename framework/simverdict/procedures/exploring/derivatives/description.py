"""The diagnostics of a derivative, in words."""

from collections.abc import Sequence

from simverdict.errors import listing
from simverdict.procedures.exploring.derivatives.diagnostics import (
    Diagnostic,
    IntegerStep,
    Jump,
    LongMemory,
    PathwiseBias,
    PhaseLag,
    RareEffect,
    SharpBend,
)


def derivative_caveats(diagnostics: Sequence[Diagnostic]) -> list[str]:
    """One paragraph for each kind. A jump is the reason for a rare effect, and speaks for both."""
    jumping = {found.parameter for found in diagnostics if isinstance(found, Jump)}
    kinds: dict[type, list[Diagnostic]] = {}
    for found in diagnostics:
        if not (isinstance(found, RareEffect) and found.parameter in jumping):
            kinds.setdefault(type(found), []).append(found)
    return [_caveat(first) + _likewise(first, others) for first, *others in kinds.values()]


def _likewise(first: Diagnostic, others: Sequence[Diagnostic]) -> str:
    names = dict.fromkeys(
        name for other in others for name in _parameters(other) if name not in _parameters(first)
    )
    return f" The like holds for {listing(names, 6)}." if names else ""


def _parameters(diagnostic: Diagnostic) -> Sequence[str]:
    return diagnostic.parameters if isinstance(diagnostic, (LongMemory, PhaseLag)) else [diagnostic.parameter]


def _caveat(diagnostic: Diagnostic) -> str:
    match diagnostic:
        case IntegerStep(parameter, low, high):
            return f"{parameter} is an integer, so its slope is the average change from {low} to {high}."
        case RareEffect(output, parameter, changed, n):
            return (
                f"A step in {parameter} changed {output} in only {changed} of {n:,} replications. "
                "It has no effect or a rare one; to be sure, raise step or n."
            )
        case Jump(output, parameter, low, high, wide):
            return (
                f"{output} jumps or turns abruptly as {parameter} moves, in too few replications for a small "
                f"step to show how often. Differences from {low:.4g} to {high:.4g} give {wide.mean():.3g}, "
                "which the interval allows for. Raise step or n, or use the method 'score' if it applies."
            )
        case SharpBend(output, parameter):
            return f"{output} bends sharply in {parameter}, which biases its slope. Use a smaller step."
        case LongMemory(parameters):
            return (
                f"The effect of {listing(parameters)} outlasts two warm-ups, which is as far as the score "
                "looks back, so the slope is biased. Give a longer warm-up."
            )
        case PathwiseBias(parameter, pathwise, correction):
            return (
                f"IPA alone is wrong for {parameter}: events change order, or the model jumps. "
                f"Its {pathwise:.3g} was corrected by {correction:+.3g} from differences, "
                "which are the better method here."
            )
        case PhaseLag(output, parameters):
            return (
                f"{output} lags behind the oscillation of {listing(parameters)}, so the slope is understated "
                "and good only for screening. Give a longer length."
            )
