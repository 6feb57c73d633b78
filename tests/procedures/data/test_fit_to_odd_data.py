import datetime

import numpy as np
import pandas as pd
import pytest
import scipy
import scipy.stats as st

import simverdict as sv
from simverdict.procedures.data.fit.sense import gaps
from simverdict.procedures.data.observed import names_a_duration
from simverdict.randomness import fitting, oddities
from simverdict.randomness.families import FAMILIES
from simverdict.randomness.rounding import resolution

MINUTES = np.random.default_rng(0).lognormal(2.3, 0.5, 200)
NAMED = {family.name: family for family in FAMILIES}


@pytest.fixture
def untested(monkeypatch):
    """The bootstrap takes most of the time, and these tests do not read its p-value."""
    monkeypatch.setattr(fitting, "BOOTSTRAPS", 0)


@pytest.mark.parametrize("values", [MINUTES, MINUTES.round(1), MINUTES.round()])
def test_a_few_zeros_do_not_change_the_fit(values, untested):
    result = sv.fit([0, 0, *values])
    assert result.code == sv.fit(values).code and "2 zeros were left out" in result.warnings[0]


def test_zeros_that_rounding_explains_stay(untested):
    result = sv.fit(np.random.default_rng(0).exponential(8, 300).round(), unit="min")
    assert result.family == "exponential" and not result.warnings


def test_many_zeros_are_a_point_in_a_mixture(untested):
    result = sv.fit(np.random.default_rng(0).permutation([0] * 50 + [*MINUTES]))
    assert eval(result.code) == result.best and result.best._cdf(np.zeros(1)) == pytest.approx(0.2)
    assert result.family == f"{sv.fit(MINUTES).family} with zeros" and not result.warnings


def test_only_the_spare_zeros_of_counts_are_a_point(untested):
    rng = np.random.default_rng(0)
    counts = rng.poisson(2, 1000) * (rng.random(1000) < 0.6)
    best = sv.fit(counts).best
    assert best.mean == pytest.approx(counts.mean(), rel=0.01) and best.weights[0] == pytest.approx(
        0.4, abs=0.07
    )


@pytest.mark.parametrize(("step", "stray"), [(5, 17), (1, 12.5), (0.25, 3.1), (0.1, 9.87)])
def test_a_value_off_the_grid_does_not_hide_it(step, stray):
    assert resolution(np.array([stray, *(step * np.round(MINUTES / step))])) == pytest.approx(step)


@pytest.mark.parametrize("codes", [[9999], [999] * 12, [-1], [-99, -99], [-1, 999, 9999]])
def test_codes_are_named_and_left_out(codes, untested):
    result = sv.fit([*codes, *MINUTES])
    assert result.code == sv.fit(MINUTES).code and all(str(code) in result.warnings[0] for code in codes)


def test_the_argument_decides_about_outliers(untested):
    assert "201 values" in str(sv.fit([999, *MINUTES], outliers="keep"))
    kept, dropped = sv.fit([480, *MINUTES]), sv.fit([480, *MINUTES], outliers="drop")
    assert "201 values" in str(kept) and "480" in kept.warnings[0] and dropped.code == sv.fit(MINUTES).code


@pytest.mark.parametrize("law", [st.lognorm(1.5, 0, 30), st.norm(3, 2), st.binom(8, 0.9), st.randint(0, 100)])
def test_clean_data_seldom_have_anything_named(law):
    samples = law.rvs((50, 100), random_state=0).round().astype(float)
    named = [
        oddities.codes(x, 1).any() or oddities.far_values(x, 1).any() or oddities.pile_at_cap(x)
        for x in samples
    ]
    assert np.count_nonzero(named) <= 2


@pytest.mark.parametrize("values", [MINUTES, MINUTES.round()])
def test_a_cap_is_named_with_its_mend(values, untested):
    capped = np.minimum(values, 18)
    assert 'censored=">=18"' in sv.fit(capped).warnings[0]
    mended = sv.fit(capped, censored=">=18")
    assert mended.best.mean == pytest.approx(values.mean(), rel=0.04) and not mended.warnings


@pytest.mark.parametrize("name", ["exponential", "gamma", "lognormal", "weibull", "normal"])
def test_a_censored_fit_is_scipys(name):
    limits, family = np.random.default_rng(1).uniform(1, 30, len(MINUTES)), NAMED[name]
    seen, censored = np.minimum(MINUTES, limits), limits < MINUTES
    fixed = {} if name == "normal" else {"floc": 0}
    theirs = family.law.fit(st.CensoredData.right_censored(seen, censored), **fixed)
    assert fitting.Fitted.to(seen, family, 0, censored).arguments == pytest.approx(theirs, rel=2e-3)


def test_the_test_of_fit_respects_censoring(monkeypatch):
    monkeypatch.setattr(fitting, "BOOTSTRAPS", 19)
    rng = np.random.default_rng(0)

    def p_value(x):
        limits = rng.uniform(0, 2 * x.mean(), len(x))
        seen, censored = np.minimum(x, limits), x > limits
        return fitting.Fitted.to(seen, NAMED["exponential"], 0, censored).p_value(seen, rng, censored)

    ps = [p_value(rng.exponential(size=60)) for _ in range(30)]
    assert abs(np.mean(ps) - 0.525) < 3 * (1 / 12 / 30) ** 0.5 and p_value(MINUTES) == 1 / 20


def test_the_plot_of_censored_values_is_kaplan_and_meiers(untested):
    censored = np.arange(len(MINUTES)) % 3 == 0
    curve = sv.fit(MINUTES, censored=censored)._page.charts[0].curves[0]
    theirs = st.ecdf(st.CensoredData.right_censored(MINUTES, censored)).sf
    assert curve.y == pytest.approx(theirs.evaluate(curve.x))


def ward(tmp_path, header, yes, no):
    rows = [f"A,{x:.4f},{no if i % 4 else yes}\n" for i, x in enumerate(MINUTES[:40])]
    rows[7:7] = [f"A,,{yes}\n", f"B,77,{yes}\n"]
    (tmp_path / "ward.csv").write_text(f"ward,minutes,{header}\n{''.join(rows)}")
    return tmp_path / "ward.csv"


@pytest.mark.parametrize(
    ("header", "yes", "no", "censored"),
    [
        ("censored", 1, 0, "censored"),
        ("still in", "Yes", "no", "still in"),
        ("cut", "x", "", "cut"),
        ("status", "Ongoing", "Completed", "status"),
        ("event", 0, 1, {"event": 0}),
    ],
)
def test_a_column_of_flags_stays_beside_its_values(tmp_path, header, yes, no, censored, untested):
    right = sv.fit(MINUTES[:40].round(4), censored=np.arange(40) % 4 == 0).code
    path = ward(tmp_path, header, yes, no)
    for source in (path, pd.read_csv(path)):
        assert sv.fit(source, censored=censored, where={"ward": "A"}).code == right


@pytest.mark.parametrize(("header", "yes", "no"), [("event", 0, 1), ("status", 1, 0), ("censored", 1, 2)])
def test_flags_that_could_mean_either_are_refused(tmp_path, header, yes, no):
    with pytest.raises(sv.InputError, match=rf"censored=\{{'{header}'"):
        sv.fit(ward(tmp_path, header, yes, no), "minutes", censored=header)


def test_a_mixture_is_offered_where_one_family_fails(monkeypatch):
    monkeypatch.setattr(fitting, "BOOTSTRAPS", 49)
    rng = np.random.default_rng(0)
    is_long = rng.random(len(MINUTES)) < 0.3
    result = sv.fit(np.where(is_long, rng.lognormal(4.2, 0.15, len(MINUTES)), MINUTES))
    assert eval(result.code, {"sv": sv, "scipy": scipy}) == result.best and "mixture" in result.warnings[0]
    assert result.best.weights[1] == pytest.approx(is_long.mean(), abs=0.02)


def test_few_values_seldom_get_hard_bounds():
    samples = np.random.default_rng(0).gamma(4, 3, (30, 12))
    assert sum(fitting.ranked_fits(x, None)[0][1].family.bounds > 0 for x in samples) <= 4


SPANS = pd.to_timedelta(MINUTES, unit="min")


@pytest.mark.parametrize(
    "times",
    [
        pd.Series(SPANS),
        SPANS.to_numpy().astype("m8[ms]"),
        [datetime.timedelta(minutes=x) for x in MINUTES],
        pd.DataFrame({"x": SPANS}),
        pd.Series(
            pd.Timestamp("2024-03-11", tz="UTC") + pd.to_timedelta(np.cumsum([0, *MINUTES]), unit="min")
        ),
    ],
    ids=["series", "numpy", "list", "frame", "timestamps"],
)
def test_durations_and_timestamps_come_in_the_unit(times, untested):
    assert sv.fit(times, unit="h").best.mean == pytest.approx(MINUTES.mean() / 60, rel=0.02)


def test_durations_are_no_counts_and_never_negative(untested):
    rng = np.random.default_rng(0)
    counts = rng.poisson(9, 200)
    assert sv.fit(counts).best.discrete and not sv.fit(pd.Series(counts, name="minutes")).best.discrete
    wide = st.norm(10, 4.2).ppf(np.linspace(0.01, 0.99, 99))
    assert "would be" in sv.fit(rng.permutation(wide)).warnings[0]
    for code in sv.fit(wide, unit="min").table["code"]:
        assert sv.Mixture(parts=[eval(code)]).support[0] >= 0


def test_a_header_says_duration_by_whole_words():
    durations = ["minutes", "serviceTime", "wait_min", "Repair (h)", "minutes per call", "length of stay"]
    others = ["calls per hour", "times seen", "overtime shifts", "wait count", "calls in 15 minutes", "min"]
    assert all(map(names_a_duration, durations)) and not any(map(names_a_duration, others))


def test_the_command_says_how_the_file_was_read(cli, tmp_path, untested):
    ward(tmp_path, "status", "waiting", "seen")
    code, out, _ = cli("fit ward.csv --where ward=A --censored status=waiting")
    assert code == 0 and "header in row 1" in out and "10 are censored" in out


@pytest.mark.parametrize("rest", [[94.63], [90], [30, 60], [15, 15, 30, 45], [30] * 9, [15, 30, 45] * 4])
def test_durations_that_are_mostly_zero_keep_their_mean(rest, untested):
    values = [0] * (70 - len(rest)) + rest
    result = sv.fit(values, kind="durations")
    assert result.best.mean == pytest.approx(np.mean(values), rel=0.02)
    assert any("is a guess" in warning for warning in result.warnings) == (len(rest) < 5)


def test_a_fit_whose_mean_is_far_from_the_data_says_so(untested):
    result = sv.fit([0.1, 0.2, 0.5, 0.9, 1.3, 2.2, 3.4, 0.7, 1.1, 250.0])
    assert result.best.mean < 20 and "but the data's is 26.04" in result.warnings[0]
    assert "far from the data's" in result.conclusion and "Paste" not in result.conclusion


def test_a_tail_that_is_far_from_the_data_is_a_gap_though_the_mean_is_right():
    values = np.repeat([9.0, 11.0], 50)
    (gap,) = gaps(sv.Exponential(mean=10), values, np.zeros(100, bool), 0)
    assert gap == ("90th percentile", pytest.approx(10 * np.log(10)), 11)


def test_censoring_is_no_gap_but_ignoring_it_is():
    stays = st.expon(0, 10).ppf((np.arange(200) + 0.5) / 200)
    seen = np.minimum(stays, 8)
    assert not gaps(sv.Exponential(mean=10), seen, stays > 8, 0)
    assert gaps(sv.Exponential(mean=seen.mean()), seen, stays > 8, 0)[0].measure == "mean up to 8"
