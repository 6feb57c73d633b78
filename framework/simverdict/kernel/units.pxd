cimport cython

from simverdict.kernel cimport core, queueing
from simverdict.kernel.queueing cimport Claim, Station

cdef double NEVER

cdef class Bank
cdef class Dispatcher


@cython.final
cdef class Unit:
    cdef readonly Bank bank
    cdef readonly Py_ssize_t number, jobs
    cdef public Py_ssize_t stops
    cdef public object holder, since, worked, wear
    cdef public bint is_present, is_due
    cdef public double work_due, jobs_due

    cpdef bint is_free(self) noexcept
    cpdef void start_work(self) except *
    @cython.locals(use=queueing.Operation)
    cpdef bint may_reach(self, double work) except -1
    cpdef void end_work(self) except *


@cython.final
cdef class Picker:
    cdef readonly dict places
    cdef readonly int rule
    cdef list _heap
    cdef set _listed

    cpdef void offer(self, Unit unit) except *
    cdef object _key(self, Unit unit)
    cdef tuple _entry(self, Unit unit)
    @cython.locals(entry=tuple, unit=Unit)
    cpdef Unit first(self)


cdef class Bank:
    cdef readonly Station station
    cdef public Py_ssize_t present
    cdef readonly list pickers, desks

    cdef void _settle(self, Unit unit) except *
    @cython.locals(picker=Picker, desk=Desk)
    cdef void _announce(self, Unit unit) except *


cdef class Desk(queueing.Rules):
    cdef readonly Station station
    cdef readonly list parts
    cdef Picker picker
    cdef public Dispatcher dispatcher
    cdef public bint is_stirred
    cdef bint _is_group

    @cython.locals(unit=Unit, dispatcher=Dispatcher, is_calm=bint)
    cdef void arrive(self, Claim claim) except *
    cpdef void reconsider(self) except *
    cpdef void admit(self, Claim claim, list units) except *
    @cython.locals(unit=Unit, member=Station)
    cdef void _seat(self, Claim claim, list units) except *
    @cython.locals(unit=Unit)
    cdef object _members(self, list units)
    @cython.locals(unit=Unit, member=Station, units=list, is_release=bint)
    cdef bint leave(self, Claim claim, why) except -1


cdef class Dispatcher(core.Listener):
    cdef readonly core.Clock env
    cdef public bint is_simple
    cdef readonly list stirred
    cdef bint _is_nudged

    cdef void stir(self, Desk desk) except *
    cpdef void look_again(self) except *
    cdef void _hear(self, event) except *
    cdef object _stand_in(self)
    @cython.locals(desk=Desk)
    cdef void dispatch(self) except *
    @cython.locals(desk=Desk, chosen=Desk, claim=Claim, first=Claim)
    cdef bint _serve_one(self) except -1


cdef bint _is_ahead(Claim a, Claim b) except -1


cdef class Bell(core.Event):
    cdef object ring

    cdef void _hear(self, event) except *


@cython.locals(bell=Bell)
cpdef void set_bell(kind, core.Clock env, time, ring, priority=*) except *
