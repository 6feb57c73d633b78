"""The one window through which all of an experiment's designs are observed."""

from collections.abc import Iterable, Sequence

import numpy as np

from simverdict.errors import InputError, listing, one_of
from simverdict.execution.jobs import Job, Piece
from simverdict.execution.runner import Runner
from simverdict.experiments.options import Settings
from simverdict.modeling.model import Design
from simverdict.modeling.monitors import Kind
from simverdict.modeling.run import Run, Window, no_inside
from simverdict.probes.observations import NAME_OF_A_QUANTILE, tally_of
from simverdict.probes.slices import SLICED, TimeSlices
from simverdict.probes.trace import loads
from simverdict.randomness.streams import Key
from simverdict.stats.estimate import Array
from simverdict.stats.series import Series
from simverdict.stats.steady import CLEAR_TRANSIENT, drifts
from simverdict.stats.warmup import abate_whitt, mser_statistic

PILOTS, SLICES, MSER_BATCH = 10, 500, 5
SAFETY = 1.5  # times a clear cut, as in one long run
NEAR_MIDDLE = 0.45  # of a pilot run; a later cut is not believed


def shared_window(
    designs: Iterable[Design], settings: Settings, runner: Runner, outputs: Sequence[str], needs_length: bool
) -> Window:
    """The designs' common length, and the longest of their warm-ups. MSER looks at `outputs`, or at all."""
    designs = list(designs)
    given = settings.window
    models = dict.fromkeys(design.model for design in designs)
    boxes = [model.name for model in models if model.black_box]
    if boxes and any(given.values()):
        raise InputError(
            f"{boxes[0]} is a black box that runs its own clock, so {listing(given)} cannot apply. "
            "Make it a parameter of the function."
        )
    lengths = {given.get("length", model.length) for model in models if not model.black_box}
    if len(lengths) > 1:
        raise InputError(f"The models differ in length ({listing(lengths)}); give one length= for all.")
    length = lengths.pop() if lengths else None
    scripts = [design for design in designs if design.model._is_script]
    if length is None and scripts and (needs_length or given.get("warmup")):
        length = Run(scripts[0], Key(settings.seed, "pilot")).own_length()

    def warmup(design: Design) -> float:
        rule = given.get("warmup", design.model.warmup)
        if rule == "mser":
            return _mser_time(design, length, settings.seed, runner, outputs)
        return abate_whitt_time(design, settings.seed) if rule == "abate-whitt" else rule

    return Window(max(map(warmup, designs)), length)


def abate_whitt_time(design: Design, seed: int) -> float:
    """The time that the design's slowest queue needs."""
    found = loads(design, seed)
    if not found:
        raise InputError(
            f"The abate-whitt warm-up needs a queue, and {design} used no sim.resource in a pilot run. "
            "State the load with sim.load(rho=, mean_service=), or give the warm-up as a time."
        )
    times = []
    for name, rho, mean_service, servers, variability in found:
        try:
            times.append(abate_whitt(rho, 0.99, mean_service, servers, variability))
        except InputError as error:
            source = name if name == "sim.load" else f"the resource {name!r} in a pilot run"
            raise InputError(f"{error} (From {source}, in {design}.)") from None
    return max(times)


def pilot_length(design: Design, length: float | None) -> float:
    if design.model.black_box:
        raise no_inside(design)
    if length is None:
        raise InputError(f"Finding a warm-up takes runs of set length; give {design} one.")
    return length


def pilot_job(design: Design, length: float, seed: int, outputs: Sequence[str]) -> Job:
    return Job(design, Window(0.0, length), seed, "pilot", TimeSlices(tuple(outputs), SLICES))


def mser_share(slices: Array) -> float:
    """The share of a run that MSER-5 cuts from the average of these sliced replications; 0.5 at most.

    MSER stops where the transient sinks into the noise, and what is left of it biases every replication
    alike. So a clear cut is lengthened.
    """
    series = Series(*slices.sum(axis=0).T).merged(SLICES // MSER_BATCH)
    statistic = mser_statistic(series)
    if np.argmin(statistic) >= NEAR_MIDDLE * series.size and drifts(series):
        return 0.5
    # Far beyond the first cut that is nearly as good as any, the least value would be chasing noise.
    nearly = int(np.argmax(CLEAR_TRANSIENT * statistic <= statistic.min()))
    last_cut = max(series.size // 4, nearly * 3 // 2)
    cut = int(np.argmin(statistic[: last_cut + 1]))
    if statistic[cut] < CLEAR_TRANSIENT * statistic[0]:
        cut = int(SAFETY * cut)
    return min(cut / series.size, 0.5)


def unsettled(design: Design, length: float) -> str:
    return (
        f"{design} had not settled by the middle of pilot runs of length {length:g}, so MSER could not find "
        "the warm-up. Give a longer length, and check that the system is not overloaded."
    )


def _mser_time(
    design: Design, length: float | None, seed: int, runner: Runner, outputs: Sequence[str]
) -> float:
    """Pilot runs are doubled, up to three times, while the cut is too near their middle to be believed."""
    first = pilot_length(design, length)
    outputs = [_followed(design, output) for output in outputs]
    for length in (first, 2 * first, 4 * first, 8 * first):
        job = pilot_job(design, length, seed, outputs)
        (pilots,) = runner.run([Piece(job, range(PILOTS))])
        measured = [name for name in outputs if name in pilots.outputs or name not in design.parameters]
        if measured != outputs:  # an objective may be a parameter, which has nothing to settle
            return _mser_time(design, first, seed, runner, measured)
        for output in outputs:
            one_of("output", output, pilots.outputs)
        sliced = (x for name, x in pilots.columns.items() if name.startswith(SLICED))
        share = max(map(mser_share, sliced), default=0.0)
        if share < NEAR_MIDDLE:
            return share * length
    runner.warnings[unsettled(design, 8 * first)] = None
    return 4 * first


def _followed(design: Design, output: str) -> str:
    """A quantile is known only at the end of a run, so MSER follows the mean of the same values."""
    if not NAME_OF_A_QUANTILE.fullmatch(output):
        return output
    gauge = Run(design, Key()).gauges().get(output)
    return tally_of(output) if gauge and gauge.kind is Kind.FINAL else output
