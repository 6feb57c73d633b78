"""The first stage: the whole space, on a few sets of random numbers."""

import math

import numpy as np

from simverdict.procedures.optimizing.methods.default.evidence import Evidence
from simverdict.procedures.optimizing.methods.default.outliers import weigh_outliers
from simverdict.procedures.optimizing.methods.default.region import Region
from simverdict.procedures.optimizing.methods.default.surrogate import Fitter
from simverdict.procedures.optimizing.search import Search
from simverdict.stats.estimate import Array

MOST_DIMENSIONS_TO_ROAM = 6  # among more, a few hundred points show nothing of the whole space
POINTS_A_DIMENSION, LEAST_POINTS, MOST_POINTS = 45, 4, 150
LEAST_BLOCK, MOST_BLOCKS = 6, 10
ROUNDS, EACH_ROUND = 4, 0.3  # of as many points as were drawn at random
TIMID, BOLD = 0.5, 3  # standard errors by which a promising point is given the benefit of the doubt
CHILDREN, STRANGERS = 200, 150
HEATS = 4


def explore(search: Search, evidence: Evidence) -> Region:
    """At random; then, among few parameters, where the surface has most hope; and last a heat of the best."""
    may_roam = search.dimension <= MOST_DIMENSIONS_TO_ROAM
    allowance = search.left // (6 if may_roam else 8)
    count = max(min(allowance, POINTS_A_DIMENSION * search.dimension, MOST_POINTS), LEAST_POINTS)
    n = max(allowance // 2 // count, 1)
    blocks = [evidence.fresh_block(n) for _ in range(min(max(count // LEAST_BLOCK, 1), MOST_BLOCKS))]
    evidence.observe(np.vstack([search.start, search.sample(count - 1)]), blocks)
    while len(evidence.points) < LEAST_POINTS:  # the model fails at most points
        evidence.observe(search.sample(count), blocks)
    weigh_outliers(search, evidence, 0, evidence.points[evidence.means[:, 0].argmin()])

    fitter = Fitter(search, evidence)
    region = Region(search, evidence, fitter, fitter.fit_all())
    for _ in range(ROUNDS if may_roam else 0):
        hopes = _promising(search, region, math.ceil(EACH_ROUND * count))
        if not len(hopes):
            break
        evidence.observe(hopes, blocks)
        region = Region(search, evidence, fitter, fitter.fit_all())
    if not search._merit.bounded:
        region.centre = region.last_centre = _winner_of_a_heat(search, evidence, region, n)
    return region


def _promising(search: Search, region: Region, count: int) -> Array:
    """Points with a low optimistic bound, from timid to bold, kept apart from each other.

    There are none if the surface is sound, and no point outside the region could well beat its centre.
    """
    candidates = _candidates(search, region)
    merits, errors = region.surrogate.merits_and_errors(region.centre, candidates)
    gaps = merits - region.surrogate.merits(region.centre[None])
    rivals = candidates[~region.holds(candidates) & (gaps < BOLD * errors)]
    chosen = []
    if not region.surrogate.explains() or any(map(region.admits, rivals)):
        spacing = 0.04 * search.dimension**0.5
        free = np.ones(len(candidates), bool)
        for boldness in np.linspace(TIMID, BOLD, count):
            for pick in np.flatnonzero(free)[np.argsort((gaps - boldness * errors)[free])]:
                free[pick] = False
                if region.admits(candidates[pick]):
                    chosen.append(candidates[pick])
                    free &= np.linalg.norm(candidates - candidates[pick], axis=1) > spacing
                    break
    return np.reshape(chosen, (-1, search.dimension))


def _candidates(search: Search, region: Region) -> Array:
    """Children of the best fifth of the evidence, and strangers from anywhere."""
    rng, ranked = search.rng, region.surrogate.ranked_points()
    parents = ranked[rng.integers(len(ranked) // 5 + 1, size=CHILDREN)]
    stepped = parents + rng.normal(0, 0.08, parents.shape)
    children = region.recategorized(search._space.mirrored(stepped), parents, chance=0.3)
    return search._space.snap(np.vstack([children, rng.random((STRANGERS, search.dimension))]))


def _winner_of_a_heat(search: Search, evidence: Evidence, region: Region, n: int) -> Array:
    """The centre may owe its place to a few lucky runs, so it meets the start and the middle of the best."""
    ranked = region.surrogate.ranked_points()
    middle = region.recategorized(ranked[: max(len(ranked) // 6, 3)].mean(axis=0), region.centre, chance=0)
    rivals = filter(search._allowed, search._space.snap(np.array([search.start, middle])))
    entrants = np.array([region.centre, *(rival for rival in rivals if not region.holds(rival, 0.5))])
    if len(entrants) == 1 or 2 * HEATS * n * len(entrants) > search.left:
        return region.centre
    values = evidence.observe(entrants.repeat(HEATS, axis=0), [evidence.fresh_block(n) for _ in range(HEATS)])
    return entrants[np.argsort(values.reshape(-1, HEATS).mean(axis=1), kind="stable")[0]]
