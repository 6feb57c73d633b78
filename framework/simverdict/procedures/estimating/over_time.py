"""An output by time of day."""

import math
from typing import Unpack

import numpy as np

from simverdict.errors import InputError, positive
from simverdict.experiments import wording
from simverdict.experiments.estimation import check_n
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.result import Result
from simverdict.modeling.model import Design, Model, as_design
from simverdict.modeling.run import no_inside
from simverdict.presentation.page import Curve, Curves, Table, interval_cells
from simverdict.probes.recording import Slices
from simverdict.stats.intervals import skewed_mean
from simverdict.stats.series import Series

MOST_STEPS = 10_000


def over_time(
    design: Design | Model,
    output: str,
    step: float | None = None,
    *,
    repeat: float | None = None,
    n: int = 100,
    **options: Unpack[Options],
) -> Result:
    """The mean `output` in each `step` of time (a 24th if left out), and the range of the middle 80% of runs.

    With `repeat`, such as 1440, the days of a longer run are laid over each other. An observation counts
    when it is recorded: a wait, when service starts. A count is per unit of time.
    """
    design, n = as_design(design), check_n(n)
    with Experiment("over_time", design, options, output=output, step=step, repeat=repeat, n=n) as lab:
        warmup, length = lab.window
        if design.model.black_box:
            raise no_inside(design)
        if length is None:
            raise InputError(f"{design} has no length to divide into steps; give length=.")
        day = length if repeat is None else positive("repeat", repeat)
        step = day / 24 if step is None else positive("step", step)
        steps, days = _parts(day, step, "step"), _parts(length, day, "repeat")
        _parts(length, step, "step")
        (samples,) = lab.run([(lab.job(design, probe=Slices((output,), steps * days)), range(n))], [output])
    slices = samples[output].reshape(n, days, steps, 2).sum(axis=1)
    starts = warmup + step * np.arange(steps) if repeat is None else (warmup + step * np.arange(steps)) % day
    rows, estimates = [], {}
    for i in np.argsort(starts):
        series, row = (
            Series(*np.nan_to_num(slices[:, i]).T),
            {"from": float(starts[i]), "to": float(starts[i] + step)},
        )
        seen = series.weights > 0
        if seen.sum() < 2:
            rows.append(row | interval_cells(None) | {"p10": math.nan, "p90": math.nan})
            continue
        estimates[f"{starts[i]:g}"] = estimate = skewed_mean(
            series.mean + series.deviations(), lab.confidence
        )
        low, high = np.quantile(series.totals[seen] / series.weights[seen], [0.1, 0.9]).tolist()
        rows.append(row | interval_cells(estimate) | {"p10": low, "p90": high})
    if not estimates:
        raise InputError(f"{output} was observed in too few replications. Check that the model records it.")
    peak, unit = max(estimates, key=lambda start: estimates[start].mean), lab.time_unit
    x, *ys = (np.array([row[k] for row in rows]) for k in ("from", "mean", "low", "high", "p10", "p90"))
    mean, low, high, p10, p90 = (np.repeat(y, 2) for y in ys)
    x = np.column_stack([x, x + step]).ravel()
    curves = [
        Curve(f"mean, {lab.level} interval", x, mean, low, high),
        Curve("10% of runs above", x, p90),
        Curve("10% of runs below", x, p10),
    ]
    page = lab.page(
        f"{output} over time in {design}",
        f"The mean {output} is highest from time {peak} to {float(peak) + step:g} {unit}".rstrip()
        + f", at {wording.amount(estimates[peak], lab.unit(output))}.",
        [
            Table(
                f"Mean {lab.axis(output)}, with {lab.level} intervals; p10 and p90 are across replications",
                rows,
            )
        ],
        [Curves(f"{output} over time", wording.with_unit("time", unit), lab.axis(output), curves)],
        [],
        f"{n:,} replications. Each step's mean pools them, as a ratio estimator; the intervals hold singly.",
    )
    return Result(page, estimates)


def _parts(whole: float, part: float, name: str) -> int:
    count = round(whole / part)
    if not 1 <= count <= MOST_STEPS or not math.isclose(count * part, whole):
        raise InputError(
            f"{name} must divide {whole:g} into 1 to {MOST_STEPS:,} equal parts, and {part:g} does not."
        )
    return count
