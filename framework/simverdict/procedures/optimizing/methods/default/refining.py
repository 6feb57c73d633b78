"""The second stage: a trust region, with fresh random numbers for every few points.

As in ASTRO-DF, the region shrinks only while the noise allows, and then the replications grow instead.
"""

import math

import numpy as np

from simverdict.procedures.optimizing.methods.default.audit import Audit, Round
from simverdict.procedures.optimizing.methods.default.evidence import Evidence
from simverdict.procedures.optimizing.methods.default.outliers import weigh_outliers
from simverdict.procedures.optimizing.methods.default.region import MOST_SHRINKING, Region
from simverdict.procedures.optimizing.search import Search

MOST_ROUNDS = 14
MORE_FOR_NOISE = 1.2  # how a round's replications grow when noise keeps the region wide
LAST_ROUND = 1.6  # times the usual replications, which the last round may take
EXPLODED, RETREAT = 0.12, 0.7  # when this share of a round is very bad, the region shrinks by this factor
ROUNDS_FOR_A_FALLBACK = 3  # with fewer left, an audit could change nothing


def refine(search: Search, evidence: Evidence, region: Region) -> bool:
    """Sample the region, move towards the predicted best, and resize. Gives whether the surface held."""
    spend = max(search.left / MOST_ROUNDS, search.dimension + 6)
    audit = Audit(evidence)
    for _ in range(MOST_ROUNDS):
        is_last, first_row = search.left < LAST_ROUND * spend, len(evidence.points)
        if _was_a_blunder(search, evidence, region):
            region.centre = region.last_centre
            region.scale(RETREAT)
        latest = _round(search, evidence, region, search.left if is_last else min(spend, search.left))
        if latest is None:
            break
        exploded = weigh_outliers(search, evidence, first_row, region.centre)
        may_audit = search.left > ROUNDS_FOR_A_FALLBACK * spend and not (exploded or search._merit.bounded)
        is_misled = may_audit and audit.finds_fault(latest)
        region.step()
        if is_last or audit.has_failed:
            break
        if is_misled or exploded > EXPLODED:
            region.scale(MOST_SHRINKING if is_misled else RETREAT)
        elif region.resize():
            spend *= MORE_FOR_NOISE
    return not audit.has_failed


def _was_a_blunder(search: Search, evidence: Evidence, region: Region) -> bool:
    """Whether a long step clearly made things worse, on each of two sets of fresh numbers."""
    n = int(evidence.counts[-1])
    if not region.forsaken() or search._merit.bounded or 12 * n > search.left:
        return False
    ends = np.array([region.centre, region.last_centre])
    blocks = [evidence.fresh_block(n), evidence.fresh_block(n)]
    after, before = evidence.observe(ends.repeat(2, axis=0), blocks).reshape(2, 2)
    return not (after - before < region.surrogate.noise_between(ends)).any()


def _round(search: Search, evidence: Evidence, region: Region, spend: float) -> Round | None:
    """As many points as the surface can use, and what is left over as more replications of each."""
    most_points = min(16 + 6 * search.dimension, 100)
    n = max(math.ceil(spend / most_points), 1)
    points = region.sample(int(spend // n))
    if len(points) < 2:
        return None
    size = min(search.dimension + 2, 12)  # a block can then show a whole gradient
    blocks = [evidence.fresh_block(n) for _ in range(max(len(points) // size, 1))]
    values, surrogate = evidence.observe(points, blocks), region.surrogate
    return Round(points, blocks, values, surrogate.merits(points), surrogate.path_variance(points))
