import pytest
from hypothesis import given, strategies as st

import simverdict as sv


def deadlocks(build, length=100):
    return [w for w in sv.simulate(sv.model(length=length)(build)).warnings if "deadlock" in w]


def worker(env, first, then):
    """Holds the first resource while it waits for `then()`."""
    with first.request() as turn:
        yield turn
        yield env.timeout(1)
        yield then()


def crossed(ask):
    """Two workers each hold one machine, and `ask(env, other)` for the other's."""

    def shop(sim):
        env, saw, drill = sim.env, sim.resource("saw"), sim.resource("drill")
        env.process(worker(env, saw, lambda: ask(env, drill)))
        env.process(worker(env, drill, lambda: ask(env, saw)))

    return shop


def child(machine):
    yield machine.use(1)


@pytest.mark.parametrize(
    "ask",
    [
        lambda env, other: other.request(),
        lambda env, other: other.use(1),
        lambda env, other: env.process(child(other)),
        lambda env, other: other.request() & env.timeout(5),
        lambda env, other: other.request() | other.request(),
    ],
    ids=["request", "use", "child", "all of", "any of"],
)
def test_a_deadlock_names_who_holds_and_who_waits(ask):
    (caveat,) = deadlocks(crossed(ask))
    assert "worker holds drill and waits for saw; worker holds saw and waits for drill" in caveat


@pytest.mark.parametrize(
    "ask",
    [lambda env, other: other.request() | env.timeout(500), lambda env, other: other.use(1, patience=500)],
    ids=["timeout", "patience"],
)
def test_a_wait_that_will_be_given_up_is_no_deadlock(ask):
    assert not deadlocks(crossed(ask))


@given(st.integers(1, 5), st.booleans())
def test_a_ring_of_any_size_is_a_deadlock_unless_a_unit_is_spare(size, spare):
    def table(sim):
        forks = [sim.resource(f"fork{i}", 1 + (spare and i == 0)) for i in range(size)]
        for i, fork in enumerate(forks):
            sim.env.process(worker(sim.env, fork, lambda i=i: forks[i - 1].use(1)))

    found = " ".join(deadlocks(table))
    assert [f"holds fork{i}" in found for i in range(size)] == [not spare] * size


def test_a_long_line_behind_slow_work_is_no_deadlock():
    def shop(sim):
        env, saw, drill = sim.env, sim.resource("saw"), sim.resource("drill")
        drill.use(1000)
        for _ in range(3):
            env.process(worker(env, saw, drill.request))

    assert not deadlocks(shop)


def test_a_unit_that_is_never_released_is_named():
    def shop(sim):
        saw = sim.resource("saw")

        def forgetful():
            yield saw.request()

        sim.env.process(forgetful())
        sim.env.process(forgetful())

    assert "forgetful holds saw and has ended" in deadlocks(shop)[0]


def test_a_unit_that_another_process_will_release_is_no_deadlock():
    def ward(sim):
        env, bed = sim.env, sim.resource("bed")

        def admit():
            turn = bed.request()
            yield turn
            env.process(stay(turn))

        def stay(turn):
            yield env.timeout(70)
            bed.release(turn)

        for _ in range(3):
            env.process(admit())

    assert not deadlocks(ward)


def test_a_deadlock_in_some_replications_is_counted_and_voids_the_conclusion():
    @sv.model(length=4000)
    def shop(sim):
        env, saw, drill = sim.env, sim.resource("saw"), sim.resource("drill")
        pause = sim.stream("pause", sv.Exponential(mean=100))

        def jobs(first, second):
            while True:
                yield env.timeout(pause())
                yield from worker(env, first, lambda: second.use(0.1))

        env.process(jobs(saw, drill))
        env.process(jobs(drill, saw))

    result = sv.replicate(shop, 20, output="saw.served", workers=1)
    stuck = int((result.samples["saw.still_waiting"] * result.samples["drill.still_waiting"]).sum())
    assert 0 < stuck < 20 and f"in {stuck} of 20 runs" in result.warnings[0]
    assert result.conclusion.startswith("This cannot be trusted")


def test_work_in_overtime_is_not_preempted_by_its_equal():
    @sv.model
    def ward(sim):
        staff = sim.resource("staff", sv.Schedule([(0, 2), (4, 1)]), preemptive=True)

        def job(name, at, work, priority):
            yield sim.env.timeout(at)
            yield staff.use(work, priority=priority)
            sim.tally(name).record(sim.env.now)

        for arguments in (("a", 0, 10, 2), ("b", 1, 10, 2), ("urgent", 5, 2, 1)):
            sim.env.process(job(*arguments))

    outputs = sv.simulate(ward).outputs
    assert (outputs["b"], outputs["staff.preempted"]) == (11, 1)
