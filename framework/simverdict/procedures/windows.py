"""The one window through which all of an experiment's designs are observed."""

from collections.abc import Iterable

from simverdict.errors import InputError, listing
from simverdict.modeling.model import Design
from simverdict.modeling.run import Window
from simverdict.modeling.trace import loads
from simverdict.procedures.options import Settings
from simverdict.stats.warmup import abate_whitt


def shared_window(designs: Iterable[Design], settings: Settings) -> Window:
    """The designs' common length, and the longest of their warm-ups."""
    designs, given = list(designs), settings.window
    models = dict.fromkeys(design.model for design in designs)
    if boxes := [model.name for model in models if model.black_box and any(given.values())]:
        raise InputError(
            f"{boxes[0]} is a black box that runs its own clock, so {listing(given)} cannot apply. "
            "Make it a parameter of the function."
        )
    lengths = {given.get("length", model.length) for model in models if not model.black_box}
    if len(lengths) > 1:
        raise InputError(f"The models differ in length ({listing(lengths)}); give one length= for all.")
    rules = ((design, given.get("warmup", design.model.warmup)) for design in designs)
    warmup = max(warmup_time(design, rule, settings.seed) for design, rule in rules)
    return Window(warmup, lengths.pop() if lengths else None)


def warmup_time(design: Design, rule: float | str, seed: int) -> float:
    return abate_whitt_time(design, seed) if isinstance(rule, str) else rule


def abate_whitt_time(design: Design, seed: int) -> float:
    """The time that the design's slowest queue needs."""
    found = loads(design, seed)
    if not found:
        raise InputError(
            f"The abate-whitt warm-up needs a queue, and {design!r} used no sim.resource in a pilot run. "
            "State the load with sim.load(rho=, mean_service=), or give the warm-up as a time."
        )
    times = []
    for name, rho, mean_service, servers, variability in found:
        try:
            times.append(abate_whitt(rho, 0.99, mean_service, servers, variability))
        except InputError as error:
            source = name if name == "sim.load" else f"the resource {name!r} in a pilot run"
            raise InputError(f"{error} (From {source}, in {design!r}.)") from None
    return max(times)
