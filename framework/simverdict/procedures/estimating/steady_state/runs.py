"""Setting the run up, and choosing between one long run and groups of tilted cycles."""

from simverdict.experiments.experiment import Experiment
from simverdict.experiments.windows import abate_whitt_time
from simverdict.modeling.run import Run, Window
from simverdict.procedures.estimating.steady_state.long_run import long_run
from simverdict.procedures.estimating.steady_state.observations import CycleGroups, LongRun
from simverdict.procedures.estimating.steady_state.question import Question
from simverdict.procedures.estimating.steady_state.rare_tails import conjugate_cycles
from simverdict.randomness.streams import Key, Stream
from simverdict.randomness.summing import SummingStream


def run(lab: Experiment, question: Question) -> LongRun | CycleGroups:
    lab.try_out()
    source = Stream if question.reduction.controls is None else SummingStream
    live = Run(question.design, Key(lab.seed), source)
    lab.window = Window(_warmup(lab, question, live), lab.settings.window.get("length"))
    if question.above is None:
        return long_run(lab, question, live, question.output)
    share = live.share_above(question.output, question.above)  # which also checks the output
    if question.reduction.sampling and question.target:
        return conjugate_cycles(lab, question, question.above, question.target)
    return long_run(lab, question, live, share)


def _warmup(lab: Experiment, question: Question, live: Run) -> float:
    """The time before recording starts. MSER makes its cut afterwards, and cycles need none."""
    design = question.design
    rule = lab.settings.window.get("warmup", design.model.warmup)
    if rule == "abate-whitt":
        rule = abate_whitt_time(design, lab.seed)
    elif live.sim._loads:
        abate_whitt_time(design, lab.seed)  # which refuses an overloaded queue
    return 0.0 if rule == "mser" or question.reduction.sampling else rule
