"""Setting the run up, and choosing between one long run and groups of tilted cycles."""

from simverdict.errors import InputError
from simverdict.experiments.experiment import Experiment
from simverdict.experiments.windows import abate_whitt_time
from simverdict.modeling.run import Run, Window
from simverdict.probes.rhythm import Rhythm, ScheduleWatch
from simverdict.procedures.estimating.steady_state.long_run import long_run
from simverdict.procedures.estimating.steady_state.observations import CycleGroups, LongRun
from simverdict.procedures.estimating.steady_state.question import Question
from simverdict.procedures.estimating.steady_state.rare_tails import conjugate_cycles
from simverdict.randomness.streams import Key, Stream
from simverdict.randomness.summing import SummingStream


def run(lab: Experiment, question: Question) -> LongRun | CycleGroups:
    with ScheduleWatch(question.design) as schedules:
        lab.try_out()  # which also shows the schedules that the model reads once it has started
        source = Stream if question.reduction.controls is None else SummingStream
        live = Run(question.design, Key(lab.seed), source)
        rhythm = schedules.rhythm()
        lab.window = Window(_warmup(lab, question, live, rhythm), lab.settings.window.get("length"))
        if question.above is None:
            return long_run(lab, question, live, question.output, schedules)
        share = live.share_above(question.output, question.above)  # which also checks the output
        if question.reduction.sampling and question.target:
            _refuse_schedules(question, rhythm)
            return conjugate_cycles(lab, question, question.above, question.target)
        return long_run(lab, question, live, share, schedules)


def _warmup(lab: Experiment, question: Question, live: Run, rhythm: Rhythm) -> float:
    """The time before recording starts. MSER makes its cut afterwards, and cycles need none."""
    design, given = question.design, lab.settings.window.get("warmup")
    rule = design.model.warmup if given is None else given
    if rule == "abate-whitt":
        rule = abate_whitt_time(design, lab.seed)
    elif live.sim._loads:
        abate_whitt_time(design, lab.seed)  # which refuses an overloaded queue
    if rule == "mser" or question.reduction.sampling:
        return 0.0
    return float(rule) if rule == given else rhythm.rounded_up(float(rule))


def _refuse_schedules(question: Question, rhythm: Rhythm) -> None:
    if any(rhythm):
        raise InputError(
            f"{question.design} follows a Schedule, so its cycles are not alike, and sampling needs them to "
            "be. Leave sampling out, or use it in replicate."
        )
