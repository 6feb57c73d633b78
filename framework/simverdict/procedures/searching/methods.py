"""The methods by name, and which spaces each can search."""

from collections.abc import Callable

from threadpoolctl import threadpool_limits

from simverdict.errors import InputError, listing, one_of
from simverdict.procedures.searching import descent, direct, sampling
from simverdict.procedures.searching.search import Search
from simverdict.procedures.searching.space import Space
from simverdict.procedures.searching.zooming import zoom

Method = Callable[[Search], None]


def auto(search: Search) -> None:
    """Try every point if the budget has five replications for each; otherwise model the response."""
    if 5 * search._space.size <= search.left:
        sampling.every_point(search)
    elif search.left < 30 or search.dimension > 30:
        sampling.genetic(search)
    else:
        from scipy import linalg  # noqa: F401  (loaded first, so that its own BLAS is limited too)

        with threadpool_limits(1):  # on matrices this small, threads only get in each other's way
            zoom(search)


ANY_SPACE: dict[str, Method] = {
    "auto": auto,
    "random": sampling.random,
    "random-visits": sampling.random_visits,
    "tabu": sampling.tabu,
    "genetic": sampling.genetic,
    "annealing": sampling.annealing,
}
ORDERED: dict[str, Method] = {
    "simplex": direct.simplex,
    "pattern": direct.pattern,
    "conjugate": direct.conjugate,
    "steepest": descent.steepest,
    "spsa": descent.spsa,
    "response-surface": descent.response_surface,
    "gradient-surface": descent.gradient_surface,
}
METHODS = {**ANY_SPACE, "enumerate": sampling.every_point, **ORDERED}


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
