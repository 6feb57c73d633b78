"""The spellings of log scales, vectors, splits and orders."""

from typing import Any

from simverdict.cli.command import literal
from simverdict.errors import InputError
from simverdict.experiments.space import Int, Order, Real, Several, Space, Split, Vector
from simverdict.modeling.model import Design, Model
from simverdict.modeling.parameters import Parameter

FORMS = {
    "log": "log:LOW:HIGH, such as log:0.01:10",
    "vector": "vector:LENGTH:LOW:HIGH or vector:LENGTH:A,B,C, such as vector:24:0:5",
    "split": "split:TOTAL:PARTS or split:TOTAL:PARTS:LOW, such as split:12:4:1",
    "order": "order:A,B,C",
}
MOST_LISTED = 1000


def spelled(parameter: Parameter, text: str) -> Real | Several | None:
    """What the text spells, if it starts with the word for a space and the parameter is not itself text."""
    word, colon, rest = text.partition(":")
    takes_text = parameter.kind is str or parameter.choices or isinstance(parameter.default, str)
    if not colon or word not in FORMS or takes_text:
        return None
    match word, rest.split(":"):
        case "log", [low, high]:
            return Real(literal(low), literal(high), log=True)
        case "vector", [length, "log", low, high]:
            return Vector(Real(literal(low), literal(high), log=True), literal(length))
        case "vector", [length, low, high]:
            ends = literal(low), literal(high)
            each = Int(*ends) if all(type(end) is int for end in ends) else Real(*ends)
            return Vector(each, literal(length))
        case "vector", [length, values] if "," in values:
            return Vector(_listed(values), literal(length))
        case "split", [total, parts, *least] if len(least) <= 1:
            return Split(literal(total), literal(parts), *map(literal, least))
        case "order", _:
            return Order(_listed(rest))
    raise InputError(f"{parameter.name}={text} is not of the form {parameter.name}={FORMS[word]}.")


def every_value(model: Model, name: str, axis: Real | Several) -> list[Any]:
    space = Space(Design(model, {}), {name: axis})
    if space.size > MOST_LISTED:
        raise InputError(
            f"{name} in {axis} has more than {MOST_LISTED:,} values, which --vary cannot list. "
            "Search them with --over, in optimize or trade-off."
        )
    return [space.parameters(point)[name] for point in space.every_point()]


def _listed(text: str) -> list[Any]:
    return [literal(item.strip()) for item in text.split(",")]
