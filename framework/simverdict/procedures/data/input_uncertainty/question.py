"""The checked arguments of `input_uncertainty`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from simverdict.errors import InputError, one_of, whole
from simverdict.experiments.estimation import check_n
from simverdict.modeling.model import Design, Model, as_design
from simverdict.modeling.run import Run
from simverdict.procedures.data.fit import Fit
from simverdict.randomness.streams import Key
from simverdict.stats.estimate import Array, observations

LEAST_RESAMPLES = 10


@dataclass(frozen=True)
class Question:
    """Of the `inputs`, some are `parameters` and the rest streams. A resample gets `each` replications."""

    design: Design
    output: str
    inputs: dict[str, Fit | Array]
    parameters: list[str]
    n: int
    resamples: int
    each: int

    @property
    def data(self) -> dict[str, Array]:
        """The values behind each input."""
        return {name: x._data if isinstance(x, Fit) else x for name, x in self.inputs.items()}

    @property
    def arguments(self) -> dict[str, Any]:
        return {"output": self.output, "n": self.n, "resamples": self.resamples}


def check(
    design: Design | Model, output: str, inputs: Mapping[str, Fit | ArrayLike], n: int, resamples: int
) -> Question:
    design = as_design(design)
    resamples = whole("resamples", resamples, LEAST_RESAMPLES)
    if not isinstance(inputs, Mapping) or not inputs:
        raise InputError('inputs must map names to fits or values, as in {"consult": sv.fit(values)}.')
    each = check_n(n, 2 * resamples) // resamples
    streams = {} if design.model.black_box else Run(design, Key()).streams
    holders = _may_hold_a_distribution(design.model)
    checked = _checked_inputs(inputs, [*streams, *holders])
    parameters = [name for name in holders if name in checked]
    return Question(design, output, checked, parameters, n, resamples, each)


def _may_hold_a_distribution(model: Model) -> list[str]:
    parameters = model.parameters.items()
    return [name for name, parameter in parameters if parameter.kind is None and not parameter.choices]


def _checked_inputs(inputs: Mapping[str, Fit | ArrayLike], names: list[str]) -> dict[str, Fit | Array]:
    checked: dict[str, Fit | Array] = {}
    for name, source in inputs.items():
        one_of("stream, or parameter that takes a distribution,", name, names)
        checked[name] = source if isinstance(source, Fit) else observations(source, 2, name)
    return checked
