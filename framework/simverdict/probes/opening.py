"""The first few events of a run, for trying out a model that will be kept alive in one long run."""

from simverdict.modeling.model import Design
from simverdict.modeling.run import Outcome, Run, Window
from simverdict.randomness.streams import Key

EVENTS = 500


def opening(design: Design, window: Window, key: Key) -> Outcome:
    run = Run(design, key)
    run.advance(events=EVENTS)
    return run.outcome()
