"""What a reader sees is even, whole and not misleading, while programs keep their numbers."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

import simverdict as sv
from simverdict.presentation.fronts import Front, Mark, Place
from simverdict.presentation.html import report_html
from simverdict.presentation.page import Curves, Table
from simverdict.presentation.plots import draw
from simverdict.randomness.distribution import as_distribution
from simverdict.stats.estimate import Estimate

QUICK = {"n": 5, "workers": 1}


@sv.model(length=40, time_unit="min")
def desk(sim, clerks: int = 1, pace: float = 1.0, fee: float = 1.0):
    clerk = sim.resource("clerk", clerks)
    work = sim.stream("work", sv.Exponential(mean=1 / pace))
    size = sim.tally("size", quantiles=[0.9])

    def door():
        while True:
            yield sim.env.timeout(1)
            clerk.use(time := work())
            size.record(time * fee)

    sim.env.process(door())


def test_a_column_has_the_digits_of_its_own_margins():
    table = Table("", [{"gap": 0.57641}, {"gap": 27.7213}], margins={"gap": [0.88, 19.0]})
    assert table.cells() == [["0.58"], ["28"]]


def test_a_report_names_the_shared_values_that_are_not_defaults():
    held = sv.compare(desk.grid(clerks=[2, 3], pace=[2.0], fee=[1.0]), "clerk.wait", **QUICK)
    assert held._page.held.endswith("every design has pace=2.0.")
    assert "every design has pace=2.0." in report_html(replace(held._page, charts=[]))
    assert not sv.compare(desk.grid(clerks=[2, 3]), "clerk.wait", **QUICK)._page.held


def test_a_mean_of_quantiles_is_said_to_be_one_unless_observations_are_pooled():
    def conclusions(**more):
        yield sv.replicate(desk, output="size.p90", **QUICK, **more).conclusion
        yield sv.compare(desk.grid(pace=[2.0, 3.0]), "size.p90", **QUICK, **more).conclusion

    assert [text.count("each run's own figure") for text in conclusions()] == [1, 1]
    assert not any("own figure" in text for text in conclusions(per="observation"))


def test_the_time_of_those_left_waiting_has_its_unit():
    assert " min to the mean wait" in " ".join(sv.replicate(desk(pace=0.3), **QUICK).warnings)


def test_a_goal_that_is_a_parameter_is_not_shown_as_an_output():
    limit = {"clerk.wait": (None, 5)}
    result = sv.optimize(desk, {"clerks": [2, 3]}, minimize="clerks", subject_to=limit, budget=60, workers=1)
    assert [row["output"] for row in result._page.tables[0].rows] == ["clerk.wait"]
    assert list(result.table["output"]) == ["clerks", "clerk.wait"]
    assert list(result.to_dict()["other_tables"]) == ["The best point"]


def test_a_grid_shows_its_means_once():
    _, means = sv.compare(desk.grid(pace=[2.0, 3.0, 4.0]), "clerk.wait", **QUICK)._page.charts
    assert isinstance(means, Curves)


def test_a_name_on_the_front_avoids_another_marker():
    spots = [
        ("#1", Place.SURE, 5, 5),
        ("", Place.OUT, 5.3, 5.3),
        ("", Place.OUT, 0, 0),
        ("", Place.OUT, 9, 9),
    ]
    marks = [Mark(name, place, *(Estimate(v, v, v, 0.95, 9) for v in xy)) for name, place, *xy in spots]
    figure = draw([Front("", "x", "y", marks, [])], Figure())
    figure.draw_without_rendering()
    (axes,) = figure.axes
    assert not axes.texts[0].get_window_extent().contains(*axes.transData.transform((5.3, 5.3)))


def test_data_given_as_a_distribution_are_not_printed():
    with pytest.raises(sv.InputError, match=r"^This ndarray of 500 values .*sv\.Empirical.*sv\.fit\.$"):
        as_distribution(np.arange(500.0))


def test_the_rows_of_a_chart_stay_apart_where_their_labels_are_long():
    @sv.black_box
    def stock(seed, reorder_below=1, order_up_to=1):
        return {"cost": seed % 7 * reorder_below + order_up_to}

    figure = sv.compare(stock.grid(reorder_below=[1, 2], order_up_to=[5, 6]), "cost", n=5).plot()
    (differences,) = [axes for axes in figure.axes if len(axes.get_yticks()) == 6 and axes.lines]
    assert len({label.get_text() for label in differences.get_yticklabels()}) == 6
