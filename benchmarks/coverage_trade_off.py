"""How often `trade_off` holds the true front. Usage: python benchmarks/coverage_trade_off.py [PART ...]

The rule is driven by synthetic outputs. Equal sampling gets the same bounds, and pays for only one look.
The constants of the rule were chosen on CASES and EDGES, and not on the FRESH ones.
"""

import numpy as np

import simverdict as sv
from reporting import run_parts, share, table, trials
from simverdict.stats.pareto import find_front, most_promising, places, undominated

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


def hair(rng, slope, noise, designs=10):
    """With a slope below 0 all are barely on the front; with none, all but one are dominated."""
    means = np.column_stack([np.arange(float(designs)), 1 + slope * np.arange(designs)])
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


def queues(rng):
    """Waits that are skewed, and vary more the longer they are."""
    cost = np.repeat(np.arange(1.0, 9), 3)
    means = np.column_stack([cost, 20 * 0.7**cost * rng.uniform(1, 1.8, 24)])
    return with_exact_cost(means[:, None] * np.exp(0.7 * normal(rng, 0 * means, 0.6) - 0.245), means)


def uneven(rng):
    means = rng.normal(0, 2, (50, 2))
    return means, means[:, None] + rng.uniform(0.3, 2, (50, 1, 2)) * normal(rng, 0 * means, 0.3)


def heavy(rng):
    means = rng.normal(0, 2, (25, 4))
    return means, means[:, None] + rng.standard_t(4, normal(rng, means).shape)


def defects(rng):
    cost = rng.uniform(1, 5, 16)
    means = np.column_stack([cost, 6 / cost + rng.exponential(1, 16)])
    return with_exact_cost(1.0 * rng.poisson(means[:, None], normal(rng, means).shape), means)


def exponential(rng, means):
    """Every other design is exponential, and the rest are nearly exact."""
    spread = np.where(np.arange(len(means)) % 2, 0.05, 1)[:, None, None]
    return means[:, None] + spread * (rng.exponential(1, normal(rng, means).shape) - 1)


def failures(rng, means):
    return 1.0 * (rng.random(normal(rng, means).shape) < means[:, None] / 10)


def one_close_pair(rng, gap):
    """All the risk passes to one pair, since the others are easy."""
    means = np.array([[0, 0], [3, gap], *rng.uniform(6, 9, (6, 2))])
    return means, normal(rng, means, 0.5)


CASES = {
    "30 scattered, 2 objectives": lambda rng: scattered(rng, 30, 2, 0),
    "the same, common numbers": lambda rng: scattered(rng, 30, 2, 0.8),
    "30 scattered, 3 objectives": lambda rng: scattered(rng, 30, 3, 0.5),
    "30 with an exact cost": staffing,
    "20 with two 0/1 outputs": shares,
    "20, all near the front": crowded,
    "24 queues with an exact cost": queues,
    "50 with uneven noise": uneven,
    "25 with heavy tails, 4 objectives": heavy,
    "16 with counts and an exact cost": defects,
    "8 scattered": lambda rng: scattered(rng, 8, 2, 0.5),
}
EDGES = {
    "10 with equal means": equal,
    "10 barely on the front": lambda rng: hair(rng, -1e-6, normal),
    "the same, lognormal": lambda rng: hair(rng, -1e-6, lognormal),
    "the same, rare losses": lambda rng: hair(rng, -1e-6, rare),
    "10 tied but for cost": lambda rng: hair(rng, 0, normal),
    "tied, lognormal": lambda rng: hair(rng, 0, lognormal),
    "tied, rare losses": lambda rng: hair(rng, 0, rare),
    "2 barely on the front, lognormal": lambda rng: hair(rng, -1e-6, lognormal, 2),
    "a near tie among 6 easy designs": lambda rng: one_close_pair(rng, -1e-6),
    "a tie among 6 easy designs": lambda rng: one_close_pair(rng, 0),
    "2 barely on the front, exponential": lambda rng: hair(rng, -1e-6, exponential, 2),
    "3 tied, exponential": lambda rng: hair(rng, 0, exponential, 3),
    "3 barely on the front, 0/1": lambda rng: hair(rng, -1e-6, failures, 3),
    "5 a little worse for each cost": lambda rng: hair(rng, 0.02, normal, 5),
}


def rota(rng):
    """Two shifts, of which the first does more for a wait that has a gamma distribution."""
    early, late = np.mgrid[1:6, 1:6].reshape(2, -1)
    means = np.column_stack([early + late, rng.uniform(8, 16) / early + rng.uniform(3, 6) / late])
    return with_exact_cost(means[:, None] * rng.gamma(6, 1 / 6, normal(rng, means).shape), means)


def disc(rng, designs, common):
    angle, radius = rng.uniform(0, 2 * np.pi, designs), 4 * np.sqrt(rng.random(designs))
    means = np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
    return means, normal(rng, means, common)


def service_levels(rng):
    cost = rng.uniform(0, 4, 15)
    means = np.column_stack([cost, np.exp(-0.5 * cost) * rng.uniform(0.3, 1, 15)])
    return with_exact_cost(1.0 * (rng.random(normal(rng, means).shape[1:]) < means[:, None]), means)


def weibull(rng, means):
    """Every other design has a long tail, with a shape of 1/2, and the rest are nearly exact."""
    spread = np.where(np.arange(len(means)) % 2, 0.02, 1)[:, None, None]
    return means[:, None] + spread * (rng.weibull(0.5, normal(rng, means).shape) - 2)


def mostly_zero(rng, means):
    shape = normal(rng, means).shape
    return means[:, None] * (rng.random(shape) < 0.2) * rng.exponential(5, shape)


def counts(rng, means):
    return 1.0 * rng.poisson(means[:, None], normal(rng, means).shape)


FRESH_CASES = {
    "25 rotas with skewed waits": rota,
    "60 in a disc": lambda rng: disc(rng, 60, 0.5),
    "12 in a disc": lambda rng: disc(rng, 12, 0.7),
    "15 with an exact cost and a 0/1 output": service_levels,
    "20 scattered, 5 objectives": lambda rng: scattered(rng, 20, 5, 0.6),
}
FRESH_EDGES = {
    "2 barely on the front, Weibull": lambda rng: hair(rng, -1e-6, weibull, 2),
    "3 tied, Weibull": lambda rng: hair(rng, 0, weibull, 3),
    "4 barely on the front, mostly zero": lambda rng: hair(rng, -1e-6, mostly_zero, 4),
    "2 tied, counts": lambda rng: hair(rng, 0, counts, 2),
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


def tuning():
    table(HEAD, (row(name, case, 200, 40) for name, case in CASES.items()))


def tuning_edges():
    table(HEAD, (row(name, case, 200, 100) for name, case in EDGES.items()))


def fresh():
    table(HEAD, (row(name, case, 200, 100) for name, case in FRESH_CASES.items()))


def fresh_large_budget():
    table(HEAD, (row(name, case, LONGEST, 40) for name, case in FRESH_CASES.items()))


def fresh_edges():
    table(HEAD, (row(name, case, 200, 400) for name, case in FRESH_EDGES.items()))


def curve(x, wastes, power):
    """Zitzler, Deb and Thiele's first two problems, whose front is 1 - x**power where nothing is wasted."""
    scale = 1 + 3 * np.mean(wastes, axis=0)
    return np.array([x, scale * (1 - (x / scale) ** power)]).T


@sv.black_box
def plant(seed, x: float = 0, a: float = 0, b: float = 0, c: float = 0, power: float = 1, noise: float = 0):
    rng = np.random.default_rng([seed, int(1e6 * (x + 3 * a + 7 * b + 13 * c))])
    cost, loss = curve(x, [a, b, c], power) + noise * rng.normal(size=2)
    return {"cost": cost, "loss": loss}


def area(means):
    """What the designs dominate, up to 1.1 in both objectives."""
    x, y = np.minimum(means[np.argsort(means[:, 0])], 1.1).T
    return np.diff(x, append=1.1) @ (1.1 - np.minimum.accumulate(y))


def search_trial(power, noise, seed):
    """The rival draws as many points at random, runs each as often, and keeps as many."""
    over = dict.fromkeys("xabc", sv.Real(0, 1))
    r = sv.trade_off(plant(power=power, noise=noise), over, minimize=["cost", "loss"], seed=seed, workers=1)
    labels = np.array(list(r.designs))
    x, *wastes = np.array([[r.designs[label].parameters[name] for label in labels] for name in over])
    means, rng = curve(x, wastes, power), np.random.default_rng(seed)
    truth, front, sure = undominated(means), np.isin(labels, r.front), np.isin(labels, r.sure)
    drawn = curve(rng.random(300), rng.random((3, 300)), power)
    kept = most_promising(drawn + noise / 2 * rng.normal(size=drawn.shape), len(labels))
    whole = 1.1**2 - power / (power + 1)
    return front[truth].all(), sure[~truth].any(), area(means[front]) / whole, area(drawn[kept]) / whole


def search():
    def search_row(power, noise):
        held, wrong, *areas = np.array([search_trial(power, noise, seed) for seed in trials(15)], float).T
        shares = (f"{100 * x.mean():.0f} ± {100 * x.std() / np.sqrt(len(x)):.0f}" for x in areas)
        return "convex" if power < 1 else "concave", noise, share(held), share(wrong), *shares

    head = ["Front", "Noise", *HEAD[1:3], "Area, %", "With a random search, %"]
    table(head, (search_row(power, noise) for power in (0.5, 2) for noise in (0.05, 0.3)))


if __name__ == "__main__":
    run_parts(fresh, fresh_large_budget, fresh_edges, search, tuning, tuning_edges)
