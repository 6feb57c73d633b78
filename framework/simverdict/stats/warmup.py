"""How much of the start of a run to delete."""

import math

from simverdict.errors import InputError, fraction, positive, real, whole


def abate_whitt(
    rho: float,
    closeness: float = 0.99,
    mean_service: float = 1.0,
    servers: int = 1,
    variability: float = 1.0,
) -> float:
    """The time an empty queue needs to come within `closeness` of its steady state.

    Equations 40 and 41 of Arsham and Kljajić, for M/M/1, in mean service times. Other queues are
    scaled as in heavy traffic: `servers` act as one that is that much faster, and time stretches by
    `variability`, the mean of the squared coefficients of variation of gaps and of service. Several
    servers get at least the time that they need to fill, which matters in light traffic.
    """
    if real("rho", rho, 0) >= 1:
        raise InputError(
            f"The load rho is {rho:.3g}, and a queue with rho ≥ 1 has no steady state to warm up to. "
            "Add capacity, or study a fixed length with a warm-up given as a time."
        )
    gap = 1 - fraction("closeness", closeness)
    mean_service, servers = positive("mean_service", mean_service), whole("servers", servers, 1)
    c = (2 + rho + math.sqrt(rho**2 + 4 * rho)) / 4
    services = 2 * c * math.log(1 / (gap * (1 + 2 * c))) / (1 - rho) ** 2
    filling = -math.log(gap) if servers > 1 else 0.0
    return mean_service * max(services * real("variability", variability, 0) / servers, filling)
