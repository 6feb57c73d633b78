"""The diagnostics of a derivative, in words."""

from simverdict.errors import listing
from simverdict.procedures.exploring.derivatives.diagnostics import (
    Diagnostic,
    IntegerStep,
    LongMemory,
    PathwiseBias,
    PhaseLag,
    RareEffect,
    SharpBend,
)


def derivative_caveat(diagnostic: Diagnostic) -> str:
    match diagnostic:
        case IntegerStep(parameter, low, high):
            return f"{parameter} is an integer, so its slope is the average change from {low} to {high}."
        case RareEffect(output, parameter, changed, n):
            return (
                f"A step in {parameter} changed {output} in only {changed} of {n:,} replications. "
                "It has no effect or a rare one; to be sure, raise step or n."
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
