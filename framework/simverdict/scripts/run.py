"""A run of a script, which looks to every probe like a run of a model."""

import math
from collections.abc import Callable

from simverdict.errors import InputError
from simverdict.modeling import signs
from simverdict.modeling.failures import explain
from simverdict.modeling.fresh import own_parameters
from simverdict.modeling.model import Design
from simverdict.modeling.monitors import Gauge, Kind, Tally
from simverdict.modeling.run import Outcome, Run, Window
from simverdict.modeling.sim import Sim
from simverdict.randomness.streams import Key, Source, Stream
from simverdict.scripts import outputs
from simverdict.scripts.program import Program
from simverdict.scripts.stage import Stage

WAITS = (".wait", ".blocked", ".stay")


class ScriptRun(Run):
    """The script starts when the run is first used.

    Observed through no window, it keeps its own clock. Used in any other way, it is taken over.
    """

    def __init__(
        self, design: Design, key: Key, source: Source = Stream, kind: Callable[..., Sim] = Sim
    ) -> None:
        self._prepare(design, key, kind(key, design.model.time_unit, source))
        self._program: Program = design.model.function  # type: ignore[assignment]
        self._staged: Stage | None = None
        self._returned_counts: dict[str, float | None] = {}

    def _perform(self, takes_over: bool) -> Stage:
        stage = self._new_stage(takes_over, draws_plots=self.aloud)
        try:
            try:
                stage.execute()
            except Exception as error:
                if isinstance(error, InputError) or not stage.has_skipped_plots:
                    raise
                stage = self._new_stage(takes_over, draws_plots=True)  # it may need what a plot gives back
                stage.execute()
        except InputError:
            raise
        except Exception as error:
            raise explain(error, self.design, self.key, stage.env.now if stage.env else 0) from error
        self._staged, self.sim.env = stage, stage.env
        return stage

    def _new_stage(self, takes_over: bool, draws_plots: bool) -> Stage:
        stage = Stage(self._program, own_parameters(self.design), self.key)
        stage.takes_over, stage.aloud, stage.draws_plots = takes_over, self.aloud, draws_plots
        self.sim._follow_script(stage)
        return stage

    @property
    def _stage(self) -> Stage:
        return self._staged or self._perform(takes_over=True)

    @property
    def now(self) -> float:
        return self._stage.env.now - self._stage.origin

    def advance(self, until: float = math.inf, events: float = math.inf) -> None:
        stage = self._stage
        with stage.active():
            super().advance(until + stage.origin, events)
        assert stage.results
        stage.results.catch_up()

    def observe(self, window: Window) -> Outcome:
        if window != Window() or self._staged:
            outcome = super().observe(window)
        else:
            stage = self._perform(takes_over=False)
            self.events, self._latest = stage.events, stage.latest
            if stage.end is not None:  # before any last events that nothing waited for
                stage.env._now = stage.end
            outcome = self.outcome()
        self._stage.scratch.discard()
        return outcome

    def own_length(self) -> float | None:
        self.observe(Window())
        return self.now if self._stage.is_timed else None

    def gauges(self) -> dict[str, Gauge]:
        stage, unit = self._stage, self._program.time_unit
        assert stage.results
        ours = {name: monitor for name, monitor in self.sim._monitors.items() if isinstance(monitor, Tally)}
        self.sim._monitors = {made._label: made for made in stage.names.of(stage.env)} | ours
        gauges = stage.results.gauges(is_running=stage.takes_over) | super().gauges()
        for name, kind in stage.kinds.items():
            if kind.finished or name in self._program.started_by_name:
                gauges |= outputs.process_gauges(kind, lambda: stage.env.now, unit)
        return gauges

    def outcome(self) -> Outcome:
        stage, outcome = self._stage, super().outcome()
        for name in [name for name, value in outcome.outputs.items() if value != value]:
            if self._is_empty(name, outcome):
                del outcome.outputs[name]
        for name, value, count in outputs.returned(self._program.call or "", stage.returned):
            outcome.outputs[name], self._returned_counts[name] = value, count
        outcome.outputs.update(self._signs_of_warmup())
        if stage.stopped_at:
            outcome.outputs[signs.STOPPED + stage.stopped_at] = self.now
        return outcome

    def _is_empty(self, name: str, outcome: Outcome) -> bool:
        """A list that is empty, or processes of which none ended. Other runs will tell if it is an output."""
        assert self._stage.results
        has_none = not outcome.outputs.get(signs.COUNT + name, 1) and not name.endswith(WAITS)
        return has_none or name in self._stage.results.keeping_warmup

    def _signs_of_warmup(self) -> dict[str, float]:
        """The text may mislead: a level may be a total with the warm-up in it, and a total may be a level."""
        results, found = self._stage.results, {}
        assert results
        for name, gauge in results.gauges(is_running=True).items() if self._began else ():
            (at_start, _), (at_end, _) = self._start.get(name, (0.0, 0.0)), gauge.read()
            if gauge.kind is Kind.FINAL:
                found[signs.GATHERED + name] = float(results.has_gathered(name, at_start, at_end))
            elif gauge.kind is Kind.COUNT and at_end < at_start:
                found[signs.FELL + name] = 1.0
        return found

    def observation_counts(self) -> dict[str, float]:
        counts = {**super().observation_counts(), **self._returned_counts}
        return {name: count for name, count in counts.items() if count is not None}
