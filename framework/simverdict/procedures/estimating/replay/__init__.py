"""One replication of one or more designs, to be watched."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

from simverdict.errors import one_of
from simverdict.execution.samples import Samples
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.options import Options
from simverdict.experiments.rerun import recorded
from simverdict.experiments.result import Result
from simverdict.modeling.model import Design, Designs, Model
from simverdict.presentation import files
from simverdict.presentation.player import page as player
from simverdict.probes.film import film
from simverdict.procedures.estimating.replay import analysis, description, reels
from simverdict.procedures.estimating.replay.analysis import Take
from simverdict.procedures.estimating.replay.question import Question, check
from simverdict.randomness.streams import Key


@dataclass(repr=False, eq=False)
class Replay(Result):
    """A run to watch. `report(path)` writes the player, and a notebook shows it.

    Attributes:
        outputs: Each design's outputs in this replication, by label.
        shown: The first and last time on the page.
    """

    outputs: dict[str, dict[str, float]]
    shown: tuple[float, float]
    _show: dict[str, Any]
    _IN_DICT = ("outputs", "shown")
    _WITHOUT_REPORT = "To watch the run, add --report run.html and open that file."

    def __getitem__(self, name: str) -> Any:
        return self.outputs[one_of("design", name, self.outputs)]

    def __iter__(self) -> Any:
        return iter(self.outputs)

    def report(self, path: str | os.PathLike[str]) -> Path:
        """Write the player, as one HTML file that needs no network.

        Args:
            path: The file to write.
        """
        return files.write(path, player.player_html(self._page, self._show))

    def _repr_html_(self) -> str:
        return player.notebook_html(self._page, self._show)


@recorded
def replay(designs: Design | Model | Designs, replication: int = 0, **options: Unpack[Options]) -> Replay:
    """Watch the very replication that `replicate` and `compare` run under that number and seed.

    Several designs play side by side, on one clock and the same random numbers.

    Args:
        designs: A design or a model; or up to six, as a list or a dict by label.
        replication: Its number, from 0.
        **options: The options that every procedure takes, such as `seed` and `workers`.
    """
    question = check(designs, replication)
    with Experiment("replay", question.subject, options, replication=question.replication) as lab:
        takes = _run(lab, question)
    findings = analysis.analyse(takes, lab.window.warmup)
    page = description.describe(lab, question, findings)
    outputs = {label: scene.outputs for label, scene in findings.scenes.items()}
    return Replay(page, {}, outputs, (findings.start, findings.end), reels.show(findings, lab.time_unit))


def _run(lab: Experiment, question: Question) -> dict[str, Take]:
    """Where the whole does not fit on a page, the warm-up is the first to go."""
    lab.in_one_run()
    key, window = Key(lab.seed, replication=question.replication), lab.window
    for skip in dict.fromkeys((0.0, window.warmup)):
        filmed = {k: film(d, window, key, question.records_each, skip) for k, d in question.designs.items()}
        if not any(footage.is_cut for _, footage in filmed.values()):
            break
    takes = {}
    for label, (outcome, footage) in filmed.items():
        sample = Samples.of([question.replication], [outcome])
        lab.evidence.add(question.designs[label], "estimation", sample)
        takes[label] = Take(sample, footage)
    return takes
