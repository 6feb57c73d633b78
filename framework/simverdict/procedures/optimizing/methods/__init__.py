"""The methods by name, and which spaces each can search."""

from collections.abc import Callable

from simverdict.errors import InputError, listing, one_of
from simverdict.experiments.space import Space
from simverdict.procedures.optimizing.methods import (
    annealing,
    conjugate_directions,
    enumeration,
    genetic,
    gradient_surface,
    pattern_search,
    random_search,
    response_surface,
    simplex,
    stochastic_approximation,
    tabu,
)
from simverdict.procedures.optimizing.methods.default import auto
from simverdict.procedures.optimizing.search import Search

Method = Callable[[Search], None]
ANY_SPACE: dict[str, Method] = {
    "auto": auto,
    "random": random_search.random,
    "random-visits": random_search.random_visits,
    "tabu": tabu.tabu,
    "genetic": genetic.genetic,
    "annealing": annealing.annealing,
}
ORDERED: dict[str, Method] = {
    "simplex": simplex.simplex,
    "pattern": pattern_search.pattern,
    "conjugate": conjugate_directions.conjugate,
    "steepest": stochastic_approximation.steepest,
    "spsa": stochastic_approximation.spsa,
    "response-surface": response_surface.response_surface,
    "gradient-surface": gradient_surface.gradient_surface,
}
METHODS = {**ANY_SPACE, "enumerate": enumeration.every_point, **ORDERED}


def method_for(method: str | Method, space: Space) -> Method:
    if callable(method):
        return method
    one_of("method", method, METHODS)
    if method in ORDERED:
        _refuse(method, "a list of values", space.names_of(space.categorical))
        _refuse(method, "a split or an order", space.names_of(space.is_joint))
    if method == "enumerate":
        _refuse(method, "a real range", space.names_of(space.levels == 0))
    return METHODS[method]


def _refuse(method: str, kind: str, names: list[str]) -> None:
    if names:
        raise InputError(
            f"The method {method!r} cannot search {kind} ({listing(names)}). These can: {listing(ANY_SPACE)}."
        )
