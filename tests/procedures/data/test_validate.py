from random import Random

import numpy as np
import pandas as pd

import simverdict as sv


def test_validation_is_welchs_interval_lengthened_for_skew(total):
    days = np.random.default_rng(0).gamma(10, 0.1, 30)
    welch = sv.stats.welch_interval(sv.replicate(total, n=200).samples["mean"], days)
    result = sv.validate(total, "mean", days, indifference=0.5)
    assert result.difference.mean == welch.mean and "within 0.5" in result.conclusion
    assert welch.low in result.difference and welch.high in result.difference
    assert result.difference.half_width < 1.3 * welch.half_width
    assert "too low" in sv.validate(total, "mean", days + 1).conclusion


@sv.black_box
def day(seed):
    r = Random(seed)
    return {
        "wait": r.lognormvariate(0, 1),
        "loss": (r.random() < 0.2) * r.expovariate(0.1),
        "even": r.gauss(9, 1),
    }


def test_without_skew_it_is_welchs_interval():
    days = [8, 8.5, 9, 9.5, 10]
    welch = sv.stats.welch_interval(sv.replicate(day, n=200).samples["even"], days)
    assert sv.validate(day, "even", days).difference == welch


def test_a_right_model_is_seldom_rejected_on_a_few_skewed_days():
    trials = 100
    days = np.random.default_rng(0).lognormal(0, 1, (trials, 5))
    held = [0 in sv.validate(day, "wait", x, seed=s, workers=1).difference for s, x in enumerate(days)]
    assert np.mean(held) >= 0.95 - 3 * (0.95 * 0.05 / trials) ** 0.5


def test_a_few_quiet_days_do_not_refute_a_loss_that_is_rare():
    result = sv.validate(day, "loss", [0, 0, 0, 0])
    assert 0 in result.difference and "all the same" in result.warnings[0]


def test_the_observed_values_may_be_in_a_file_or_a_frame(tmp_path):
    frame = pd.DataFrame({"site": [*"ABABAB"], "even": [8, 1, 9, 2, 10.5, 3], "other": 7})
    frame.to_csv(tmp_path / "days.csv", index=False)
    right = sv.validate(day, "even", [8, 9, 10.5], n=20).difference
    for source in (frame, tmp_path / "days.csv"):
        assert sv.validate(day, "even", source, "even", where={"site": "A"}, n=20).difference == right


def test_the_validate_command(cli, tmp_path):
    (tmp_path / "days.csv").write_text("day;stay\nMon;27,5\nTue;19,2\nWed;\nThu;33,8\n")
    code, out, err = cli("validate clinic days.csv --output stay --column stay -n 4 --workers 1")
    assert code == 0 and "less the observed" in out and "3 of 4 rows" in out and "row 4" in err
