"""The default method: a surface where that predicts well, and methods that need none where it does not."""

from threadpoolctl import threadpool_limits

from simverdict.procedures.optimizing.methods import enumeration, genetic
from simverdict.procedures.optimizing.methods.default.evidence import Evidence
from simverdict.procedures.optimizing.methods.default.exploring import explore
from simverdict.procedures.optimizing.methods.default.fallback import search_directly
from simverdict.procedures.optimizing.methods.default.play_off import play_off, reserve
from simverdict.procedures.optimizing.methods.default.refining import refine
from simverdict.procedures.optimizing.methods.default.region import FIRST_RADIUS
from simverdict.procedures.optimizing.search import Search

ENOUGH_TO_ENUMERATE = 5  # replications for each point
LEAST_BUDGET, MOST_DIMENSIONS_TO_MODEL = 30, 30


def auto(search: Search) -> None:
    """Try every point if the budget has a few replications for each; otherwise model the response."""
    if ENOUGH_TO_ENUMERATE * search._space.size <= search.left:
        enumeration.every_point(search)
    elif search.left < LEAST_BUDGET:
        genetic.genetic(search)
    else:
        from scipy import linalg  # noqa: F401  (loaded first, so that its own BLAS is limited too)

        with threadpool_limits(1):  # on matrices this small, threads only get in each other's way
            _in_stages(search)


def _in_stages(search: Search) -> None:
    """Each stage ends on an answer. They meet in the play-off, the most trusted first."""
    evidence, kept, variance = Evidence(search), reserve(search), 0.0
    if search.dimension > MOST_DIMENSIONS_TO_MODEL:
        answers = [*search_directly(search, evidence, search.start, FIRST_RADIUS), search.start]
    else:
        region = explore(search, evidence)
        if refine(search, evidence, region):
            answers = [*region.on_edges(), region.centre, *region.forsaken(), search.start]
            variance = region.surrogate.path_variance(region.surrogate.points) * evidence.counts[-1]
        else:
            luckiest, radius = region.surrogate.ranked_points()[0], max(region.radii.mean(), FIRST_RADIUS / 2)
            answers = [*search_directly(search, evidence, luckiest, radius), region.centre, search.start]
    search.left += kept
    play_off(search, evidence, answers, variance)
