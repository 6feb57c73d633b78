cimport cython
from libc.stdint cimport uint64_t

from simverdict.kernel cimport core

cdef uint64_t MASK, GAMMA, FIRST_FACTOR, SECOND_FACTOR
cdef int MOST_FRAMES

cdef class Chance


cdef uint64_t _mixed(uint64_t x) noexcept
cdef uint64_t _joined(uint64_t key, uint64_t part) noexcept


cdef class Site:
    cdef readonly uint64_t key
    cdef readonly bint goes_on
    cdef readonly object text, code


cdef class Kind:
    cdef readonly object name, took
    cdef readonly uint64_t key
    cdef readonly Py_ssize_t finished
    cdef readonly list listeners


cdef class Life(core.Listener):
    cdef Chance chance
    cdef Kind kind
    cdef object began
    cdef uint64_t key
    cdef dict counts

    @cython.locals(count=uint64_t, boxed=object)
    cdef inline uint64_t _next(self, uint64_t place) except? 0
    cdef void _hear(self, process) except *


@cython.locals(life=Life)
cdef Life _life(Chance chance, uint64_t key, Kind kind)


cdef class Chance:
    cdef public core.Clock env
    cdef readonly dict lives
    cdef readonly list listeners
    cdef Life _top
    cdef dict _sites, _kinds
    cdef object _locate, _classify
    cdef uint64_t _state
    cdef Site _site

    @cython.locals(kind=Kind, life=Life)
    cpdef void follow(self, process, generator) except *
    cdef inline Life _current(self)
    @cython.locals(place=uint64_t, depth=int, site=Site)
    cdef inline void _begin(self, uint64_t generator, frame) except *
    cdef inline uint64_t _word(self) noexcept


cdef class Draw:
    cdef Chance _chance
    cdef uint64_t _generator
    cdef object _method
    cdef bint _is_numpys
    cdef uint64_t[::1] _words
