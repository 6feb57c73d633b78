import simverdict as sv
from simverdict_models import mg1, reliability

SHORT = {"length": 600, "warmup": 20}


def test_what_if_follows_the_exact_curve_and_says_where_it_stops(near):
    result = sv.what_if(reliability, "lifetime", "failure_rate", [0.1, 0.44, 0.5, 0.6], n=3000)
    assert all(near(result[rate], 0.75 / rate) for rate in (0.44, 0.5, 0.6))
    assert result.table["trusted"].tolist() == [False, True, True, True] and "0.1" in result.warnings[0]
    assert abs(result.table["taylor"][1] - 0.75 / 0.44) < 2 * result.table["taylor_half_width"][1]


def test_what_if_in_steady_state_and_outside_the_streams(job, near):
    assert near(sv.what_if(mg1, "time_in_system", "service_rate", [2.10128], n=50, **SHORT)[2.10128], 0.8)
    result = sv.what_if(job, "cost", "price", [3.3], n=400)
    assert near(result[3.3], 12.6) and "Taylor's alone" in result.warnings[0]


def test_a_parameter_may_have_the_name_of_a_column(job, near):
    result = sv.what_if(job, "cost", "mean", [2.1], n=400)
    assert near(result[2.1], 12.3) and "at mean = 2.1" in result.conclusion


def test_close_values_and_a_parameter_named_mean_keep_their_places(job):
    result = sv.what_if(job, "cost", "mean", [2.0000001, 2.0000002], n=50)
    assert len(list(result)) == 2 and result[2.0000001].mean < result[2.0000002].mean
    assert result.table["at mean"].tolist() == [2.0000001, 2.0000002]


def test_a_threshold_that_the_pilots_never_reach_is_not_taken_to_do_nothing():
    @sv.model
    def job(sim, limit: float = 5.0):
        hours = sim.stream("hours", sv.Exponential(mean=1))()
        sim.tally("cost").record(hours + 100 * (hours > limit))

    result = sv.what_if(job, "cost", "limit", [4.2], n=200)
    assert not result.table["trusted"][0] and result.warnings
