"""One execution of a script: what it is given in place of Python's own, and what is learnt from it."""

import builtins
import logging
import math
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import simpy
from simpy.core import StopSimulation
from simpy.events import URGENT

from simverdict.errors import InputError
from simverdict.kernel import core
from simverdict.kernel.chance import Chance, Kind
from simverdict.kernel.clock import Advance, advance
from simverdict.modeling.run import MOST_EVENTS_WITHOUT_LENGTH
from simverdict.randomness.streams import Key
from simverdict.scripts import generators, plots, side_effects, simpy_classes
from simverdict.scripts.changes import changes_in
from simverdict.scripts.imports import Importer
from simverdict.scripts.naming import Names
from simverdict.scripts.outputs import OwnResults
from simverdict.scripts.places import line_of
from simverdict.scripts.program import Program
from simverdict.scripts.rewriting import CHART, SAMPLER
from simverdict.scripts.scratch import Scratch
from simverdict.scripts.variables import Variables


class Halt(BaseException):
    """Ends the script early. It is no Exception, so that the script's own handlers let it through."""


class Stage:
    """If it `takes_over`, the script is halted when it first runs its clock, and the framework goes on."""

    def __init__(self, program: Program, parameters: Mapping[str, Any], key: Key) -> None:
        self.program, self.sources, self.places = program, program.sources, program.places
        self.path, self.folder, self.time_unit = program.main.path, program.main.folder, program.time_unit
        self.given = program.given(parameters)
        self.takes_over = self.aloud = self.draws_plots = self.has_skipped_plots = False
        self.env: Any = None  # the one that runs
        self.origin: Any = 0
        self.is_timed = True  # whether it has always said until when its clock is to run
        self.events, self.latest, self.end = 0, 0.0, None
        self.stopped_at = ""  # the line at which it made another environment
        self.returned: Any = None
        self.results: OwnResults | None = None
        self.kinds = {name: Kind(name) for name in program.started_by_name}
        self.names, self.scratch, self.importer = Names(self.places), Scratch(self.folder), Importer(self)
        seed = int.from_bytes(key.digest("script")[:8], "little")
        self.chance = Chance(seed, self.places.sites, self.places.site, self._kind_of)
        self.engines = generators.Engines(self.chance, seed)
        self.listeners: list[Callable[[Any], None]] = []  # each hears of the environment that may be the run
        self._refusal: InputError | None = None
        self._is_halted = False

    # What the script is given

    def _built_ins(self) -> dict[str, Any]:
        ours = {"__import__": self.importer, "input": self._input, "exit": sys.exit, "quit": sys.exit}
        ours |= {SAMPLER: self._sampler, CHART: self._chart, "open": self._open}
        return vars(builtins) | ours | ({} if self.aloud else {"print": _print_only_to_files})

    def stand_in(self, value: Any) -> Any:
        if isinstance(value, type) and value in self.program.simpy_classes:
            return self.program.simpy_classes[value]
        return generators.stand_in(value, self.engines) if self.program.streams and callable(value) else value

    def _sampler(self, law: Any) -> Any:
        return self.engines.sampler(law) if self.program.streams else law.rvs

    def _chart(self, owner: Any) -> Any:
        if not type(owner).__module__.startswith("pandas"):
            return owner
        self.has_skipped_plots = not self.draws_plots
        return owner if self.draws_plots else plots.Nothing()

    def _open(self, *arguments: Any, **keywords: Any) -> Any:
        file = builtins.open(*arguments, **keywords)  # noqa: SIM115
        if self.takes_over and file.writable():  # its processes go on writing after the script is halted
            close = file.close
            file.close = lambda: None if self._is_halted else close()
        return file

    def _input(self, *_: Any) -> str:
        raise self.refusal(
            "calls input(), and nobody is there to answer",
            "Give the name a constant at the top of the file instead; that makes it a parameter.",
        )

    def refusal(self, what: str, mend: str) -> Halt:
        line = self.places.line(sys._getframe())
        self._refusal = InputError(f"{line[0].upper()}{line[1:]} {what}. {mend}")
        return Halt()

    # What its SimPy reports

    def environment_made(self, env: Any) -> None:
        if self.env is not None and self.env.active_process is None:
            self._stop_at_another()
        self._follow(env)

    def _stop_at_another(self) -> None:
        self.stopped_at = self.stopped_at or self.places.line(sys._getframe())
        raise Halt

    def _follow(self, env: Any) -> None:
        if self.env is None:
            self.chance.env, self.origin = env, env.now
            for listener in self.listeners:
                listener(env)

    def start_process(self, env: Any, generator: Any) -> Any:
        self._follow(env)
        return (
            self.chance.start(generator)
            if env is self.chance.env
            else core.Environment.process(env, generator)
        )

    def _kind_of(self, generator: Any) -> Kind:
        name = self.program.process_name(generator)
        return self.kinds.setdefault(name, Kind(name))

    def clock_starts(self, env: Any) -> None:
        if self.env is None:
            self._follow(env)
            self.env = env
            if vars(env).get("step") == env._first_step:
                del vars(env)["step"]
            if type(env).process is simpy_classes.Environment.process:
                vars(env).setdefault("process", self.chance.start)  # the same, two calls shorter
            changes = changes_in(tuple(self.places.sources.values()))
            variables = Variables(self.importer.modules, self.places.sources, changes, sys._getframe())
            self.results = OwnResults(variables, lambda: env.now)
        elif env is not self.env and self.env.active_process is None:
            self._stop_at_another()
        if self.takes_over and env is self.env and env.active_process is None:
            self._is_halted = True
            raise Halt

    def run_clock(self, env: Any, until: Any) -> Any:
        """SimPy's `Environment.run`, on our loop."""
        self.clock_starts(env)
        if env is not self.env:  # one that a process runs for itself
            return simpy.Environment.run(env, until)
        if isinstance(until, simpy.Event) and until.callbacks is None:
            return until.value
        if until is None or isinstance(until, simpy.Event):
            return self._run_until_event(env, until)
        alarm, time = _alarm(env, until)
        done = self._advance(env, time, math.inf if time < math.inf else MOST_EVENTS_WITHOUT_LENGTH)
        return _value(done.stop) if done.stop else self._run_until_event(env, alarm, is_alarm=True)

    def _run_until_event(self, env: Any, until: Any, is_alarm: bool = False) -> Any:
        if until is not None:
            until.callbacks.append(StopSimulation.callback)
        self.is_timed = self.is_timed and is_alarm
        done = self._advance(env, math.inf, MOST_EVENTS_WITHOUT_LENGTH)
        if done.stop is not None:
            return _value(done.stop)
        env._now = max(env.now, done.idle)  # as SimPy's does, for the script to print
        if until is not None and not is_alarm:
            raise RuntimeError(f'No scheduled events left but "until" event was not triggered: {until}')
        return None

    def _advance(self, env: Any, until: float, most: float) -> Advance:
        done = advance(env, until, most)
        if done.events == most:
            what = f"was still running after {done.events:,} events"
            raise self.refusal(what, "Give it an end, as in env.run(until=480).")
        self.events, self.end = self.events + done.events, env.now
        assert self.results
        self.results.clock_stopped()
        self.latest = self.latest if done.stop else max(self.latest, done.latest)
        return done

    # The execution

    @contextmanager
    def active(self) -> Iterator[None]:
        """For any stretch in which the script's code may run."""
        try:
            with side_effects.on(self), suppress(Halt):
                yield
        finally:
            if self._refusal:
                raise self._refusal from None

    def execute(self) -> None:
        program, self.built_ins = self.program, self._built_ins()
        with _loggers_kept("logging" in program.words), _figures_closed(self), self.active():
            try:
                module = self.importer.run(program.main, program.main.module)
                if program.call:
                    self._call(getattr(module, program.call))
            except BaseException as error:
                self._deal_with(error)
            finally:
                if self.results and not self.takes_over and "property" in program.words:
                    self.results.script_ended()
        if self.env is None:
            raise InputError(program.why_no_run())

    def _call(self, function: Any) -> None:
        if self.env is None:
            self.returned = function(**self.given.get(None, {}))
            return
        raise InputError(
            f"{Path(self.path).name} runs an environment as it is imported, before {self.program.call} is "
            "called. "
            'Put that under `if __name__ == "__main__":`, or leave the function out.'
        )

    def _deal_with(self, error: BaseException) -> None:
        """After a halt that the script swallowed, whatever it goes on to do is of no concern."""
        if isinstance(error, Exception) and (self._is_halted or self.stopped_at or self._refusal):
            return
        frames = [
            (f, n)
            for f, n in traceback.walk_tb(error.__traceback__)
            if f.f_code.co_filename in self.places.sources
        ]
        line = line_of(frames[-1][0].f_code.co_filename, frames[-1][1]) if frames else "the script"
        wants_arguments = not {"argv", "argparse", "click", "typer"}.isdisjoint(self.program.words)
        if self.env is None and wants_arguments and isinstance(error, (SystemExit, IndexError, ValueError)):
            raise InputError(
                f"{Path(self.path).name} seems to need arguments from a command line, and gets none: it "
                f"ended at {line} with {error!r}. Give each a constant at the top of the file; that makes "
                "it a parameter."
            ) from None
        if not isinstance(error, SystemExit):
            raise error
        if error.code and self.env is None:
            raise InputError(
                f"The script exited with {error.code!r} at {line}, before it ran an environment."
            ) from None


def _alarm(env: Any, until: Any) -> tuple[Any, float]:
    at = until if isinstance(until, int) else float(until)
    if at <= env.now:
        raise ValueError(f"until ({at}) must be greater than the current simulation time")
    alarm = env.event()
    alarm._ok, alarm._value = True, None
    env.schedule(alarm, URGENT, at - env.now)
    return alarm, env.now + (at - env.now)


def _value(stop: StopSimulation) -> Any:
    return stop.args[0] if stop.args else None


def _print_only_to_files(*values: Any, file: Any = None, **how: Any) -> None:
    if file is not None:
        print(*values, file=file, **how)


@contextmanager
def _loggers_kept(is_needed: bool) -> Iterator[None]:
    """Each replication would add its handlers to those of the last."""

    def loggers() -> list[Any]:
        found = [logging.root, *logging.root.manager.loggerDict.values()] if is_needed else []
        return [logger for logger in found if isinstance(logger, logging.Logger)]

    before = {logger: (logger.handlers[:], logger.level) for logger in loggers()}
    try:
        yield
    finally:
        for logger in loggers():
            handlers, level = before.get(logger, ([], logging.NOTSET))
            for handler in logger.handlers:
                if handler not in handlers:
                    handler.close()
            logger.handlers[:] = handlers
            if logger.level != level:
                logger.setLevel(level)


@contextmanager
def _figures_closed(stage: Stage) -> Iterator[None]:
    """For a script that had to be given the real library, though it is silenced."""
    if stage.aloud or not stage.draws_plots:
        yield
        return
    pyplot: Any = import_module("matplotlib.pyplot")
    before, show, pause = set(pyplot.get_fignums()), pyplot.show, pyplot.pause
    pyplot.show = pyplot.pause = plots.Nothing()
    try:
        yield
    finally:
        pyplot.show, pyplot.pause = show, pause
        for number in set(pyplot.get_fignums()) - before:
            pyplot.close(number)
