"""The warnings of `fit`."""

from collections.abc import Iterator

import numpy as np

from simverdict.errors import listing
from simverdict.procedures.data.fit.analysis import Findings
from simverdict.procedures.data.fit.question import Question
from simverdict.procedures.data.fit.screening import Screened
from simverdict.stats.estimate import Array, figure

MOST_NAMED = 6  # values


def caveats(question: Question, findings: Findings) -> list[str]:
    return [
        *question.notes,
        *_of_gaps(findings),
        *_of_outliers(question, findings.data),
        *_of_recording(findings.data),
        *_of_the_fit(findings),
        *_of_the_sample(findings),
    ]


def _of_gaps(findings: Findings) -> Iterator[str]:
    if gaps := findings.gaps:
        is_censored = findings.data.censored.any()
        figures = (
            f"The fit's {g.measure} is {figure(g.fitted)}, but the data's is {figure(g.observed)}."
            for g in gaps
        )
        mend = (
            "Try the next families" if is_censored else "To keep to the data, use sv.Empirical(data=values)"
        )
        yield f"{' '.join(figures)} {mend}."


def _named(values: Array) -> str:
    different, times = np.unique(values, return_counts=True)
    names = [
        f"{x:.10g}" + (f" ({k:,} times)" if k > 1 else "") for x, k in zip(different, times, strict=True)
    ]
    return listing(names, MOST_NAMED)


def _of_outliers(question: Question, data: Screened) -> Iterator[str]:
    left_out = 'were left out; outliers="keep" keeps them'
    kept = 'were kept; correct them, or leave them out with outliers="drop"'
    fate = kept if question.outliers == "keep" else left_out
    if len(data.codes):
        yield f'Outliers that look like codes for "unknown" {fate}. They are: {_named(data.codes)}.'
    if len(data.negatives):
        yield f"A duration cannot be negative, and such outliers {fate}. They are: {_named(data.negatives)}."
    if data.values.min() == -1 and data.step == 1 and question.outliers != "keep":
        yield 'The only negative value is -1, and it was kept. If it is a code for "unknown", remove it.'
    if len(data.far):
        fate = "were left out" if question.outliers == "drop" else kept
        yield f"Outliers that lie far from the other values {fate}. They are: {_named(data.far)}."


def _of_recording(data: Screened) -> Iterator[str]:
    if data.at_cap:
        cap = f"{data.values.max():.10g}"
        yield (
            f"{data.at_cap:,} values pile up at {cap}, the largest, as if at a cap. If they would have gone "
            f'on longer, they are censored: pass censored=">={cap}".'
        )
    if data.stray_zeros:
        zeros = "1 zero was" if data.stray_zeros == 1 else f"{data.stray_zeros:,} zeros were"
        yield (
            f"{zeros} left out, since the other values do not lead down to 0. If zeros really happen, "
            "add sv.Constant(value=0) in an sv.Mixture."
        )
    if len(data.off_grid):
        yield (
            f"The values are rounded to {data.step:g}, but for {_named(data.off_grid)}. "
            "The fit rounds all of them so."
        )


def _of_the_fit(findings: Findings) -> Iterator[str]:
    data = findings.data
    is_censored = data.censored.any()  # Empirical would take such values as ended
    if findings.rejected:
        mend = "Split data" if is_censored else "Use Empirical, or split data"
        yield f"The best fit is rejected (p = {findings.best.p_value:.2f}). {mend} that mix different groups."
    elif findings.mixed:
        yield (
            "One family fits poorly, so this is a mixture of two. The data may mix two groups: if a column "
            f"tells them apart, fit each with where=.{'' if is_censored else ' Or use Empirical.'}"
        )
    if findings.negative_share:
        yield (
            f"No value is negative, but {100 * findings.negative_share:.2g}% of this fit's draws would be. "
            'If that cannot happen, pass kind="durations".'
        )
    if findings.unseen_share:
        yield (
            f"About {findings.unseen_share:.0%} last beyond {data.values.max():g}, the longest that was "
            "watched. The data cannot check that tail, and the mean depends on it. Try the next families too."
        )


def _of_the_sample(findings: Findings) -> Iterator[str]:
    data = findings.data
    if findings.is_sorted:
        yield "The values are sorted, so trend and correlation cannot be checked. Keep the order of time."
    if findings.trend:
        yield (
            f"The values have a trend (rank correlation with their order {findings.trend:.2f}). Fit a steady "
            "part of them, or for arrivals use read_schedule."
        )
    if findings.serial:
        yield (
            f"The values have serial correlation ({findings.serial:.2f} between neighbours), which "
            "independent draws lack, so queues may be misjudged. Model its cause, or replay them with Trace."
        )
    if findings.heavily_rounded:
        yield f"The values are heavily rounded, to {data.step:g}, which blurs their shape. Get finer data."
    if data.is_nearly_all_zero:
        yield f"All but {len(data.values)} of the values are 0, so the shape of the rest is a guess."
    elif findings.too_few:
        which = " that ended" if data.censored.any() else " other than 0" if data.zeros else ""
        yield (
            f"{(~data.censored).sum()} values{which} cannot tell families apart. "
            "See what that costs with input_uncertainty."
        )
