cimport cython

from simverdict.kernel cimport core

cdef object NOT_YET, WATCHED


cdef class Transfer(core.Event):
    cdef public object resource, proc, item, _asked


cdef class Ledger:
    cdef readonly object store, born, area, waited, blocked, stayed
    cdef readonly core.Clock env
    cdef readonly bint has_items
    cdef readonly Py_ssize_t gets, puts
    cdef readonly list listeners
    cdef object _settled, _height
    cdef dict _entered

    cpdef void settle(self) except *
    cpdef void note_put(self, put) except *
    cpdef void note_get(self, get) except *
    cdef inline object _entry_of(self, key)


cdef class Shelf(core.Listener):
    cdef Ledger ledger
    cdef object store
    cdef core.Clock env
    cdef bint _is_choosy

    @cython.locals(event=Transfer)
    cdef Transfer _transfer(self, kind)
    cdef void _hear(self, event) except *
    cdef void _try_put(self) except *
    cdef void _try_get(self) except *


cdef class FilterShelf(Shelf):
    pass


cdef object _oldest(items)
@cython.locals(ours=Transfer)
cdef bint _is_triggered(event) except -1
cdef void _succeed(event, value) except *
