"""Running a chunk, here or on a worker, and noting what its replications do besides giving outputs."""

import time
from collections.abc import Sequence
from contextlib import nullcontext

import numpy as np

from simverdict.errors import Error
from simverdict.execution.checking.generators import GlobalGenerators, looking_out
from simverdict.execution.checking.outside import Snapshot
from simverdict.execution.checking.threads import used_by
from simverdict.execution.jobs import Done, Job, Piece
from simverdict.execution.samples import Samples
from simverdict.execution.storing.files import watching
from simverdict.modeling.fresh import Lender


def run_chunk(pieces: Sequence[Piece], lender: Lender | None = None) -> Done:
    """With no `lender` this is a worker, which has its own copy of the state outside the model."""
    outside = Snapshot(job.design.model for job, _ in pieces) if lender is None else Snapshot()
    lender, generators = lender or Lender(), GlobalGenerators()
    began, before = time.perf_counter(), lender.seconds
    samples = _on_loan(pieces, lender)
    overhead = lender.seconds - before
    seconds = max(time.perf_counter() - began - overhead, 1e-9)
    changed = outside.changed()
    for part in samples:
        part.changed = changed
    used = used_by((job.design for job, _ in pieces), generators)
    return Done(samples, seconds, used, overhead, outside.grown())


def _on_loan(pieces: Sequence[Piece], lender: Lender) -> list[Samples]:
    """Run the chunk again if it changed a value that its runs shared, which may also be why one failed."""
    while True:
        try:
            samples = [_samples(piece, lender) for piece in pieces]
        except Error:
            if lender.take_back():
                raise
        else:
            if lender.take_back():
                return samples


def _samples(piece: Piece, lender: Lender) -> Samples:
    job, replications = piece
    try:
        with watching() if job.stored else nullcontext() as files:
            samples = _replicate(job, replications, lender)
    except Error as error:
        if not job.tolerant:
            raise
        return Samples(np.array(replications, float), failure=str(error))
    samples.files = files.lasting() if files else {}
    return samples


def _replicate(job: Job, replications: range, lender: Lender) -> Samples:
    design, model = lender.lend(job.design), job.design.model
    with looking_out(model.function, Snapshot([model]).generators) if job.watched else nullcontext() as seen:
        outcomes = [job.run(replications[0], design)]
    if lender.has_new_loans:  # only this run has had them, so whatever it did to them has done no harm
        lender.take_back(new_only=True)
        design = lender.lend(job.design)
    outcomes += [job.run(index, design) for index in replications[1:]]
    samples = Samples.of(replications, outcomes)
    samples.generators = seen
    return samples
