"""The caveats for a model whose replications depend on more than their design, seed and number."""

from simverdict.errors import listing
from simverdict.execution.checking.repeats import GRAVE, Fault, Finding
from simverdict.experiments.caveats import Grave

TEXTS = {
    Fault.CARRIED_OVER: (
        "{differed} Runs change {variables}, which is made outside the model, so one replication sees what "
        "those before it left. Make it inside the model's function, or reset it at the start."
    ),
    Fault.PILED_UP: (
        "{differed} {model} adds to {variables} and reads it, but it is made outside the function, so one "
        "replication sees the values of those before. Make it inside the function, or empty it at the "
        "start."
    ),
    Fault.UNSEEDED: (
        "{model} draws from {generators}, which the replication does not seed, so its runs cannot be "
        "reproduced and designs do not share random numbers. {seeding}"
    ),
    Fault.FIXED: (
        "{model} draws from {generators}, which starts the same in every replication, so its randomness is "
        "missing from the intervals. {seeding} What is meant to be the same each time belongs in a parameter."
    ),
    Fault.DIFFERS: (
        "{differed} Look for a generator with no seed{suspects}, the time of day, or a file or an object "
        "that runs change. {seeding}"
    ),
    Fault.DIFFERS_ELSEWHERE: (
        "{differed} The first run was in another process. Look for a loop over a set of names or objects, "
        "whose order differs there (use sorted); a generator with no seed{suspects}; or other files or "
        "libraries."
    ),
    Fault.REPEATED_VALUES: (
        "Different replications of {model} repeated the same values, because {generators} started the same "
        "in them, so there are fewer runs than it seems. Seed it with the whole of the `seed` argument."
    ),
    Fault.MAY_CARRY_OVER: (
        "{model} adds to {variables} and reads it, but it is made outside the function, so one replication "
        "may see the values of those before. Make it inside the function."
    ),
    Fault.USES_GLOBAL: (
        "{model} draws from the global generator {modules}, so its runs may not be reproducible, and "
        "designs do not share those numbers. {seeding}"
    ),
    Fault.LOST_ROWS: (
        "{model} adds to {variables}, which is made outside it. Workers added to copies of their own, so "
        "yours lacks those rows. Read the result's samples instead, or pass workers=1."
    ),
}


def caveat(finding: Finding) -> str:
    fault, model, names, outputs = finding
    text = TEXTS[fault].format(
        model=model.name,
        differed=f"A replication of {model.name} gave another {listing(outputs, 3)} when it was repeated.",
        variables=listing(map(repr, names), 4),
        modules=listing(f"`{name}`" for name in names),
        generators=listing(names, 4),
        suspects=f" (it uses {listing(names, 3)})" if names else "",
        seeding=model._seeding_advice() if "{seeding}" in TEXTS[fault] else "",
    )
    return Grave(text) if fault in GRAVE else text
