"""Who gets a unit of a resource, and when. This file is compiled with queueing.pxd.

The rules are SimPy's. A request joins the line, and then the first in line is tried. A release frees its
unit at once, and the first in line is tried when the release is processed. A grant is an event too.
"""

import math
from collections.abc import Callable
from itertools import count
from operator import attrgetter
from typing import Any

import simpy
from simpy.events import PENDING, URGENT
from simpy.resources import resource as stock

from simverdict.errors import InputError
from simverdict.kernel import core
from simverdict.kernel.turns import Turn
from simverdict.kernel.waiters import called_off
from simverdict.kernel.watched import Watched

NOT_YET = PENDING  # under a name that the compiled module keeps in C
HIGHEST_CLASS = 20  # whole priorities within this of 0 get a wait of their own; others may be due dates
ORDERS = count()
LONG_LINE = 32  # from which a place is found by bisection, and those served are cleared away in bulk


class Claim(core.Event):
    """A claim on units. As a context manager it gives them, or its place in line, back."""

    _station: Any  # in whose line it is or was
    proc: Any
    usage_since: Any
    _priority: Any
    _time: Any
    _preempt: bool
    _since: Any  # when it last joined the line
    _rank: float  # the priority, if there is no `_key`
    _key: Any
    _waits: Any  # of its class of priority
    _size: int  # how many units it asks for
    _order: int  # under `Rules`: its place among its equals in other lines
    _held: Any  # under `Rules`: the units that it holds or last held

    @property
    def resource(self) -> Any:
        """The one that was asked; or for a pool, the member that serves."""
        return self._held[0].bank.station if self._held and self._station._is_pool else self._station

    @property
    def key(self) -> Any:
        """SimPy's order of urgency."""
        return (self._priority, self._time, not self._preempt) if self._key is None else self._key

    @key.setter
    def key(self, key: Any) -> None:
        self._key = key
        self._station._ranked = self._station._shuffled = True

    @property
    def priority(self) -> Any:
        return self._priority

    @priority.setter
    def priority(self, priority: Any) -> None:
        if self._station._is_lenient:
            self._key, self._priority = self.key, priority
        else:
            self._station._rank_anew(self, priority)

    # SimPy makes the key once, so it is made before any of its parts changes.

    @property
    def time(self) -> Any:
        return self._time

    @time.setter
    def time(self, time: Any) -> None:
        self._key, self._time = self.key, time

    @property
    def preempt(self) -> bool:
        return self._preempt

    @preempt.setter
    def preempt(self, preempt: bool) -> None:
        self._key, self._preempt = self.key, preempt

    def __enter__(self) -> Any:
        return self

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        if kind is not GeneratorExit:
            self._station._give_back(self)
        elif self.env._active_proc is not None:  # otherwise the run is being thrown away
            self.cancel()

    def cancel(self) -> None:
        """Leave the line, if still in it."""
        self._station._withdraw(self)

    @property
    def _may_give_up(self) -> bool:
        return False

    def _granted(self) -> None:
        core.succeed(self, None)

    def _follow_rules_of(self, station: Any) -> None:
        self._station = station


class Operation(Claim):
    """A request, a timeout and a release as one event, which gives whether the work was done.

    It takes the very turns that `with request() as turn: yield turn; yield timeout(duration)` takes; or with
    a patience, `if turn in (yield turn | timeout(patience))`.
    """

    duration: Any  # of the work that is left
    _whole: Any
    _grant: Any  # with `_step`, the events that it waits for, if it may be given up or preempted
    _step: Any
    _working: bool

    def cancel(self) -> None:
        """Leave the line, or stop the work. Whoever still waits for that work gets False when it was due."""
        if self._value is NOT_YET:
            self._value, self.callbacks = False, called_off(self)
            self._station._give_back(self)
        if not (self._working and self.callbacks):
            self._stop_waiting()

    @property
    def _may_give_up(self) -> bool:
        return self._step is not self._grant

    def _pause(self, restart: bool) -> None:
        """It will go on with the rest of its work, or with all of it, when it is next granted."""
        if restart:
            self.duration = self._whole
        elif self._working:
            self.duration = max(self.duration - (self.env._now - self.usage_since), 0)
        self._stop_waiting()
        self._working, self._grant = False, self.env.event()
        self._wait_for(self._grant)

    def _follow_rules_of(self, station: Any) -> None:
        self._station = station
        if self._grant is None and station._preemptive:
            self._pause(False)

    def _resume(self) -> None:
        """On the unit that it has kept."""
        self.usage_since = self.env._now
        self._granted()

    def _wait_for(self, step: Any) -> None:
        self._step = step
        core.listen(step, self)

    def _stop_waiting(self) -> None:
        if self._step is not None:
            core.unlisten(self._step, self)

    def _granted(self) -> None:
        if self._grant is None:
            core.nudge(self.env, self)
        else:
            self._grant.succeed()

    def _stand_in(self) -> Any:
        grant = core.new(Grant, self.env)
        grant._ok, grant._value = True, None
        core.listen(grant, self)
        return grant

    def _hear(self, event: Any) -> None:
        if event is self:
            self._value, self._step = self._working, None
            self._station._give_back(self)
        elif self._working:
            core.fire(self)  # the work is done
        elif self._value is not NOT_YET:
            return  # called off between the grant and its event
        elif self._grant is not None and not self._grant.processed:
            core.fire(self)  # the patience has run out
        else:
            self._working = True
            if self._station._pauses:  # on a timer, since an event that is scheduled cannot be moved
                self._wait_for(core.timer(self.env, self.duration))
            else:
                core.schedule(self, self.duration)


class Return(core.Event):
    resource: Any
    proc: Any
    request: Any


class Request(Claim, Turn, stock.PriorityRequest):  # type: ignore[override]
    """What `request` gives."""


class Use(Operation, Turn, stock.PriorityRequest):  # type: ignore[override]
    """What `use` gives."""


class Release(Return, stock.Release):
    """What `release` gives."""


class Grant(core.Event, simpy.Event):
    """The turn of a `use` has come."""


class Waits:
    """Those of one class of priority."""

    def __init__(self) -> None:
        self.total: Any = 0.0
        self.count = 0


class Alarm(core.Event):
    """Rings at a change of shift. It is heard only while somebody waits, so a rota keeps no run going."""

    station: Any

    def _hear(self, event: Any) -> None:
        self.station._fill()


class Rules:
    """Decides in a station's stead who is served, once its units must be told apart. See `units.Desk`."""

    def arrive(self, claim: Any) -> None:
        raise NotImplementedError

    def leave(self, claim: Any, why: str) -> bool:
        """Give whether it held any unit."""
        raise NotImplementedError

    def reconsider(self) -> None:
        """Its line has changed."""
        raise NotImplementedError


class Station(core.Listener):
    """Identical units with one line, and the running totals of both.

    An area is kept less count × now: each entry subtracts the clock, and each exit adds it. Preemption and
    shifts are rules of a subclass, through `_make_room` and `_change_shifts`. For anything more it gets
    `Rules`, and then keeps only its line and totals.
    """

    def __init__(self, env: core.Clock, name: str, capacity: float, preemptive: bool) -> None:
        self._env, self.name, self._preemptive = env, name, preemptive
        self._pauses = preemptive  # whether work may be stopped half way
        self._rules: Any = None
        self._is_pool = False
        self._units = float(capacity)
        self._holders: Any = Watched(self._edited)
        self._line: Any = Watched(self._edited)
        self._busy = self._waiting = 0
        self._front = 0  # those before it have been served; taking each out would move the whole line
        self._shown = False  # whether the model has the list, which must then be true at all times
        self._ranked = self._shuffled = False  # whether there are priorities; and a need to sort afresh
        self._shift_ends: Any = None  # None if the capacity will not change by itself
        self._alarm: Any = None
        self._is_lenient = False  # whether to pass over the release of what holds no unit, as SimPy does
        self._released: Any = None
        self._listeners: list[Callable[[str, Any], None]] = []
        self._patches = vars(self)
        self._overridden = getattr(type(self).release, "__module__", __name__) != __name__  # by a subclass
        self._busy_area = self._overtime_area = self._queue_area = self._waited = 0.0
        self._served = self._reneged = 0
        self._classes: dict[Any, Waits] = {}

    # What a model uses

    @property
    def users(self) -> Any:
        """The requests that hold a unit."""
        return self._holders

    @users.setter
    def users(self, requests: Any) -> None:
        self._holders[:] = requests

    @property
    def queue(self) -> Any:
        """The requests that wait, the next to be served first."""
        self._shown = True
        self._clear_front()
        return self._line

    @queue.setter
    def queue(self, requests: Any) -> None:
        self.queue[:] = requests

    @property
    def count(self) -> int:
        """How many units are in use."""
        return self._busy

    def request(self, priority: Any = None, preempt: bool = True, units: int = 1) -> Any:
        """Ask for a unit: `with resource.request() as turn: yield turn`.

        Args:
            priority: A lower one goes first. None counts as 0.
            preempt: On a preemptive resource, whether it may take a unit from a less urgent holder.
            units: How many units. Several are given all at once.
        """
        request = core.new(Request, self._env)
        self._arrive(request, priority, preempt, units)
        return request

    def use(
        self, duration: float, priority: Any = None, patience: float | None = None, units: int = 1
    ) -> Any:
        """Wait for a unit, hold it for `duration` and release it: `served = yield resource.use(5)`.

        It yields False if the work has not started within `patience`, and True when the work is done.

        Args:
            duration: For how long it is held.
            priority: A lower one goes first. None counts as 0.
            patience: The longest to wait for the work to start. None waits for ever.
            units: How many units. Several are given all at once.
        """
        if not duration >= 0.0:
            raise InputError(f"Negative delay or NaN: {self.name}.use() got the duration {duration}.")
        if patience is not None and not patience >= 0.0:
            raise InputError(f"Negative delay or NaN: {self.name}.use() got the patience {patience}.")
        return self._operate(core.new_guarded(Use, self._env), duration, priority, patience, units)

    def release(self, request: Any) -> Any:
        """Give back a unit, or a place in the line.

        Args:
            request: What `request` gave.
        """
        if self._is_lenient and core.find(self._holders, request, 0) < 0:
            self._released = request
        elif isinstance(request, Claim) and request._station is self:
            self._leave(request, "release")
        elif isinstance(request, Claim) and request.resource is self:  # through a pool
            return request._station.release(request)
        else:
            raise InputError(f"{self.name}.release() takes a request of {self.name}, not {request!r}.")
        release = self._stand_in()
        release.proc = self._env._active_proc
        core.succeed(release, None)
        return release

    # Coming

    def _operate(self, use: Any, duration: Any, priority: Any, patience: Any, units: Any) -> Any:
        use.duration = use._whole = duration
        use._working = False
        use._step = None
        use._grant = self._env.event() if self._preemptive or patience is not None else None
        self._arrive(use, priority, True, units)
        if patience is not None:  # an endless timeout would stay in the agenda for ever
            limit = self._env.timeout(patience) if patience < math.inf else self._env.event()
            use._wait_for(use._grant | limit)
        elif use._grant is not None:
            use._wait_for(use._grant)
        return use

    def _arrive(self, claim: Any, priority: Any, preempt: bool, units: Any) -> None:
        claim._size = 1 if units == 1 else self._checked_size(units)
        claim._station = self
        claim.proc = self._env._active_proc
        claim._time = claim._since = self._env._now
        claim.usage_since = claim._key = claim._waits = claim._held = None
        claim._priority = 0
        claim._rank = 0.0
        claim._preempt = preempt
        if priority is not None or not preempt:
            self._prioritize(claim, priority)
        if self._shift_ends is not None:
            self._catch_up()
        if self._shown and self._line.maxlen is not None and self._waiting >= self._line.maxlen:
            raise RuntimeError("Cannot append event. Queue is full.")
        if self._listeners:
            self._tell("request", claim)
        self._offer(claim)

    def _offer(self, claim: Any) -> None:
        if self._rules is not None:
            self._rules.arrive(claim)
            return
        room = self._busy < self._units
        if room and not self._waiting:
            self._seat(claim)
        else:
            self._join(claim)
            if room or self._preemptive:
                self._try_first()

    def _prioritize(self, claim: Any, priority: Any) -> None:
        self._ranked = True
        if priority is None:
            return
        claim._priority = priority
        if core.is_plain(priority):
            claim._rank = priority
        else:
            claim._key = claim.key
        claim._waits = self._classes.get(priority) if claim._key is None else None
        if claim._waits is None:
            claim._waits = self._class_of(priority)

    def _class_of(self, priority: Any) -> Any:
        if priority != priority:
            raise InputError(f"A priority at {self.name} is NaN. Check how it is computed.")
        if hasattr(priority, "__float__") and abs(priority) <= HIGHEST_CLASS and priority % 1 == 0:
            return self._classes.setdefault(int(priority), Waits())
        return None

    def _join(self, claim: Any) -> None:
        if self._ranked:
            if self._shuffled:
                self._clear_front()
                list.sort(self._line, key=attrgetter("key"))
                self._shuffled = False
            was_preempted = claim.usage_since is not None  # it goes back ahead of its equals
            core.insert(self._line, self._place(claim, was_preempted), claim)
        else:
            core.append(self._line, claim)
        self._waiting += 1
        self._queue_area -= self._env._now
        if self._shift_ends is not None and self._waiting == 1:
            self._set_alarm()

    def _place(self, claim: Any, ahead: bool) -> int:
        """Where it belongs in the sorted line: behind its equals, or ahead of them."""
        low, high = self._front, self._front + self._waiting
        middle = high - 1  # most belong at the end
        while low < high:
            other = core.item(self._line, middle)
            goes_before = not precedes(other, claim) if ahead else precedes(claim, other)
            if goes_before:
                high = middle
            else:
                low = middle + 1
            middle = (low + high) // 2
        return low

    # Being served

    def _try_first(self) -> bool:
        """Give the first in line a unit, if it can have one."""
        if not self._waiting:
            return False
        if self._rules is not None:
            self._rules.reconsider()
            return False
        if self._shift_ends is not None:
            self._catch_up()
        first = core.item(self._line, self._front)
        if self._busy < self._units:
            self._take_out(self._front)
        elif self._preemptive and first._preempt and self._make_room(first):
            self._take_out(core.find(self._line, first, self._front))  # the line may have been sorted afresh
        else:
            return False
        self._add_wait(first)
        self._seat(first)
        return True

    def _trigger_put(self, release: Any) -> None:
        """SimPy's name for it, which models call after changing `_capacity` by hand."""
        self._try_first()

    def _fill(self) -> None:
        while self._try_first():
            pass
        if self._shift_ends is not None and self._waiting:
            self._set_alarm()

    def _seat(self, claim: Any) -> None:
        self._count_in()
        core.append(self._holders, claim)
        self._start(claim)

    def _add_wait(self, claim: Any) -> None:
        wait = self._env._now - claim._since
        self._waited += wait
        if claim._waits is not None and claim._station is self:
            claim._waits.total += wait

    def _start(self, claim: Any) -> None:
        is_new = claim.usage_since is None
        claim.usage_since = self._env._now
        if is_new:
            self._served += 1
            if claim._waits is not None:
                claim._waits.count += 1
        if self._listeners:
            self._tell("start" if is_new else "resume", claim)
        claim._granted()

    def _count_in(self) -> None:
        self._busy += 1
        self._busy_area -= self._env._now
        if self._busy > self._units:
            self._overtime_area -= self._env._now

    def _count_out(self) -> None:
        if self._busy > self._units:
            self._overtime_area += self._env._now
        self._busy -= 1
        self._busy_area += self._env._now

    def _take_out(self, place: int) -> None:
        if self._waiting < LONG_LINE or place > self._front or self._shown:
            core.delete(self._line, place)
        else:
            self._front += 1
            if self._front > self._waiting:
                self._clear_front()
        self._waiting -= 1
        self._queue_area += self._env._now
        if self._alarm is not None and not self._waiting:
            core.unlisten(self._alarm, self._alarm)

    def _clear_front(self) -> None:
        if self._front:
            served, self._front = slice(self._front), 0
            list.__delitem__(self._line, served)

    # Leaving

    def _give_back(self, claim: Any) -> None:
        """The end of a `with` block. Nobody can wait for this release, so it needs no event of its own."""
        if self._overridden or "release" in self._patches:
            self._withdraw(claim)
            self.release(claim)
        else:
            self._leave(claim, "release")
            if self._rules is None:
                core.nudge(self._env, self)

    def _leave(self, claim: Any, why: str) -> None:
        self._released = claim
        if self._shift_ends is not None:
            self._catch_up()
        if self._rules is not None:
            if not self._rules.leave(claim, why):
                self._withdraw(claim)
        elif core.discard(self._holders, claim):
            self._count_out()
            if self._listeners:
                self._tell(why, claim)
        else:
            self._withdraw(claim)

    def _withdraw(self, claim: Any) -> None:
        if claim._value is None and claim.usage_since is not None:  # it was granted
            return
        if self._step_out(claim):
            self._reneged += 1
            if self._listeners:
                self._tell("renege", claim)
            if self._rules is not None:
                self._rules.reconsider()

    def _step_out(self, claim: Any) -> bool:
        """Take it out of the line, and give whether it was there."""
        sorted_and_long = self._ranked and not self._shuffled and self._waiting > LONG_LINE
        place = core.find(self._line, claim, self._place(claim, True) if sorted_and_long else self._front)
        if place >= 0:
            self._take_out(place)
        return place >= 0

    def _evict(self, claim: Any, restart: bool = False) -> None:
        """Take its units. An operation goes back in line."""
        self._leave(claim, "preempt")
        if isinstance(claim, Operation):
            use = claim
            use._pause(restart)
            use._since = self._env._now
            self._ranked = True
            self._join(use)

    def _stand_in(self) -> Any:
        release = core.new(Release, self._env)
        release.resource = self
        release.request = self._released
        release._ok = True
        release._value = None
        core.listen(release, self)
        return release

    def _hear(self, release: Any) -> None:
        if self._waiting:
            self._try_first()

    # Changes of mind

    def _rank_anew(self, claim: Any, priority: Any) -> None:
        self._class_of(priority)  # which refuses a NaN while all is still in its place
        was_waiting, waits = self._step_out(claim), claim._waits
        claim._priority, claim._rank, claim._key, claim._waits = 0, 0.0, None, None
        self._prioritize(claim, priority)
        if claim.usage_since is not None:  # its wait is counted already
            claim._waits = waits
        if was_waiting:
            self._join(claim)
        self._try_first()

    def _move(self, claim: Any, other: Any) -> None:
        if not isinstance(other, Station) or other._env is not self._env:
            raise InputError(f"move_to takes a resource, pool or team of this run, not {other!r}.")
        if claim._size != 1:
            other._checked_size(claim._size)
        if not self._step_out(claim):
            raise InputError(
                f"Only a request that is waiting can move, and this one for {self.name} is not. "
                f"Test `turn in {self.name}.queue` first."
            )
        if self._listeners:
            self._tell("move", claim)
        other._take_in(claim)
        self._try_first()

    def _take_in(self, claim: Any) -> None:
        claim._follow_rules_of(self)
        has_class, is_ranked = claim._waits is not None, claim._key is not None or claim._rank != 0
        claim._time, claim._key, claim._waits = self._env._now, None, None
        if has_class or is_ranked or not claim._preempt:
            self._prioritize(claim, claim._priority)
        self._catch_up()
        if self._listeners:
            self._tell("request", claim)
        self._join(claim)
        if self._rules is not None:
            claim._order = next(ORDERS)
        self._try_first()

    # Changes from outside

    def _catch_up(self) -> None:
        """Shifts change when the resource is next touched, since only those who wait need an event for it."""
        while self._shift_ends is not None and self._shift_ends <= self._env._now:
            self._alarm = None
            self._change_shifts()

    def _set_alarm(self) -> None:
        if self._alarm is None:
            self._alarm = core.new(Ring, self._env)
            self._alarm.station, self._alarm._value = self, None
            whole = type(self._env._now) is int and self._shift_ends % 1 == 0  # a clock of ints stays so
            core.schedule_at(self._alarm, int(self._shift_ends) if whole else self._shift_ends, URGENT)
        core.unlisten(self._alarm, self._alarm)
        core.listen(self._alarm, self._alarm)

    def _hand_over(self, rules: Any) -> None:
        """To rules that also keep its shifts."""
        self._rules, self._shift_ends = rules, None
        if self._alarm is not None:
            core.unlisten(self._alarm, self._alarm)
            self._alarm = None
        for claim in self._line[self._front :]:
            claim._order = next(ORDERS)

    def _synchronize(self) -> None:
        self._catch_up()

    def _recount(self, busy: int, units: float, time: Any) -> None:
        """From that time on, so many are busy of so many units."""
        more_overtime = max(busy - units, 0.0) - max(self._busy - self._units, 0.0)
        self._overtime_area -= more_overtime * time
        self._busy_area -= (busy - self._busy) * time
        self._busy, self._units = busy, units

    def _edited(self, items: Any) -> None:
        """The model has changed `users` or `queue` itself."""
        self._catch_up()
        if items is self._holders:
            if self._rules is not None:
                raise InputError(f"{self.name} tells its units apart, so `users` is not to be edited.")
            self._recount(len(items), self._units, self._env._now)
            return
        strangers = [entry for entry in items if not isinstance(entry, Claim)]
        for stranger in strangers:
            core.discard(items, stranger)
        self._queue_area -= (len(items) - self._waiting) * self._env._now
        self._waiting, self._shuffled = len(items), True
        if strangers:
            raise InputError(
                f"The queue of {self.name} takes what its request() gives, not {strangers[0]!r}."
            )

    def _tell(self, what: str, claim: Any) -> None:
        for listener in self._listeners:
            listener(what, claim)

    def _make_room(self, claim: Any) -> bool:
        """Take a unit from a less urgent holder, and give whether there was one."""
        raise NotImplementedError

    def _ruled(self) -> Any:
        """Its `Rules`, which it gets now if it has none."""
        raise NotImplementedError

    def _checked_size(self, units: Any) -> int:
        """For a claim on other than one unit."""
        raise NotImplementedError

    def _change_shifts(self) -> None:
        """Take the capacity of the next shift, and set `_shift_ends` anew."""
        raise NotImplementedError


class Ring(Alarm, simpy.Event):
    """An alarm, as one of SimPy's events."""


def precedes(a: Any, b: Any) -> bool:
    """Whether a's key is the lower, found without making the keys where that is possible."""
    if a._key is not None or b._key is not None:
        return a.key < b.key
    if a._rank != b._rank:
        return a._rank < b._rank
    return a._time < b._time or (a._time == b._time and a._preempt and not b._preempt)
