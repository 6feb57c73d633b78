"""How often `fit` chooses well and raises false alarms, and how often `input_uncertainty` covers.

python benchmarks/fitting.py [families] [bounds] [oddities] [censoring] [arrivals]
"""

import sys
from collections import Counter

import numpy as np
from scipy import stats

import simverdict as sv
from simverdict.procedures.data.fit import question, runs, screening
from simverdict.randomness.fitting import ranked_fits
from simverdict.randomness.schedule import Counted

SEED = 2024
TWIN = 0.03  # the largest gap between distribution functions, for another family to be a near twin
SMOOTH = {
    "exponential": lambda r: stats.expon(0, r.uniform(2, 40)),
    "gamma": lambda r: stats.gamma(r.uniform(1.5, 8), 0, r.uniform(1, 9)),
    "lognormal": lambda r: stats.lognorm(r.uniform(0.25, 1.2), 0, r.uniform(5, 40)),
    "weibull": lambda r: stats.weibull_min(r.uniform(0.7, 3.5), 0, r.uniform(8, 60)),
    "normal": lambda r: stats.norm(r.uniform(30, 90), r.uniform(2, 7)),
}
BOUNDED = {
    "uniform": lambda r: stats.uniform(r.uniform(1, 20), r.uniform(10, 40)),
    "triangular": lambda r: stats.triang(r.uniform(0.1, 0.9), r.uniform(1, 20), r.uniform(10, 40)),
    "shifted exponential": lambda r: stats.expon(r.uniform(5, 20), r.uniform(3, 15)),
}
COUNTS = {
    "poisson": lambda r: stats.poisson(r.uniform(1, 12)),
    "negative binomial": lambda r: stats.nbinom(r.uniform(1.5, 5), r.uniform(0.2, 0.5)),
}


def asked(values, censored=None):
    return question.check(values, None, None, censored, None, 0, {})


def samples(makers, size, each, rng):
    """Each with parameters of its own. Every other sample of a measure is rounded to one decimal."""
    for name, make in makers.items():
        for turn in range(each):
            law = make(rng)
            values = law.rvs(size, random_state=rng).astype(float)
            yield name, law, values.round(1) if turn % 2 else values


def is_twin(fitted, law):
    """Whether the chosen family, fitted to the truth itself, comes near it."""
    own = law.ppf(np.linspace(0.005, 0.995, 400))
    best_of_family = fitted.again(own)
    at = np.unique(own) + (0.5 if hasattr(law, "pmf") else 0)
    return np.abs(fitted.family.law.cdf(at, *best_of_family.arguments) - law.cdf(at)).max() < TWIN


def families(rng):
    print("values  samples  right  or a twin  mixture  outlier  cap  spare zeros  rejected")
    for size in (30, 100, 1000):
        seen = Counter()
        for name, law, values in samples(SMOOTH | BOUNDED | COUNTS, size, 20, rng):
            found = runs.run(asked(values), tested=1)
            data, best = found.data, found.trials[0]
            is_right = best.fitted.family.name == name
            seen.update(
                samples=1,
                right=is_right,
                twin=bool(is_right or (not found.mixed and is_twin(best.fitted, law))),
                mixture=found.mixed,
                outlier=bool(len(data.codes) + len(data.far)),
                cap=bool(data.at_cap),
                zeros=bool(data.zeros + data.stray_zeros),
                rejected=best.is_rejected,
            )
        count = seen.pop("samples")
        print(f"{size:6} {count:8}", *(f"{times / count:8.1%}" for times in seen.values()))


def bounds(rng):
    print("values  hard bounds chosen: where the truth has none, and where it has")
    for size in (10, 20, 30, 100):
        shares = [
            np.mean([ranked_fits(x, None)[0][1].family.bounds > 0 for *_, x in samples(of, size, each, rng)])
            for of, each in ((SMOOTH, 60), (BOUNDED, 30))
        ]
        print(f"{size:6}", *(f"{share:8.1%}" for share in shares))


def oddities(rng):
    print("values  named: a 999, a 9999, a -1, a cap on 10%; family kept with a zero; mixture found")
    for size in (30, 100, 1000):
        seen = []
        for _, law, x in samples(SMOOTH, size, 12, rng):
            screened = [screening.screen(asked([code, *x])) for code in (999, 9999, -1)]
            capped = screening.screen(asked(np.minimum(x, round(law.ppf(0.9)))))
            plain, with_zero = (screening.screen(asked(values)) for values in (x, [0, *x]))
            first, second = (ranked_fits(s.values, None, None, s.step)[0][1] for s in (plain, with_zero))
            named = [len(data.codes) + len(data.far) > 0 for data in screened]
            seen.append([*named, capped.at_cap > 0, first.family is second.family])
        mixed = [runs.run(asked(two_groups(size, rng)), tested=1).mixed for _ in range(20)]
        print(f"{size:6}", *(f"{share:8.0%}" for share in (*np.mean(seen, axis=0), np.mean(mixed))))


def two_groups(size, rng):
    is_long = rng.random(size) < rng.uniform(0.2, 0.6)
    return rng.gamma(rng.uniform(6, 15), np.where(is_long, rng.uniform(3, 6), 1))


def censoring(rng):
    rejected, errors, plain_errors = [], [], []
    for _, law, x in samples(SMOOTH, 200, 30, rng):
        limits = rng.uniform(0, 2 * law.ppf(0.9), len(x))
        seen = np.minimum(x, limits)
        found = runs.run(asked(seen, x > limits), tested=1)
        rejected.append(found.trials[0].is_rejected or found.mixed)
        errors.append(found.trials[0].fitted.distribution().mean / law.mean() - 1)
        plain_errors.append(seen.mean() / law.mean() - 1)
    print(
        f"{len(errors)} censored samples of 200: {np.mean(rejected):.1%} rejected or mixed; the mean is "
        f"off by {np.mean(errors):+.1%} on average, and by {np.mean(plain_errors):+.1%} without censored="
    )


HOURLY = np.array([3, 6, 7, 5, 4, 3])
RATES = sv.Schedule([*((60 * (8 + hour), rate / 60) for hour, rate in enumerate(HOURLY)), (840, 0)], 1440)


@sv.model(length=1440)
def desk(sim, rates: sv.Schedule = RATES):
    gap, work = sim.arrivals("arrivals", rates), sim.stream("work", sv.Gamma(shape=3, mean=9))
    stay = sim.tally("stay")

    def serve():
        free_at = 0.0
        while True:
            yield sim.env.timeout(gap())
            free_at = max(free_at, sim.env.now) + work()
            stay.record(free_at - sim.env.now)

    sim.env.process(serve())


def logged(days, day_effect, rng):
    """The schedule that a reader makes of a log of so many days."""
    busy = rng.gamma(day_effect**-2, day_effect**2, days) if day_effect else np.ones(days)
    counts = np.zeros((days, 24))
    counts[:, 8:14] = rng.poisson(busy[:, None] * HOURLY)
    starts = 60.0 * np.arange(24)
    rates = sv.Schedule(zip(starts, counts.mean(axis=0) / 60, strict=True), 1440)
    return rates._counted_from(Counted(starts, counts, np.full(counts.shape, 60.0)))


def arrivals(rng, trials=100):
    truth = sv.replicate(desk, n=40_000, seed=1, workers=1)["stay"].mean
    print(f"days  days vary by  of {trials} intervals, cover: with the rates resampled, and taken as exact")
    for days, day_effect in ((3, 0), (10, 0), (10, 0.3), (30, 0.3)):
        held = []
        for seed in range(trials):
            inputs = {"rates": logged(days, day_effect, rng)}
            result = sv.input_uncertainty(desk, "stay", inputs, n=200, resamples=50, seed=seed, workers=1)
            exact, _, both = result.table.to_dict("records")
            held.append([row["low"] <= truth <= row["high"] for row in (both, exact)])
        print(f"{days:4} {day_effect:13.0%}", *(f"{share:8.0%}" for share in np.mean(held, axis=0)))


if __name__ == "__main__":
    for part in (families, bounds, oddities, censoring, arrivals):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part(np.random.default_rng(SEED))
