cimport cython

from simverdict.kernel cimport core

cdef Py_ssize_t LONG_LINE
cdef object NOT_YET

cdef class Station
cdef class Claim


cdef class Waits:
    cdef readonly object total
    cdef readonly Py_ssize_t count


cdef class Claim(core.Event):
    cdef readonly Station _station
    cdef public object _order, _held
    cdef readonly Py_ssize_t _size
    cdef public object proc, usage_since
    cdef object _priority, _time
    cdef bint _preempt
    cdef readonly object _since
    cdef object _key
    cdef double _rank
    cdef Waits _waits

    cdef void _granted(self) except *
    cdef void _follow_rules_of(self, Station station) except *


cdef class Operation(Claim):
    cdef public object duration
    cdef object _whole, _grant, _step
    cdef readonly bint _working

    cpdef void _pause(self, bint restart) except *
    cdef void _follow_rules_of(self, Station station) except *
    cdef void _wait_for(self, step) except *
    cdef void _stop_waiting(self) except *
    cdef void _granted(self) except *
    cdef object _stand_in(self)
    cdef void _hear(self, event) except *


cdef class Return(core.Event):
    cdef public object resource, proc, request


cdef class Alarm(core.Event):
    cdef Station station

    cdef void _hear(self, event) except *


cdef class Rules:
    cdef void arrive(self, Claim claim) except *
    cdef bint leave(self, Claim claim, why) except -1
    cpdef void reconsider(self) except *


cdef class Station(core.Listener):
    cdef public object name
    cdef readonly core.Clock _env
    cdef readonly object _holders, _line, _busy_area, _overtime_area, _queue_area, _waited
    cdef readonly Py_ssize_t _busy, _waiting, _front, _served, _reneged
    cdef readonly double _units
    cdef readonly dict _classes
    cdef readonly list _listeners
    cdef readonly Rules _rules
    cdef readonly bint _preemptive
    cdef public bint _is_lenient, _is_pool, _pauses
    cdef public object _shift_ends
    cdef bint _shown, _ranked, _shuffled, _overridden
    cdef Alarm _alarm
    cdef object _released
    cdef dict _patches

    cdef inline object _operate(self, Operation use, duration, priority, patience, units)
    cdef inline void _arrive(self, Claim claim, priority, bint preempt, units) except *
    cdef inline void _offer(self, Claim claim) except *
    cdef inline void _prioritize(self, Claim claim, priority) except *
    cdef inline void _join(self, Claim claim) except *
    @cython.locals(low=Py_ssize_t, high=Py_ssize_t, middle=Py_ssize_t, other=Claim)
    cdef inline Py_ssize_t _place(self, Claim claim, bint ahead) except -1
    @cython.locals(first=Claim)
    cdef inline bint _try_first(self) except -1
    cdef inline void _seat(self, Claim claim) except *
    cdef inline void _add_wait(self, Claim claim) except *
    cdef inline void _start(self, Claim claim) except *
    cdef inline void _count_in(self) except *
    cdef inline void _count_out(self) except *
    cdef inline bint _step_out(self, Claim claim) except -1
    cpdef void _rank_anew(self, Claim claim, priority) except *
    cpdef void _take_in(self, Claim claim) except *
    cpdef void _move(self, Claim claim, other) except *
    cdef inline void _take_out(self, Py_ssize_t place) except *
    cdef inline void _clear_front(self) except *
    cdef inline void _give_back(self, Claim claim) except *
    cdef inline void _leave(self, Claim claim, why) except *
    cdef inline void _withdraw(self, Claim claim) except *
    @cython.locals(use=Operation)
    cpdef void _evict(self, Claim claim, bint restart=*) except *
    cdef object _stand_in(self)
    cdef void _hear(self, release) except *
    cdef inline void _catch_up(self) except *
    cdef inline void _set_alarm(self) except *


cdef bint precedes(Claim a, Claim b) except -1
