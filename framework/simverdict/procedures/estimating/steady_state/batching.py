"""How a long run was cut up, for the report's checklist."""

import numpy as np

from simverdict.experiments.checklist.conduct import KeptRun
from simverdict.procedures.estimating.steady_state.analysis import Findings, batch_count
from simverdict.procedures.estimating.steady_state.observations import LongRun
from simverdict.procedures.estimating.steady_state.question import Question
from simverdict.stats.batches import overlapping_batch_count
from simverdict.stats.steady import are_few_periods


def kept_run(question: Question, findings: Findings, run: LongRun) -> KeptRun:
    method, batches = _batches(question, run) if np.isfinite(run.estimate.half_width) else ("none", None)
    return KeptRun(
        findings.warmup, findings.length, run.mser, run.readings.method == "regenerative", method, batches
    )


def _batches(question: Question, run: LongRun) -> tuple[str, int | None]:
    readings = run.readings
    if controls := readings.control_sums().shape[1]:
        return "controls", batch_count(readings.method, controls)
    if readings.method == "regenerative":
        return "cycles", None
    series = readings.indirect() or readings.direct()
    kept = series.after(round(run.estimate.deleted * series.size))
    if are_few_periods(kept, readings.periodic):
        return "periods", kept.size
    return "overlapping", None if question.quantile else overlapping_batch_count(kept)
