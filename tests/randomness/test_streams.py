import hashlib
import math

import numpy as np
import pytest
import scipy.stats as st
from hypothesis import given, strategies

import simverdict as sv
from simverdict.randomness import streams
from simverdict.randomness.distribution import as_distribution
from simverdict.randomness.streams import Key, Stream

UNIT = sv.Uniform(low=0, high=1)
SIGMA = math.sqrt(math.log(1.16))
TWINS = [
    (sv.Exponential(mean=3), st.expon(scale=3)),
    (sv.Exponential(rate=4), st.expon(scale=0.25)),
    (sv.Uniform(low=1, high=4), st.uniform(1, 3)),
    (sv.Triangular(low=1, mode=2, high=5), st.triang(0.25, 1, 4)),
    (sv.Triangular(low=1, mode=1, high=5), st.triang(0, 1, 4)),
    (sv.Normal(mean=5, sd=2), st.norm(5, 2)),
    (sv.Normal(mean=1, sd=2, low=0), st.truncnorm(-0.5, np.inf, 1, 2)),
    (sv.Lognormal(mean=10, sd=4), st.lognorm(SIGMA, scale=10 / math.sqrt(1.16))),
    *((sv.Gamma(shape=k, mean=3), st.gamma(k, scale=3 / k)) for k in (0.05, 0.1, 0.7, 2, 500)),
    (sv.Erlang(k=3, mean=6), st.gamma(3, scale=2)),
    (sv.Weibull(shape=1.5, scale=2), st.weibull_min(1.5, scale=2)),
    (sv.Beta(alpha=2, beta=5, low=1, high=3), st.beta(2, 5, 1, 2)),
    (sv.Poisson(mean=3.5), st.poisson(3.5)),
    (sv.Poisson(mean=5000), st.poisson(5000)),
    (sv.Bernoulli(p=0.3), st.bernoulli(0.3)),
    (sv.Choice(values=[1, 2, 3, 4]), st.randint(1, 5)),
    (sv.Empirical(data=[3, 1, 2]), st.randint(1, 4)),
    (as_distribution(st.pareto(3)), st.pareto(3)),
]


def first(n, distribution=UNIT, key=None, name="arrivals"):
    draw = Stream(key or Key(), name, distribution).draw
    return [draw() for _ in range(n)]


def test_a_seed_keeps_its_meaning():
    assert first(3) == [0.14996718733566328, 0.7132205696974804, 0.2641395141741588]
    assert Key().integer() == 318205779


def test_a_stream_is_pcg64_seeded_by_a_hash_of_its_key_and_name():
    words = np.frombuffer(hashlib.blake2b(b"7\0pilot\x003\0x", digest_size=32).digest(), "<u8").tolist()
    state, increment = words[0] << 64 | words[1], ((words[2] << 64 | words[3]) << 1 | 1) % 2**128
    multiplier = 0x2360ED051FC65DA44385DF649FCCF645
    state = (((increment + state) * multiplier + increment) * multiplier + increment) % 2**128
    folded, turn = (state >> 64 ^ state) % 2**64, state >> 122
    raw = (folded >> turn | folded << (64 - turn)) % 2**64
    assert first(1, key=Key(7, "pilot", 3), name="x") == [(raw >> 11 | 1) / 2**53]


@pytest.mark.parametrize(("ours", "theirs"), TWINS, ids=lambda d: repr(d)[:30])
def test_draws_densities_and_means_are_those_of_scipy(ours, theirs):
    draws = np.array(first(300, ours), dtype=float)
    assert draws == pytest.approx(theirs.ppf(first(300)), rel=1e-8)
    assert ours.mean == pytest.approx(theirs.mean())
    density = theirs.logpmf if ours.discrete else theirs.logpdf
    assert ours.logpdf(draws) == pytest.approx(density(draws), abs=1e-8)


def test_the_most_extreme_uniforms_give_finite_draws():
    assert all(np.isfinite(ours.ppf(np.array([2.0**-53, 1 - 2.0**-53]))).all() for ours, _ in TWINS)


@given(strategies.integers(1, 40), strategies.integers(0, 200))
def test_values_and_their_count_do_not_depend_on_the_block_size(size, n):
    expected = first(n)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(streams, "FIRST_BLOCK", size)
        stream = Stream(Key(), "arrivals", UNIT)
        assert [stream.draw() for _ in range(n)] == expected
        assert stream.drawn == n


@given(strategies.lists(strategies.text("abc", min_size=1), unique=True, max_size=4))
def test_other_streams_leave_a_streams_values_unchanged(others):
    sim = sv.Sim(Key())
    for name in others:
        sim.stream(name, UNIT)()
    draw = sim.stream("arrivals", UNIT)
    assert [draw() for _ in range(3)] == first(3)


def test_each_part_of_the_key_gives_independent_numbers():
    keys = [Key(), Key(seed=1), Key(purpose="pilot"), Key(replication=1)]
    rows = [first(4000, key=key) for key in keys] + [first(4000, name="other")]
    assert np.abs(np.corrcoef(rows) - np.eye(5)).max() < 4 / math.sqrt(4000)


def test_choices_constants_and_traces_keep_their_values():
    assert set(first(50, sv.Choice(values=["a", ("b",), None], weights=[1, 1, 0]))) == {"a", ("b",)}
    assert first(2, sv.Constant(value=3)) == [3, 3]
    assert first(20, sv.Trace(data=range(20))) == list(range(20))
    with pytest.raises(sv.Error, match="ran out after its 20"):
        first(21, sv.Trace(data=range(20)))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: sv.Lognormal(10, 4), "mean=, sd="),
        (lambda: sv.Exponential(scale=1), "mean=, rate="),
        (lambda: sv.Exponential(mean=1, rate=1), "exactly one"),
        (lambda: sv.Exponential(mean=-1), "above 0, not -1"),
        (lambda: sv.Normal(mean=float("nan"), sd=1), "finite number"),
        (lambda: sv.Uniform(low=2, high=1), "low < high"),
        (lambda: sv.Choice(values=[1, 2], weights=[1]), "a weight"),
        (lambda: as_distribution(5), "not a distribution"),
        (lambda: as_distribution(st.gamma(-1)), "does not allow"),
    ],
)
def test_a_wrong_distribution_is_refused_with_the_mend(make, cause):
    with pytest.raises(sv.Error, match=cause):
        make()
