"""Experimental plans, mostly on the cube from −1 to 1, and regression under common random numbers."""

from itertools import product

import numpy as np

from simverdict.stats.estimate import Array


def factorial(factors: int, degree: int) -> Array:
    """Three levels for curvature; else two and the centre. Past six factors, a folded Hadamard fraction."""
    if degree == 2:
        return np.array(list(product((-1.0, 0.0, 1.0), repeat=factors)))
    if factors <= 6:
        corners = np.array(list(product((-1.0, 1.0), repeat=factors)))
    else:
        from scipy.linalg import hadamard

        half = hadamard(2 ** (factors - 1).bit_length())[:, :factors]
        corners = np.vstack([half, -half])
    return np.vstack([corners, np.zeros(factors)])


def central_composite(factors: int) -> Array:
    """Face-centred, so that no point leaves the ranges: corners, the middles of the faces, and the centre."""
    corners = list(product((-1.0, 1.0), repeat=factors))
    return np.vstack([corners, np.eye(factors), -np.eye(factors), np.zeros(factors)])


def latin_hypercube(factors: int, points: int, seed: int) -> Array:
    from scipy.stats import qmc

    return 2 * qmc.LatinHypercube(factors, rng=seed).random(points) - 1


def between_levels(factors: int, points: int, rng: np.random.Generator) -> Array:
    """In the unit cube: a Latin hypercube at the middles of its cells, so that no point is on a face."""
    levels = (np.arange(points) + 0.5) / max(points, 1)
    return rng.permuted(np.tile(levels, (factors, 1)), axis=1).T


def lack_of_fit(residuals: Array, spread: float) -> float:
    """The p-value that the mean residual at every point is 0, from residuals by replication and point.

    Common random numbers correlate the points, so F takes Box's degrees of freedom, with Huynh and
    Feldt's correction for few replications. Residuals tiny beside `spread` are rounding.
    """
    from scipy.special import fdtrc

    n = len(residuals)
    means = residuals.mean(axis=0)
    if np.abs(means).max() <= 1e-9 * spread:
        return 1.0
    variances = np.linalg.svd(residuals - means, compute_uv=False) ** 2 / (n - 1)
    if variances.sum() <= (1e-9 * spread) ** 2:
        return 0.0
    box_df = variances.sum() ** 2 / (variances @ variances)
    corrected_df = (n * box_df - 2) / max(n - 1 - box_df, 1)
    df = float(np.clip(corrected_df, 1, len(means)))
    statistic = n * (means @ means) / variances.sum()
    return float(fdtrc(df, df * (n - 1), statistic))
