"""The default method: stochastic kriging over the whole space, and then over a shrinking trust region."""

from collections.abc import Callable

import numpy as np

from simverdict.procedures.optimizing.search import Search
from simverdict.stats.estimate import Array
from simverdict.stats.kriging import LENGTH, Kriging, first_guess

GLOBAL_ROUNDS, LOCAL_ROUNDS = 5, 9
BLOCK, LAST = 6, 3
SIGNAL = 3  # the region shrinks while the response varies over it by this many times the noise


def zoom(search: Search) -> None:
    """Explore on one set of random numbers; then refine, with a fresh set for every few points.

    As in ASTRO-DF, the region shrinks only while the noise allows, and grows when the best point is at
    its edge. Fresh numbers average out the accidents of any one sample path.
    """
    state = _State(search)
    exploring = state.points // (2 if search.dimension <= 6 else 4)
    state.observe(np.vstack([search.start, search.sample(max(exploring // 2, 2) - 1)]))
    for _ in range(GLOBAL_ROUNDS):
        state.learn()
        state.observe(state.promising(max(exploring // 2 // GLOBAL_ROUNDS, 1)))
    state.learn()
    state.radius = 0.25
    for rounds in range(LOCAL_ROUNDS, 0, -1):
        state.observe(state.around(max(search.left // state.n // rounds, 1)), fresh=True)
        before = state.centre
        state.remembered *= LAST if rounds == 1 else 1  # the last fit decides, so it may cost more
        state.learn()
        state.resize(float(np.abs(state.centre - before)[~state.categorical].max(initial=0)))


class _State:
    def __init__(self, search: Search) -> None:
        self.search, self.rng, self.space = search, search.rng, search._space
        self.categorical, d = self.space.categorical, search.dimension
        self.n = -(
            -search.left // max(600, 60 * d)
        )  # replications a point: the model's cost is cubic in points
        self.points, self.remembered = search.left // self.n, min(max(35 * d, 110), 500)
        self.x, self.y, self.blocks = np.empty((0, d)), np.empty((0, len(search._outputs))), np.empty(0)
        self.logs = [first_guess(d) for _ in search._outputs]
        self.centre, self.radius, self.fits = self.space.snap(search.start), 1.0, 0
        self.models: list[Kriging] = []

    def observe(self, points: Array, fresh: bool = False) -> None:
        """On the first random numbers; or in small blocks, each on `fresh` ones."""
        points = self.space.snap(points)
        if fresh:
            count = max(len(points) // BLOCK, 1)
            blocks = int(self.blocks.max(initial=0)) + 1 + np.arange(len(points)) % count
        else:
            points = points[~(points[:, None] == self.x).all(axis=2).any(axis=1)]
            blocks = np.zeros(len(points), int)
        once = np.unique(np.column_stack([blocks, points]), axis=0, return_index=True)[1]
        points, blocks = points[once], blocks[once]
        means = self.search._means(points, [range(k * self.n, (k + 1) * self.n) for k in blocks.tolist()])
        means[:, 0] *= self.search._goal.sign
        sound = ~np.isnan(means).any(axis=1)
        self.x, self.y = np.vstack([self.x, points[sound]]), np.vstack([self.y, means[sound]])
        self.blocks = np.append(self.blocks, blocks[sound])

    def _reach(self) -> Array:
        return np.maximum(min(self.radius, 0.5), 1.01 * self.space.cell)

    def learn(self) -> None:
        """Fit the nearest data, move to the best predicted point, and recommend it."""
        if len(self.x) < 3:
            return
        offsets = np.where(
            self.categorical, self.x != self.centre, np.abs(self.x - self.centre) / self._reach()
        )
        distances = np.linalg.norm(offsets, axis=1)
        near = np.argsort(distances, kind="stable")[: len(self.x) if self.radius == 1 else self.remembered]
        origin = self.x[near].mean(axis=0)
        scale = np.maximum(np.abs(self.x[near] - origin).max(axis=0), 1e-9)
        self._scaled: Callable[[Array], Array] = lambda x: (x - origin) / scale
        d, self.fits = len(origin), self.fits + 1
        stretches = [LENGTH + 1 + (2 * self.fits + k) % d for k in range(2 * (d > 1))]
        sweep = [*range(LENGTH + 1)] * (3 if self.fits == 1 else 1) + stretches
        ys = [_tamed(self.y[near, 0]), *self.y[near, 1:].T]
        self.models = [
            Kriging(self._scaled(self.x[near]), y, self.blocks[near], self.categorical, logs).fit(sweep)
            for y, logs in zip(ys, self.logs, strict=True)
        ]
        before, self.centre = self.centre, self._best(self.x[near], caution=1.5)
        careful = [self._best(self.x[near], caution) for caution in (3, 6) if self.models[1:]]
        self.search.recommend([self.centre, before, *careful])

    def _merit(self, x: Array, margins: Array | float) -> Array:
        """As `Search.evaluate` would give it by the models, with each bound tightened by its margin."""
        search, means = self.search, np.column_stack([model.mean(self._scaled(x)) for model in self.models])
        beyond = np.maximum(search._low - means[:, 1:], means[:, 1:] - search._high) + margins
        return means[:, 0] + np.maximum(beyond, 0) @ search._penalties

    def _best(self, known: Array, caution: float) -> Array:
        """The predicted best within the region, by a small evolution strategy."""
        margins = caution * np.array([m.error(self._scaled(self.centre[None]))[0] for m in self.models[1:]])
        low, high = (self.centre + sign * (1 if self.radius == 1 else self._reach()) for sign in (-1, 1))
        inside = ((low <= known) & (known <= high) | self.categorical).all(axis=1)
        best = self._first_allowed(np.vstack([self.centre, known[inside]]), margins)
        generations = 3 + len(best)
        for size in np.geomspace(0.5, 0.02, generations):
            steps = np.maximum(size * self._reach(), 0.7 * self.space.cell) * self.rng.normal(
                size=(40, len(best))
            )
            steps *= self.rng.random(steps.shape) < max(2.5 / len(best), 0.3)
            trials = self._recategorized(np.clip(best + steps, low, high), best, 0.2)
            best = self._first_allowed(np.vstack([best, trials]), margins)
        return best

    def _first_allowed(self, x: Array, margins: Array) -> Array:
        x = self.space.snap(x)
        return next(
            (x[i] for i in np.argsort(self._merit(x, margins), kind="stable") if self._open(x[i])),
            self.centre,
        )

    def _open(self, x: Array) -> bool:
        """Allowed, and nearer to a point that ran than to one at which the model failed."""
        if failures := list(self.search._failures):
            gaps = (np.linalg.norm(np.array(points) - x, axis=1).min() for points in (failures, self.x))
            if next(gaps) <= next(gaps):
                return False
        return self.search._allowed(x)

    def _recategorized(self, x: Array, like: Array, chance: float) -> Array:
        drawn = np.where(self.rng.random(x.shape) < chance, self.rng.random(x.shape), like)
        return np.where(self.categorical, drawn, x)

    def promising(self, count: int) -> Array:
        """Points with a low optimistic bound, from timid to bold, kept apart from each other."""
        if not self.models:
            return self.search.sample(count)
        d = len(self.centre)
        elite = self.x[np.argsort(self._merit(self.x, 0.0))[: max(len(self.x) // 5, 1)]]
        parents = np.vstack([self.centre, elite])[self.rng.integers(len(elite) + 1, size=200)]
        children = self._recategorized(parents + self.rng.normal(0, 0.08, parents.shape), parents, 0.3)
        x = self.space.snap(np.vstack([self.centre, children, self.rng.random((150, d))]))
        merits, errors = self._merit(x, 0.0), self.models[0].error(self._scaled(x))
        chosen, free = [], np.ones(len(x), bool)
        for boldness in np.linspace(0.5, 3, count):
            order = np.flatnonzero(free)[np.argsort((merits - boldness * errors)[free])]
            if (pick := next((i for i in order if self._open(x[i])), None)) is not None:
                chosen.append(x[pick])
                free &= np.linalg.norm(x - x[pick], axis=1) > 0.04 * d**0.5
        return np.reshape(chosen, (-1, d))

    def around(self, count: int) -> Array:
        """Allowed points in the region, more of them near its edge, where they say most about the slope."""
        offsets = np.sin(np.pi * (self.rng.random((4 * count, len(self.centre))) - 0.5)) * self._reach()
        x = self.space.snap(self._recategorized(self.centre + offsets, self.centre, 0.15))
        return np.reshape(
            [point for point, _ in zip(filter(self._open, x), range(count), strict=False)], (-1, x.shape[1])
        )

    def resize(self, moved: float) -> None:
        if moved > 0.9 * self.radius:
            self.radius = min(1.3 * self.radius, 0.4)
        elif self.models and len(probes := self._scaled(self.around(12))):
            ratio = max(np.ptp(model.mean(probes)) / model.noise for model in self.models) / SIGNAL
            self.radius = min(self.radius * float(np.clip((ratio + 1e-9) ** -0.5, 0.55, 1.2)), 0.4)


def _tamed(y: Array) -> Array:
    """Very bad values, as of an overloaded design, are pulled in, so that they do not bend the model."""
    low, middle = np.quantile(y, [0.05, 0.6])
    room = 2 * (middle - low)
    excess = np.maximum(y - middle - room, 0)
    return y - excess + room * np.log1p(excess / room) if room > 0 else y
