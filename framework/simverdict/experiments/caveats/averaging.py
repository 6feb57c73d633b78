"""A mean of each run's quantile is not the quantile of all observations."""

from collections.abc import Iterable, Mapping
from typing import Any

from simverdict.errors import InputError, listing
from simverdict.experiments.estimation import SHARE
from simverdict.experiments.options import WHO_TAKES_PER
from simverdict.experiments.run_signs import Evidence
from simverdict.probes.observations import NAME_OF_A_QUANTILE, tally_of


def refuse_per(options: Mapping[str, Any]) -> None:
    """Names the nearest question that a choice can answer."""
    if options.get("per") == "observation":
        raise InputError(
            f"{WHO_TAKES_PER}; here each replication counts once. For the 90% quantile to be at most 10, "
            "give the tally or resource above=[10], and keep its share above 10 at most 0.1. Then check the "
            'choice with compare and per="observation".'
        )


def own_figures(evidence: Evidence, outputs: Iterable[str]) -> str:
    """A sentence to end a conclusion, if any of its outputs is a quantile or share of observations."""
    found = [name for name in dict.fromkeys(outputs) if evidence.is_of_observations(_mean_beside(name))]
    if not found:
        return ""
    return (
        f" For {listing(found, 4)} this is the mean of each run's own figure, not the figure of all "
        "observations together, which busy runs may raise; replicate and compare give that with "
        'per="observation".'
    )


def _mean_beside(output: str) -> str:
    """The mean of the values of which this is a quantile or a share, or else "". A maximum is neither."""
    if SHARE.fullmatch(output):
        return output[: output.rindex("above_") - 1]
    return tally_of(output) if NAME_OF_A_QUANTILE.fullmatch(output) and not output.endswith("p100") else ""
