"""The checked arguments of `input_uncertainty`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from simverdict.errors import InputError, listing, one_of, whole
from simverdict.experiments.estimation import check_n
from simverdict.modeling.model import Design, Model, as_design
from simverdict.modeling.run import Run
from simverdict.procedures.data.fit import Fit
from simverdict.procedures.data.input_uncertainty.inputs import Input, of_arrivals, of_fit, of_values
from simverdict.procedures.data.observed import observed_in
from simverdict.randomness.schedule import Schedule
from simverdict.randomness.streams import Key

LEAST_RESAMPLES = 10
Source = Fit | Schedule | ArrayLike


@dataclass(frozen=True)
class Question:
    """Of the `inputs`, some are `parameters` and the rest streams. A resample gets `each` replications."""

    design: Design
    output: str
    inputs: dict[str, Input]
    parameters: list[str]
    n: int
    resamples: int
    each: int

    @property
    def arguments(self) -> dict[str, Any]:
        return {"output": self.output, "n": self.n, "resamples": self.resamples}


def check(
    design: Design | Model, output: str, inputs: Mapping[str, Source], n: int, resamples: int
) -> Question:
    design = as_design(design)
    resamples = whole("resamples", resamples, LEAST_RESAMPLES)
    if not isinstance(inputs, Mapping) or not inputs:
        raise InputError('inputs must map names to fits or values, as in {"consult": sv.fit(values)}.')
    each = check_n(n, 2 * resamples) // resamples
    streams = {} if design.model.black_box else Run(design, Key()).streams
    holders = _may_hold_a_distribution(design.model)
    checked = {name: _checked_input(name, source, list(streams), holders) for name, source in inputs.items()}
    parameters = [name for name in holders if name in checked]
    return Question(design, output, checked, parameters, n, resamples, each)


def _may_hold_a_distribution(model: Model) -> list[str]:
    parameters = model.parameters.items()
    return [name for name, parameter in parameters if parameter.kind is None and not parameter.choices]


def _checked_input(name: str, source: Source, streams: list[str], holders: list[str]) -> Input:
    if isinstance(source, Schedule):
        return _checked_arrivals(name, source, holders)
    one_of("stream, or parameter that takes a distribution,", name, [*streams, *holders])
    return (
        of_fit(source)
        if isinstance(source, Fit)
        else of_values(observed_in(source, least=2, name=name).values)
    )


def _checked_arrivals(name: str, schedule: Schedule, holders: list[str]) -> Input:
    if name not in holders:
        choice = f"one of {listing(holders)}" if holders else "a parameter, which this model needs for it"
        raise InputError(f"Rates reach a model as a parameter, and {name!r} is not one. Name {choice}.")
    if schedule._counted is None:
        raise InputError(
            f"The Schedule for {name} has no counts behind its rates, so it cannot be resampled. "
            "Pass one that read_schedule or read_log made from a log of arrivals."
        )
    return of_arrivals(schedule, schedule._counted)
