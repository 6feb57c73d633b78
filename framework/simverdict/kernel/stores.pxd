cimport cython

from simverdict.kernel cimport core

cdef object NOT_YET


cdef class Transfer(core.Event):
    cdef public object resource, proc, item


cdef class Shelf(core.Listener):
    cdef object store
    cdef core.Clock env

    @cython.locals(event=Transfer)
    cdef Transfer _transfer(self, kind)
    cdef void _hear(self, event) except *
    cdef void _try_put(self) except *
    cdef void _try_get(self) except *


@cython.locals(ours=Transfer)
cdef bint _is_triggered(event) except -1
cdef void _succeed(event, value) except *
