"""Choosing the best of many designs from replications."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Unpack

import numpy as np

from simverdict.errors import InputError, listing, one_of, positive, whole
from simverdict.execution.samples import Samples
from simverdict.experiments import caveats
from simverdict.experiments.estimation import complete, output_interval
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.objective import Goal
from simverdict.experiments.options import MOST_REPLICATIONS, Options
from simverdict.experiments.result import Result
from simverdict.modeling.model import Design, Designs, as_designs
from simverdict.modeling.run import Run
from simverdict.presentation.page import Intervals, Table, interval_cells
from simverdict.randomness.streams import Key
from simverdict.stats.estimate import Array
from simverdict.stats.intervals import is_binary
from simverdict.stats.selection import METHODS, Ledger, against_the_best

FIRST_STAGE, DEFAULT_BUDGET, MOST_DESIGNS = 20, 1_000_000, 5000
DESCRIPTIONS = {
    "kn": "Kim and Nelson's fully sequential procedure",
    "two-stage": "The two-stage Bonferroni procedure",
    "ocba": "Optimal computing budget allocation, on paired differences",
    "subset": "Subset selection in one stage",
}


@dataclass(repr=False, eq=False)
class Selection(Result):
    """`best` is a label, `subset` the designs not ruled out, and `replications` the total used.

    `guaranteed` says whether `best` is, with the stated confidence, the best or within the indifference
    zone of it. The intervals `r[label]` hold together, so the winner's is not too good to be true.
    """

    best: str
    subset: list[str]
    replications: int
    guaranteed: bool
    _KEYS = "design"
    _IN_DICT = ("best", "subset", "replications", "guaranteed")


def select(
    designs: Designs,
    *,
    minimize: str | None = None,
    maximize: str | None = None,
    indifference: float | None = None,
    method: str = "kn",
    budget: int | None = None,
    **options: Unpack[Options],
) -> Selection:
    """Find the design with the best mean, under common random numbers.

    "kn" and "two-stage" guarantee a design within `indifference` of the best, unless `budget` (a million
    replications if left out) ends first. "ocba" spends `budget` where it helps most. "subset" shares
    `budget` (20 a design if left out) equally, and keeps the designs that may be the best.
    """
    designs, goal, method = (
        as_designs(designs),
        Goal.of(minimize, maximize),
        one_of("method", method, METHODS),
    )
    labels, zone = list(designs), 0.0 if indifference is None else positive("indifference", indifference)
    first, most = _sizes(len(labels), method, zone, budget)
    arguments = goal.arguments | {"indifference": indifference, "method": method, "budget": budget}
    with Experiment("select", designs, options, **arguments) as lab:
        jobs = [lab.job(design) for design in designs.values()]
        crowded: dict[str, Samples] = {}

        def draw(requests: list[tuple[int, range]]) -> list[Array]:
            found = lab.run(((jobs[i], r) for i, r in requests), [] if ledger.counts.any() else [goal.output])
            pairs = [(labels[i], samples) for (i, _), samples in zip(requests, found, strict=True)]
            if not ledger.counts.any():
                crowded.update(pair for pair in pairs if caveats.backlog(dict([pair])))
            return [goal.sign * complete(samples, goal.output, label) for label, samples in pairs]

        ledger, first_stage = Ledger(draw, len(labels), most), lab.known
        lab.known = lambda: (
            {label: goal.sign * x for label, x in zip(labels, ledger.values, strict=True)}
            if ledger.counts.any()
            else first_stage()
        )
        choice = METHODS[method](ledger, first, zone, lab.confidence)
    best, subset, used = labels[choice.best], [labels[i] for i in choice.contenders], most - ledger.left
    guaranteed = choice.complete and (
        method in ("kn", "two-stage") or (method == "subset" and len(subset) == 1)
    )
    values = lab.known()
    unseen = (
        []
        if np.ptp(values[best]) or _deterministic(lab, designs[best])
        else caveats.never_varied({f"{goal.output} for {best}": values[best]})
    )
    guaranteed = guaranteed and not unseen
    estimates = {k: output_interval(x, 1 - (1 - lab.confidence) / len(labels)) for k, x in values.items()}
    behind = dict(zip(labels, against_the_best(ledger, lab.confidence)[0], strict=True))
    ranked = sorted(labels, key=lambda label: (label != best, behind[label].mean))
    gaps = {label: behind[label] if goal.sign > 0 else -behind[label] for label in ranked}

    within = f"{zone:g} {lab.unit(goal.output)}".strip()
    if guaranteed:
        near = f", or is within {within} of it" if method != "subset" else ""
        sentence = f"Choose {best}: with {lab.level} confidence it has the {goal}{near}."
        sentence += (
            f" It ties exactly with {listing([k for k in subset if k != best], 4)}." if subset[1:] else ""
        )
    elif method == "subset" and not unseen:
        sentence = (
            f"With {lab.level} confidence, the {goal} is among these {len(subset)}: {listing(subset, 6)}."
        )
    else:
        rest = listing([label for label in subset if label != best], 4) or "none"
        sentence = f"{best} leads for the {goal}, but that is not guaranteed. Others not ruled out: {rest}."
    warnings = unseen + caveats.backlog(crowded, labelled=True) + _not_normal(values, ranked, first)
    if not choice.complete:
        warnings.insert(
            0, f"The budget of {most:,} replications ended first. Raise it, or widen the indifference."
        )
    rows = [
        {"design": label, **interval_cells(estimates[label]), "n": estimates[label].n}
        | {"gap": gap.mean, "gap_low": gap.low, "gap_high": gap.high}
        for label, gap in gaps.items()
    ]
    title = f"Each design less the best of the others: {lab.level} intervals that hold together"
    page = lab.page(
        f"Selection among {len(labels):,} designs",
        f"{sentence} It took {used:,} replications.",
        [Table(f"Mean {lab.axis(goal.output)}, and the gap to the best of the others", rows)],
        [Intervals(title, f"gap in {lab.axis(goal.output)}", gaps, reference=0, highlight=best)],
        warnings,
        f"{DESCRIPTIONS[method]}, with common random numbers and a first stage of {first:,}. Gaps are paired "
        "over the replications that both designs have, so they need not equal the differences of the means.",
    )
    return Selection(page, estimates, best, subset, used, guaranteed)


def _sizes(designs: int, method: str, indifference: float, budget: int | None) -> tuple[int, int]:
    """The size of the first stage, and the most replications in all."""
    if designs > MOST_DESIGNS:
        raise InputError(f"select takes up to {MOST_DESIGNS:,} designs, not {designs:,}; use optimize.")
    if method in ("kn", "two-stage") and not indifference:
        raise InputError(
            f"The method {method!r} needs indifference=, the smallest difference in the output that matters. "
            "To spend a fixed budget instead, use the method 'ocba'."
        )
    if budget is None:
        if method == "ocba":
            raise InputError("The method 'ocba' needs budget=, the number of replications to spend.")
        return FIRST_STAGE, DEFAULT_BUDGET
    budget = whole(f"budget, for {designs:,} designs,", budget, 2 * designs, MOST_REPLICATIONS)
    each = budget // designs
    return {"subset": each, "ocba": min(max(each // 3, 2), 10)}.get(method, min(FIRST_STAGE, each)), budget


def _deterministic(lab: Experiment, design: Design) -> bool:
    """Whether a run draws nothing that could have come out otherwise. A black box cannot show that."""
    if design.model.black_box:
        return False
    (run := Run(design, Key(lab.seed))).observe(lab.window)
    extremes = np.array([2.0**-53, 1 - 2.0**-53])
    return not any(
        stream.drawn and np.ptp(stream.distribution.ppf(extremes)) for stream in run.streams.values()
    )


def _not_normal(values: Mapping[str, Array], ranked: list[str], first: int) -> list[str]:
    best, second = (values[label] for label in ranked[:2])
    if is_binary(best) and is_binary(second) and (best[:first] != second[:first]).sum() < 3:
        return [
            f"The output is 0 or 1, and {ranked[0]} and {ranked[1]} hardly differed in the first stage, so "
            "a rare difference may have gone unseen. Use compare with a large n."
        ]
    gaps = {f"{ranked[1]} − {ranked[0]}": second[: len(best)] - best[: len(second)]}
    return caveats.too_skewed(gaps)
