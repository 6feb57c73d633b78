# Events, and who waits for them.

cdef extern from *:
    """
    #define NEW_OBJECT(type, empty) ((PyTypeObject *)(type))->tp_new((PyTypeObject *)(type), (empty), NULL)
    """
    object NEW_OBJECT(object kind, tuple empty)


cdef class Listener:
    cdef void _hear(self, event) except *:
        raise NotImplementedError

    cdef object _stand_in(self):
        raise NotImplementedError

    cdef object _callback(self, event):
        """What stands for this listener in the event's list of callbacks."""
        return self._call

    def _call(self, event):
        self._hear(event)


cdef class Event(Listener):
    """Holds its first two listeners itself, and makes the list `callbacks` only if that is asked for."""

    def __cinit__(self):
        self._value = PENDING

    @property
    def env(self):
        return self.env

    @env.setter
    def env(self, Clock env not None):  # its fields are read unchecked
        self.env = env

    @property
    def callbacks(self):
        if self._callbacks is None and not self._processed:
            listeners = [listener for listener in (self._first, self._second) if listener is not None]
            self._callbacks = [(<Listener>listener)._callback(self) for listener in listeners]
            self._first = self._second = None
            if self._guarded:
                self._callbacks = Waiters.of(self)
        return self._callbacks

    @callbacks.setter
    def callbacks(self, callbacks):
        self._callbacks, self._processed = callbacks, callbacks is None
        self._first = self._second = None

    @property
    def _ok(self):
        if not (self._succeeded or self._failed):
            raise AttributeError(f"{self} has not been triggered, so it has no attribute '_ok'")
        return self._succeeded

    @_ok.setter
    def _ok(self, bint ok):
        self._succeeded, self._failed = ok, not ok

    @property
    def triggered(self):
        return self._value is not PENDING

    @property
    def processed(self):
        return self._processed

    def succeed(self, value=None):
        """Set the event's value, mark it as successful and schedule it."""
        if self._value is not PENDING:
            raise RuntimeError(f"{self} has already been triggered")
        succeed(self, value)
        return self

    def __and__(self, other):
        return join(CONDITION, self.env, (self, other), False)

    def __or__(self, other):
        return join(CONDITION, self.env, (self, other), True)


cdef class Timer(Event):
    cdef public object _delay


cdef object blend(compiled, simpys):
    """A class with the name of SimPy's, which is an instance of both."""
    return type(simpys.__name__, (compiled, simpys), {"__module__": __name__, "__doc__": simpys.__doc__})


cdef object PLAIN_EVENT = blend(Event, stock.Event), TIMEOUT = blend(Timer, stock.Timeout)


cdef Event new(kind, Clock env):
    cdef Event event = <Event>NEW_OBJECT(kind, ())
    event.env = env
    return event


cdef inline bint has_place(Event event) noexcept:
    return event._callbacks is None and event._second is None and not event._processed


cdef int listen(event, Listener listener) except -1:
    if not (isinstance(event, Event) and has_place(<Event>event)):
        event.callbacks.append(listener._callback(event))
    else:
        take_place(<Event>event, listener)
    return 0


cdef inline void take_place(Event event, Listener listener) noexcept:
    if event._first is None:
        event._first = listener
    else:
        event._second = listener


cdef int unlisten(event, Listener listener) except -1:
    cdef Event ours
    if isinstance(event, Event) and (<Event>event)._callbacks is None:
        ours = <Event>event
        if ours._first is listener:
            ours._first, ours._second = ours._second, None
        elif ours._second is listener:
            ours._second = None
    elif event.callbacks and listener._callback(event) in event.callbacks:
        event.callbacks.remove(listener._callback(event))
    return 0


cdef int succeed(Event event, value) except -1:
    event._succeeded, event._failed, event._value = True, False, value
    return enter_now(event.env, event, NORMAL, False)


cdef int fire(Event event) except -1:
    event._succeeded = True
    return tell_waiters(event)


cdef inline int tell_waiters(Event event) except -1:
    cdef Listener first = event._first, second = event._second
    if event._callbacks is not None or event._processed:
        callbacks, event._callbacks, event._processed = event._callbacks, None, True
        return call_each(callbacks, event)
    event._processed = True
    if first is not None:
        event._first = event._second = None
        first._hear(event)
        if second is not None:
            second._hear(event)
    return 0


cdef int call_each(callbacks, event) except -1:
    try:
        for callback in callbacks:
            callback(event)
    except StopSimulation:  # those not yet called come first if the run goes on
        event.callbacks = callbacks[callbacks.index(callback) + 1 :]
        event.env.schedule(event, -1)
        raise
    return 0


cdef object copy_of(failure):
    """Each who hears of a failure gets an exception of its own, whose cause is the first."""
    copy = type(failure)(*failure.args)
    copy.__cause__ = failure
    return copy
