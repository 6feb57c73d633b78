"""Coverage of the stopping rule for replications."""

import numpy as np
import scipy.stats

from reporting import in_parallel, share, table, trials
from simverdict import stats

OUTPUTS = {
    "normal": scipy.stats.norm(10, 3),
    "exponential": scipy.stats.expon(),
    "lognormal, σ 1": scipy.stats.lognorm(1),
    "10 + lognormal, σ 1": scipy.stats.lognorm(1, loc=10),
    "gamma, shape 0.1": scipy.stats.gamma(0.1),
    "0 or 1, p 0.05": scipy.stats.bernoulli(0.05),
    "0 or 1, p 0.97": scipy.stats.bernoulli(0.97),
    "normal, mean 0": scipy.stats.norm(),
}


def _stopped(name: str, precision: float) -> list[object]:
    output, ours, usual = OUTPUTS[name], [], []
    for seed in trials(2000):
        rng = np.random.default_rng([3, seed])
        ours.append(stats.mean_to_precision(lambda n, rng=rng: output.rvs(n, random_state=rng), precision))
        x = output.rvs(20_000, random_state=rng).astype(float)
        n = np.arange(1, len(x) + 1)
        means = np.cumsum(x) / n
        errors = np.sqrt(np.maximum(np.cumsum(x * x) / n - means**2, 0) / np.maximum(n - 1, 1))
        stop = np.flatnonzero((2 * errors <= precision * np.abs(means)) & (n >= 10))
        usual.append(stats.mean_interval(x[: stop[0] + 1] if len(stop) else x))
    truth = output.mean()
    used = f"{np.mean([e.n for e in ours]):,.0f}"
    return [name, precision, share([truth in e for e in ours]), used, share([truth in e for e in usual])]


def stopping() -> None:
    head = ["Output", "Precision", "Coverage %", "Replications", "Stop at the first narrow t interval %"]
    table(head, in_parallel(_stopped, [(name, p) for name in OUTPUTS for p in (0.2, 0.05)]))
