# The clock, and the loop that moves it.

ADOPTERS = {}

cdef enum:
    PRIORITY_SHIFT = 56  # an entry's order has its priority in the top byte
    PRIORITY_BIAS = 128
    SIGNAL_MASK = 0xFFF  # signals are looked for once in so many events


cdef class Clock:
    """Keeps its events in an agenda until somebody looks at `_queue`, patches `step` or `schedule`, or
    gives a time that a double cannot stand for. Then it opens: from there on they are in SimPy's own list.
    """

    def __cinit__(self):
        self._agenda = Agenda.__new__(Agenda)
        self._now = 0

    @property
    def active_process(self):
        return self._active_proc

    @property
    def _queue(self):
        self._open()
        return self._listed

    @_queue.setter
    def _queue(self, events):
        self._open()
        self._listed = events

    @property
    def _eid(self):
        self._open()
        return self._counter

    @_eid.setter
    def _eid(self, counter):
        self._open()
        self._counter = counter

    cdef int _open(self) except -1:
        cdef Entry entry
        if self._listed is None:
            self._listed, self._counter = [], count(self._tickets)
            while self._agenda.size():
                entry = self._agenda.first()[0]
                self._agenda.pop(self._agenda.first())
                when, what = own(entry.when), own(entry.what)
                event = (<Listener>what)._stand_in() if entry.order & 1 else what
                priority = <int>(entry.order >> PRIORITY_SHIFT) - PRIORITY_BIAS
                ticket = (entry.order & ((1ULL << PRIORITY_SHIFT) - 1)) >> 1
                self._listed.append((when, priority, ticket, event))
        return 0

    def schedule(self, event, priority=NORMAL, delay=0):
        """Schedule an event with a given priority and a delay."""
        if not isinstance(event, Event):
            adopt = ADOPTERS.get(type(event))
            if adopt is not None:
                adopt(event)
        enter_any(self, event, self._now + delay, priority)

    def peek(self):
        """The time of the next event, or infinity if there is none."""
        if self._listed is not None:
            return self._listed[0][0] if self._listed else INFINITY
        return <object>self._agenda.first().when if self._agenda.size() else INFINITY

    def step(self):
        """Process the next event."""
        if self._listed is not None:
            return simpy.core.Environment.step(self)
        if not self._agenda.size():
            raise EmptySchedule
        failure = process_first(self, self._agenda.first())
        if failure is not None:
            raise copy_of(failure)

    def event(self):
        """A new event, which the model triggers."""
        return new(PLAIN_EVENT, self)

    def timeout(self, delay=0, value=None):
        """An event that succeeds with the value after the delay."""
        if PyFloat_AS_DOUBLE(delay) < 0 if PyFloat_CheckExact(delay) else delay < 0:
            raise ValueError(f"Negative delay {delay}")
        cdef Timer timer = <Timer>new(TIMEOUT, self)
        timer._value, timer._delay = value, delay
        schedule(timer, delay)
        return timer

    def process(self, generator):
        """Start a process."""
        return start(self, generator)

    def all_of(self, events):
        """An event that succeeds when all of these have."""
        return join(ALL_OF, self, tuple(events), False)

    def any_of(self, events):
        """An event that succeeds when any of these has."""
        return join(ANY_OF, self, tuple(events), True)


class Environment(Clock, simpy.Environment):
    """A `simpy.Environment` that does the same things in the same order, compiled."""

    def __init__(self, initial_time=0):
        (<Clock>self)._now = initial_time
        if type(self).step is not Environment.step or type(self).schedule is not Environment.schedule:
            (<Clock>self)._open()

    def __setattr__(self, name, value):
        if name == "step" or name == "schedule":
            (<Clock>self)._open()
        object.__setattr__(self, name, value)


cdef inline object own(PyObject *reference):
    """Take over a reference that the agenda held."""
    taken = <object>reference
    Py_DECREF(taken)
    return taken


cdef inline int enter(Clock env, what, when, double time, int priority, bint is_nudge) except -1:
    cdef uint64_t order = <uint64_t>(priority + PRIORITY_BIAS) << PRIORITY_SHIFT | env._tickets << 1 | is_nudge
    env._tickets += 1
    cdef bint due = priority == NORMAL and when is env._now
    return env._agenda.push(time, order, when, what, due)


cdef inline bint fits_agenda(Clock env, when, double *time) except -1:
    if env._listed is not None:
        return False
    if as_double(when, time):
        return time[0] == time[0]
    if isinstance(when, float):  # numpy's, or one with a derivative
        time[0] = PyFloat_AS_DOUBLE(when)
        return time[0] == time[0]
    return isinstance(when, NumpyInteger) and as_double(int(when), time)  # others compare by their own rules


cdef int enter_any(Clock env, event, when, priority) except -1:
    cdef double time = 0
    if PyLong_CheckExact(priority) and -PRIORITY_BIAS <= priority < PRIORITY_BIAS and fits_agenda(env, when, &time):
        return enter(env, event, when, time, priority, False)
    env._open()
    heappush(env._listed, (when, priority, next(env._counter), event))
    return 0


cdef inline int enter_now(Clock env, Listener what, int priority, bint is_nudge) except -1:
    cdef double time = 0
    if fits_agenda(env, env._now, &time):
        return enter(env, what, env._now, time, priority, is_nudge)
    (<object>env).schedule(what._stand_in() if is_nudge else what, priority)  # which may be patched
    return 0


cdef int schedule(Event event, delay) except -1:
    cdef Clock env = event.env
    cdef double time = 0
    event._succeeded = True
    if PyFloat_CheckExact(delay) and PyFloat_CheckExact(env._now):
        when = PyFloat_AS_DOUBLE(env._now) + PyFloat_AS_DOUBLE(delay)
    else:
        when = env._now + delay
    if fits_agenda(env, when, &time):
        return enter(env, event, when, time, NORMAL, False)
    (<object>env).schedule(event, NORMAL, delay)
    return 0


cdef object timer(Clock env, delay):
    cdef Timer made = <Timer>new(TIMEOUT, env)
    made._value, made._delay = None, delay
    schedule(made, delay)
    return made


cdef int schedule_at(Event event, time, priority) except -1:
    event._succeeded = True
    return enter_any(event.env, event, time, priority)


cdef int nudge(Clock env, Listener listener) except -1:
    return enter_now(env, listener, NORMAL, True)


cdef inline object process_first(Clock env, Entry *first):
    """Give the event's exception if it failed and nothing dealt with that."""
    cdef bint is_nudge = first.order & 1
    when, what = own(first.when), own(first.what)
    env._agenda.pop(first)
    env._now = when
    if is_nudge:
        (<Listener>what)._hear(None)
        return None
    if isinstance(what, Event):
        tell_waiters(<Event>what)
        if (<Event>what)._succeeded:
            return None
    else:
        callbacks, what.callbacks = what.callbacks, None
        call_each(callbacks, what)
    return None if what._ok or hasattr(what, "_defused") else what._value


cdef inline bint is_heard(Entry *entry) except -1:
    if entry.order & 1:
        return True
    what = <object>entry.what
    if isinstance(what, Event) and (<Event>what)._callbacks is None:
        return (<Event>what)._first is not None or not (<Event>what)._succeeded
    return bool(what.callbacks) or not what._ok


@cython.final
cdef class Pace:
    cdef public long long count, repeats
    cdef public object instant, idle

    def __cinit__(self):
        self.instant = self.idle = -INFINITY


def pending(Clock env not None):
    return env._agenda.size() if env._listed is None else len(env._listed)


def awaited(Clock env not None, Py_ssize_t most):
    cdef Py_ssize_t place, found = 0
    cdef Agenda agenda = env._agenda
    if env._listed is not None:
        return len(list(islice((entry for entry in env._listed if entry[3].callbacks), most)))
    for place in range(agenda.due.start, agenda.due.end):
        found += is_heard(agenda.due.at + place)
    for place in range(agenda.heap.end):
        if found >= most:
            break
        found += is_heard(agenda.heap.at + place)
    return min(found, most)


def hurry(Clock env not None, Pace pace not None, double until, long long last, long long allowed):
    cdef double instant = -INFINITY
    cdef unsigned int turns = 0
    cdef Entry *first
    while env._listed is None:
        first = env._agenda.first()
        if first == NULL:
            pace.instant = instant
            return True
        if first.time == instant:
            if pace.repeats >= allowed:
                break  # the loop in Python finds out whose doing it is
            pace.repeats += 1
        elif not first.time < until or pace.count == last:
            pace.instant = instant
            return True
        elif is_heard(first):
            pace.count += 1
            instant, pace.repeats = first.time, 0
        else:
            before = env._now
            process_first(env, env._agenda.first())
            pace.idle, env._now = env._now, before
            continue
        failure = process_first(env, env._agenda.first())
        if failure is not None:
            raise failure
        turns += 1
        if not turns & SIGNAL_MASK:
            PyErr_CheckSignals()
    pace.instant = instant
    return False
