"""The methods by name, and which spaces each can search."""

from collections.abc import Callable

from threadpoolctl import threadpool_limits

from simverdict.errors import InputError, listing, one_of
from simverdict.experiments.space import Space
from simverdict.procedures.optimizing import descent, direct_search, random_search
from simverdict.procedures.optimizing.search import Search
from simverdict.procedures.optimizing.trust_region import zoom

Method = Callable[[Search], None]


def auto(search: Search) -> None:
    """Try every point if the budget has five replications for each; otherwise model the response."""
    if 5 * search._space.size <= search.left:
        random_search.every_point(search)
    elif search.left < 30 or search.dimension > 30:
        random_search.genetic(search)
    else:
        from scipy import linalg  # noqa: F401  (loaded first, so that its own BLAS is limited too)

        with threadpool_limits(1):  # on matrices this small, threads only get in each other's way
            zoom(search)


ANY_SPACE: dict[str, Method] = {
    "auto": auto,
    "random": random_search.random,
    "random-visits": random_search.random_visits,
    "tabu": random_search.tabu,
    "genetic": random_search.genetic,
    "annealing": random_search.annealing,
}
ORDERED: dict[str, Method] = {
    "simplex": direct_search.simplex,
    "pattern": direct_search.pattern,
    "conjugate": direct_search.conjugate,
    "steepest": descent.steepest,
    "spsa": descent.spsa,
    "response-surface": descent.response_surface,
    "gradient-surface": descent.gradient_surface,
}
METHODS = {**ANY_SPACE, "enumerate": random_search.every_point, **ORDERED}


def method_for(method: str | Method, space: Space) -> Method:
    if callable(method):
        return method
    one_of("method", method, METHODS)
    unfit = space.categorical if method in ORDERED else (space.levels == 0) & (method == "enumerate")
    if unfit.any():
        names = listing(name for name, bad in zip(space.names, unfit, strict=True) if bad)
        kind = "a list of values" if method in ORDERED else "a real range"
        raise InputError(
            f"The method {method!r} cannot search {kind} ({names}). These can: {listing(ANY_SPACE)}."
        )
    return METHODS[method]
