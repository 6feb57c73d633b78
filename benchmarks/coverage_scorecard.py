"""How often all the differences of a scorecard hold together. Usage: python benchmarks/coverage_scorecard.py

Five designs have six outputs that share a day's luck. The values are synthetic, and go through the
scorecard's own analysis.
"""

import numpy as np
from scipy.stats import norm

import simverdict as sv
from reporting import run_parts, share, table, trials
from simverdict.execution.samples import Samples
from simverdict.procedures.choosing.compare.question import check
from simverdict.procedures.choosing.compare.scorecard.analysis import analyse

SHIFTS = {f"design {i}": 0.15 * i for i in range(5)}
# Each is a function of a standard normal z and the design's shift, and its true mean.
NORMAL = (lambda z, s: z + s, lambda s: s)
SKEWED = (lambda z, s: np.exp(0.5 * z + s), lambda s: np.exp(0.125 + s))
VERY_SKEWED = (lambda z, s: np.exp(z + s), lambda s: np.exp(0.5 + s))
EXPONENTIAL = (lambda z, s: -norm.logsf(z) * (1 + s), lambda s: 1 + s)
YES_OR_NO = (lambda z, s: 1.0 * (z + s > 1), lambda s: norm.sf(1 - s))
OFTEN_ZERO = (lambda z, s: np.maximum(z + s, 0), lambda s: s * norm.cdf(s) + norm.pdf(s))
OUTPUTS = {
    "normal": [NORMAL] * 6,
    "mixed": [NORMAL, SKEWED, VERY_SKEWED, EXPONENTIAL, YES_OR_NO, OFTEN_ZERO],
    "very skewed": [VERY_SKEWED] * 6,
}
BETWEEN_OUTPUTS = 0.6


@sv.model(length=1)
def unrun(sim):
    """Only its designs' labels are needed."""


def holds(outputs, n, between_designs, baseline, seed):
    rng, names = np.random.default_rng(seed), [f"y{i}" for i in range(6)]

    def day():
        shared, own = rng.normal(size=n), rng.normal(size=(6, n))
        return BETWEEN_OUTPUTS**0.5 * shared + (1 - BETWEEN_OUTPUTS) ** 0.5 * own

    common, samples = day(), {}
    for label, shift in SHIFTS.items():
        luck = between_designs**0.5 * common + (1 - between_designs) ** 0.5 * day()
        columns = {name: value(z, shift) for name, (value, _), z in zip(names, outputs, luck, strict=True)}
        samples[label] = Samples(np.arange(n), columns)
    designs, crn = {label: unrun() for label in SHIFTS}, between_designs > 0
    plain = {"method": None, "antithetic": False, "controls": False, "sampling": None, "little": None}
    question = check(
        designs, names, n, crn, baseline, **plain, per="replication", minimize=None, maximize=None
    )
    scores = analyse(question, samples, 0.95).scores
    return all(
        mean(SHIFTS[a]) - mean(SHIFTS[b]) in scores[name].estimator.difference(a, b)
        for name, (_, mean) in zip(names, outputs, strict=True)
        for a, b in question.pairs
    )


def scorecard():
    cells = [
        ("normal", 30, 0.8, None),
        ("mixed", 30, 0.8, None),
        ("mixed", 30, 0.8, "design 0"),
        ("mixed", 100, 0.8, "design 0"),
        ("mixed", 30, 0.0, "design 0"),
        ("very skewed", 30, 0.8, "design 0"),
    ]

    def row(kind, n, correlation, baseline):
        hits = [holds(OUTPUTS[kind], n, correlation, baseline, seed) for seed in trials(800)]
        return kind, n, "common" if correlation else "independent", 24 if baseline else 60, share(hits)

    table(["Outputs", "n", "Random numbers", "Differences", "All hold, %"], (row(*cell) for cell in cells))


if __name__ == "__main__":
    run_parts(scorecard)
