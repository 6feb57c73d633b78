import pytest

import simverdict as sv


@sv.model
def ward(sim, name="ward", beds: int = 2, price: float = 1.0):
    cost = sim.counter(f"{name}.cost")
    cost.add(beds * price)
    return cost


def test_a_part_gets_its_defaults_and_gives_what_it_returns():
    @sv.model
    def hospital(sim):
        ward(sim).add(10)
        ward(sim, name="east", beds=3)
        ward(beds=4)(sim, name="west")

    assert sv.simulate(hospital).outputs == {"ward.cost": 12, "east.cost": 3, "west.cost": 4}


def test_a_part_keeps_a_parameters_derivative():
    @sv.model
    def hospital(sim, price: float = 5.0):
        ward(sim, price=price).add(sim.stream("extra", sv.Exponential(mean=1))())

    result = sv.gradient(hospital, "ward.cost", "price", method="ipa", n=20)
    assert result["price"].mean == pytest.approx(2)
    assert not result.warnings


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda sim: ward(sim, beds=2.5), "beds must be a whole number"),
        (lambda sim: ward(sim, 3), "by name"),
        (lambda sim: (ward(sim), ward(sim)), r"'ward.cost'.*ward\(sim, name="),
        (lambda sim: sv.black_box(lambda seed: {"x": 1})(sim), "black box.*@sv.model"),
    ],
)
def test_a_misused_part_says_how_to_mend_it(build, message):
    with pytest.raises(sv.InputError, match=message):
        sv.simulate(sv.model(build))


def test_a_script_is_no_part(tmp_path):
    (tmp_path / "shop.py").write_text("import simpy\nsimpy.Environment().run()\n")
    shop = sv.script(tmp_path / "shop.py")
    with pytest.raises(sv.InputError, match=r"shop is a script.*@sv\.model"):
        sv.simulate(sv.model(lambda sim: shop(sim)))
