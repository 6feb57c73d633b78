"""A run that is filmed for the player. Its numbers are those of the plain run."""

import math
import reprlib
from numbers import Real
from typing import Any

from simverdict.kernel.queueing import Claim, Operation
from simverdict.kernel.units import Unit
from simverdict.modeling.model import Design
from simverdict.modeling.monitors import Level
from simverdict.modeling.resources.buffers import Measured
from simverdict.modeling.resources.line import Line
from simverdict.modeling.resources.line_outputs import MeasuredLine
from simverdict.modeling.resources.resource import Resource
from simverdict.modeling.run import Outcome, Run, Window
from simverdict.probes.attendance import MOST_UNITS, Attendance
from simverdict.probes.cast import Cast
from simverdict.probes.footage import NO_UNIT, Draw, Footage, Life, Place, Span, State, Visit
from simverdict.probes.trace import HOLDING, TracedSim, UnitNumbers
from simverdict.probes.unawaited import Unawaited
from simverdict.randomness.streams import Key
from simverdict.scripts.stock_resources import MeasuredResource

LONGEST_VALUE = 60  # characters of a draw


def film(design: Design, window: Window, key: Key, most: int, skip: float = 0.0) -> tuple[Outcome, Footage]:
    """The whole run, and footage that starts after `skip` and ends once it has `most` records."""
    run = Run(design, key, kind=lambda *arguments: FilmedSim(most, skip, *arguments))
    outcome = run.observe(window)
    assert isinstance(run.sim, FilmedSim)
    return outcome, run.sim.footage()


class FilmedSim(TracedSim):
    """In place of a trace's lines it keeps spans, which say how long each state lasted."""

    def __init__(self, most: int, skip: float, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._most, self._skip = most, skip
        self._load_film()
        self._aim_at(self.env)

    def _load_film(self) -> None:
        self._room, self._cut = self._most, math.inf
        self._places: dict[Any, Place] = {}
        self._attendances: list[Attendance] = []
        self._open: dict[Any, list[Span]] = {}
        self._spans: list[Span] = []
        self._retired: list[Life] = []

    def _aim_at(self, env: Any) -> None:
        self._origin, self._since = env.now, env.now + self._skip
        self._cast = Cast(env, self._retire)
        self._unawaited = Unawaited(env, self._cast)

    def _follow_script(self, stage: Any) -> None:
        super()._follow_script(stage)
        self._load_film()
        self._env_filmed = None
        stage.listeners.append(self._aim_at_script)

    def _aim_at_script(self, env: Any) -> None:
        if env is not self._env_filmed:
            self._env_filmed = env
            self._aim_at(env)

    def _follow(self, monitor: Any) -> None:
        if monitor in self._places:
            return
        super()._follow(monitor)
        if isinstance(monitor, Resource):
            self._places[monitor] = place = Place("", "resource")
            self._attendances.append(Attendance(monitor, place))
        elif isinstance(monitor, Line):
            members = [self._places[member] for member in monitor._resources]
            needs = [[self._places[member] for member in part.resources] for part in monitor._parts]
            self._places[monitor] = Place(
                "", "pool" if monitor._is_pool else "team", members=members, needs=needs
            )
        elif isinstance(monitor, MeasuredResource):
            self._places[monitor] = Place("", "resource", units=int(min(monitor.capacity, MOST_UNITS)))
            self._step(monitor, monitor.capacity)
        elif isinstance(monitor, Measured):
            ledger = monitor._ledger
            self._places[monitor] = Place(
                "", "store" if ledger.has_items else "container", ledger.store.capacity
            )
            self._step(monitor, ledger.level())
        elif isinstance(monitor, Level):
            self._places[monitor] = Place(monitor.name, "level")
            self._step(monitor, monitor.value)
            monitor._listeners.append(lambda value: self._step(monitor, value))

    # What is kept

    def _keeps(self) -> bool:
        """Take the room for a record, if there is any. An instant is never split."""
        now = self.env.now
        if now < self._since or now > self._cut:
            return False
        self._room -= 1
        if self._room == 0:
            self._cut = self._cast.until = now
        return True

    def _retire(self, life: Life) -> None:
        if life.born <= self._cut and (self._keeps() or life.ended > self._cut):
            self._retired.append(life)

    def _step(self, monitor: Any, value: float) -> None:
        steps, now = self._places[monitor].steps, self.env.now
        if steps and (now < self._since or steps[-1][0] == now):
            steps[-1] = (now, float(value))
        elif self._keeps() or now < self._since:
            steps.append((now, float(value)))

    def _change(self, key: Any, ending: str, following: list[Span]) -> None:
        now = self.env.now
        if now > self._cut:
            return
        for span in self._open.pop(key, ()):
            span.end, span.ending = now, ending
            is_no_wait = span.start == now and ending in HOLDING
            if not is_no_wait and self._keeps():
                self._spans.append(span)
        if following:
            self._open[key] = following

    def _visit(self, life: Life | None, time: float, place: Place, state: State) -> None:
        if life and self.env.now <= self._cut:
            life.visits.append(Visit(time, place, state))
            life.gave_up = False

    # What is heard

    def _write(self, event: str, name: str, value: Any, process: Any, *more: int | None) -> None:
        if event == "draw" and self._keeps():
            self._cast.note(Draw(self.env.now, name, _brief(value)))

    def _hear(self, line: MeasuredLine, numbers: UnitNumbers, what: str, request: Claim) -> None:
        if self.env.now <= self._cut:
            self._film(line, numbers, what, request, self._life_behind(what, request))
        else:
            self._settle_owners(None)

    def _life_behind(self, what: str, request: Claim) -> Life | None:
        is_over = what in ("release", "renege")
        if what not in HOLDING:  # which may follow a request at once
            self._settle_owners(request if is_over else None)
        if what == "request":
            self._unawaited.consider(request)
        own = self._unawaited.lives.get(request)
        if own and is_over and own.ended == math.inf:
            own.ended = self.env.now
            self._retire(own)
        return own or self._cast.of(request.proc)

    def _settle_owners(self, ending: Claim | None) -> None:
        for claim, life in self._unawaited.settle(ending):
            for line in (claim._station, *claim._station._resources):
                for span in self._open.get((claim, line), ()):
                    span.life = life

    def _film(
        self, line: MeasuredLine, numbers: UnitNumbers, what: str, request: Claim, life: Life | None
    ) -> None:
        place, now = self._places[line], self.env.now
        units = [NO_UNIT if unit is None else unit for unit in numbers.of(line, what, request)]
        following = []
        if what in HOLDING:
            following = [Span(life, place, "work", now, unit=unit) for unit in units]
            place.units = max(place.units, max(units, default=NO_UNIT) + 1)
        elif what == "preempt" and request._held and request._held[0].holder is request:
            following = [Span(life, place, "paused", now, unit=unit) for unit in units]
        elif what == "request" or (what == "preempt" and _rejoins(request, line)):
            priority = float(request.priority) if isinstance(request.priority, Real) else 0
            following = [Span(life, place, "wait", now, priority=priority)]
        if what == "request":
            self._visit(life, now, place, "wait")
        elif what == "renege" and life:
            life.gave_up = True
        self._change((request, line), what, following)

    def _stopped(self, what: str, unit: Unit) -> None:
        down = Span(None, self._places[unit.bank.station], "down", self.env.now, unit=unit.number)
        self._change(unit, what, [down] if what == "down" else [])

    def _transferred(self, buffer: Measured, what: str, wait: float, transfer: Any) -> None:
        if what == "stay" or transfer._asked > self._cut:
            return
        span = self._transfer(buffer, "get" if what == "get" else "put", transfer)
        span.end, span.ending = self.env.now, what
        self._visit(span.life, span.start, span.place, span.state)
        self._step(buffer, buffer._ledger.level())
        if self._keeps() or span.start <= self._cut < span.end:
            self._spans.append(span)

    def _transfer(self, buffer: Measured, state: State, transfer: Any) -> Span:
        return Span(self._cast.of(transfer.proc), self._places[buffer], state, transfer._asked)

    # The end

    def footage(self) -> Footage:
        end = min(self._cut, self.env.now)
        self._settle_owners(None)
        for monitor, place in self._places.items():
            place.name = place.name or monitor._label  # a script's names are settled only now
        absences = [span for each in self._attendances for span in each.absences() if span.end > span.start]
        unfinished = [span for spans in self._open.values() for span in spans]
        spans = [*self._spans, *unfinished, *self._pending_transfers(), *absences]
        in_hand = [life for life in self._unawaited.lives.values() if life.ended == math.inf]
        lives = [*self._retired, *self._cast.living(), *in_hand]
        return Footage(
            [
                place
                for monitor, place in self._places.items()
                if getattr(monitor, "_env", self.env) is self.env
            ],
            sorted((life for life in lives if life.born <= end), key=lambda life: (life.born, life.number)),
            [span for span in spans if span.start <= end and span.end >= self._since],
            self._origin,
            min(self._since, end),
            end,
            self.env.now,
        )

    def _pending_transfers(self) -> list[Span]:
        buffers = [monitor for monitor in self._places if isinstance(monitor, Measured)]
        return [
            *(self._transfer(buffer, "get", get) for buffer in buffers for get in buffer.get_queue),
            *(self._transfer(buffer, "put", put) for buffer in buffers for put in buffer.put_queue),
        ]


def _rejoins(request: Claim, line: MeasuredLine) -> bool:
    return isinstance(request, Operation) and request._station is line


def _brief(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.4g}" if abs(value) < 1000 else f"{value:.0f}"
    return (str(value) if isinstance(value, (str, Real)) else reprlib.repr(value))[:LONGEST_VALUE]
