"""Sharing events among designs that are all alive at once. Smaller is better.

A rule is a function of running statistics, so recorded runs can be replayed through it.
"""

import math
from collections import deque
from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from simverdict.stats.estimate import Array
from simverdict.stats.series import Thinned

WARMUP_EVENTS, RENEWAL = 2000, 100  # Hyden and Schruben's
MARK_EVERY, MOST_MARKS = 100, 1024
BATCHES = 8
GROWTH = 1.04  # of the horizon, each time that it is reached
STAGE = 1.3  # each stretch over the one before
LEAST_SHARE = 0.15  # of the horizon, shared by all designs, is the shortest stretch
CLEAR, LEAST_JUDGED = 2, 1000  # clearly beaten is by two standard errors, over at least so many events


class Lane(Protocol):
    def advance(self, events: int) -> tuple[float, float, float]:
        """Run that many events; give the time observed so far, and the output's total and weight."""


class Track:
    """A design's running statistics."""

    def __init__(self, lane: Lane) -> None:
        self._lane = lane
        self._marks = Thinned(MOST_MARKS, 3)
        self._marks.keep((0, 0, 0))
        self.events, self._next_mark = 0, MARK_EVERY
        self._batches: dict[float, tuple[float, Array]] = {}
        self.time = self.total = self.weight = self._squares = 0.0

    def run(self, events: int) -> None:
        while events:
            step = min(events, self._next_mark - self.events)
            self.time, total, weight = self._lane.advance(step)
            if weight > self.weight:
                self._squares += (total - self.total) ** 2 / (weight - self.weight)
            self.total, self.weight = total, weight
            self.events += step
            events -= step
            if self.events == self._next_mark:
                self._marks.keep((self.time, total, weight))
                self._next_mark += MARK_EVERY * self._marks.step

    @property
    def mean(self) -> float:
        return self.total / self.weight if self.weight else math.inf

    @property
    def naive_variance(self) -> float:
        """Of the mean, as if observations were independent."""
        return max(self._squares / self.weight - self.mean**2, 0.0) / self.weight

    def readings(self) -> Array:
        """Rows of (time, total, weight)."""
        return np.vstack([self._marks.items, (self.time, self.total, self.weight)])

    def events_to(self, time: float) -> int:
        """About how many more events it takes to pass a time."""
        return math.ceil(self.events * (time / self.time - 1)) + MARK_EVERY if self.time < time else 0

    def batches(self, until: float) -> tuple[float, Array]:
        """The mean up to a time that has passed, and the deviations from it in equal stretches."""
        if until not in self._batches:
            times, totals, weights = self.readings().T
            ends = np.arange(BATCHES + 1) * (until / BATCHES)
            totals, weights = np.interp(ends, times, totals), np.interp(ends, times, weights)
            mean = float(totals[-1] / weights[-1]) if weights[-1] else math.nan
            deviations = np.diff(totals - mean * weights) * BATCHES / (weights[-1] or 1)
            self._batches[until] = mean, deviations
        return self._batches[until]


def gap(a: Track, b: Track, until: float | None = None) -> tuple[float, float]:
    """a − b up to a time, or over the stretch that both have run; and its standard error by batch means."""
    until = until or min(a.time, b.time)
    of_a, about_a = a.batches(until)
    of_b, about_b = b.batches(until)
    about = about_a - about_b
    return of_a - of_b, math.sqrt(about @ about / (BATCHES * (BATCHES - 1)))


def gap_deviations(a: Track, b: Track) -> Array:
    """Each batch's a − b less the whole's, over the stretch that both have run."""
    until = min(a.time, b.time)
    return a.batches(until)[1] - b.batches(until)[1]


def lowest_mean(tracks: Sequence[Track]) -> int:
    return min(range(len(tracks)), key=lambda i: tracks[i].mean)


def paired_leader(tracks: Sequence[Track]) -> int:
    """The best over a common stretch, among those that have run at least half as far as any."""
    longest = max(tracks, key=lambda track: track.time)
    gaps = [gap(track, longest)[0] if track.time >= longest.time / 2 else math.nan for track in tracks]
    return int(np.argmin(np.nan_to_num(gaps, nan=math.inf)))


def _warming_up(tracks: Sequence[Track]) -> bool:
    return sum(track.events for track in tracks) < WARMUP_EVENTS or not all(track.weight for track in tracks)


def equal(tracks: Sequence[Track], rng: np.random.Generator, indifference: float) -> list[int]:
    return [MARK_EVERY * (1 + tracks[0].events // 20_000)] * len(tracks)


def time_dilation(tracks: Sequence[Track], rng: np.random.Generator, indifference: float) -> list[int]:
    """Hyden and Schruben: the next 100 events go at random, in proportion to V / D².

    D is the distance to the best design outside one's own indifference set.
    """
    if _warming_up(tracks):
        return [max(RENEWAL // len(tracks), 1)] * len(tracks)
    means = [track.mean for track in tracks]
    best = min(means)
    rival = min((mean for mean in means if mean > best + indifference), default=math.inf)
    distances = [rival - mean if mean <= best + indifference else mean - best for mean in means]
    scores = [track.naive_variance / (d * d) for track, d in zip(tracks, distances, strict=True)]
    total = sum(scores)
    shares = [score / total for score in scores] if 0 < total < math.inf else [1 / len(tracks)] * len(tracks)
    return rng.multinomial(RENEWAL, shares).tolist()


def paired(tracks: Sequence[Track], rng: np.random.Generator, indifference: float) -> list[int]:
    """Successive rejects on common stretches, played afresh each time that the horizon grows.

    All designs run a short stretch, and the worst over that same stretch may stop there. The rest run a
    longer one, and so on, until two run to the horizon. None is dropped for good, so an unlucky start is
    outlived.
    """
    if _warming_up(tracks):
        return [MARK_EVERY] * len(tracks)
    horizon = sorted(track.time for track in tracks)[-2]
    while True:
        alive = list(tracks)
        stage = math.floor(math.log(horizon * LEAST_SHARE / len(tracks), STAGE))
        while True:
            until = min(STAGE**stage, horizon) if len(alive) > 2 else horizon
            if any(track.time < until for track in alive):
                return [track.events_to(until) if track in alive else 0 for track in tracks]
            if until == horizon:
                break
            _reject(alive, until, until / horizon, indifference)
            stage += 1
        horizon *= GROWTH


def _reject(alive: list[Track], until: float, share: float, indifference: float) -> None:
    """Take out the worst while they have had their share of the horizon: 2/r for place r.

    One that is clearly beaten gets less, but still 0.3 of the place above: early errors are understated.
    """
    alive.sort(key=lambda track: track.batches(until)[0])
    while len(alive) > 2 and share >= 0.3 ** (len(alive) - 2):
        worst = alive[-1]
        leaders = alive[: min(3, len(alive) - 1)]
        gaps = (gap(worst, leader, until) for leader in leaders)
        judged = worst.events * until / worst.time >= LEAST_JUDGED
        beaten = judged and any(g + indifference >= CLEAR * error for g, error in gaps)
        if share < 2 / len(alive) and not beaten:
            return
        alive.pop()


Rule = Callable[[Sequence[Track], np.random.Generator, float], list[int]]
METHODS: dict[str, tuple[Rule, Callable[[Sequence[Track]], int]]] = {
    "paired": (paired, paired_leader),
    "equal": (equal, lowest_mean),
    "time-dilation": (time_dilation, lowest_mean),
}


class Contest:
    """Lanes under a rule. Spending a budget in parts gives what spending it at once would."""

    def __init__(
        self, lanes: Sequence[Lane], method: str, rng: np.random.Generator, indifference: float = 0
    ) -> None:
        self.tracks = [Track(lane) for lane in lanes]
        self._rule, self._leader = METHODS[method]
        self._rng, self._indifference = rng, indifference
        self._due: deque[tuple[Track, int]] = deque()
        self.events = 0

    def spend(self, events: int) -> None:
        self.events += events
        while events:
            if not self._due:
                allotted = self._rule(self.tracks, self._rng, self._indifference)
                self._due.extend(pair for pair in zip(self.tracks, allotted, strict=True) if pair[1])
            track, count = self._due.popleft()
            if count > events:
                self._due.appendleft((track, count - events))
                count = events
            track.run(count)
            events -= count

    def leader(self) -> int:
        return self._leader(self.tracks)
