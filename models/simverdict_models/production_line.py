"""A serial line of unreliable machines, with finite buffers and a shared repair crew."""

from simpy.events import ProcessGenerator

import simverdict as sv


@sv.model(time_unit="min", length=10_000, warmup=500)
def production_line(
    sim: sv.Sim,
    machines: int = 5,
    places: int = 3,
    repairers: int = 1,
    mean_work: float = 1.0,
    mean_uptime: float = 100.0,
    mean_repair: float = 15.0,
    failures: bool = True,
    buffers: tuple[int, ...] | None = None,
) -> None:
    """Parts pass through machines that fail and share their repairers, with a buffer between each two.

    The first machine never lacks material. A machine holds a finished part until one of the next buffer's
    `places` is free, and wears only while it works. All times are exponential. `buffers` gives each buffer
    its own number of places.
    """
    for name, count in (("machines", machines), ("places", places), ("repairers", repairers)):
        if count < 1:
            raise sv.InputError(f"{name} must be at least 1, not {count}.")
    sizes = (places,) * (machines - 1) if buffers is None else buffers
    if not isinstance(sizes, (tuple, list)) or len(sizes) != machines - 1 or min(sizes, default=1) < 1:
        raise sv.InputError(
            f"buffers must be {machines - 1} numbers in brackets, each at least 1, not {buffers!r}."
        )
    made = sim.counter("made", unit="parts")
    breakdowns = sv.Downtime(
        after=sv.Exponential(mean=mean_uptime),
        lasts=sv.Exponential(mean=mean_repair),
        clock="busy",
        needs=sim.resource("repairers", repairers),
    )
    buffer_after = {number: sim.store(f"buffer{number}", size) for number, size in enumerate(sizes, 1)}

    def station(number: int) -> ProcessGenerator:
        machine = sim.resource(f"machine{number}", downtime=breakdowns if failures else None)
        work = sim.stream(f"work{number}", sv.Exponential(mean=mean_work))
        upstream, downstream = buffer_after.get(number - 1), buffer_after.get(number)
        while True:
            if upstream is not None:
                yield upstream.get()
            yield machine.use(work())
            if downstream is not None:
                yield downstream.put("part")
            else:
                made.add()

    for number in range(1, machines + 1):
        sim.env.process(station(number))
