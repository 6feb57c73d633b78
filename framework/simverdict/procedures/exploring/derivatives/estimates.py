"""From each replication's derivative to an interval that allows for what the diagnostics found."""

from dataclasses import replace

import numpy as np

from simverdict.procedures.exploring.combinations import exact, holding, mean_of_combination, without_rounding
from simverdict.procedures.exploring.derivatives.diagnostics import Jump, RareEffect
from simverdict.procedures.exploring.derivatives.task import Slopes
from simverdict.stats.estimate import Array, Doubt, Estimate, Trouble


def derivative_of(values: Array, slopes: Slopes, parameter: str, name: str, confidence: float) -> Estimate:
    """`values` are those of `slopes` for this parameter, and `name` is for the caveats."""
    values = without_rounding(values, np.abs(values).max())
    if values.any() and not np.ptp(values):
        estimate = exact(values[0], confidence, len(values))
    else:
        estimate = mean_of_combination(values, confidence, name, weighted=slopes.weighted)
    bias = slopes.biases.get(parameter, 0.0)
    estimate = holding(estimate, estimate.low - bias, estimate.high - bias)
    for diagnostic in slopes.diagnostics:
        if isinstance(diagnostic, (Jump, RareEffect)) and diagnostic.parameter == parameter:
            mark = Doubt(Trouble.RARE, name, 0, len(values), is_mild=True)  # the diagnostic has the words
            estimate = replace(estimate, _doubts=(mark,))
            if isinstance(diagnostic, Jump):
                wide = mean_of_combination(diagnostic.wide, confidence, name)
                estimate = holding(estimate, wide.low, wide.high)
    return estimate
