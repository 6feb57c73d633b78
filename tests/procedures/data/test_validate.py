import numpy as np

import simverdict as sv


def test_validation_is_welchs_interval(total):
    days = np.random.default_rng(0).gamma(10, 0.1, 30)
    simulated = sv.replicate(total, n=200).samples["mean"]
    result = sv.validate(total, "mean", days, indifference=0.5)
    assert result.difference == sv.stats.welch_interval(simulated, days) and "within 0.5" in result.conclusion
    assert "too low" in sv.validate(total, "mean", days + 1).conclusion
