"""Phrases and caveats that several results share."""

from collections.abc import Mapping

import numpy as np

from simverdict.errors import listing
from simverdict.execution.samples import Samples
from simverdict.stats.estimate import Estimate, figure

MATERIAL_BACKLOG = 0.05


class Grave(str):
    """A caveat that voids the conclusion, which then opens by saying so."""


def percent(share: float) -> str:
    return f"{100 * share:.4g}%"


def roughly(size: float) -> float:
    """To two significant digits, for advice on how much more to run."""
    return float(f"{size:.2g}")


def with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def amount(estimate: Estimate, unit: str = "") -> str:
    """As in "4.31 min (4.12 to 4.50)"."""
    return str(estimate).replace(" (", f" {unit} (", 1) if unit else str(estimate)


def missing(samples: Mapping[str, Samples], outputs: list[str]) -> list[str]:
    """The outputs that had no observation in some replications."""
    found = [
        f"{output} in {count:,} of {len(sample):,}" + (f" for {label}" if len(samples) > 1 else "")
        for label, sample in samples.items()
        for output in outputs
        if (count := int(np.isnan(sample.column(output)).sum()))
    ]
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
