"""From a SimPy model to a decision that you can defend."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from simverdict.version import __version__ as __version__

if TYPE_CHECKING:
    from simverdict import stats
    from simverdict.errors import Error, InputError, ModelError
    from simverdict.modeling.model import Design, Model, black_box, model
    from simverdict.modeling.sim import Sim
    from simverdict.procedures.compare import compare
    from simverdict.procedures.find_warmup import find_warmup
    from simverdict.procedures.fit import fit
    from simverdict.procedures.goal_seek import goal_seek
    from simverdict.procedures.gradient import gradient
    from simverdict.procedures.input_uncertainty import input_uncertainty
    from simverdict.procedures.metamodel import metamodel
    from simverdict.procedures.optimize import optimize
    from simverdict.procedures.options import Options
    from simverdict.procedures.over_time import over_time
    from simverdict.procedures.race import race
    from simverdict.procedures.reading import read_designs, read_sample, read_schedule, read_store
    from simverdict.procedures.replicate import replicate
    from simverdict.procedures.result import Result
    from simverdict.procedures.searching.search import Search
    from simverdict.procedures.searching.space import Int, Real
    from simverdict.procedures.select import select
    from simverdict.procedures.simulate import simulate
    from simverdict.procedures.steady_state import steady_state
    from simverdict.procedures.study import Study
    from simverdict.procedures.validate import validate
    from simverdict.procedures.what_if import what_if
    from simverdict.randomness.continuous import (
        Beta,
        Erlang,
        Exponential,
        Gamma,
        Lognormal,
        Normal,
        Triangular,
        Uniform,
        Weibull,
    )
    from simverdict.randomness.discrete import Bernoulli, Choice, Constant, Empirical, Poisson, Trace
    from simverdict.randomness.schedule import Schedule
    from simverdict.stats.estimate import Estimate

__all__ = [
    "Bernoulli",
    "Beta",
    "Choice",
    "Constant",
    "Design",
    "Empirical",
    "Erlang",
    "Error",
    "Estimate",
    "Exponential",
    "Gamma",
    "InputError",
    "Int",
    "Lognormal",
    "Model",
    "ModelError",
    "Normal",
    "Options",
    "Poisson",
    "Real",
    "Result",
    "Schedule",
    "Search",
    "Sim",
    "Study",
    "Trace",
    "Triangular",
    "Uniform",
    "Weibull",
    "black_box",
    "compare",
    "find_warmup",
    "fit",
    "goal_seek",
    "gradient",
    "input_uncertainty",
    "metamodel",
    "model",
    "optimize",
    "over_time",
    "race",
    "read_designs",
    "read_sample",
    "read_schedule",
    "read_store",
    "replicate",
    "select",
    "simulate",
    "stats",
    "steady_state",
    "validate",
    "what_if",
]

# A name is imported when it is first used, so that the command line and workers start quickly.
_HOMES = {
    "errors": "Error InputError ModelError",
    "modeling.model": "Design Model black_box model",
    "modeling.sim": "Sim",
    "procedures.compare": "compare",
    "procedures.find_warmup": "find_warmup",
    "procedures.fit": "fit",
    "procedures.goal_seek": "goal_seek",
    "procedures.gradient": "gradient",
    "procedures.input_uncertainty": "input_uncertainty",
    "procedures.metamodel": "metamodel",
    "procedures.optimize": "optimize",
    "procedures.options": "Options",
    "procedures.over_time": "over_time",
    "procedures.race": "race",
    "procedures.reading": "read_designs read_sample read_schedule read_store",
    "procedures.replicate": "replicate",
    "procedures.result": "Result",
    "procedures.searching.search": "Search",
    "procedures.searching.space": "Int Real",
    "procedures.select": "select",
    "procedures.simulate": "simulate",
    "procedures.steady_state": "steady_state",
    "procedures.study": "Study",
    "procedures.validate": "validate",
    "procedures.what_if": "what_if",
    "randomness.continuous": "Beta Erlang Exponential Gamma Lognormal Normal Triangular Uniform Weibull",
    "randomness.discrete": "Bernoulli Choice Constant Empirical Poisson Trace",
    "randomness.schedule": "Schedule",
    "stats.estimate": "Estimate",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name == "stats":
            return import_module("simverdict.stats")
        for home, names in _HOMES.items():
            if name in names.split():
                globals()[name] = value = getattr(import_module(f"simverdict.{home}"), name)
                return value
        raise AttributeError(f"module 'simverdict' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
