import numpy as np
import pytest
import scipy
import scipy.stats as st

import simverdict as sv
from simverdict.randomness import fitting
from simverdict.randomness.families import FAMILIES

TRUE = {
    "exponential": (0, 3),
    "gamma": (2.5, 0, 2),
    "lognormal": (0.8, 0, 4),
    "weibull": (2.5, 0, 5),
    "normal": (2, 3),
    "uniform": (1, 4),
    "triangular": (0.2, 1, 5),
    "beta": (2, 0.8, 0, 1),
    "shifted exponential": (5, 2),
    "shifted gamma": (2, 10, 1.5),
    "shifted lognormal": (0.9, 10, 2),
    "shifted weibull": (1.7, 10, 3),
    "bernoulli": (0.3,),
    "poisson": (2.5,),
    "geometric": (0.4, -1),
    "negative binomial": (3, 0.5),
    "binomial": (6, 0.6),
}


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.name)
def test_each_family_and_its_parameters_are_recovered(family):
    truth, rng, found = family.law(*TRUE[family.name]), np.random.default_rng(0), []
    for _ in range(5):
        x = truth.rvs(1000, random_state=rng).astype(float)
        found.append(fitting.ranked_fits(x, None)[0][1].family.name)
        fitted = fitting.Fitted.to(x, family, fitting.resolution(x))
        # The likelihood is at least that of the truth, and by Wilks not much more.
        gain = fitting.Fitted(family, TRUE[family.name], fitted.step).bic(x) - fitted.bic(x)
        assert -0.1 < gain < st.chi2.ppf(0.9999, 2 * family.free)
        assert family.distribution(fitted.arguments).mean == pytest.approx(
            truth.mean(), abs=4 * truth.std() / 1000**0.5
        )
    assert found.count(family.name) >= 3  # near twins, such as a gamma and a Weibull, sometimes win


def test_the_test_of_fit_allows_for_estimated_parameters():
    rng, exponential = np.random.default_rng(0), FAMILIES[0]
    samples = [rng.exponential(size=40) for _ in range(40)]
    ps = [fitting.Fitted.to(x, exponential, 0).p_value(x, rng) for x in samples]
    assert abs(np.mean(ps) - 0.5) < 3 * (1 / 12 / 40) ** 0.5  # the plain test would average 0.69


@pytest.mark.parametrize("law", [st.lognorm(0.6, scale=8), st.nbinom(3, 0.5)])
def test_the_line_to_paste_is_the_distribution(law):
    result = sv.fit(law.rvs(500, random_state=0))
    pasted = sv.Sim(sv.randomness.streams.Key())
    pasted.stream("x", eval(result.code, {"sv": sv, "scipy": scipy}))
    assert (
        pasted._streams["x"].distribution == result.best
        and not result.warnings
        and len(result.plot().axes) == 2
    )


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda z: np.convolve(z, np.ones(4), "valid"), "serial correlation"),
        (lambda z: z + np.linspace(0, 2, len(z)), "a trend"),
        (lambda z: 5 * np.round(6 + 1.5 * z), "heavily rounded, to 5"),
        (lambda z: z + 8 * (np.arange(len(z)) % 4 == 0), "Empirical"),
    ],
)
def test_doubts_about_the_data_are_named(make, words):
    assert words in " ".join(sv.fit(make(np.random.default_rng(0).normal(size=300))).warnings)


@pytest.mark.parametrize(
    ("values", "cause"), [([3] * 20, "Constant"), ([1, 2], "at least 8"), ("absent.csv", "Cannot read")]
)
def test_data_that_cannot_be_fitted_are_named(values, cause):
    with pytest.raises(sv.InputError, match=cause):
        sv.fit(values)


def test_the_fit_command(cli, tmp_path):
    rows = "".join(f"{i};{x:.2f}\n" for i, x in enumerate(np.random.default_rng(0).exponential(5, 200)))
    (tmp_path / "d.csv").write_text("Survey\nid;minutes\n" + rows.replace(".", ","))
    code, out, err = cli("fit d.csv --report r.html")
    assert code == 0 and "sv.Exponential(mean=" in out and "skipped row 1" in err
