"""Sections 4 and 5 of the STRESS-DES checklist, filled in from what happened.

Monks, Currie, Onggo, Robinson, Kunc and Taylor (2019), Journal of Simulation 13(1).
"""

from simverdict.experiments.checklist import experimentation, implementation
from simverdict.experiments.checklist.facts import Facts
from simverdict.presentation.page import Item


def checklist(facts: Facts) -> list[Item]:
    items = [
        ("4.1 Initialisation", experimentation.initialisation, _to_add_on_the_start(facts)),
        ("4.2 Run length", experimentation.run_length, _to_add_on_the_length(facts)),
        ("4.3 Estimation approach", experimentation.estimation, _to_add_on_the_sample(facts)),
        (
            "5.1 Software",
            implementation.software,
            "Name any other library that the model uses, with its version.",
        ),
        ("5.2 Random sampling", implementation.sampling, _to_add_on_sampling(facts)),
        ("5.3 Model execution", implementation.execution, _to_add_on_execution(facts)),
        ("5.4 System specification", implementation.system, _to_add_on_the_machine(facts)),
    ]
    return [Item(heading, " ".join(sentences(facts)), to_add) for heading, sentences, to_add in items]


def _to_add_on_the_start(facts: Facts) -> str:
    state = "Say whether the real system terminates, what state a run starts in, and whether that is random."
    return f"{state} Give any warm-up that the code has." if facts.boxes or facts.scripts else state


def _to_add_on_the_length(facts: Facts) -> str:
    if facts.boxes or (facts.scripts and facts.window.length is None and not facts.conduct.is_in_one_run):
        return "Give the run length or the stopping condition, and the unit of time."
    return "" if facts.time_unit else "Give the unit of time."


def _to_add_on_the_sample(facts: Facts) -> str:
    return "" if "replication" in facts.arguments else "Say why this precision is enough for the decision."


def _to_add_on_sampling(facts: Facts) -> str:
    are_unknown = facts.boxes or facts.self_seeded
    return "Name the code's own generators, and say how it seeds them." if are_unknown else ""


def _to_add_on_execution(facts: Facts) -> str:
    rules = "Give the rules of priority where entities compete for resources."
    return f"Say how the black box handles events. {rules}" if facts.boxes else rules


def _to_add_on_the_machine(facts: Facts) -> str:
    pool = facts.conduct.pool
    others = ", also of any other machine that did the work" if pool and pool.kind != "local" else ""
    return f"Give the processor and the memory{others}."
