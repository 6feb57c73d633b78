"""A model's output beside what was observed."""

from dataclasses import dataclass
from typing import Unpack

from numpy.typing import ArrayLike

from simverdict.errors import positive
from simverdict.experiments import caveats, estimation, wording
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.result import Result
from simverdict.modeling.model import Design, Model, as_design
from simverdict.presentation.page import Intervals, Table, interval_cells
from simverdict.stats.estimate import Estimate, observations
from simverdict.stats.intervals import mean_interval, welch_interval


@dataclass(repr=False, eq=False)
class Validation(Result):
    """`r["model"]` and `r["observed"]` are the two means, and `difference` is the first less the second."""

    difference: Estimate
    _KEYS = "mean"
    _IN_DICT = ("difference",)


def validate(
    design: Design | Model,
    output: str,
    observed: ArrayLike,
    *,
    n: int = 200,
    indifference: float | None = None,
    **options: Unpack[Options],
) -> Validation:
    """Estimate by how much the model's mean `output` differs from that of `observed`.

    Each observed value must be what one replication gives, such as one day's mean wait, not one patient's
    wait. With `indifference`, the sentence says whether the model is surely that close.
    """
    design, n, real = as_design(design), estimation.check_n(n), observations(observed, 2, "observed")
    zone = None if indifference is None else positive("indifference", indifference)
    arguments = {"observed": real.tolist(), "n": n, "indifference": indifference}
    with Experiment("validate", design, options, output=output, **arguments) as lab:
        (samples,) = lab.run([(lab.job(design), range(n))], [output])
    simulated = estimation.observed(samples[output], output)
    means = {
        "model": mean_interval(simulated, lab.confidence),
        "observed": mean_interval(real, lab.confidence),
    }
    gap = welch_interval(simulated, real, lab.confidence)
    if zone and -zone <= gap.low <= gap.high <= zone:
        verdict = f"The model is within {zone:g} of reality."
    elif 0 not in gap:
        verdict = f"The model is too {'high' if gap.mean > 0 else 'low'}."
    else:
        verdict = "No error is shown, but one as large as the ends of that interval is not ruled out."
    warnings = caveats.missing({"": samples}, [output]) + caveats.too_skewed(
        {"the observed values": real}, 0.6
    )
    warnings += caveats.backlog({"": samples})
    if len(real) >= 8 and real.std() > 2 * simulated.std():
        warnings.append(
            "The observed values vary over twice as much as replications do. Give one value for each "
            "period as long as a replication; if they are so, the model lacks a source of variation in "
            f"{output}."
        )
    rows = [
        {"of": name, **interval_cells(e), "n": e.n} for name, e in (means | {"model − observed": gap}).items()
    ]
    page = lab.page(
        f"Validation of {design}",
        f"With {lab.level} confidence, the model's mean {output} less the observed is "
        f"{wording.amount(gap, lab.unit(output))}. {verdict}",
        [Table(f"Mean {lab.axis(output)}", rows)],
        [Intervals(f"{lab.level} intervals", lab.axis(output), means)],
        warnings,
        f"Welch's interval from {n:,} replications and {len(real):,} observed values, taken as independent.",
    )
    return Validation(page, means, gap)
