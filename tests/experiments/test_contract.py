"""What every procedure that runs a model owes its user."""

import inspect
import json

import numpy as np
import pytest
from scipy.stats import binom

import simverdict as sv
from simverdict.presentation.page import DOUBT

MEAN, SIGMA = 10.0, 1.8
FACTORS = {  # each has a mean of 1
    "even": sv.Constant(value=1),
    "skewed": sv.Lognormal(mean=1, sd=np.expm1(SIGMA**2) ** 0.5),
    "rare": sv.Empirical(data=[0] * 24 + [25]),
}


def plant(shape="even", trouble=None, *, length=20, warmup=0, ticks=np.inf, others=0):
    """Each unit of time, it records a `y` with that `mean`. Beside that there may be `trouble`."""

    @sv.model(length=length, warmup=warmup)
    def plant(sim, mean: float = MEAN):
        work, factor = sim.stream("work", sv.Normal(mean=mean, sd=1)), sim.stream("factor", FACTORS[shape])
        tallies = [sim.tally(name) for name in ["y", *(f"other{i}" for i in range(others))]]

        def ticking():
            yield sim.env.timeout(0.5)
            while sim.env.now < ticks:
                for tally in tallies:
                    tally.record(work() * (1 if shape == "even" else factor()))
                yield sim.env.timeout(1)

        sim.env.process(ticking())
        if trouble:
            trouble(sim)

    return plant


def crossing(sim):
    saw, drill = sim.resource("saw"), sim.resource("drill")

    def worker(first, second):
        with first.request() as turn:
            yield turn
            yield sim.env.timeout(0.25)
            yield second.use(1)

    sim.env.process(worker(saw, drill))
    sim.env.process(worker(drill, saw))


def desk_with(work):
    def serving(sim):
        desk = sim.resource("desk")

        def arrivals():
            while True:
                desk.use(work)
                yield sim.env.timeout(2)

        sim.env.process(arrivals())

    return serving


def designs(model, width):
    return model.grid(mean=[MEAN + 2 * i for i in range(width)])


def days(model, seed):
    return sv.replicate(model, 12, seed=seed + 1000, workers=1).samples["y"]


def search(model, width, **how):
    bounds = {f"other{i}": (None, 1e9) for i in range(width - 2)}
    over = {"mean": sv.Real(MEAN, 12)}
    return sv.optimize(model, over, minimize="y", subject_to=bounds, budget=80, method="random", **how)


WORK = np.random.default_rng(0).normal(MEAN, 1, 200)
N = 30
# `width` is the number of designs, values or outputs, where a procedure takes several.
CALLS = {
    "simulate": lambda m, width, **o: sv.simulate(m, **o),
    "replay": lambda m, width, **o: sv.replay(m, **o),
    "replicate": lambda m, width, **o: sv.replicate(m, N, output="y", **o),
    "replicate per observation": lambda m, width, **o: sv.replicate(m, N, output="y", per="observation", **o),
    "over_time": lambda m, width, **o: sv.over_time(m, "y", m.length / width, n=N, **o),
    "steady_state": lambda m, width, **o: sv.steady_state(m, "y", length=2000, **o),
    "find_warmup": lambda m, width, **o: sv.find_warmup(m, "y", n=5, length=max(m.length, 200), **o),
    "compare": lambda m, width, **o: sv.compare(designs(m, width), "y", N, crn=False, **o),
    "compare scorecard": lambda m, width, **o: sv.compare(
        designs(m, 2), ["y", *(f"other{i}" for i in range(width - 2))], N, **o
    ),
    "select": lambda m, width, **o: sv.select(
        designs(m, width), minimize="y", indifference=2, budget=40 * width, **o
    ),
    "select under limits": lambda m, width, **o: sv.select(
        designs(m, width),
        maximize="mean",
        subject_to={"y": (None, 11)},
        tolerance={"y": 1},
        budget=40 * width,
        **o,
    ),
    "race": lambda m, width, events=3000, **o: sv.race(designs(m, width), minimize="y", events=events, **o),
    "trade_off": lambda m, width, **o: sv.trade_off(
        designs(m, width), minimize="y", maximize="mean", budget=N * width, **o
    ),
    "optimize": search,
    "gradient": lambda m, width, **o: sv.gradient(m, "y", "mean", n=N, **o),
    "what_if": lambda m, width, **o: sv.what_if(
        m, "y", "mean", MEAN + np.linspace(0.02, 0.05, width), n=100, **o
    ),
    "goal_seek": lambda m, width, **o: sv.goal_seek(m, "y", 11, "mean", (1, 100), n=N, **o),
    "metamodel": lambda m, width, **o: sv.metamodel(m, "y", {"mean": sv.Real(9, 11)}, budget=100, **o),
    "validate": lambda m, width, **o: sv.validate(m, "y", days(m, o["seed"]), n=N, **o),
    "input_uncertainty": lambda m, width, **o: sv.input_uncertainty(
        m, "y", {"work": WORK}, n=40, resamples=20, **o
    ),
}
IS_RIGHT = {
    "replicate": lambda r: MEAN in r["y"],
    "replicate per observation": lambda r: MEAN in r["y"],
    "over_time": lambda r: MEAN in r[next(iter(r))],
    "steady_state": lambda r: MEAN in r["y"],
    "compare": lambda r: -2 in r.difference(*r),
    "compare scorecard": lambda r: -2 in r.difference("mean=10.0", "mean=12.0", "y"),
    "select": lambda r: float(r.best.removeprefix("mean=")) in r[r.best],
    "select under limits": lambda r: r.best == "mean=10.0" and MEAN in r[r.best, "y"],
    "race": lambda r: float(r.best.removeprefix("mean=")) in r[r.best],
    "trade_off": lambda r: len(r.front) == 2 and MEAN in r["mean=10.0", "y"],
    "optimize": lambda r: r.best["mean"] in r["y"],
    "gradient": lambda r: 1 in r["mean"],
    "what_if": lambda r: MEAN + 0.02 in r[next(iter(r))],
    "goal_seek": lambda r: 11 in r["mean"],
    "metamodel": lambda r: MEAN in r.predict(mean=MEAN),
    "validate": lambda r: 0 in r.difference,
    "input_uncertainty": lambda r: MEAN in r["y"],
}
ENDLESS = {"steady_state", "race"}
ONE_RUN = {"simulate", "replay", *ENDLESS}


def all_but(*names):
    return pytest.mark.parametrize("procedure", [name for name in CALLS if name not in names])


def ask(procedure, model, seed=0, width=2, **how):
    """The result, whose form is checked whatever it says."""
    result = CALLS[procedure](model, width, seed=seed, workers=1, **how)
    assert not any(DOUBT in row for table in result._page.tables for row in table.rows)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False)) == result.to_dict()
    assert not result.warnings or "caveat" in result.conclusion
    return result


def says(result, *words):
    return any(all(word in warning for word in words) for warning in result.warnings)


def test_every_procedure_that_runs_a_model_is_held_to_the_contract():
    public = {name: getattr(sv, name) for name in sv.__all__}
    functions = {name: inspect.signature(f) for name, f in public.items() if inspect.isfunction(f)}
    first = {name: next(iter(signature.parameters)) for name, signature in functions.items()}
    held = {call.split()[0] for call in CALLS}  # further words name a mode
    assert {name for name in first if first[name] in ("design", "designs")} == held


@all_but(*(name for name in CALLS if name.startswith(("replicate", "compare"))))
def test_per_is_refused_with_the_names_of_those_that_take_it(procedure):
    with pytest.raises(sv.InputError, match="Only replicate and compare take per="):
        ask(procedure, plant(), per="observation")


@all_but()
def test_a_deadlock_is_named_with_both_resources_and_voids_the_conclusion(procedure):
    result = ask(procedure, plant(trouble=crossing))
    assert says(result, "deadlock", "holds saw and waits for drill", "holds drill and waits for saw")
    assert result.conclusion.startswith("This cannot be trusted") and not getattr(result, "guaranteed", False)


@pytest.mark.parametrize("procedure", sorted(ENDLESS))
def test_a_deadlock_that_ends_an_endless_run_is_named_in_a_caveat_or_a_refusal(procedure):
    try:
        said = " ".join(ask(procedure, plant(trouble=crossing, ticks=5)).warnings)
    except sv.InputError as refusal:
        said = str(refusal)
    assert "holds saw and waits for drill" in said


@all_but(*ENDLESS)
def test_a_run_that_froze_is_named(procedure):
    assert says(ask(procedure, plant(ticks=5)), "Nothing more could happen")


@all_but(*ONE_RUN, "find_warmup")
def test_a_queue_that_grows_after_the_warmup_is_named(procedure):
    assert says(ask(procedure, plant(trouble=desk_with(6), warmup=4)), "kept growing", "desk")


@all_but("find_warmup")  # which estimates no mean that they could be missing from
def test_those_left_waiting_are_named(procedure):
    assert says(ask(procedure, plant(trouble=desk_with(6))), "still waiting", "desk")


@pytest.mark.parametrize("shape", ["skewed", "rare"])
@pytest.mark.parametrize("procedure", IS_RIGHT)
def test_an_uneven_output_is_covered_or_marked(procedure, shape):
    def is_silently_wrong(seed):
        result = ask(procedure, model, seed)
        return not result.warnings and not IS_RIGHT[procedure](result)

    model, trials = plant(shape, length=2), 16
    assert sum(map(is_silently_wrong, range(trials))) <= binom.isf(0.005, trials, 0.07)


@all_but()
def test_many_doubtful_outputs_bring_few_paragraphs(procedure):
    length = 12 if procedure == "over_time" else 1
    assert len(ask(procedure, plant("rare", length=length, others=12), width=12).warnings) <= 4


@all_but()
def test_a_benign_model_gets_no_caveat(procedure):
    long_enough = {"events": 60_000} if procedure == "race" else {}
    assert ask(procedure, plant(trouble=desk_with(1)), **long_enough).warnings == []
