"""Several outputs from one set of runs."""

import json
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import simverdict as sv
from simverdict.presentation.page import Curves, HeatMap, Intervals
from simverdict.presentation.plots import draw
from simverdict.procedures.choosing.compare.analysis import RESERVE


@sv.model(length=1)
def shop(sim, staff: int = 1, speed: float = 1.0):
    noise = sim.stream("noise", sv.Normal(mean=0, sd=1))
    sim.tally("weather").record(noise())
    sim.tally("mood").record(staff * (1 + noise() / 2))
    sim.tally("wait").record((20 + noise()) / staff / speed)
    sim.tally("cost").record(staff * (50 + noise()))
    if staff > 1:
        sim.tally("chat").record(noise())


@sv.model(length=1)
def uneven(sim, scale: float = 1.0):
    """A day has one customer who stays about 1, or nine who stay about 11: 10 over all, 6 by the day."""
    busy, noise = sim.stream("busy", sv.Bernoulli(p=0.5))(), sim.stream("noise", sv.Normal(mean=0, sd=0.1))
    stay = sim.tally("stay", quantiles=[0.9])
    for _ in range(9 if busy else 1):
        stay.record(scale * (1 + 10 * busy + noise()))


STAFF = shop.grid(staff=[1, 2, 3])


def card(outputs=None, designs=STAFF, **how):
    return sv.compare(designs, outputs, 20, workers=1, **how)


@pytest.mark.parametrize("crn", [True, False])
def test_a_scorecard_is_one_comparison_an_output_with_the_error_shared_out(crn):
    both = card(["wait", "cost"], crn=crn)
    assert both["staff=2", "cost"] == card("cost", crn=crn)["staff=2"]
    alone = card("wait", crn=crn, confidence=1 - 0.05 / 2 / RESERVE).difference("staff=3", "staff=2")
    gap = both.difference("staff=3", "staff=2", "wait")
    assert (gap.low, gap.high, gap.confidence) == pytest.approx(
        (alone.low, alone.high, 1 - 0.05 / 6 / RESERVE)
    )
    assert both.samples.loc["staff=2", "cost"].mean() == pytest.approx(both["staff=2", "cost"].mean)


def test_the_sentence_says_what_gets_better_and_what_gets_worse():
    said = card(["wait", "cost", "mood", "weather"], baseline="staff=2").conclusion
    assert "wait is better (lower) in staff=3" in said and "but worse (higher) in staff=1" in said
    assert "mood is lower in staff=1" in said and "no clear change in weather" in said
    assert "mood is better (higher) in all the other designs" in card(["wait"], maximize="mood").conclusion


@pytest.mark.parametrize("output", ["nurse.wait_p90", "nurse.wait_above_10", "delay.p95"])
def test_less_is_better_for_the_quantiles_and_shares_of_a_wait(output):
    @sv.black_box
    def ward(seed, nurses=1):
        return {output: 9 / nurses + seed % 3 / nurses / 10}

    assert f"{output} is better (lower)" in sv.compare(ward.grid(nurses=[1, 2]), [output], n=20).conclusion


def test_a_doubt_about_a_change_marks_the_change_and_many_designs_are_advised_a_baseline():
    designs = shop.grid(staff=range(1, 7))
    result = card(["wait", "weather"], designs)
    means, changes = result._page.tables
    assert "*" not in means.rows[1]["weather"] and changes.rows[0]["weather"] == "0 *"
    assert "all 15 pairs of designs; naming a baseline" in result.conclusion
    assert "baseline" not in card(["wait", "weather"], designs, baseline="staff=1").conclusion


def test_with_no_output_the_clearest_lead_and_one_that_a_design_lacks_is_left_blank():
    result = card()
    assert result.outputs[:3] == ["cost", "wait", "mood"] and len(result.table) == 15
    assert result.table.query("output == 'chat'")["mean"].isna().tolist() == [True, False, False]
    assert list(json.loads(json.dumps(result.to_dict(), allow_nan=False))["estimates"]) == list(STAFF)
    with pytest.raises(sv.InputError, match="observed in 0"):
        result["staff=1", "chat"]


@pytest.mark.parametrize(
    ("outputs", "how", "words"),
    [
        ([], {}, "empty"),
        (30, {}, "n=30"),
        (["wait", "cots"], {}, "'cost'"),
        (None, {"minimize": "mood", "maximize": ["mood"]}, "both"),
    ],
)
def test_a_wrong_question_is_told_its_mend(outputs, how, words):
    with pytest.raises(sv.InputError, match=words):
        card(outputs, **how)


def test_a_grid_is_drawn_as_a_curve_or_a_heat_map():
    curve = card(["wait"])._page.charts[0]
    assert isinstance(curve, Curves) and curve.curves[0].x == [1, 2, 3]
    result = card(["wait"], shop.grid(staff=[1, 2, 3], speed=[1, 2]))
    heat = result._page.charts[0]
    assert isinstance(heat, HeatMap) and (heat.x_axis, heat.y_axis) == ("speed", "staff")
    assert heat.z[2][1] == result["staff=3, speed=2", "wait"].mean
    assert len(draw(result._page.charts, Figure()).axes) == 3


def test_the_ticks_of_a_narrow_chart_do_not_overlap():
    gaps = {"layout=parallel − layout=series": sv.Estimate(-0.002, -0.0031, -0.0012, 0.95, 9)}
    figure = draw([Intervals("", "gap", gaps, reference=0)], Figure(), 4.0)
    figure.draw_without_rendering()
    boxes = [label.get_window_extent() for label in figure.axes[0].get_xticklabels()]
    assert len(boxes) > 1 and all(left.x1 < right.x0 for left, right in pairwise(boxes))


def test_the_method_names_the_interval_that_was_used():
    @sv.model(length=1)
    def coin(sim, p: float = 0.5):
        sim.tally("heads").record(sim.stream("toss", sv.Bernoulli(p=p))())

    of_shares = card(["heads"], coin.grid(p=[0.3, 0.6])).to_dict()["description"]
    assert "paired shares" in of_shares and "t intervals" not in of_shares
    assert "t intervals, lengthened" in card(["wait"]).to_dict()["description"]


@pytest.mark.parametrize(
    ("crn", "numbers", "kind"), [(True, "common", "paired"), (False, "independent", "Welch's")]
)
def test_one_output_keeps_the_tables_and_json_that_programs_read(crn, numbers, kind):
    result = card("wait", crn=crn)
    found, cells = result.to_dict(), ["mean", "low", "high", "half_width"]
    assert found["description"] == (
        f"Each design ran for 20 replications, with {numbers} random numbers. "
        f"The differences have {kind} t intervals, with Bonferroni's correction over 3 differences."
    )
    assert list(result.table) == list(found["table"][0]) == ["design", *cells, "n"]
    assert list(found["other_tables"]["Differences"][0]) == ["difference", *cells, "clear"]
    assert list(found["estimates"]["staff=1"]) == [*cells, "confidence", "n"]
    assert found["settings"]["output"] == "wait" and not {"per", "minimize"} & set(found["settings"])
    assert result.difference("staff=1", "staff=2").confidence == pytest.approx(1 - 0.05 / 3)


@pytest.mark.parametrize("crn", [True, False])
def test_per_observation_weighs_each_customer_alike(crn):
    designs, how = uneven.grid(scale=[1.0, 2.0]), {"n": 60, "per": "observation", "workers": 1, "crn": crn}
    one, several = sv.compare(designs, "stay", **how), sv.compare(designs, ["stay", "stay.p90"], **how)
    alone = sv.replicate(uneven, 60, per="observation", workers=1)
    for gap in one.difference("scale=2.0", "scale=1.0"), several.difference("scale=2.0", "scale=1.0", "stay"):
        assert abs(gap.mean - 10) < 2 * gap.half_width and 6 not in gap
    assert one["scale=1.0"] == alone["stay"] and several["scale=1.0", "stay.p90"] == alone["stay.p90"]
    assert "over all observations" in one.conclusion and "over all observations" in several.conclusion
    assert set(one.table["per"]) == set(several.table["per"]) == {"observation"}


def test_the_command_takes_several_outputs_or_none_and_writes_the_scorecard(cli):
    line = "compare mg1 --vary service_rate=2,3 -n 4 --length 20 --workers 1 --csv card.csv"
    code, out, _ = cli(f"{line} --output time_in_system --output server.wait --per observation")
    table = pd.read_csv("card.csv")
    assert code == 0 and "Scorecard of 2 designs by 2 outputs" in out and set(table["per"]) == {"observation"}
    assert np.allclose(table["change"][1::2], table["mean"].diff()[1::2])
    assert cli(line)[0] == 0 and pd.read_csv("card.csv")["output"].nunique() > 2
