import math

import numpy as np
import pytest
from scipy import stats

import simverdict as sv
from simverdict.randomness.distribution import as_distribution
from simverdict.randomness.streams import Key, Stream

U = np.linspace(0.001, 0.999, 200)
CONTINUOUS = [
    sv.Exponential(mean=2),
    sv.Uniform(low=-1, high=3),
    sv.Triangular(low=0, mode=1, high=4),
    sv.Triangular(low=0, mode=0, high=4),
    sv.Normal(mean=1, sd=2, low=0),
    sv.Lognormal(mean=3, sd=1),
    sv.Erlang(k=3, mean=2),
    sv.Weibull(shape=2, scale=3),
    sv.Beta(alpha=2, beta=3, low=1, high=2),
]
ZERO_OR_MORE = sv.Mixture(parts=[sv.Constant(value=0), sv.Exponential(mean=2)], weights=[1, 3])


@sv.model
def one_draw(sim, source=ZERO_OR_MORE):
    sim.tally("x").record(sim.stream("x", source)())


@sv.model
def two_speeds(sim, slow: float = 4.0, share: float = 0.25):
    parts = [sv.Exponential(mean=1), sv.Exponential(mean=slow)]
    sim.tally("x").record(sim.stream("x", sv.Mixture(parts=parts, weights=[1 - share, share]))())


def near(estimate, truth):
    return abs(estimate.mean - truth) < 2 * estimate.half_width


def test_a_discrete_uniform_gives_both_ends_their_share():
    die = sv.DiscreteUniform(low=1, high=6)
    assert [die.quantile(u) for u in (np.arange(12) + 0.5) / 12] == sorted(2 * [1, 2, 3, 4, 5, 6])
    assert (die.quantile(2**-53), die.quantile(1 - 2**-53), die.mean) == (1, 6, 3.5)


def test_a_quantile_is_the_plain_value_itself():
    assert sv.Choice(values=["a", "b"], weights=[1, 3]).quantile(0.3) == "b"
    assert type(sv.Poisson(mean=3).quantile(0.5)) is int
    assert {type(d.quantile(0.5)) for d in CONTINUOUS} == {float}
    assert sv.Exponential(mean=2).quantile(0.5) == pytest.approx(2 * math.log(2))


@pytest.mark.parametrize("u", [0, 1, -0.1, math.nan, "0.5", [0.5], True])
def test_a_bad_u_is_refused(u):
    with pytest.raises(sv.InputError, match="The u of Poisson's quantile"):
        sv.Poisson(mean=3).quantile(u)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: sv.DiscreteUniform(low=3, high=2), "high must be at least 3"),
        (lambda: sv.DiscreteUniform(low=0.5, high=2), "whole number"),
        (lambda: sv.Mixture(parts=[]), "needs parts"),
        (lambda: sv.Mixture(parts=CONTINUOUS[0]), "list of distributions"),
        (lambda: sv.Mixture(parts=CONTINUOUS, weights=[1]), "9 parts"),
        (lambda: sv.Mixture(parts=[3]), "3 is not a distribution"),
        (lambda: sv.Mixture(parts=[sv.Trace(data=[1])]), "Trace is not random"),
        (lambda: sv.Trace(data=[1]).quantile(0.5), "no quantiles"),
        (lambda: as_distribution(stats.Normal(mu=0, sigma=-1)), "does not allow"),
        (lambda: as_distribution(stats.Normal(mu=[0, 1], sigma=1)), "array of distributions"),
        (lambda: sv.replicate(one_draw, 4, sampling={"x": sv.Exponential(mean=3)}), "cannot stand for"),
    ],
)
def test_bad_input_is_refused(make, message):
    with pytest.raises(sv.Error, match=message):
        make()


@pytest.mark.parametrize("distribution", CONTINUOUS, ids=repr)
def test_the_cdf_undoes_the_quantile(distribution):
    assert distribution._cdf(distribution.ppf(U)) == pytest.approx(U, abs=1e-7)
    assert distribution._cdf(np.array([-1e9, 1e9])) == pytest.approx([0, 1])


def test_a_mixture_agrees_with_scipys():
    ours = sv.Mixture(parts=[sv.Normal(mean=-3, sd=1), stats.norm(2, 4)], weights=[3, 7])
    theirs = stats.Mixture([stats.Normal(mu=-3, sigma=1), stats.Normal(mu=2, sigma=4)], weights=[0.3, 0.7])
    assert ours.ppf(U) == pytest.approx(theirs.icdf(U))
    assert ours.logpdf(U) == pytest.approx(theirs.logpdf(U))
    assert ours.mean == pytest.approx(0.5)


def test_a_mixture_hits_its_atoms_exactly():
    assert ZERO_OR_MORE.quantile(0.25) == 0
    assert ZERO_OR_MORE.quantile(0.625) == pytest.approx(2 * math.log(2))
    counts = sv.Mixture(parts=[sv.Choice(values=[9, -1]), sv.DiscreteUniform(low=2, high=3)])
    assert repr([counts.quantile(u) for u in (0.1, 0.3, 0.6, 0.9)]) == "[-1, 2, 3, 9]"


def test_a_mixture_of_other_things_picks_a_part_and_then_a_value():
    patience = sv.Mixture(parts=[sv.Constant(value=None), sv.Uniform(low=0, high=8)])
    assert [patience.quantile(u) for u in (0.2, 0.75)] == [None, 4]


def test_a_mixture_takes_one_uniform_a_draw():
    uniform, mixed = (Stream(Key(), "x", d).draw for d in (sv.Uniform(low=0, high=1), ZERO_OR_MORE))
    assert [mixed() for _ in range(20)] == [ZERO_OR_MORE.quantile(uniform()) for _ in range(20)]


@pytest.mark.parametrize("how", [{"antithetic": True}, {"controls": True}])
@pytest.mark.parametrize("source", [ZERO_OR_MORE, sv.DiscreteUniform(low=0, high=3)], ids=repr)
def test_variance_is_reduced(source, how):
    result = sv.replicate(one_draw(source=source), 200, **how)
    assert result["x"].mean == pytest.approx(1.5, abs=2 * result["x"].half_width + 1e-9)
    assert result.variance_reduction > 1


@pytest.mark.parametrize("method", ["ipa", "score"])
def test_gradients_pass_through_a_mixture(method):
    result = sv.gradient(two_speeds, "x", ["slow", "share"], method=method, n=200)
    assert near(result["slow"], 0.25)
    assert near(result["share"], 3)


NORMAL = stats.Normal(mu=10, sigma=2)
VARIABLES = [
    NORMAL,
    2 * stats.make_distribution(stats.gamma)(a=2) + 1,
    stats.truncate(NORMAL, lb=9),
    stats.Mixture([NORMAL, stats.Uniform(a=0, b=1)], weights=[0.3, 0.7]),
]


@pytest.mark.parametrize("variable", VARIABLES, ids=range(4))
def test_scipys_newer_objects_are_inputs(variable):
    u = sv.replicate(one_draw(source=sv.Uniform(low=0, high=1)), 3).samples["x"]
    drawn = sv.replicate(one_draw(source=variable), 3).samples["x"]
    assert drawn.tolist() == pytest.approx(variable.icdf(u.to_numpy()))


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="it came with scipy 1.16")
def test_scipys_newer_discrete_objects_give_ints():
    binomial = stats.Binomial(n=5, p=0.3)
    assert repr(as_distribution(binomial).quantile(0.5)) == "1"
    assert repr(sv.Mixture(parts=[binomial, sv.Constant(value=9)]).quantile(0.3)) == "2"


def test_workers_and_the_store_give_the_same_numbers(tmp_path):
    parts = [stats.Normal(mu=10, sigma=2), sv.DiscreteUniform(low=0, high=3)]
    sources = [sv.Mixture(parts=parts), sv.Mixture(parts=parts, weights=[9, 1]), parts[0], VARIABLES[1]]
    for source in sources:
        design = one_draw(source=source)
        elsewhere = sv.replicate(design, 6, workers=2, store=tmp_path / "runs.db")
        assert elsewhere.samples.equals(sv.replicate(design, 6, workers=1).samples)


def test_scipys_newer_objects_keep_their_parameters_and_their_own_key(tmp_path):
    @sv.model(length=1)
    def given(sim, law):
        sim.output("mean", lambda _: float(law.mean()))

    def mean(law, **options):
        return sv.replicate(given(law=law), n=4, store=tmp_path / "runs.db", **options)["mean"].mean

    gamma, inverse = (stats.make_distribution(family)(a=3.0) for family in (stats.gamma, stats.invgamma))
    assert (mean(gamma, workers=1), mean(inverse, workers=1)) == pytest.approx((3, 0.5))
    assert mean(stats.Normal(mu=10.0, sigma=2.0), workers=2) == 10


def test_a_mixture_reads_back_its_parts_as_given():
    parts = [sv.Choice(values=[9, -1]), sv.Constant(value=3), sv.Exponential(mean=2)]
    mixture = sv.Mixture(parts=parts, weights=[1, 0, 3])
    assert mixture.parts == parts and mixture.weights.tolist() == [0.25, 0, 0.75]
