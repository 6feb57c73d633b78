"""The caveats that several procedures give, each as a list that is empty when all is well."""

from collections.abc import Mapping

import numpy as np

from simverdict.errors import listing
from simverdict.execution.samples import Samples
from simverdict.experiments.wording import roughly
from simverdict.stats.estimate import Array, figure
from simverdict.stats.intervals import is_binary, skew_of_mean

MATERIAL_BACKLOG = 0.05


class Grave(str):
    """A caveat that voids the conclusion, which then opens by saying so."""


def missing(samples: Mapping[str, Samples], outputs: list[str]) -> list[str]:
    """The outputs that had no observation in some replications."""
    found = []
    for label, sample in samples.items():
        where = f" for {label}" if len(samples) > 1 else ""
        for output in outputs:
            if count := int(np.isnan(sample.column(output)).sum()):
                found.append(f"{output} in {count:,} of {len(sample):,}{where}")
    if not found:
        return []
    never = all(np.isnan(sample.column(outputs[0])).all() for sample in samples.values())
    mend = "Check that it is recorded, and that processes are started by sim.env.process(...)."
    return [
        f"Some replications had no observation, and are left out of that mean: {listing(found, 5)}. "
        f"{mend if never else 'A longer run makes this rarer.'}"
    ]


def backlog(samples: Mapping[str, Samples], labelled: bool = False) -> list[str]:
    """The resources at which so many were never served that the waits look better than they are."""
    found = []
    for label, sample in samples.items():
        for output in sample.outputs:
            name, _, last = output.rpartition(".")
            if last == "still_waiting" and f"{name}.served" in sample.columns:
                left, served = np.nanmean(sample[output]), np.nanmean(sample[f"{name}.served"])
                if left >= 1 and left > MATERIAL_BACKLOG * (left + served):
                    where = f" with {label}" if labelled or len(samples) > 1 else ""
                    found.append(f"{figure(float(left), 10)} at {name}{where} ({left / (left + served):.0%})")
    if not found:
        return []
    return [
        f"Many were still waiting when a run ended: on average {listing(found, 4)}. Their waits are in "
        "no mean, so waits are understated. See still_waiting; add capacity, or let the queue empty."
    ]


def too_skewed(columns: Mapping[str, Array], most: float = 0.45) -> list[str]:
    """The caveat for means so skewed that their intervals cover less than they say."""
    skews = {name: abs(skew_of_mean(x)) for name, x in columns.items() if len(x) > 1 and not is_binary(x)}
    bad = {name: len(columns[name]) * (skew / 0.2) ** 2 for name, skew in skews.items() if skew > most}
    if not bad:
        return []
    return [
        f"A few extreme replications dominate {listing(bad, 4)}, so the interval may miss more often than it "
        f"says. About {roughly(max(bad.values())):,.0f} replications or more should do."
    ]


def never_varied(columns: Mapping[str, Array]) -> list[str]:
    """The caveat for values whose spread says nothing, because there was none."""
    same = [name for name, x in columns.items() if len(x) > 1 and not np.ptp(x)]
    if not same:
        return []
    return [
        f"{listing(same, 4)} was the same in every replication. Unless it is meant to be, a rare event has "
        "gone unseen, whose size no interval here allows for; or a black box ignores its seed."
    ]
