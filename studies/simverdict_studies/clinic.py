"""From a log of visits to a rota.

clinic_synthetic.csv is SYNTHETIC and describes no real person: ten days drawn from the default arrival
rates and consultation times of the `clinic` model.
"""

from importlib.resources import as_file, files
from itertools import product
from typing import Any, Unpack

import simverdict as sv
from simverdict_models import clinic

OUTPUT, SHIFT_HOURS = "left_unseen", 5
TOLERATED = 0.2  # of the target


@sv.model(time_unit=clinic.time_unit, length=clinic.length)
def rota(sim: sv.Sim, nurse_hours: int, late_nurses: int, rates: sv.Schedule, consult: Any) -> None:
    """The clinic by what it costs: the hours that the late shift does not take go to the early one."""
    early_nurses = nurse_hours // SHIFT_HOURS - late_nurses
    clinic(sim, early_nurses=early_nurses, late_nurses=late_nurses, rates=rates, consult=consult)


def study(target: float = 0.02, n: int = 200, **options: Unpack[sv.Options]) -> sv.Study:
    """What is the cheapest rota under which few patients leave unseen? (synthetic data)

    `target` is the largest acceptable share that leaves. `n` days show the chosen rota's queue.
    """
    if not isinstance(target, float) or not 0 < target < 1:
        raise sv.InputError(f"target must be a share such as 0.02, not {target!r}.")
    with as_file(files("simverdict_studies") / "clinic_synthetic.csv") as log:
        rates = sv.read_schedule(log, "arrived", start="08:00")
        consult = sv.fit(log, "consultation")
    rotas = {
        f"early_nurses={early}, late_nurses={late}": rota(
            nurse_hours=SHIFT_HOURS * (early + late), late_nurses=late, rates=rates, consult=consult.best
        )
        for early, late in sorted(product([2, 3, 4, 5], [2, 3]), key=sum)
    }
    tolerance = target * TOLERATED
    choice = sv.select(
        rotas,
        minimize="nurse_hours",
        subject_to={OUTPUT: (None, target)},
        tolerance={OUTPUT: tolerance},
        **options,
    )
    chosen = choice.best or list(rotas)[-1]
    design = rotas[chosen]
    doubt = sv.input_uncertainty(
        design, OUTPUT, {"consult": consult}, n=2 * n, resamples=max(n // 2, 10), **options
    )
    verdict = "is the cheapest rota that keeps" if choice.best else "is the largest rota, and may not keep"
    rows = [_row(label, rotas[label], choice[label], label in choice.feasible) for label in rotas]
    warnings = ["The data are synthetic. The doubt about the arrival rates, from ten days, is not included."]
    if choice.best and doubt[OUTPUT].high > target:
        warnings.append("Allowing for the limited data on consultations, this rota may miss the target.")
    return sv.Study(
        "Clinic: from a log of visits to a rota",
        f"{chosen} {verdict} the share of patients who leave unseen within {target:.1%}, give or take "
        f"{tolerance:.2%}. Allowing for limited data, that share is {doubt[OUTPUT]}.",
        {"Share who leave unseen, with intervals that hold together": rows},
        parts={
            "The choice": choice,
            "The queue through the day": sv.over_time(design, "nurse.queue_length", 30, n=n, **options),
            "Consultation times": consult,
            "Data or replications?": doubt,
        },
        warnings=warnings,
        method="Hourly arrival rates and consultation times come from the log.",
    )


def _row(label: str, design: sv.Design, left: sv.Estimate, is_feasible: bool) -> dict[str, Any]:
    return {
        "rota": label,
        "nurse hours": design.parameters["nurse_hours"],
        "mean": left.mean,
        "low": left.low,
        "high": left.high,
        "half_width": left.half_width,
        "days": left.n,
        "meets it": is_feasible,
    }
