"""The experimental plan: at which points to simulate, and how often."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from simverdict.errors import InputError, one_of
from simverdict.modeling.model import Design
from simverdict.procedures.exploring.metamodel.checks import check_points, wanted_checks
from simverdict.procedures.exploring.metamodel.question import Question
from simverdict.randomness.streams import Key
from simverdict.stats import surfaces
from simverdict.stats.estimate import Array

PLANS = ("factorial", "central-composite", "latin-hypercube")
LEAST_REPLICATIONS = 3
WANTED_REPLICATIONS = 5  # at each point, where the number of points is ours to choose
POINTS_A_TERM, SPARE_POINTS = 4, 2  # of a Latin hypercube: at the most, and at the least beyond the terms


@dataclass(frozen=True)
class Plan:
    """Each of the `designs` gets `n` replications. `matrix` has its terms, as [design, term].

    The first `fitted` designs make the fit, and the rest check it.
    """

    name: str
    designs: list[Design]
    matrix: Array
    n: int
    fitted: int


def lay_out(question: Question, seed: int) -> Plan:
    name = _default(question) if question.plan is None else one_of("plan", question.plan, PLANS)
    cube = _latin_hypercube(question, seed) if name == "latin-hypercube" else _classical(question, name)
    space = question.polynomial.space
    fitted = np.unique(space.snap(cube), axis=0)
    room = max(question.budget // LEAST_REPLICATIONS - len(fitted), 0)
    rng = Key(seed, "search").generator("checks")
    checks = check_points(
        space, fitted, min(wanted_checks(len(fitted)), room), name == "latin-hypercube", rng
    )
    points = [space.parameters(point) for point in (*fitted, *checks)]
    matrix = np.array([question.polynomial.row(point) for point in points])
    n = question.budget // len(points)
    terms = len(question.polynomial.terms)
    if n < LEAST_REPLICATIONS or np.linalg.matrix_rank(matrix[: len(fitted)]) < terms:
        raise InputError(
            f"A {name} plan of {len(fitted):,} points with a budget of {question.budget:,} cannot fit "
            f"{terms} terms. Raise the budget (each point needs {LEAST_REPLICATIONS}), lower "
            "the degree, or change the plan."
        )
    return Plan(name, [question.design(**point) for point in points], matrix, n, len(fitted))


def _default(question: Question) -> str:
    numbers = len(question.polynomial.ranges)
    if question.degree == 2 and numbers == 1:  # three points would leave none to test a parabola
        return "latin-hypercube"
    classical = "central-composite" if question.degree == 2 and numbers else "factorial"
    affordable = WANTED_REPLICATIONS * _size(question, classical) <= question.budget
    return classical if affordable else "latin-hypercube"


def _size(question: Question, classical: str) -> int:
    """About how many points a classical plan has, without making them."""
    space = question.polynomial.space
    combinations = math.prod(space.levels[space.categorical].tolist())
    numbers = len(question.polynomial.ranges)
    if classical == "central-composite":
        return combinations * (2**numbers + 2 * numbers + 1)
    if question.degree == 2:
        return combinations * 3**numbers
    corners = min(2**numbers, 12 * numbers)  # with many numbers, a fraction of them
    return combinations * (corners + 1)


def _classical(question: Question, name: str) -> Array:
    """In the unit cube: a plan over the numbers, repeated for each combination of listed values."""
    if _size(question, name) > question.budget:
        raise InputError(
            f"A {name} plan has more points than the budget of {question.budget:,}; use 'latin-hypercube'."
        )
    space = question.polynomial.space
    numbers = _unit_cube(_coded(name, len(question.polynomial.ranges), question.degree))
    cells = [(np.arange(count) + 0.5) / count for count in space.levels[space.categorical]]
    combinations = list(product(*cells))
    cube = np.empty((len(numbers) * len(combinations), len(space.names)))
    cube[:, ~space.categorical] = np.tile(numbers, (len(combinations), 1))
    cube[:, space.categorical] = np.repeat(combinations, len(numbers), axis=0)
    return cube


def _coded(classical: str, numbers: int, degree: int) -> Array:
    if classical == "factorial":
        return surfaces.factorial(numbers, degree)
    return surfaces.central_composite(numbers)


def _latin_hypercube(question: Question, seed: int) -> Array:
    terms = len(question.polynomial.terms)
    wanted = min(POINTS_A_TERM * terms, question.budget // WANTED_REPLICATIONS)
    count = max(terms + SPARE_POINTS, wanted)
    dimension = len(question.polynomial.space.names)
    return _unit_cube(surfaces.latin_hypercube(dimension, count, Key(seed, "search").integer()))


def _unit_cube(coded: Array) -> Array:
    """From levels coded −1 to 1."""
    return (coded + 1) / 2
