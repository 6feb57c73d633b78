"""A line loses output to breakdowns. Is more buffer the better mend, or a second repairer?"""

from typing import Unpack

import simverdict as sv
from simverdict_models import production_line

TODAY, BUFFER, REPAIRER = "as it is", "more buffer", "second repairer"


def study(places: int = 6, n: int = 40, **options: Unpack[sv.Options]) -> sv.Study:
    """More buffer, or a second repairer?

    `places` is the size of each of the larger buffers.
    """
    designs = {
        TODAY: production_line(),
        BUFFER: production_line(places=places),
        REPAIRER: production_line(repairers=2),
    }
    comparison = sv.compare(designs, "made", n=n, **options)
    pairs = ((BUFFER, TODAY), (REPAIRER, TODAY), (BUFFER, REPAIRER))
    gains = {pair: comparison.difference(*pair) for pair in pairs}
    lead = gains[BUFFER, REPAIRER]
    if lead.low > 0:
        verdict = "More buffer gains more than a second repairer."
    elif lead.high < 0:
        verdict = "A second repairer gains more than more buffer."
    else:
        verdict = "These runs cannot tell more buffer from a second repairer; raise n."
    rows = [
        {"design": design, "less": other, "mean": gain.mean, "low": gain.low, "high": gain.high}
        for (design, other), gain in gains.items()
    ]
    return sv.Study(
        "Production line: more buffer, or a second repairer?",
        f"{verdict} The line makes {comparison[TODAY].mean:,.0f} parts a run. Buffers of {places} places "
        f"add {gains[BUFFER, TODAY].mean:,.0f}, and a second repairer adds "
        f"{gains[REPAIRER, TODAY].mean:,.0f}.",
        {"Differences in parts made": rows},
        parts={
            "The three designs": comparison,
            "Where the time goes in the line as it is": sv.replicate(designs[TODAY], n=n, **options),
        },
        warnings=comparison.warnings,
        method="Each machine has the same work, times to failure and repairs in every design. A repairer "
        "helps only while two machines are down at once; a buffer also absorbs uneven work. "
        "Costs are left out.",
    )
