"""Charts of where the time went, for one replication or many."""

import numpy as np

from simverdict.execution.samples import Samples
from simverdict.modeling import signs
from simverdict.modeling.occupancy import histograms
from simverdict.presentation.page import Bars, Chart, Shares

STATES = ("busy", "idle", "down", "off shift")


def time_charts(samples: Samples) -> list[Chart]:
    source = "in this run" if len(samples) == 1 else f"over {len(samples):,} replications"
    return [*_resources(samples, source), *_levels(samples, source)]


def _resources(samples: Samples, source: str) -> list[Chart]:
    names = [name.removesuffix(".utilization") for name in samples.outputs if name.endswith(".utilization")]
    resources = [name for name in names if f"{name}.queue_length" in samples.columns]
    rows = {name: shares for name in resources if (shares := _shares(samples, name))}
    return [Shares(f"Each resource's time, {source}", "share of the time", STATES, rows)] if rows else []


def _shares(samples: Samples, resource: str) -> list[float]:
    """The mean share in each state, or nothing if no replication measured it."""
    off = np.nan_to_num(samples.column(signs.OFF_SHIFT + resource))
    utilization = samples.column(f"{resource}.utilization")
    measured = ~np.isnan(utilization) | (off == 1)
    if not measured.any():
        return []
    busy = np.nan_to_num(utilization) * (1 - off)
    down = np.nan_to_num(samples.column(f"{resource}.down")) * (1 - off)
    idle = np.maximum(1 - off - busy - down, 0)
    return [float(share[measured].mean()) for share in (busy, idle, down, off)]


def _levels(samples: Samples, source: str) -> list[Chart]:
    charts: list[Chart] = []
    for level, bins in histograms(samples.columns).items():
        title = f"{level}: the time at each value, {source} (drawn for levels with quantiles= or above=)"
        axis = f"{level} ({unit})" if (unit := samples.units.get(level)) else level
        charts.append(Bars(title, axis, "share of the time", bins.starts, bins.width, bins.shares))
    return charts
