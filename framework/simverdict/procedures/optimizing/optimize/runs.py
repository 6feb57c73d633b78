"""The search, and then the final selection."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from simverdict.experiments.experiment import Experiment
from simverdict.procedures.optimizing import bounded_selection, final_selection
from simverdict.procedures.optimizing.observations import Observations, Point
from simverdict.procedures.optimizing.optimize.question import Question
from simverdict.procedures.optimizing.search import Search, SpentError
from simverdict.stats.estimate import Array


@dataclass(frozen=True)
class Runs:
    """The winner's `values` are by replication and output; they are fresh, unless `interrupted`."""

    winner: Point
    values: Array
    seen: Observations
    interrupted: bool


def run(lab: Experiment, question: Question) -> Runs:
    """Only the winner's runs bear on the answer: a search is meant to try bad points too."""
    runs = _search(lab, question)
    winner = question.design(**question.space.parameters(runs.winner))
    lab.at_stake = {str(winner): winner}
    return runs


def _search(lab: Experiment, question: Question) -> Runs:
    selecting, confirming = final_selection.reserves(question.budget)
    searching = question.budget - selecting - confirming
    search = Search(lab, question.design, question.space, question.merit, question.where, searching)
    search._for_selection = selecting
    lab.runner.progress.total = question.budget
    try:
        with suppress(SpentError):
            search._calibrate()
            if question.merit.bounded:
                selecting, confirming = bounded_selection.reserves(search, question.budget)
                search.left -= searching - (question.budget - selecting - confirming)
            question.method(search)
        search.left = question.budget - search._seen.replications
        if question.merit.bounded:
            ranked = bounded_selection.ranked(search, confirming)
        else:
            ranked = final_selection.finalists(search, search.left - confirming)
        winner, values = final_selection.winner(search, ranked, confirming)
    except KeyboardInterrupt:
        if so_far := _best_so_far(search):
            return so_far
        raise
    return Runs(winner, values, search._seen, interrupted=False)


def _best_so_far(search: Search) -> Runs | None:
    """A recommended point need not have been simulated, and then it has no values to show."""
    seen = search._seen
    simulated = [point for point in search._ranked() if seen.known("search", point)]
    ranked = simulated or search._best_seen()
    if not ranked:
        return None
    values = np.array(list(seen.known("search", ranked[0]).values()))
    return Runs(ranked[0], values, seen, interrupted=True)
