"""The parameters that are found in a script."""

import pytest

import simverdict as sv


def test_derived_values_follow_a_parameter(script, desk_text):
    desk = script(desk_text)
    assert set(desk.parameters) == {"GAP", "work", "HOURS", "desk.capacity"}
    assert sv.simulate(desk(HOURS=4, work=1))["served"] == 20


def test_names_that_were_not_found_are_explained(script, desk_text):
    desk = script(desk_text)
    with pytest.raises(sv.InputError, match="HOURS"):
        desk(HOUR=1)
    with pytest.raises(sv.InputError, match=r"Line 5 of model\.py computes END"):
        desk(END=1)
    with pytest.raises(sv.InputError, match="came is made inside a function, at line 11"):
        sv.replicate(desk, n=2, output="came")


def test_a_class_of_settings_in_another_file_and_a_class_with_its_environment(script, write):
    write("class g:\n    nurses = 1\n    end = 10\n", "settings.py")
    model = script("""
        import simpy
        from settings import g

        class Ward:
            def __init__(self):
                self.env = simpy.Environment()
                self.nurse = simpy.Resource(self.env, capacity=g.nurses)

            def visit(self):
                with self.nurse.request() as turn:
                    yield turn
                    yield self.env.timeout(2)

            def run(self):
                for _ in range(4):
                    self.env.process(self.visit())
                self.env.run(until=g.end)

        for run in range(5):
            Ward().run()
    """)
    one, two = (sv.simulate(model(**{"g.nurses": n})) for n in (1, 2))
    assert (one["nurse.wait"], two["nurse.wait"]) == (3, 1)
    assert any("second environment at line 6" in warning for warning in one.warnings)


def test_a_function_gives_its_arguments_and_what_it_returns(script):
    model = script(
        """
        import simpy

        def main(end=5, step=1.0):
            env = simpy.Environment()
            env.run(end * step)
            return {"clock": env.now, "marks": [1, 2, 6]}

        if __name__ == "__main__":
            raise SystemExit("not to be reached")
        """,
        call="main",
    )
    run = sv.simulate(model(step=2.0))
    assert (run["clock"], run["marks"]) == (10, 3)


@pytest.mark.parametrize(
    ("top", "step", "name"),
    [
        ("WARD = {'beds': 1, 'rule': len}", "WARD['beds']", "WARD.beds"),
        ("SITE = dict(ward={'beds': 1})", "SITE['ward']['beds']", "SITE.ward.beds"),
        ("WARD = {'beds': 7}\nWARD['beds'] = 1", "WARD['beds']", "WARD.beds"),
        ("from types import SimpleNamespace as Ward\nW = [Ward(beds=1)]", "W[0].beds", "W[0].beds"),
    ],
)
def test_a_constant_within_a_dict_or_an_object_is_a_parameter(script, top, step, name, ticking):
    model = script(ticking(f"{top}\nn = 0", f"global n; n += {step}"))
    assert [sv.simulate(design)["n"] for design in (model, model(**{name: 3}))] == [100, 300]


def test_a_dict_is_set_whole_or_by_its_entries_but_not_both(script, cli, ticking):
    model = script(ticking("WARD = {'beds': 1, 'bays': 1}\nn = 0", "global n; n += WARD['beds']"))
    assert sv.simulate(model(WARD={"beds": 2}))["n"] == 200
    with pytest.raises(sv.InputError, match=r"WARD\.beds is a part of WARD"):
        sv.simulate(model(WARD={"beds": 2}, **{"WARD.beds": 3}))
    wholes = "WARD={'beds':1,'bays':1},{'beds':2,'bays':1}"
    assert cli(["compare", "model.py", "--vary", wholes, "--output", "n", "-n", "2"])[0] == 0


@pytest.mark.parametrize(
    ("top", "step", "name"),
    [
        ("A = B = 1", "A * B", "A"),
        ("A = B = 1", "A * B", "B"),
        ("A = B = {'r': 1}", "B['r']", "A.r"),
        ("A = {'r': 2}\nB = A.copy()\nB['r'] = 1", "B['r']", "B.r"),
        ("class A:\n  extra = 0\nclass B:\n  extra = 0", "A.extra or 1; B.extra += 1", "A.extra"),
    ],
)
def test_a_parameter_is_told_from_its_neighbours(script, top, step, name, ticking):
    model = script(ticking(f"{top}\nn = 0", f"global n; n += {step}"))
    assert [sv.simulate(design)["n"] for design in (model, model(**{name: 3}))] == [100, 300]
