import numpy as np
import pytest
import scipy.stats
from hypothesis import given, strategies as st

from simverdict.stats import racing, selection

TRIALS = 300


def ledger_of(x, budget=None):
    return selection.Ledger(
        lambda asked: [x[i, r.start : r.stop] for i, r in asked], len(x), budget or x.size
    )


def slippage(seed, designs=5):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(designs, 1500)) * np.linspace(1.5, 0.5, designs)[:, None] + rng.normal(size=1500)
    return x + 0.5 * (np.arange(designs) != 0)[:, None]


@pytest.mark.parametrize("method", ["kn", "two-stage"])
def test_the_guarantee_holds_in_the_least_favourable_case(method):
    right = [
        selection.METHODS[method](ledger_of(slippage(s)), 20, 0.5, 0.95).best == 0 for s in range(TRIALS)
    ]
    assert np.mean(right) >= 0.95 - 3 * (0.95 * 0.05 / TRIALS) ** 0.5


def test_two_stages_have_the_size_that_the_slides_give():
    ledger = ledger_of(x := slippage(0))
    selection.two_stage(ledger, 10, 0.5, 0.95)
    largest = max(np.var(a[:10] - b[:10], ddof=1) for a in x for b in x)
    assert set(ledger.counts) == {np.ceil(scipy.stats.t.ppf(1 - 0.05 / 4, 9) ** 2 * largest / 0.25)}


def test_the_gaps_to_the_best_hold_together_and_the_subset_keeps_the_best():
    held, kept = [], []
    for seed in range(TRIALS):
        kept.append(0 in selection.subset(ledger := ledger_of(slippage(seed)), 30, 0, 0.95).contenders)
        gaps = selection.against_the_best(ledger, 0.95)[0]
        held.append(-0.5 in gaps[0] and all(0.5 in gap for gap in gaps[1:]))
    assert min(np.mean(held), np.mean(kept)) >= 0.95 - 3 * (0.95 * 0.05 / TRIALS) ** 0.5


def drawing(best, rival, designs, seed, budget=10**6):
    """The best is the last, so that no tie is settled in its favour."""
    laws, rng = [rival] * (designs - 1) + [best], np.random.default_rng(seed)
    return selection.Ledger(lambda asked: [laws[i](rng, len(r)) for i, r in asked], designs, budget)


def chosen(method, ledger, zone, most=5120):
    return selection.choose(selection.METHODS[method], ledger, 20, most, zone, 0.95)[0]


UNEVEN = {
    "skewed rivals": (lambda r, n: r.normal(1.15, 0.3, n), lambda r, n: r.lognormal(0, 1, n), 0.498),
    "shares": (lambda r, n: r.binomial(1, 0.02, n), lambda r, n: r.binomial(1, 0.08, n), 0.06),
    "mostly zero": (
        lambda r, n: r.normal(4, 1, n),
        lambda r, n: r.binomial(1, 0.1, n) * r.gamma(4, 25, n),
        6,
    ),
    "breakdowns": (
        lambda r, n: r.normal(50.5, 1, n),
        lambda r, n: r.normal(50 + 9 * r.binomial(1, 1 / 6, n)),
        1,
    ),
}


@pytest.mark.parametrize("case", UNEVEN)
@pytest.mark.parametrize(("method", "designs"), [("kn", 5), ("two-stage", 3)])
def test_the_guarantee_holds_on_uneven_outputs(method, designs, case):
    *laws, zone = UNEVEN[case]
    choices = [chosen(method, drawing(*laws, designs, seed), zone) for seed in range(60)]
    assert all(choice.complete and choice.is_sound for choice in choices)
    assert sum(choice.best != designs - 1 for choice in choices) <= scipy.stats.binom.isf(0.005, 60, 0.05)


@pytest.mark.parametrize(("method", "first"), [("subset", 20), ("ocba", 10)])
def test_the_best_is_not_ruled_out_by_rivals_that_have_been_lucky(method, first):
    laws = lambda r, n: r.normal(9.9, 1, n), UNEVEN["mostly zero"][1]
    ledgers = (drawing(*laws, 5, seed, budget=200) for seed in range(60))
    lost = sum(4 not in selection.METHODS[method](ledger, first, 0, 0.95).contenders for ledger in ledgers)
    assert lost <= scipy.stats.binom.isf(0.005, 60, 0.05)


def test_shares_that_have_agreed_so_far_are_no_tie():
    def pair(seed):
        return ledger_of(1.0 * (np.random.default_rng(seed).random(3000) < np.array([[0.5], [0.45]])))

    wrong = sum(chosen("kn", pair(seed), 0.05).best != 1 for seed in range(60))
    assert wrong <= scipy.stats.binom.isf(0.005, 60, 0.05)


def test_normal_outputs_pay_little_for_the_check():
    plain, checked = ([ledger_of(slippage(seed)) for seed in range(100)] for _ in range(2))
    for one, other in zip(plain, checked, strict=True):
        selection.kim_nelson(one, 20, 0.5, 0.95)
        chosen("kn", other, 0.5)
    assert sum(x.counts.sum() for x in checked) <= 1.3 * sum(x.counts.sum() for x in plain)


def test_the_first_stage_does_not_grow_for_designs_that_are_far_behind():
    ledger = ledger_of(np.random.default_rng(0).lognormal(size=(3, 6000)) + np.array([[0], [0.1], [100]]))
    assert chosen("kn", ledger, 0.1).is_sound and ledger.counts[2] == 20 < ledger.counts[1]


@given(st.sampled_from(list(selection.METHODS)), st.integers(2, 5), st.integers(20, 150), st.integers(0, 99))
def test_a_first_stage_that_grows_keeps_to_the_budget(method, designs, each, seed):
    ledger = drawing(*UNEVEN["mostly zero"][:2], designs, seed, budget=designs * each + 1)
    choice = chosen(method, ledger, 6)
    assert ledger.left >= 0 and choice.best in choice.contenders


def test_ocba_spends_on_the_close_designs():
    ledger = ledger_of(np.random.default_rng(0).normal(size=(4, 400)) + np.array([[0], [0.2], [3], [3]]), 400)
    selection.ocba(ledger, 10, 0, 0.95)
    assert ledger.left <= 1 and ledger.counts[:2].min() > 5 * ledger.counts[2:].max()


@given(
    st.sampled_from(list(selection.METHODS)), st.integers(2, 6), st.integers(2, 60), st.sampled_from([0, 1])
)
def test_no_method_passes_its_budget(method, designs, each, noise):
    ledger = ledger_of(noise * np.random.default_rng(each).normal(size=(designs, 400)), designs * each + 1)
    choice = selection.METHODS[method](ledger, min(each, 10), 0.01, 0.95)
    assert ledger.left >= 0 and choice.best in choice.contenders


class Steady:
    """A lane with one observation an event: its mean, plus a slow wave that all lanes share."""

    def __init__(self, mean, pace=1.0):
        self.mean, self.pace, self.events = mean, pace, 0

    def advance(self, events):
        self.events += events
        time = self.events * self.pace
        return time, self.mean * time + 5000 * (1 - np.cos(time / 3000)), time


@given(st.sampled_from(list(racing.METHODS)), st.lists(st.integers(1, 9000), min_size=1, max_size=4))
def test_a_contest_spends_exactly_its_events(method, parts):
    lanes = [Steady(mean) for mean in (1, 1, 2)]
    contest = racing.Contest(lanes, method, np.random.default_rng(0))
    for events in parts:
        contest.spend(events)
    assert sum(lane.events for lane in lanes) == sum(parts)


def test_the_paired_rule_is_not_misled_by_designs_that_run_at_different_paces():
    for events in range(10_000, 100_000, 10_000):
        lanes = [Steady(1.01, 0.6), Steady(1.0), Steady(1.02, 1.7), Steady(3), Steady(4)]
        (contest := racing.Contest(lanes, "paired", None)).spend(events)
        assert contest.leader() == 1 and lanes[4].events < max(events / 15, 1.5 * racing.LEAST_JUDGED)


def test_time_dilation_allots_by_variance_over_distance_squared():
    class Known:
        events, weight, naive_variance = 1000, 1, 1.0

        def __init__(self, mean):
            self.mean = mean

    rng, tracks = np.random.default_rng(0), [Known(0), Known(1), Known(2)]
    for zone, scores in ((0, [1, 1, 1 / 4]), (1, [1 / 4, 1, 1 / 4])):
        shares = np.mean([racing.time_dilation(tracks, rng, zone) for _ in range(100)], axis=0) / 100
        assert shares == pytest.approx(np.divide(scores, sum(scores)), abs=4 * 0.5 / 100)
