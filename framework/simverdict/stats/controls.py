"""Control variates."""

import numpy as np

from simverdict.stats.estimate import Array

VALUES_A_CONTROL = 8


def controlled(y: Array, controls: Array) -> Array:
    """Each y less what its controls, whose means are 0, explain by a regression on all the other rows.

    Leaving its own row out keeps each value unbiased, and shows in the values what fitting costs. If there
    are too few rows for all the controls, the first ones are used.
    """
    varying = controls[:, controls.std(axis=0) > 0]
    controls = varying[:, : len(y) // VALUES_A_CONTROL]
    if not controls.size or not np.ptp(y):
        return y
    terms = np.column_stack([np.ones(len(y)), controls / controls.std(axis=0)])
    solver = np.linalg.pinv(terms)
    coefficients = solver @ y
    residuals = y - terms @ coefficients
    leverage = np.einsum("ij,ji->i", terms, solver)
    without_own_row = coefficients[:, None] - solver * residuals / np.maximum(1 - leverage, 1e-9)
    return y - np.einsum("ij,ji->i", terms[:, 1:], without_own_row[1:])


def variance_ratio(plain: float, reduced: float) -> float:
    if reduced > 1e-20 * plain:
        return float(plain / reduced)
    return np.inf if plain > 0 else 1.0
