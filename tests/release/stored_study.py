"""The study that release 0.1.0 ran to write format_1.db, and format_1.csv from `read_store`."""

import os

import simverdict as sv


@sv.model(time_unit="min", length=60)
def kiosk(sim, mean_gap: float = 5.0):
    env, desk, complaint = sim.env, sim.resource("desk"), sim.tally("complaint", unit="min")
    gap = sim.stream("gap", sv.Exponential(mean=mean_gap))
    work = sim.stream("work", sv.Uniform(low=1, high=6))

    def customer(minutes):
        yield desk.use(minutes)
        if minutes > 5.7:  # rare, so that some replications have no observation
            complaint.record(minutes)

    def arrivals():
        while True:
            yield env.timeout(gap())
            env.process(customer(work()))

    env.process(arrivals())


@sv.black_box
def priced(seed):
    return {"price": float(os.environ["KIOSK_PRICE"]) + seed % 7}


def ask(store):
    """Plain rows, some with a missing output; and variance-reduced ones."""
    return [
        sv.replicate(kiosk, n=12, store=store),
        sv.replicate(kiosk(mean_gap=4), n=6, seed=3, warmup=10, store=store),
        sv.replicate(kiosk, n=8, antithetic=True, controls=True, store=store),
    ]


if __name__ == "__main__":
    ask("format_1.db")
    for os.environ["KIOSK_PRICE"] in ("10", "20"):  # the first rows go stale
        sv.replicate(priced, n=5, store="format_1.db")
    sv.read_store("format_1.db").to_csv("format_1.csv", index=False)
