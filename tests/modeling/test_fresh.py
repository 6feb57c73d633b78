"""Each replication starts from its parameters as they were given."""

import dataclasses
import threading
from collections import deque

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import simverdict as sv


@dataclasses.dataclass
class Ward:
    free: list


class Policy:
    def __init__(self):
        self.free = [30]


LARGE = 20_000


@pytest.mark.parametrize(
    ("value", "cell"),
    [
        (Ward([30]), lambda ward: ward.free),
        (Policy(), lambda policy: policy.free),
        (deque([30]), lambda line: line),
        (([30], "frozen outside"), lambda pair: pair[0]),
        (pd.Series([30]), lambda series: series),
        (np.full(200 * LARGE, 30), lambda array: array),
        ([{"free": [30]} for _ in range(LARGE)], lambda rows: rows[-1]["free"]),
    ],
    ids=lambda value: type(value).__name__,
)
@pytest.mark.parametrize("share", [1, 0.3])
def test_a_parameter_that_runs_change_is_fresh_in_the_next(value, cell, share):
    @sv.model
    def booking(sim, diary=None):
        sim.tally("free").record(cell(diary)[0])
        if sim.stream("books", sv.Bernoulli(p=share))():
            cell(diary)[0] -= 1

    result = sv.replicate(booking(diary=value), n=8, workers=1)
    assert set(result.samples["free"]) == {30} == {cell(value)[0]} and "trusted" not in result.conclusion


def test_a_large_table_that_is_only_read_is_copied_once():
    class Table(list):
        def __deepcopy__(self, memo):
            return copies.append(1) or Table([dict(row) for row in self])

    copies, model = [], sv.model(lambda sim, table=None: sim.tally("x").record(table[5]["x"]))
    assert (
        sv.replicate(model(table=Table({"x": i} for i in range(5 * LARGE))), n=50, workers=1)["x"].mean == 5
    )
    assert len(copies) == 1


def test_what_the_code_knows_by_identity_or_cannot_be_copied_is_passed_as_it_is():
    first, second, lock = Policy(), Policy(), threading.Lock()
    costs = {second: 7}

    @sv.black_box
    def box(seed, rule=None, others=None, guard=None):
        return {"x": (rule is first) + costs[others[0]] + guard.locked()}

    assert sv.replicate(box(rule=first, others=[second], guard=lock), n=2)["x"].mean == 8


def test_a_scipy_distribution_among_the_parameters_stays_on_the_global_generator():
    box = sv.black_box(lambda seed, laws=None: np.random.seed(seed) or {"x": laws["work"].rvs()})
    assert sv.replicate(box(laws={"work": stats.expon()}), n=8).samples["x"].nunique() == 8
