"""How much of the doubt about an output is due to limited data."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from simverdict.errors import InputError, one_of, whole
from simverdict.execution.jobs import Job
from simverdict.experiments import caveats, wording
from simverdict.experiments.estimation import check_n, complete
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.result import Result
from simverdict.modeling.model import Design, Model, as_design
from simverdict.modeling.run import Run
from simverdict.presentation.page import Intervals, Table, interval_cells
from simverdict.probes.sensitivity import Frozen
from simverdict.procedures.data.fit import Fit
from simverdict.randomness.discrete import Empirical
from simverdict.randomness.distribution import Distribution
from simverdict.randomness.streams import Key
from simverdict.stats.estimate import observations
from simverdict.stats.intervals import skew_of_mean, skewed_interval, t_interval


@dataclass(repr=False, eq=False)
class InputUncertainty(Result):
    """`r[output]` allows for both kinds of doubt; `data_share` is the data's share of its variance."""

    data_share: float
    _IN_DICT = ("data_share",)


def input_uncertainty(
    design: Design | Model,
    output: str,
    inputs: Mapping[str, Fit | ArrayLike],
    *,
    n: int = 400,
    resamples: int = 100,
    **options: Unpack[Options],
) -> InputUncertainty:
    """Bootstrap the data behind `inputs` through the model, in 2 × `n` replications.

    `inputs` maps a stream, or a parameter that takes a distribution, to the result of `fit`, or to values
    that are to be resampled as they are. Inputs that are not listed count as exactly known.
    """
    design, resamples = as_design(design), whole("resamples", resamples, 10)
    if not isinstance(inputs, Mapping) or not inputs:
        raise InputError('inputs must map names to fits or values, as in {"consult": sv.fit(values)}.')
    each = check_n(n, 2 * resamples) // resamples
    streams = {} if design.model.black_box else Run(design, Key()).streams
    holders = [k for k, p in design.model.parameters.items() if p.kind is None and not p.choices]
    sources = {
        one_of("stream, or parameter that takes a distribution,", name, [*streams, *holders]): (
            source if isinstance(source, Fit) else observations(source, 2, name)
        )
        for name, source in inputs.items()
    }
    with Experiment("input_uncertainty", design, options, output=output, n=n, resamples=resamples) as lab:
        rng = Key(lab.seed).generator("resamples")

        def job(resampled: bool) -> Job:
            chosen = {
                name: _distribution(source, rng if resampled else None) for name, source in sources.items()
            }
            given = {name: chosen.pop(name) for name in holders if name in chosen}
            return lab.job(design(**given), probe=Frozen(chosen)) if chosen else lab.job(design(**given))

        pieces = [(job(True), range(b * each, (b + 1) * each)) for b in range(resamples)]
        nominal, *others = lab.run([(job(False), range(resamples * each)), *pieces], [output])
    y = complete(nominal, output, design)
    # Each resample is set against the fitted inputs on the same random numbers, which removes most noise.
    shifts = np.array([complete(samples, output, design) for samples in others]) - y.reshape(resamples, each)
    of_data = max(shifts.mean(axis=1).var(ddof=1) - shifts.var(axis=1, ddof=1).mean() / each, 0.0)
    of_runs, level = y.var(ddof=1) / len(y), (lab.confidence, len(y))
    share = float(of_data / (of_data + of_runs)) if of_data else 0.0
    skew = skew_of_mean(shifts.mean(axis=1)) * math.sqrt(resamples) * share**1.5
    parts = {
        "replications only": t_interval(y.mean(), math.sqrt(of_runs), len(y) - 1, *level),
        "data only": t_interval(y.mean(), math.sqrt(of_data), resamples - 1, *level),
        "both": skewed_interval(y.mean(), math.sqrt(of_data + of_runs), resamples - 1, skew, *level),
    }
    page = lab.page(
        f"Input uncertainty in {design}",
        f"Allowing for limited data, with {lab.level} confidence the mean {output} is "
        f"{wording.amount(parts['both'], lab.unit(output))}. The data cause {share:.0%} of its variance, so "
        f"collect more {'data' if share > 0.5 else 'replications'} first.",
        [
            Table(
                f"Mean {lab.axis(output)}", [{"doubt from": k, **interval_cells(e)} for k, e in parts.items()]
            )
        ],
        [
            Intervals(
                f"{lab.level} intervals, by the source of doubt", lab.axis(output), parts, highlight="both"
            )
        ],
        caveats.backlog({"": nominal}),
        f"{len(y):,} replications with the fitted {', '.join(sources)}, and {each} for each of {resamples} "
        "bootstrap resamples. The choice of each family is taken as right.",
    )
    page.command = page.command.replace("output=", "inputs=inputs, output=", 1)
    return InputUncertainty(page, {output: parts["both"]}, share)


def _distribution(source: Fit | np.ndarray, rng: np.random.Generator | None) -> Distribution:
    if isinstance(source, Fit):
        return source._resampled(rng) if rng else source.best
    return Empirical(data=rng.choice(source, len(source)) if rng else source)
