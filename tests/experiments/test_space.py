"""The unit cube of log scales, vectors, splits and orders."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy import stats

import simverdict as sv
from simverdict.experiments.space import Space


@sv.black_box
def anything(seed, x=None, count: int = 1):
    return {"y": 0}


def space_of(axis):
    return Space(anything(), {"x": axis})


lengths = st.integers(2, 60)
axes = st.one_of(
    st.builds(
        lambda spare, parts, low: sv.Split(spare + parts * low, parts, low),
        st.integers(0, 500),
        lengths,
        st.integers(0, 3),
    ),
    st.builds(sv.Split, st.floats(0.01, 1e6), lengths),
    st.builds(lambda length: sv.Order(range(length)), lengths),
    st.builds(sv.Vector, st.sampled_from([sv.Int(-2, 5), ["a", "b"]]), lengths),
)


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(axes, st.integers(0, 1000))
def test_a_value_has_one_point_and_a_point_one_value(axis, seed):
    space = space_of(axis)
    inside_and_out = np.random.default_rng(seed).normal(0.5, 0.4, (3, space.dimension))
    corner = np.eye(space.dimension)[0]
    points = space.snap(np.vstack([inside_and_out, corner, 0 * corner, 1 - corner]))
    assert ((points >= 0) & (points <= 1)).all()
    assert (space.snap(points) == points).all()
    for point in points:
        values = space.parameters(point)
        assert (space.snap(point) == point).all()
        assert (space.snap(space.point(values)) == point).all()
        if isinstance(axis, sv.Split):
            assert sum(values["x"]) == pytest.approx(axis.total, rel=1e-12)
            assert min(values["x"]) >= axis.low


@pytest.mark.parametrize("axis", [sv.Split(9, parts=4, low=1), sv.Split(2, parts=7), sv.Order(list("abcd"))])
def test_a_uniform_point_is_a_uniform_value_and_each_is_listed_once(axis):
    space = space_of(axis)
    drawn = space.snap(np.random.default_rng(0).random((10_000, space.dimension)))
    points, counts = np.unique(drawn, axis=0, return_counts=True)
    assert stats.chisquare(counts).pvalue > 0.001
    assert len(points) == space.size
    assert sorted(map(tuple, space.every_point())) == sorted(map(tuple, points))


def test_the_middle_of_a_log_scale_is_the_geometric_mean():
    space = space_of(sv.Real(0.01, 100, log=True))
    assert [space.parameters([u])["x"] for u in (0, 0.5, 1)] == [0.01, pytest.approx(1), 100]
    assert space.point({"x": np.float32(10)}) == pytest.approx([0.75])


@pytest.mark.parametrize("own", [(1, 2, 3), [1, 2, 3], np.array([1, 2, 3]), tuple(np.arange(1.0, 4))])
@pytest.mark.parametrize(
    "axis", [sv.Split(6, 3), sv.Split(6.0, 3), sv.Order([3, 1, 2]), sv.Vector(sv.Int(0, 5), 3)]
)
def test_the_designs_own_value_is_found_in_any_form(axis, own):
    space = space_of(axis)
    assert space.parameters(space.snap(space.point({"x": own})))["x"] == pytest.approx((1, 2, 3))
    for outside in (None, 3, "abc", (1, 2), (1, 2, 9), ("a", "b", "c")):
        assert np.isnan(space.point({"x": outside})).any()


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: sv.Real(0, 1, log=True), "low above 0"),
        (lambda: sv.Int(1, 9, log=True), "Only sv.Real"),
        (lambda: sv.Split(5, parts=3, low=2), "need 6"),
        (lambda: sv.Split(5, parts=3, low=0.5), "as 5.0"),
        (lambda: sv.Split(5, parts=1), "at least 2"),
        (lambda: sv.Order(["a", "b", "a"]), "'a' more than once"),
        (lambda: sv.Order("abc"), "list of values"),
        (lambda: sv.Order(range(10**9)), "at most 1,000"),
        (lambda: sv.Vector(sv.Int(0, 1), 10**9), "at most 1,000"),
        (lambda: sv.Vector(24, sv.Int(0, 1)), "and then a length"),
        (lambda: space_of([sv.Int(0, 5)] * 3), r"sv.Vector\(sv.Int\(0, 5\), 3\)"),
        (lambda: Space(anything(), {"count": sv.Split(5, 2)}), "count takes one int"),
    ],
)
def test_a_mistake_is_named(mistake, message):
    with pytest.raises(sv.InputError, match=message):
        mistake()
