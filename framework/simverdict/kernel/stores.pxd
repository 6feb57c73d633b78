cimport cython

from simverdict.kernel cimport core

cdef object NOT_YET, WATCHED
cdef Py_ssize_t MOST_GONE


cdef class Transfer(core.Event):
    cdef public object resource, proc, item, _asked


@cython.final
cdef class Ledger:
    cdef readonly object store, born, area, waited, blocked, stayed
    cdef readonly core.Clock env
    cdef readonly bint has_items
    cdef readonly Py_ssize_t gets, puts
    cdef readonly list listeners
    cdef object _settled, _height
    cdef list _items, _times

    cdef void _change(self, height) except *
    cdef void _put(self, put, asked, item, height) except *
    cdef void _got(self, get, asked, item, height) except *
    cdef object _entry_of(self, item)


cdef class Shelf(core.Listener):
    cdef Ledger ledger
    cdef object store
    cdef dict _fields
    cdef core.Clock env
    cdef bint _is_choosy

    cdef Transfer _get(self, Transfer event)
    @cython.locals(event=Transfer)
    cdef Transfer _transfer(self, kind)
    cdef void _hear(self, event) except *
    cdef void _try_put(self) except *
    cdef void _try_get(self) except *


cdef class FilterShelf(Shelf):
    pass


cdef void _add(items, item) except *
cdef object _oldest(items)
@cython.locals(ours=Transfer)
cdef bint _is_triggered(event) except -1
cdef void _succeed(event, value) except *
