"""From a log of visits to a rota.

clinic_synthetic.csv is SYNTHETIC and describes no real person: ten days drawn from the default arrival
rates and consultation times of the `clinic` model.
"""

from importlib.resources import as_file, files
from typing import Any, Unpack

import simverdict as sv
from simverdict_models import clinic

OUTPUT, SHIFT_HOURS = "left_unseen", 5


def study(target: float = 0.02, n: int = 200, **options: Unpack[sv.Options]) -> sv.Study:
    """What is the cheapest rota under which few patients leave unseen? (synthetic data)

    `target` is the largest acceptable share that leaves.
    """
    if not isinstance(target, float) or not 0 < target < 1:
        raise sv.InputError(f"target must be a share such as 0.02, not {target!r}.")
    with as_file(files("simverdict_studies") / "clinic_synthetic.csv") as log:
        rates = sv.read_schedule(log, "arrived", start="08:00")
        consult = sv.fit(log, "consultation")
    rotas = clinic.grid(early_nurses=[2, 3, 4, 5], late_nurses=[2, 3], rates=rates, consult=consult.best)
    # Bonferroni, since the cheapest that passes is picked from all of them.
    risk = (1 - options.get("confidence", 0.95)) / len(rotas)
    joint: sv.Options = {**options, "confidence": 1 - risk}
    rows = [
        _row(label, design, sv.replicate(design, n=n, **joint), target) for label, design in rotas.items()
    ]
    rows.sort(key=lambda row: (row["nurse hours"], row["mean"]))
    chosen = next((row for row in rows if row["meets it"]), rows[-1])
    design = rotas[chosen["rota"]]
    doubt = sv.input_uncertainty(
        design, OUTPUT, {"consult": consult}, n=2 * n, resamples=max(n // 2, 10), **options
    )
    if chosen["meets it"]:
        verdict = "is the cheapest rota that surely keeps"
    else:
        verdict = "is the largest rota, and may not keep"
    warnings = ["The data are synthetic. The doubt about the arrival rates, from ten days, is not included."]
    if chosen["meets it"] and doubt[OUTPUT].high > target:
        warnings.append("Allowing for the limited data on consultations, this rota may miss the target.")
    return sv.Study(
        "Clinic: from a log of visits to a rota",
        f"{chosen['rota']} {verdict} the share of patients who leave unseen within {target:.1%}. Allowing "
        f"for limited data, that share is {doubt[OUTPUT]}.",
        {"Share who leave unseen, with intervals that hold together": rows},
        parts={
            "The queue through the day": sv.over_time(design, "nurse.queue_length", 30, n=n, **options),
            "Consultation times": consult,
            "Data or replications?": doubt,
        },
        warnings=warnings,
        method=f"Hourly arrival rates and consultation times come from the log; {n:,} days for each rota.",
    )


def _row(label: str, design: sv.Design, result: sv.Result, target: float) -> dict[str, Any]:
    nurses = design.parameters["early_nurses"] + design.parameters["late_nurses"]
    left = result[OUTPUT]
    return {
        "rota": label,
        "nurse hours": SHIFT_HOURS * nurses,
        "mean": left.mean,
        "low": left.low,
        "high": left.high,
        "half_width": left.half_width,
        "wait (min)": result["nurse.wait"].mean,
        "meets it": left.high <= target,
    }
