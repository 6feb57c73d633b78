cimport cython

from simverdict.kernel cimport core


cdef class Total(core.Holder):
    cdef readonly object _total
    cdef readonly Py_ssize_t _count
    cdef readonly list _listeners

    cdef void _tell(self, value) except *


cdef class Tally(Total):
    pass


cdef class Counter(Total):
    pass


cdef class Level(Total):
    cdef readonly core.Clock _env
    cdef readonly object _since

    @cython.final
    cdef void _change(self, value) except *
