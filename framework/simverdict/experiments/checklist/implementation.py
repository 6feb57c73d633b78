"""Items 5.1 to 5.4: the software, the random numbers, the execution and the machine."""

import os
import platform
from collections.abc import Iterator
from pathlib import Path

from simverdict.experiments.checklist.facts import Facts, names
from simverdict.stats.estimate import figure


def software(facts: Facts) -> Iterator[str]:
    versions = facts.versions
    yield (
        f"The experiment ran in simverdict {versions['simverdict']} on Python {versions['python']}, "
        f"with SimPy {versions['simpy']}, NumPy {versions['numpy']} and SciPy {versions['scipy']}."
    )
    yield f"The operating system was {platform.system()} {platform.release()}."


def sampling(facts: Facts) -> Iterator[str]:
    yield f"The seed was {facts.settings.seed}."
    yield from _generators(facts)
    yield from _common_numbers(facts)
    if facts.has_faults:
        yield "A caveat tells of randomness or state outside this scheme, so this may not all hold."


def _generators(facts: Facts) -> Iterator[str]:
    if any(model._has_streams for model in facts.models):
        yield (
            "Each named stream had a PCG64 generator of its own, seeded by a BLAKE2 hash of the seed, the "
            "stage of the procedure, the replication and the stream's name. Values were made by inversion."
        )
    if facts.taken_over:
        yield (
            f"The draws that the script {names(facts.taken_over)} makes from random, numpy.random and scipy "
            "were taken over, and its own seeds were ignored. Each draw ran the library's own method on "
            "fresh numbers from SplitMix64, which for numpy seeded SFC64. Those were keyed by the seed, the "
            "replication, the generator, the place in the code and the process."
        )
    if facts.self_seeded:
        yield f"The script {names(facts.self_seeded)} kept its own generators and seeds."
    if facts.boxes:
        yield (
            f"The black box {names(facts.boxes)} was given a 31-bit seed for each replication, from a "
            "BLAKE2 hash of the seed, the stage of the procedure and the replication. Its generators are not "
            "known."
        )


def _common_numbers(facts: Facts) -> Iterator[str]:
    if len(facts.self_seeded) == len(facts.models):
        return
    if not facts.arguments.get("crn", True):
        yield "Common random numbers were turned off, so each design was seeded independently."
        return
    if not (facts.conduct.shares_numbers or len(facts.sizes) > 1):
        return
    if any(model._has_streams for model in facts.models):
        which = " with named streams" if facts.boxes or facts.scripts else ""
        yield (
            f"The designs{which} had common random numbers: in the same replication, the k-th draw from a "
            "stream of the same name came from the same uniform number in each."
        )
    if facts.taken_over:
        yield (
            "The script's designs had common random numbers: in the same replication, the k-th process of "
            "a kind got the same numbers at the same place in the code."
        )
    if facts.boxes:
        yield "The black box got the same seeds for every design, but its draws may not have kept in step."
    if len(facts.conduct.replications.keys() - {"pilot"}) > 1:
        yield "Different stages of the procedure had independent numbers."


def execution(facts: Facts) -> Iterator[str]:
    if facts.clocked:
        yield (
            "Events were handled by process interaction, as in SimPy, on simverdict's "
            f"{facts.versions['kernel']} kernel. Events at the same time went in SimPy's order: urgent ones, "
            "such as interrupts and the starts of processes, came first, and the rest in the order in which "
            "they were scheduled."
        )
    if facts.boxes:
        yield f"How the black box {names(facts.boxes)} handles its events is not known."
    yield _workers(facts)
    if facts.settings.store is not None and facts.conduct.replications:
        reused = "Some or all came from earlier work there" if facts.conduct.has_reused else "None was reused"
        yield f"Replications were kept in the store {Path(facts.settings.store).name}. {reused}."


def _workers(facts: Facts) -> str:
    pool = facts.conduct.pool
    if pool is None:
        return "Nothing was sent to workers: the runs took place in the calling process."
    where = {
        "local": f"a pool of {pool.size:,} worker processes on the same machine",
        "dask": f"a Dask cluster with {pool.size:,} threads",
    }.get(pool.kind, f"an executor of the class {pool.kind}")
    if facts.conduct.is_in_one_run:
        return f"The runs took place in the calling process, and pilot runs went to {where}."
    some = (
        "Some of the replications"
        if facts.settings.executor is facts.settings.workers is None
        else "Replications"
    )
    return f"{some} were sent to {where}. Each ran whole in one process, so no clocks had to be kept in step."


def system(facts: Facts) -> Iterator[str]:
    cores = os.cpu_count()
    has_cores = f" and {cores:,} logical {'core' if cores == 1 else 'cores'}" if cores else ""
    yield f"The calling machine had the architecture {platform.machine()}{has_cores}."
    seconds = facts.conduct.seconds
    yield f"The work took {figure(seconds, seconds)} s by the clock."
    if facts.conduct.has_reused:
        yield "That leaves out the time of what came from the store."
