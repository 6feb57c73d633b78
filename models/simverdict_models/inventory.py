"""Law and Kelton's (s, S) inventory system."""

from simpy.events import ProcessGenerator

import simverdict as sv

SET_UP, PER_ITEM, HOLDING, BACKLOG = 32, 3, 1, 5


@sv.model(time_unit="month", length=120)
def inventory(sim: sv.Sim, reorder_at: int = 20, order_up_to: int = 60) -> None:
    """Each month, stock below reorder_at is ordered up to order_up_to; demand may be backlogged."""
    env = sim.env
    gap = sim.stream("demand_gap", sv.Exponential(mean=0.1))
    size = sim.stream("demand_size", sv.Choice(values=(1, 2, 3, 4), weights=(1, 2, 2, 1)))
    lead_time = sim.stream("lead_time", sv.Uniform(low=0.5, high=1))
    stock, backlog = sim.level("stock", initial=60, unit="items"), sim.level("backlog", unit="items")
    ordering = sim.tally("ordering_cost", unit="per month")
    sim.output(
        "cost", lambda o: o["ordering_cost"] + HOLDING * o["stock"] + BACKLOG * o["backlog"], "per month"
    )

    def change(items: float) -> None:
        net = stock.value - backlog.value + items
        stock.set(max(net, 0))
        backlog.set(max(-net, 0))

    def demands() -> ProcessGenerator:
        while True:
            yield env.timeout(gap())
            change(-size())

    def delivery(items: float, delay: float) -> ProcessGenerator:
        yield env.timeout(delay)
        change(items)

    def reviews() -> ProcessGenerator:
        while True:
            net, delay = (
                stock.value - backlog.value,
                lead_time(),
            )  # drawn every month, to keep policies in step
            items = order_up_to - net if net < min(reorder_at, order_up_to) else 0
            ordering.record(SET_UP + PER_ITEM * items if items else 0)
            if items:
                env.process(delivery(items, delay))
            yield env.timeout(1)

    env.process(demands())
    env.process(reviews())
