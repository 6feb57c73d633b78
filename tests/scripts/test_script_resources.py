"""A script's resources, stores and containers."""

import pytest

import simverdict as sv

OWN_GRANTS = (
    "class Desk(simpy.Resource):\n    def _do_put(self, event):\n        return super()._do_put(event)\n"
)


def test_stores_containers_and_resources_made_in_a_loop(script):
    run = sv.simulate(
        script("""
        import simpy

        env = simpy.Environment()
        shelf, tank = simpy.Store(env, 1), simpy.Container(env, 10, init=10)
        tools = {name: simpy.PriorityResource(env) for name in ("saw", "drill")}

        def maker():
            for part in range(2):
                yield shelf.put(part)

        def taker():
            for _ in range(2):
                yield env.timeout(2)
                yield shelf.get()
                yield tank.get(5)
            yield tools["saw"].request(priority=1)

        env.process(maker())
        env.process(taker())
        for end in range(1, 9):
            env.run(until=end)
    """)
    )
    expected = {"shelf.level": 0.5, "shelf.blocked": 1, "shelf.stay": 2, "shelf.wait": 0, "tank.level": 3.75}
    expected |= {"tools[saw].utilization": 0.5, "tools[drill].utilization": 0}
    assert {name: run[name] for name in expected} == expected


def test_a_resource_with_rules_of_its_own_keeps_them(script):
    run = sv.simulate(
        script("""
        import simpy

        class Newest(list):
            def append(self, request):
                self.insert(0, request)

        class Stack(simpy.Resource):
            PutQueue = Newest

        def job(work):
            with desk.request() as turn:
                yield turn
                yield env.timeout(work)

        env = simpy.Environment()
        desk = Stack(env)
        for work in (1, 2, 4):
            env.process(job(work))
        env.run()
    """)
    )
    assert run["desk.wait"] == (0 + 1 + 5) / 3


def test_hand_edits_work_as_in_simpy(script):
    """A request keeps its place whatever its priority becomes, and a level follows the list of items."""
    run = sv.simulate(
        script("""
        import simpy

        def shift():
            first, second, third = (desk.request(priority=1) for _ in range(3))
            third.priority, third.unit = 0, "mine"
            overtook.append(desk.queue[0] is third)
            yield shelf.put("a") & shelf.put("b")
            yield env.timeout(10)
            shelf.items.remove("a")
            yield env.timeout(10)
            shelf.items = []

        env, overtook = simpy.Environment(), []
        desk, shelf, many = simpy.PriorityResource(env), simpy.Store(env), simpy.Resource(env, float("inf"))
        env.process(shift())
        env.run(100)
    """)
    )
    assert (run["overtook"], run["shelf.level"], run["many.utilization"]) == (0, 0.3, 0)


@pytest.mark.parametrize(
    ("top", "kind"),
    [
        ("from simpy.resources.resource import Request\nTurn = list[Request]\n", "simpy.Resource"),
        (OWN_GRANTS, "Desk"),
    ],
    ids=["a type hint", "its own grants"],
)
def test_a_script_that_builds_on_simpys_machinery_loses_no_output_caveat_or_trace(
    script, top, kind, desk_text
):
    plain = sv.simulate(script(desk_text), trace=True)
    text = desk_text.replace("GAP, work", f"{top}GAP, work")
    model = script(text.replace("desk = simpy.Resource", f"desk = {kind}"))
    run = sv.simulate(model, trace=True)
    assert run.outputs == plain.outputs and run.warnings == plain.warnings != []
    assert run.trace.equals(plain.trace) and run.event_log("pm4py").equals(plain.event_log("pm4py"))
    assert "The longest wait is 6" in sv.replay(model).conclusion


def test_its_own_grants_lose_no_preemption_or_wait_by_priority(script):
    text = """
        import simpy

        class Desk(simpy.PreemptiveResource):
            {}

        def job(came, priority):
            yield env.timeout(came)
            with desk.request(priority=priority) as turn:
                try:
                    yield turn
                    yield env.timeout(5)
                except simpy.Interrupt:
                    pass

        env = simpy.Environment()
        desk = Desk(env)
        for came, priority in enumerate([1, 0, 2]):
            env.process(job(came, priority))
        env.run()
    """
    plain = sv.simulate(script(text.format("pass")))
    own = sv.simulate(script(text.format("def _do_put(self, event): return super()._do_put(event)")))
    assert own.outputs == plain.outputs
    assert (own["desk.preempted"], own["desk.wait_priority_2"]) == (1, 4)
