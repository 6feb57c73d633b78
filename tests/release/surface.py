"""The public surface of the installed simverdict, one fact a line.

surface.txt is what this printed under release 0.1.0. It is never rewritten; a later release adds a list.
"""

import inspect
import re
import sys
from contextlib import redirect_stdout, suppress
from importlib.metadata import entry_points

import typer.main

import simverdict as sv
import simverdict_models
from simverdict_models import inventory, mg1, reliability

POLICIES = inventory.grid(reorder_at=[20, 40])
RANGE = {"failure_rate": sv.Real(0.4, 0.6)}
LIFE = reliability, "lifetime"
PROCEDURES = {
    "compare": lambda: sv.compare(POLICIES, "cost", n=2, length=5),
    "find_warmup": lambda: sv.find_warmup(mg1, "server.wait", n=2, length=500),
    "fit": lambda: sv.fit([0, 1, 1, 0, 0, 1, 0, 0], kind="counts"),
    "goal_seek": lambda: sv.goal_seek(*LIFE, 2, "failure_rate", (0.1, 1), n=20),
    "gradient": lambda: sv.gradient(*LIFE, "failure_rate", n=20),
    "input_uncertainty": lambda: sv.input_uncertainty(*LIFE, {"life": [1, 2, 4]}, n=20, resamples=10),
    "metamodel": lambda: sv.metamodel(*LIFE, RANGE, budget=40),
    "optimize": lambda: sv.optimize(reliability, RANGE, maximize="lifetime", budget=20),
    "over_time": lambda: sv.over_time(mg1, "server.wait", n=2, length=48),
    "race": lambda: sv.race(POLICIES, minimize="stock", events=2000),
    "replicate": lambda: sv.replicate(reliability, n=2),
    "select": lambda: sv.select(POLICIES, minimize="cost", indifference=50, length=5),
    "simulate": lambda: sv.simulate(reliability),
    "steady_state": lambda: sv.steady_state(mg1, "server.wait", length=500),
    "validate": lambda: sv.validate(*LIFE, [1, 2], n=2),
    "what_if": lambda: sv.what_if(*LIFE, "failure_rate", [0.51], n=20),
}


def arguments(name, function):
    """Each argument with its default, and with its place if it can be given by place."""
    with suppress(ValueError):  # a built-in has no signature
        for place, p in enumerate(inspect.signature(function).parameters.values(), 1):
            if p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD):
                yield f"{name} takes further {p.kind.description} arguments"
                continue
            default = "required" if p.default is p.empty else f"default {p.default!r}"
            yield f"{name} takes {p.name}: {re.sub(r' at 0x[0-9a-f]+', '', default)}"
            if p.kind is not p.KEYWORD_ONLY:
                yield f"{name} takes {p.name} in place {place}"


def members(name, thing, skipped=()):
    for attribute in dir(thing):
        if not attribute.startswith("_") and attribute not in skipped:
            yield f"{name}.{attribute}"
            if inspect.isroutine(inspect.getattr_static(thing, attribute)):
                yield from arguments(f"{name}.{attribute}", getattr(thing, attribute))


def names(module, prefix):
    for name in module.__all__:
        thing = getattr(module, name)
        yield f"{prefix}.{name}"
        if name == "Options":
            yield from (f"sv.Options has {key}" for key in thing.__annotations__)
        elif inspect.isclass(thing) and issubclass(thing, Exception):
            yield from (f"{prefix}.{name} is a {base.__name__}" for base in thing.__mro__[1:])
        elif inspect.isclass(thing):
            if name not in ("Sim", "Search", "Result"):  # users are given these, and do not make them
                yield from arguments(f"{prefix}.{name}", thing.__init__)
            yield from members(f"{prefix}.{name}", thing)
        elif inspect.isfunction(thing):
            yield from arguments(f"{prefix}.{name}", thing)


def results():
    for name, call in PROCEDURES.items():
        result = call()
        yield from members(f"sv.{name}()", result)
        yield from (f"sv.{name}().to_dict() has {key}" for key in result.to_dict())
        yield from (f"sv.{name}().table has {column}" for column in result.table)


def parts_of_a_model():
    lines = []

    @sv.model(length=1)
    def model(sim):
        desk = sim.resource("desk", sv.Schedule([(0, 1)]), preemptive=True)
        parts = {"tally": sim.tally("t", [0.9], [4]), "level": sim.level("l"), "counter": sim.counter("c")}
        for name, part in (parts | {"resource": desk}).items():
            lines.extend(members(f"sim.{name}()", part, skipped=["HELD"]))
        asked = dir(desk.request(priority=1))
        promised = ("cancel", "proc", "resource", "usage_since", "priority", "preempt", "triggered")
        lines.extend(f"sim.resource().request().{name}" for name in promised if name in asked)

    outputs = sv.simulate(model).outputs
    return lines + [f"a model has the output {name}" for name in outputs]


def packaged():
    for name in simverdict_models.__all__:
        for parameter in getattr(simverdict_models, name).parameters.values():
            yield f"the model {name} takes {parameter.name}: default {parameter.default!r}"
    for point in entry_points(group="simverdict.studies"):
        yield f"the study {point.name} is {point.value}"
        # A study's sizes are its own to choose, so their defaults are no promise.
        yield from (re.sub(": default .*", "", a) for a in arguments(f"the study {point.name}", point.load()))


def commands():
    from simverdict.cli import main
    from simverdict.cli.command import app

    argv, sys.argv = sys.argv, ["simverdict", "--version"]
    with suppress(SystemExit), redirect_stdout(None):
        main()  # which registers the commands
    sys.argv = argv
    for name, command in typer.main.get_command(app).commands.items():
        yield f"simverdict {name}"
        for flag in command.params:
            need = "required" if flag.required else "optional"
            yield from (f"simverdict {name} takes {text}: {need}" for text in flag.opts + flag.secondary_opts)


def surface():
    sections = (
        names(sv, "sv"),
        names(sv.stats, "sv.stats"),
        results(),
        parts_of_a_model(),
        packaged(),
        commands(),
    )
    return sorted({line for section in sections for line in section})


if __name__ == "__main__":
    print("\n".join(surface()))
