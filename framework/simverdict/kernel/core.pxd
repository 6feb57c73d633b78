# What the other compiled modules may use of the core. core.py says what each name does.

cimport cython
from cpython.float cimport PyFloat_AS_DOUBLE, PyFloat_CheckExact
from cpython.list cimport PyList_Append, PyList_GET_ITEM, PyList_GET_SIZE, PyList_Insert
from cpython.long cimport PyLong_AsLongLongAndOverflow, PyLong_CheckExact
from cpython.object cimport PyObject
from cpython.ref cimport Py_XDECREF
from libc.stdint cimport uint64_t
from libc.string cimport memmove

cdef extern from "Python.h":
    ctypedef struct PyVarObject
    void Py_SET_SIZE(PyVarObject *items, Py_ssize_t size)
    PyObject **PySequence_Fast_ITEMS(object items)

cdef struct Entry:
    double time
    uint64_t order  # the priority, then the ticket, then whether it is a nudge
    PyObject *when  # the time as the model gave it: an int, or a float with a derivative
    PyObject *what

cdef struct Entries:
    Entry *at
    Py_ssize_t start, end, room


@cython.final
cdef class Agenda:
    cdef Entries heap, due
    cdef object _collected  # an object field makes Cython give the type to the garbage collector

    cdef inline Py_ssize_t size(self) noexcept
    cdef inline Entry *first(self) noexcept
    cdef inline int push(self, double time, uint64_t order, when, what, bint due) except -1
    cdef inline void pop(self, Entry *first) noexcept


cdef class Clock:
    cdef public object _now, _active_proc
    cdef Agenda _agenda
    cdef uint64_t _tickets
    cdef object _listed, _counter

    cdef int _open(self) except -1


cdef class Listener:
    cdef void _hear(self, event) except *
    cdef object _stand_in(self)
    cdef object _callback(self, event)


cdef class Event(Listener):
    cdef Clock env
    cdef public object _value
    cdef Listener _first, _second
    cdef object _callbacks
    cdef bint _succeeded, _failed, _processed, _guarded


cdef class Holder:
    cdef readonly object _value


cdef Event new(kind, Clock env)
cdef int listen(event, Listener listener) except -1
cdef int unlisten(event, Listener listener) except -1
cdef int succeed(Event event, value) except -1
cdef int schedule(Event event, delay) except -1
cdef int schedule_at(Event event, time, priority) except -1
cdef int nudge(Clock env, Listener listener) except -1
cdef int fire(Event event) except -1
cdef object timer(Clock env, delay)
cdef object start(Clock env, generator)


cdef extern from *:
    """
    static inline PyObject *calling_frame(void) {
        PyObject *frame = (PyObject *)PyEval_GetFrame();
        return Py_NewRef(frame == NULL ? Py_None : frame);
    }
    static inline long long address_in(PyObject *frame) {
        PyCodeObject *code = PyFrame_GetCode((PyFrameObject *)frame);
        Py_DECREF(code);  /* the frame holds it */
        return (long long)((unsigned long long)(size_t)code << 16) ^ PyFrame_GetLasti((PyFrameObject *)frame);
    }
    #define ADDRESS(frame) PyLong_FromLongLong(address_in(frame))
    """
    object caller "calling_frame"()
    object address "ADDRESS"(object frame)


cdef inline Event new_guarded(kind, Clock env):
    cdef Event event = new(kind, env)
    event._first, event._guarded = event, True
    return event


cdef inline bint as_double(number, double *value) noexcept:
    cdef int overflow = 0
    cdef long long whole
    if PyFloat_CheckExact(number):
        value[0] = PyFloat_AS_DOUBLE(number)
        return True
    if PyLong_CheckExact(number) or number is True or number is False:
        whole = PyLong_AsLongLongAndOverflow(number, &overflow)
        value[0] = <double>whole
        return not overflow and -(1LL << 53) < whole < (1LL << 53)
    return False


cdef inline bint is_plain(number) noexcept:
    cdef double value
    return as_double(number, &value)


cdef inline object plus_area(total, height, since, until):
    cdef double area, level, start, end
    if as_double(total, &area) and as_double(height, &level) and as_double(since, &start) and as_double(until, &end):
        return area + level * (end - start) if level else total
    return total + height * (until - since)


cdef inline int append(items, added) except -1:
    return PyList_Append(items, added)


cdef inline int insert(items, Py_ssize_t place, added) except -1:
    return PyList_Insert(items, place, added)


cdef inline int delete(items, Py_ssize_t place) except -1:
    cdef Py_ssize_t rest = PyList_GET_SIZE(items) - place - 1
    if not 0 <= rest < PyList_GET_SIZE(items):
        raise IndexError(place)
    cdef PyObject **entries = PySequence_Fast_ITEMS(items)
    cdef PyObject *deleted = entries[place]
    memmove(entries + place, entries + place + 1, rest * sizeof(PyObject *))  # it keeps its room, to save time
    Py_SET_SIZE(<PyVarObject *>items, PyList_GET_SIZE(items) - 1)
    Py_XDECREF(deleted)
    return 0


cdef inline object item(items, Py_ssize_t place):
    if not 0 <= place < PyList_GET_SIZE(items):
        raise IndexError(place)
    return <object>PyList_GET_ITEM(items, place)


cdef inline Py_ssize_t find(items, wanted, Py_ssize_t start) noexcept:
    cdef Py_ssize_t place
    for place in range(start, PyList_GET_SIZE(items)):
        if PyList_GET_ITEM(items, place) == <PyObject *>wanted:
            return place
    return -1


cdef inline Py_ssize_t find_same(items, wanted) noexcept:
    return find(items, wanted, 0)


cdef inline bint discard(items, unwanted) except -1:
    cdef Py_ssize_t place = find(items, unwanted, 0)
    if place >= 0:
        delete(items, place)
    return place >= 0
