"""A walk-in clinic with a busy morning, two shifts, urgent cases and patients who give up."""

from typing import Any

from simpy.events import ProcessGenerator

import simverdict as sv

OPEN, HANDOVER, CLOSE = 0, 300, 600  # minutes since 08:00
RATES = sv.Schedule([(60 * hour, n / 60) for hour, n in enumerate((10, 16, 18, 15, 11, 9, 8, 9, 10, 6, 0))])
CONSULT = sv.Lognormal(mean=12, sd=6)


@sv.model(time_unit="min", length=720)
def clinic(
    sim: sv.Sim,
    early_nurses: int = 3,
    late_nurses: int = 2,
    urgent_share: float = 0.15,
    mean_patience: float = 90.0,
    already_waiting: int = 3,
    rates: sv.Schedule = RATES,
    consult: Any = CONSULT,
) -> None:
    """Nurses in two shifts see urgent patients first; the others may give up and leave.

    The doors close at 18:00, and one nurse stays for the last two hours to see those who are left.
    """
    env = sim.env
    gap = sim.arrivals("arrivals", rates)
    work = sim.stream("consultation", consult)
    urgent = sim.stream("urgent", sv.Bernoulli(p=urgent_share))
    patience = sim.stream("patience", sv.Gamma(shape=3, mean=mean_patience))
    nurse = sim.resource("nurse", sv.Schedule([(OPEN, early_nurses), (HANDOVER, late_nurses), (CLOSE, 1)]))
    stay = sim.tally("stay", quantiles=[0.9], unit="min")
    left = sim.tally("left_unseen")

    def patient(minutes: float, is_urgent: bool, limit: float) -> ProcessGenerator:
        arrived = env.now
        seen = yield nurse.use(minutes, priority=1 if is_urgent else 2, patience=None if is_urgent else limit)
        left.record(not seen)
        if seen:
            stay.record(env.now - arrived)

    def admit() -> None:
        env.process(patient(work(), urgent(), patience()))

    def arrivals() -> ProcessGenerator:
        while True:
            yield env.timeout(gap())
            admit()

    for _ in range(already_waiting):  # the queue at the door when it opens
        admit()
    env.process(arrivals())
