"""How often `trade_off` holds the true front. Usage: python benchmarks/coverage_trade_off.py [PART ...]

The rule is driven by synthetic outputs. Equal sampling gets the same bounds, and pays for only one look.
"""

import numpy as np

from reporting import run_parts, share, table, trials
from simverdict.stats.pareto import find_front, places, undominated

CONFIDENCE, LONGEST = 0.95, 1000  # the largest equal share of a budget


def normal(rng, means, common=0.0):
    shape = (len(means), LONGEST * len(means) // 2, means.shape[1])
    noise = np.sqrt(common) * rng.normal(size=shape[1:]) + np.sqrt(1 - common) * rng.normal(size=shape)
    return means[:, None] + noise


def with_exact_cost(values, means):
    values[:, :, 0] = means[:, None, 0]
    return means, values


def scattered(rng, designs, objectives, common):
    means = rng.uniform(0, 6, (designs, objectives))
    return means, normal(rng, means, common)


def staffing(rng):
    """Six levels of cost, each with five ways to spend it, and a wait with diminishing returns."""
    cost = np.repeat(np.arange(1.0, 7), 5)
    means = np.column_stack([cost, 8 / cost + rng.uniform(0, 2, 30)])
    return with_exact_cost(normal(rng, means, 0.5), means)


def crowded(rng):
    """Every design lies near the front, so there are no easy ones to save on."""
    along = rng.uniform(0, 6, 20)
    means = np.column_stack([along, 6 - along]) + rng.uniform(0, 0.5, (20, 2))
    return means, normal(rng, means, 0.5)


def hair(rng, slope, noise):
    """Ten costs. With a slope below 0 all are barely on the front; with none, all but one are dominated."""
    means = np.column_stack([np.arange(10.0), 1 + slope * np.arange(10)])
    return with_exact_cost(noise(rng, means), means)


def lognormal(rng, means):
    """Every other design is very skewed, and the rest are nearly exact."""
    sigma = np.where(np.arange(len(means)) % 2, 0.1, 1.5)[:, None, None]
    return means[:, None] * np.exp(sigma * normal(rng, 0 * means) - sigma**2 / 2)


def rare(rng, means):
    """A loss of 20 in about one run of twenty."""
    return 20.0 * (rng.random(normal(rng, means).shape) < means[:, None] / 20)


def shares(rng):
    means = rng.uniform(0.02, 0.98, (20, 2))
    return means, 1.0 * (rng.random((20, LONGEST * 10, 2)) < means[:, None])


def equal(rng):
    means = np.zeros((10, 2))
    return means, normal(rng, means)


CASES = {
    "30 scattered, 2 objectives": lambda rng: scattered(rng, 30, 2, 0),
    "the same, common numbers": lambda rng: scattered(rng, 30, 2, 0.8),
    "30 scattered, 3 objectives": lambda rng: scattered(rng, 30, 3, 0.5),
    "30 with an exact cost": staffing,
    "20 with two 0/1 outputs": shares,
    "20, all near the front": crowded,
}
EDGES = {
    "10 with equal means": equal,
    "10 barely on the front": lambda rng: hair(rng, -1e-6, normal),
    "the same, lognormal": lambda rng: hair(rng, -1e-6, lognormal),
    "the same, rare losses": lambda rng: hair(rng, -1e-6, rare),
    "10 tied but for cost": lambda rng: hair(rng, 0, normal),
    "tied, lognormal": lambda rng: hair(rng, 0, lognormal),
    "tied, rare losses": lambda rng: hair(rng, 0, rare),
}


def trial(case, each, seed):
    means, values = case(np.random.default_rng(seed))

    def draw(requests):
        return [values[design, wanted.start : wanted.stop] for design, wanted in requests]

    found, _ = find_front(draw, len(means), each * len(means), CONFIDENCE)
    equally, truth = places(list(values[:, :each]), CONFIDENCE), undominated(means)
    return found.front[truth].all(), found.sure[~truth].any(), found.undecided.sum(), equally.undecided.sum()


def row(name, case, each, count):
    held, wrong, ours, equally = np.array([trial(case, each, seed) for seed in trials(count)], float).T
    ratio = ours.mean() / equally.mean()
    error = (ours - ratio * equally).std() / equally.mean() / np.sqrt(len(ours))
    return (
        name,
        share(held),
        share(wrong),
        f"{ours.mean():.2f}",
        f"{equally.mean():.2f}",
        f"{ratio:.2f} ± {error:.2f}",
    )


HEAD = ["Designs", "`front` holds, %", "`sure` errs, %", "Undecided", "With equal sampling", "Ratio"]


def edges():
    table(HEAD, (row(name, case, 200, 100) for name, case in EDGES.items()))


def usual_budget():
    table(HEAD, (row(name, case, 200, 40) for name, case in CASES.items()))


def large_budget():
    table(HEAD, (row(name, case, LONGEST, 25) for name, case in list(CASES.items())[:4]))


if __name__ == "__main__":
    run_parts(edges, usual_budget, large_budget)
