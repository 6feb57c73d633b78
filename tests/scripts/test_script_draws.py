"""A script's draws: their distributions, their independence, and that designs share them."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import simverdict as sv

N, LEVEL = 1500, 1e-4
GENERATORS = """
import json, random, simpy, numpy as np, scipy.stats
from random import gauss
from numpy.random import default_rng
random.seed(1); np.random.seed(1)
own, modern, legacy = random.Random(1), default_rng(1), np.random.RandomState(1)
frozen = scipy.stats.gamma(2)
"""
CONTINUOUS = {
    "random.random()": stats.uniform(),
    "random.uniform(2, 5)": stats.uniform(2, 3),
    "random.expovariate(0.5)": stats.expon(scale=2),
    "gauss(1, 2)": stats.norm(1, 2),
    "random.normalvariate(1, 2)": stats.norm(1, 2),
    "random.lognormvariate(0, 0.5)": stats.lognorm(0.5),
    "random.triangular(0, 4, 1)": stats.triang(0.25, 0, 4),
    "random.gammavariate(0.5, 2)": stats.gamma(0.5, scale=2),
    "random.betavariate(2, 3)": stats.beta(2, 3),
    "random.weibullvariate(2, 1.5)": stats.weibull_min(1.5, scale=2),
    "random.paretovariate(3)": stats.pareto(3),
    "own.expovariate(1)": stats.expon(),
    "np.random.rand()": stats.uniform(),
    "np.random.randn()": stats.norm(),
    "np.random.exponential(3)": stats.expon(scale=3),
    "np.random.normal(1, 2, size=3)[2]": stats.norm(1, 2),
    "np.random.lognormal(0, 0.5)": stats.lognorm(0.5),
    "np.random.triangular(0, 1, 4)": stats.triang(0.25, 0, 4),
    "legacy.gamma(2, 3)": stats.gamma(2, scale=3),
    "legacy.weibull(2)": stats.weibull_min(2),
    "modern.exponential(2)": stats.expon(scale=2),
    "modern.standard_t(5)": stats.t(5),
    "modern.random(dtype=np.float32)": stats.uniform(),
    "default_rng(7).normal()": stats.norm(),
    "frozen.rvs()": stats.gamma(2),
    "scipy.stats.expon.rvs(scale=2, random_state=3)": stats.expon(scale=2),
}
DISCRETE = {
    "random.randint(0, 5)": stats.randint(0, 6),
    "random.randrange(3)": stats.randint(0, 3),
    "random.getrandbits(70) >> 68": stats.randint(0, 4),
    "random.choice(range(7))": stats.randint(0, 7),
    "random.choices([0, 1], [7, 3])[0]": stats.bernoulli(0.3),
    "random.sample(range(5), 2)[1]": stats.randint(0, 5),
    "np.random.randint(0, 4)": stats.randint(0, 4),
    "np.random.poisson(2)": stats.poisson(2),
    "np.random.choice(2, p=[0.8, 0.2])": stats.bernoulli(0.2),
    "np.random.permutation(4)[0]": stats.randint(0, 4),
    "modern.integers(5)": stats.randint(0, 5),
    "modern.binomial(4, 0.3)": stats.binom(4, 0.3),
}


@pytest.fixture
def drawn(script, capsys):
    """What a script prints, as an array."""

    def drawn(text, replication=0):
        sv.simulate(script(GENERATORS + text), replication)
        return np.array(capsys.readouterr().out.split(), dtype=float)

    return drawn


def repeated(draw):
    return f"print(*[{draw} for _ in range({N})])\nsimpy.Environment().run(1)"


@pytest.mark.parametrize("draw", CONTINUOUS)
def test_a_continuous_draw_has_its_distribution(drawn, draw):
    assert stats.kstest(drawn(repeated(draw)), CONTINUOUS[draw].cdf).pvalue > LEVEL


@pytest.mark.parametrize("draw", DISCRETE)
def test_a_discrete_draw_has_its_distribution(drawn, draw):
    law = DISCRETE[draw]
    last = int(law.ppf(0.99))
    counts = np.bincount(np.minimum(drawn(repeated(draw)), last).astype(int), minlength=last + 1)
    shares = np.diff([0, *law.cdf(range(last)), 1])
    assert stats.chisquare(counts, N * shares).pvalue > LEVEL


@pytest.mark.parametrize("draw", ["random.gauss(0, 1)", "np.random.normal()", "modern.normal()"])
def test_processes_places_turns_and_replications_are_independent(drawn, draw):
    text = f"""
def sample():
    return {draw}

def job():
    first, second = sample(), sample()
    print(first, second, *[{draw} for _ in range(2)])
    yield env.timeout(1)

env = simpy.Environment()
for _ in range({N}):
    env.process(job())
env.run()
"""
    one, other = (drawn(text, replication).reshape(N, 4) for replication in (0, 1))
    columns = np.hstack([one, np.roll(one, 1, axis=0), other])
    for values in (columns, columns**2):
        correlations = np.corrcoef(values.T)[np.triu_indices(12, 1)]
        assert np.abs(correlations).max() < stats.norm.isf(LEVEL / len(correlations)) / N**0.5
    assert stats.kstest(one[:, 0], "norm").pvalue > LEVEL


def test_each_customer_has_the_same_draws_in_every_design(script):
    model = script("""
        import random, simpy
        DESKS = 1
        works = []

        def customer():
            with desk.request() as turn:
                yield turn
                works.append(random.expovariate(1))
                yield env.timeout(works[-1])
                works.append(random.random())

        def door():
            for _ in range(30):
                yield env.timeout(random.expovariate(1))
                env.process(customer())

        env = simpy.Environment()
        desk = simpy.Resource(env, DESKS)
        env.process(door())
        env.run()
    """)
    one, three = (sv.simulate(model(DESKS=desks)) for desks in (1, 3))
    assert one["works"] == pytest.approx(three["works"]) and one["desk.wait"] > three["desk.wait"]
    assert sv.simulate(model, 1)["works"] != pytest.approx(one["works"])


def test_common_numbers_pay_on_the_walk_in_centre(walkin):
    assert sv.compare(walkin.grid(CLERKS=[1, 2]), "stays", n=200, workers=1).variance_reduction > 25


def test_without_streams_it_prints_what_python_prints(write, capsys):
    path = write("import random; random.seed(5)\n" + Path(__file__).with_name("walkin.py").read_text())
    sv.simulate(sv.script(path, streams=False))
    assert capsys.readouterr().out == subprocess.check_output([sys.executable, path], text=True)


def test_both_kernels_draw_the_same(walkin):
    program = "import sys, simverdict as sv; print(repr(sv.simulate(sv.script(sys.argv[1]))['stays']))"
    command = [sys.executable, "-c", program, Path(__file__).with_name("walkin.py")]
    pure = subprocess.check_output(command, text=True, env=os.environ | {"SIMVERDICT_PURE": "1"})
    assert float(pure.split()[-1]) == sv.simulate(walkin)["stays"]
