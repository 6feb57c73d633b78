"""Cavdur's example, three ways, and then a decision."""

import math
from typing import Any, Unpack

import simverdict as sv
from simverdict_models import inspection

OUTPUT, PARALLEL, SERIES = "time_in_system", "layout=parallel", "layout=series"
SLIDES = {
    "independent": (-5.41, 6.03),
    "common, unsynchronised": (-1.85, 4.57),
    "common, synchronised": (0.37, 0.42),
}


def study(precision: float = 0.1, **options: Unpack[sv.Options]) -> sv.Study:
    """Should the inspection station be three parallel stalls or three in series?

    `precision` is the half-width, in minutes, that the deciding experiment aims for.
    """
    if not isinstance(precision, (int, float)) or not precision > 0:
        raise sv.InputError(f"precision must be a number of minutes above 0, not {precision!r}.")
    layouts = inspection.grid(layout=["parallel", "series"])
    careless = inspection.grid(layout=["parallel", "series"], synchronised=False)
    trials = [
        sv.compare(layouts, OUTPUT, n=10, crn=False, **options),
        sv.compare(careless, OUTPUT, n=10, **options),
        sv.compare(layouts, OUTPUT, n=10, **options),
    ]
    pilot = sv.compare(layouts, OUTPUT, n=100, **options).difference(PARALLEL, SERIES)
    n = max(100, math.ceil(100 * (pilot.half_width / precision) ** 2))
    final = sv.compare(layouts, OUTPUT, n=n, **options)

    gap = final.difference(PARALLEL, SERIES)
    rows = [
        _row(sampling, trial.difference(PARALLEL, SERIES), slides)
        for (sampling, slides), trial in zip(SLIDES.items(), trials, strict=True)
    ]
    rows.append(_row("common, synchronised", gap))

    level = f"{100 * gap.confidence:g}% confidence"
    if 0 in gap:
        verdict = f"At {level} the layouts cannot be told apart: parallel minus series is {gap} minutes."
    else:
        faster, saving = ("in series", gap) if gap.mean > 0 else ("in parallel", -gap)
        verdict = (
            f"Three stalls {faster} are faster: with {level}, a vehicle saves {saving} minutes of about "
            f"{final[PARALLEL].mean:.0f}. That is {saving.mean / final[PARALLEL].mean:.1%}, so weigh it "
            "against the cost of rebuilding."
        )
    return sv.Study(
        "Inspection station: three parallel stalls, or three in series?",
        f"{verdict} It took {n:,} paired days; independent sampling would need about "
        f"{final.variance_reduction:.0f} times as many.",
        {"Time in system, parallel minus series (min)": rows},
        parts={"The deciding experiment": final},
        warnings=final.warnings,
        method="Days of 960 minutes from empty, counting the vehicles that leave by then. Ten days under "
        "each kind of sampling, as in Cavdur's slides; then as many as 100 pilot days call for.",
    )


def _row(sampling: str, gap: sv.Estimate, slides: tuple[float, float] | None = None) -> dict[str, Any]:
    return {
        "random numbers": sampling,
        "n": gap.n,
        "mean": gap.mean,
        "low": gap.low,
        "high": gap.high,
        "half_width": gap.half_width,
        "clear": 0 not in gap,
        "slides: mean (s.e.)": "{:.2f} ({:.2f})".format(*slides) if slides else "",
    }
