"""What the runs behind a result show of trouble, whichever output was asked about. It gives numbers."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from enum import Enum
from itertools import combinations
from typing import Any

import numpy as np

from simverdict.execution.samples import Samples
from simverdict.modeling import signs
from simverdict.modeling.model import Design
from simverdict.modeling.reach import ATOMS
from simverdict.stats.estimate import Array
from simverdict.stats.intervals import mean_interval

# Time left out matters from this share of the half-width, if it is also this share of the estimate.
OF_HALF_WIDTH, OF_A_MEAN, OF_A_DIFFERENCE, OF_ONE_RUN = 0.5, 0.05, 0.1, 0.25
SURE, LEAST_GROWTH = 0.99, 0.5  # the confidence that a line grew; and by what share of its mean length
LEAST_GROWTH_IF_OVERLOADED = 0.25
AVERAGING_MATTERS = 0.05
MOST_PAIRED = 12  # designs


class Symptom(Enum):
    """The gravest first."""

    DEADLOCK = "deadlock"
    GROWING = "growing queue"
    LEFT_WAITING = "left waiting"
    FROZEN = "froze"
    GATHERED = "warm-up kept"
    FELL = "a total fell"
    STOPPED = "stopped"


@dataclass(frozen=True)
class Sign:
    """Of the designs with these `labels`: one, or two for a difference. `subject` is a resource, or a story.

    `numbers` are, for a deadlock or a freeze: the runs affected, all runs, and the median time. For a growing
    queue: its first and last length. For those left waiting: how many, and the time left out for each served.
    """

    symptom: Symptom
    labels: tuple[str, ...]
    subject: str
    numbers: tuple[float, ...]


class Evidence:
    """The replications of each design, as they pass. Of several purposes, the one with the most counts."""

    def __init__(self) -> None:
        self._seen: dict[Any, tuple[Design, dict[str, list[Samples]]]] = {}

    def add(self, design: Design, purpose: str, samples: Samples) -> None:
        if purpose != "pilot" and len(samples) and not samples.failure:
            _, by_purpose = self._seen.setdefault(_key(design), (design, {}))
            by_purpose.setdefault(purpose, []).append(samples)

    @property
    def designs(self) -> list[Design]:
        return [design for design, _ in self._seen.values()]

    def is_of_observations(self, output: str) -> bool:
        """Whether an output is the mean of a tally or of waits, and not one over time or a formula."""
        purposes = (parts for _, by_purpose in self._seen.values() for parts in by_purpose.values())
        return any(signs.COUNT + output in part.columns for parts in purposes for part in parts)

    def of(self, design: Design) -> Samples:
        """Each replication once, with only the columns that hold one number a replication."""
        _, by_purpose = self._seen.get(_key(design), (design, {}))
        return _joined(max(by_purpose.values(), key=lambda parts: sum(map(len, parts)), default=[]))

    def runs_alike(self, a: Design, b: Design) -> int | None:
        """How many replications two designs share, if their outputs agree in them all; otherwise None."""
        ours, theirs = self._seen[_key(a)][1], self._seen[_key(b)][1]
        shared = 0
        for purpose in ours.keys() & theirs.keys():
            x, y = _joined(ours[purpose]), _joined(theirs[purpose])
            both, in_x, in_y = np.intersect1d(x.replications, y.replications, return_indices=True)
            for name in {*x.outputs, *y.outputs}:
                if not np.array_equal(x.column(name)[in_x], y.column(name)[in_y], equal_nan=True):
                    return None
            shared += len(both)
        return shared


def _joined(parts: list[Samples]) -> Samples:
    flat = (Samples(p.replications, {k: x for k, x in p.columns.items() if x.ndim == 1}) for p in parts)
    joined = Samples.join(flat)
    numbers, first = np.unique(joined.replications, return_index=True)
    return Samples(numbers, {name: x[first] for name, x in joined.columns.items()})


def parameter_key(value: Any) -> Any:
    return value if type(value) in ATOMS else id(value)


def _key(design: Design) -> Any:
    return design.model, tuple(map(parameter_key, design.parameters.values()))


def signs_in(samples: Mapping[str, Samples], confidence: float, paired: bool) -> list[Sign]:
    """If the designs are `paired` on common random numbers, their differences are judged too."""
    found = [sign for label, runs in samples.items() for sign in _signs(label, runs, confidence)]
    if paired and len(samples) <= MOST_PAIRED:
        named = {(sign.labels[0], sign.subject) for sign in found}
        for a, b in combinations(samples, 2):
            unfair = _unfair((a, b), samples[a], samples[b], confidence)
            found += [sign for sign in unfair if named.isdisjoint({(a, sign.subject), (b, sign.subject)})]
    return found


def _named(samples: Samples, prefix: str) -> Iterator[tuple[str, Array]]:
    return ((name.removeprefix(prefix), x) for name, x in samples.columns.items() if name.startswith(prefix))


def _signs(label: str, samples: Samples, confidence: float) -> Iterator[Sign]:
    for line, _ in _named(samples, signs.STOPPED):
        yield Sign(Symptom.STOPPED, (label,), line, ())
    for name, grew in _named(samples, signs.GATHERED):
        if (grew == 1).all():
            yield Sign(Symptom.GATHERED, (label,), name, ())
    for name, _ in _named(samples, signs.FELL):
        yield Sign(Symptom.FELL, (label,), name, ())
    deadlocks = list(_named(samples, signs.DEADLOCK))
    if deadlocks:  # the rest would only be its effects
        story, _ = max(deadlocks, key=lambda pair: np.isfinite(pair[1]).sum())
        yield Sign(Symptom.DEADLOCK, (label,), story, _how_often(np.fmin.reduce([x for _, x in deadlocks])))
        return
    if signs.FROZEN in samples.columns:
        yield Sign(Symptom.FROZEN, (label,), "", _how_often(samples.columns[signs.FROZEN]))
    for resource, _ in _named(samples, signs.LEFT_OUT):
        if ends := _growth(samples, resource):
            yield Sign(Symptom.GROWING, (label,), resource, ends)
        elif left := _left_waiting(samples, resource, confidence):
            yield Sign(Symptom.LEFT_WAITING, (label,), resource, left)


def _how_often(times: Array) -> tuple[float, ...]:
    return int(np.isfinite(times).sum()), len(times), float(np.nanmedian(times))


def _finite(values: Array) -> Array:
    return values[np.isfinite(values)]


def _growth(samples: Samples, resource: str) -> tuple[float, ...]:
    """The line's mean length at both ends of the window, if it grew after a warm-up.

    A few short runs seldom prove growth, so less will do where more work came than could be done.
    """
    first, last = samples.column(signs.FIRST_LINE + resource), samples.column(f"{resource}.still_waiting")
    growth, lengths = _finite(last - first), _finite(samples.column(f"{resource}.queue_length"))
    if len(growth) < 2 or not len(lengths) or growth.mean() < 1:
        return ()
    start, end = float(np.nanmean(first)), float(np.nanmean(last))
    if not start < lengths.mean() < end:
        return ()
    share = growth.mean() / lengths.mean()
    is_clear = share >= LEAST_GROWTH and mean_interval(growth, SURE).low > 0
    is_overloaded = share >= LEAST_GROWTH_IF_OVERLOADED and _load(samples, resource, growth.mean()) >= 1
    return (start, end) if is_clear or is_overloaded else ()


def _load(samples: Samples, resource: str, growth: float) -> float:
    """The utilization that it would have taken to serve also those by whom the line grew."""
    busy, served = (_finite(samples.column(f"{resource}.{name}")) for name in ("utilization", "served"))
    return float(busy.mean() * (1 + growth / served.mean())) if len(busy) and served.any() else 0.0


def _left_out(samples: Samples, resource: str) -> Array:
    """In each replication, the waiting time that is in no wait, for each who was served."""
    return samples.column(signs.LEFT_OUT + resource) / np.maximum(samples.column(f"{resource}.served"), 1)


def _left_waiting(samples: Samples, resource: str, confidence: float) -> tuple[float, ...]:
    omitted, waits = _finite(_left_out(samples, resource)), _finite(samples.column(f"{resource}.wait"))
    if not len(omitted):
        return ()
    if len(waits) > 1:
        matters = _matters(omitted.mean(), waits, OF_A_MEAN, confidence)
    else:
        matters = omitted.mean() > OF_ONE_RUN * waits.sum()
    heads = float(np.nanmean(samples.column(f"{resource}.still_waiting")))
    return (heads, float(omitted.mean())) if matters else ()


def _matters(omitted: float, waits: Array, share: float, confidence: float) -> bool:
    estimate = mean_interval(waits, confidence)
    return omitted > max(OF_HALF_WIDTH * estimate.half_width, share * abs(estimate.mean))


def _unfair(labels: tuple[str, str], a: Samples, b: Samples, confidence: float) -> Iterator[Sign]:
    """The resources at which one design leaves out enough more waiting to sway the difference."""
    n = min(len(a), len(b))
    for resource, _ in _named(a, signs.LEFT_OUT):
        more = _finite(_left_out(a, resource)[:n] - _left_out(b, resource)[:n])
        gaps = _finite(a.column(f"{resource}.wait")[:n] - b.column(f"{resource}.wait")[:n])
        if len(more) > 1 and len(gaps) > 1 and _matters(abs(more.mean()), gaps, OF_A_DIFFERENCE, confidence):
            worse, order = (a, labels) if more.mean() > 0 else (b, labels[::-1])
            heads = float(np.nanmean(worse.column(f"{resource}.still_waiting")))
            yield Sign(Symptom.LEFT_WAITING, order, resource, (heads, abs(float(more.mean()))))


def pooled_means(samples: Mapping[str, Samples], outputs: Iterable[str]) -> Iterator[tuple[str, str, float]]:
    """(label, output, its mean over all observations), where that is materially not the mean of the runs'."""
    for label, runs in samples.items():
        for output in outputs:
            means, counts = runs.column(output), runs.column(signs.COUNT + output)
            seen = np.isfinite(means * counts)
            if seen.sum() > 2 and counts[seen].any():
                means, weights = means[seen], counts[seen] / counts[seen].mean()
                shift = mean_interval((weights - 1) * (means - means.mean()))
                if 0 not in shift and abs(shift.mean) > AVERAGING_MATTERS * abs(means.mean()):
                    yield label, output, float(means.mean() + shift.mean)
