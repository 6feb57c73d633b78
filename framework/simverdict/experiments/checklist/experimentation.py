"""Items 4.1 to 4.3: how runs began, how long they were, and how they gave an estimate."""

from collections.abc import Iterator

from simverdict.errors import listing
from simverdict.experiments.checklist.conduct import KeptRun
from simverdict.experiments.checklist.facts import Facts, names
from simverdict.experiments.windows import PILOTS
from simverdict.experiments.wording import percent
from simverdict.modeling.run import Window

RULES = {
    "mser": f"the rule MSER-5, applied to the average of {PILOTS} pilot runs",
    "abate-whitt": "Abate and Whitt's approximation of the time in which a queue nears its steady state",
}
OF_MEANS = (
    "A mean has a t interval that is lengthened on the side of any skew, or a Clopper–Pearson interval if "
    "its values were all 0 or 1."
)
OF_ESTIMATES = "The intervals start from t intervals over the replications, and are lengthened for skew."
# For the procedures whose account of their method does not name the interval.
INTERVALS = {
    **dict.fromkeys(("select", "trade_off", "optimize"), OF_MEANS),
    **dict.fromkeys(("what_if", "goal_seek", "metamodel"), OF_ESTIMATES),
    "input_uncertainty": "The interval allows for the variance among both replications and resamples.",
}


def initialisation(facts: Facts) -> Iterator[str]:
    if facts.boxes:
        yield f"The black box {names(facts.boxes)} runs by itself. Its start and any warm-up are not known."
    if not facts.clocked:
        return
    if facts.is_by_cycles:
        yield "The system was treated as non-terminating. It was run in regenerative cycles, with no warm-up."
    elif facts.conduct.long_run:
        yield "The system was treated as non-terminating."
        yield from _warmup_of_long_run(facts, facts.conduct.long_run)
    elif facts.procedure == "find_warmup":
        yield "The runs were observed from time 0 with nothing deleted, in order to find a warm-up."
    elif facts.window.warmup:
        yield (
            f"The system was treated as non-terminating: the first {facts.time(facts.window.warmup)} of each "
            "run were a warm-up, after which the statistics began afresh."
        )
        yield _source_of_warmup(facts)
    else:
        yield from _without_warmup(facts)


def _rules(facts: Facts) -> set[float | str]:
    return {facts.settings.window.get("warmup", model.warmup) for model in facts.clocked}


def _sources(facts: Facts) -> str:
    by_hand = "a time set in the call" if "warmup" in facts.settings.window else "a time set in the model"
    return " and ".join(sorted({RULES[rule] if isinstance(rule, str) else by_hand for rule in _rules(facts)}))


def _source_of_warmup(facts: Facts) -> str:
    is_longest = len(facts.sizes) > 1 and (len(_rules(facts)) > 1 or _has_a_rule(facts))
    shared = " Every design got the longest warm-up that any needed." if is_longest else ""
    unsettled = " A caveat says so if the pilot runs had not settled." if "mser" in _rules(facts) else ""
    return f"The length of the warm-up came from {_sources(facts)}.{shared}{unsettled}"


def _has_a_rule(facts: Facts) -> bool:
    return any(isinstance(rule, str) for rule in _rules(facts))


def _without_warmup(facts: Facts) -> Iterator[str]:
    if facts.procedure == "race" or _has_a_rule(facts):
        yield "The system was treated as non-terminating, and no warm-up was deleted."
    else:
        yield "The system was treated as terminating: each run was observed from its start, with no warm-up."
    if _has_a_rule(facts):
        yield _source_of_warmup(facts)
    if facts.scripts:
        yield "A script may discard a warm-up in its own code, which is not seen here."


def _warmup_of_long_run(facts: Facts, run: KeptRun) -> Iterator[str]:
    if not run.warmup:
        yield "No warm-up was deleted."
        return
    yield f"The first {facts.time(run.warmup)} were deleted as a warm-up."
    if facts.window.warmup:
        unrecorded = facts.time(facts.window.warmup)
        yield f"Recording began after {unrecorded}, which came from {_sources(facts)}."
    if run.is_regenerative:
        yield "The cycles are counted from the first regeneration that was recorded."
    elif run.is_cut_by_mser:
        yield (
            "The rule MSER chose the cut from the recorded run. Where it sees no clear transient, about a "
            "fiftieth is cut. With Schedules, the cut is whole periods and follows the last change."
        )


def run_length(facts: Facts) -> Iterator[str]:
    if facts.boxes:
        yield f"The black box {names(facts.boxes)} keeps its own clock, so its run length is not known."
    if not facts.clocked:
        return
    length = facts.window.length
    if facts.is_by_cycles:
        yield "There was no set length: each cycle ran until the model marked its next regeneration."
    elif facts.conduct.long_run:
        yield f"One run was observed for {facts.time(facts.conduct.long_run.length)} after any warm-up."
        yield _end_of_long_run(facts)
    elif facts.procedure == "race":
        yield (
            f"The designs shared {facts.arguments['events']:,} events, with those of any warm-up. The table "
            "gives the events and the simulated time of each."
        )
    elif length is not None:
        after = " after the warm-up" if facts.window.warmup else ""
        yield f"Each run was observed for {facts.time(length)}{after}, unless the model stopped it sooner."
    elif facts.scripts and facts.window == Window():
        yield f"The script {names(facts.scripts)} kept its own clock, and so it ended each run itself."
        if len(facts.scripts) < len(facts.clocked):
            yield "The other runs went on until nothing was left to happen, or the model stopped them."
    else:
        yield "With no set length, each run went on until nothing was left to happen or the model stopped it."


def _end_of_long_run(facts: Facts) -> str:
    if facts.arguments["precision"] is None:
        return f"The call asked for a fixed length of {facts.time(facts.settings.window['length'])}."
    return f"The run was extended towards {_precision(facts)}; a caveat says so if it ended short of that."


def _precision(facts: Facts) -> str:
    precision = facts.arguments["precision"]
    amount = f"{precision:g}" if facts.arguments.get("absolute") else f"{percent(precision)} of the estimate"
    return f"a half-width of {amount} for {facts.arguments['output']}"


def estimation(facts: Facts) -> Iterator[str]:
    if "replication" in facts.arguments:
        yield f"Only replication {facts.arguments['replication']} was run, so there is no interval."
        return
    yield from _sample(facts)
    if facts.procedure != "find_warmup":
        yield f"The confidence level is {percent(facts.settings.confidence)}."
    yield f"The procedure gives its method as “{facts.method}”"
    if facts.procedure in INTERVALS:
        yield INTERVALS[facts.procedure]
    yield from _variance_reduction(facts)


def _sample(facts: Facts) -> Iterator[str]:
    if run := facts.conduct.long_run:
        yield "The estimate comes from one long run."
        yield _batches(run)
    elif facts.procedure == "race":
        yield "Each design had one long run."
        yield _end_of_race(facts)
    elif facts.is_by_cycles:
        yield f"Groups of cycles were added towards {_precision(facts)}."
    else:
        yield _replications(facts)
        yield _how_decided(facts)


def _batches(run: KeptRun) -> str:
    if run.batching == "none":
        return "It was too short for an interval."
    if run.batching == "cycles":
        return "Its regenerative cycles were taken as independent."
    if run.batching == "periods":
        return f"It was cut into {run.batches:,} batches of whole periods."
    if run.batching == "controls":
        return f"The interval comes from {run.batches:,} batches, over which the controls were fitted."
    count = (
        f"so long that {run.batches} fit end to end" if run.batches else "of which 12 to 32 fit end to end"
    )
    return f"The interval comes from overlapping batches, {count}. A test of correlation chose their length."


def _end_of_race(facts: Facts) -> str:
    if facts.given.get("events") == facts.arguments["events"]:
        return "The number of events was fixed beforehand."
    return "The number of events was not fixed beforehand: the race was timed, stopped or extended."


def _replications(facts: Facts) -> str:
    counts = facts.conduct.replications
    total = facts.arguments["n"] if "seconds" in facts.given else counts.total()
    pilots = f", of which {counts['pilot']:,} were pilot runs" if 0 < counts["pilot"] < total else ""
    text = f"The procedure used {total:,} replications in all{pilots}."
    if len(facts.sizes) > 1 and sum(facts.sizes) == total:
        least, most = min(facts.sizes), max(facts.sizes)
        each = f"{most:,}" if least == most else f"from {least:,} to {most:,}"
        text += f" Each of the {len(facts.sizes):,} designs had {each}."
    return text


def _how_decided(facts: Facts) -> str:
    arguments = facts.arguments
    if "seconds" in facts.given:
        limit = f" or until there were {facts.given['n']:,}" if "n" in facts.given else ""
        return f"They were started for {facts.given['seconds']:g} s{limit}, and all were finished."
    if arguments.get("precision") is not None:
        return f"They were added in stages, towards {_precision(facts)}, with a cap of {arguments['n']:,}."
    if "n" in arguments:
        return f"The sample size was fixed beforehand, at n = {arguments['n']:,}."
    budget = f", given a budget of {arguments['budget']:,}" if arguments.get("budget") else ""
    return f"The procedure decided how many each design got{budget}."


def _variance_reduction(facts: Facts) -> Iterator[str]:
    arguments = facts.arguments
    if arguments.get("antithetic"):
        yield "The replications were run in antithetic pairs, and the mean of a pair counted as one value."
    if controls := arguments.get("controls"):
        streams = "the model's streams" if controls is True else f"the streams {listing(controls)}"
        yield f"The known means of {streams} served as control variates."
    if sampling := arguments.get("sampling"):
        changes = listing(f"{name} from {distribution}" for name, distribution in sampling.items())
        yield f"Importance sampling drew {changes}, and the outputs were weighted by likelihood ratios."
    if little := arguments.get("little"):
        yield f"Little's law was applied at {listing(little)}, with the known rate of arrivals."
    if "controls" in arguments and not any(
        map(arguments.get, ("antithetic", "controls", "sampling", "little"))
    ):
        yield "No antithetic pairs, control variates or importance sampling were asked for."
