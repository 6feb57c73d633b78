# Waiting for any or all of several events. The parts may be SimPy's own conditions, and the other way round.

cdef object StockCondition = stock.Condition


cdef class Junction(Event):
    cdef readonly tuple _events
    cdef readonly Py_ssize_t _count
    cdef bint _any

    @property
    def _evaluate(self):
        return StockCondition.any_events if self._any else StockCondition.all_events

    cdef object _callback(self, event):
        return self._build_value if event is self else self._check

    def _check(self, event):
        self._hear(event)

    def _build_value(self, event):
        self._hear(self)

    def _populate_value(self, value):
        self._gather(value.events)

    def _remove_check_callbacks(self):
        self._detach()

    cdef void _hear(self, event) except *:
        if event is self:
            self._detach()
            if self._succeeded:
                self._value = outcome_of(self._gather([]))
        elif self._value is PENDING:
            self._count += 1
            if not ((<Event>event)._succeeded if isinstance(event, Event) else event._ok):
                event._defused = True
                self.fail(event._value)
            elif self._any or self._count == len(self._events):
                succeed(self, None)

    cdef list _gather(self, list happened):
        for part in self._events:
            if isinstance(part, Junction):
                (<Junction>part)._gather(happened)
            elif is_stock_condition(part):
                part._populate_value(outcome_of(happened))
            elif is_processed(part):
                happened.append(part)
        return happened

    cdef int _detach(self) except -1:
        for part in self._events:
            unlisten(part, self)
            if isinstance(part, Junction) or is_stock_condition(part):
                part._remove_check_callbacks()
        return 0


cdef class Happened:
    cdef public list events

    def __contains__(self, key):
        return key in self.events


cdef object CONDITION = blend(Junction, stock.Condition), CONDITION_VALUE = blend(Happened, stock.ConditionValue)
cdef object ALL_OF = blend(Junction, stock.AllOf), ANY_OF = blend(Junction, stock.AnyOf)


cdef object outcome_of(list events):
    cdef Happened outcome = <Happened>NEW_OBJECT(CONDITION_VALUE, ())
    outcome.events = events
    return outcome


cdef inline bint is_stock_condition(event) except -1:
    return not isinstance(event, Event) and isinstance(event, StockCondition)


cdef inline bint is_processed(event) except -1:
    return (<Event>event)._processed if isinstance(event, Event) else event.callbacks is None


cdef object join(kind, Clock env, tuple events, bint any_will_do):
    cdef Junction junction = <Junction>new(kind, env)
    junction._events, junction._any = events, any_will_do
    if not events:
        succeed(junction, outcome_of([]))
        return junction
    for part in events:
        if env is not ((<Event>part).env if isinstance(part, Event) else part.env):
            raise ValueError("It is not allowed to mix events from different environments")
    take_place(junction, junction)
    for part in events:
        if is_processed(part):
            junction._hear(part)
        elif isinstance(part, Event) and (<Event>part)._guarded:
            part.callbacks.append(junction._check)  # its list of waiters follows who waits for us
        else:
            listen(part, junction)
    return junction
