# What a model reads and calls most often, in the forms that the interpreter has short cuts for.

cdef extern from "structmember.h":
    ctypedef struct PyMemberDef:
        const char *name
        int type, flags
        Py_ssize_t offset
        const char *doc

    enum:
        T_OBJECT_EX, READONLY

    object PyDescr_NewMember(PyTypeObject *kind, PyMemberDef *member)


cdef object slot_of(sample, content, PyMemberDef *member):
    """A read-only attribute like those of `__slots__`, for the field in which the sample has that content.

    The interpreter reads such an attribute inline, but calls a function for each of Cython's own.
    """
    cdef PyObject **fields = <PyObject **><PyObject *>sample
    cdef Py_ssize_t place
    for place in range(type(sample).__basicsize__ // sizeof(PyObject *)):
        if fields[place] == <PyObject *>content:
            member.type, member.flags, member.offset = T_OBJECT_EX, READONLY, place * sizeof(PyObject *)
            return PyDescr_NewMember((<PyObject *>sample).ob_type, member)
    raise SystemError(f"{sample!r} does not hold {content!r}")


cdef extern from "Python.h":
    ctypedef struct PyMethodDef
    ctypedef struct PyMethodDescrObject:
        PyMethodDef *d_method

    object PyDescr_NewMethod(PyTypeObject *kind, PyMethodDef *method)


def with_own_methods(kind):
    for name in dir(kind):
        method = getattr(kind, name, None)
        if type(method) is MethodDescriptorType and not name.startswith("_"):
            setattr(kind, name, PyDescr_NewMethod(<PyTypeObject *>kind, (<PyMethodDescrObject *>method).d_method))
    return kind


cdef class Holder:
    pass


cdef PyMemberDef now_member, value_member
now_member.name, now_member.doc = "now", "The current simulation time."
value_member.name, value_member.doc = "value", "The level now."
cdef Clock a_clock = Clock()
cdef Holder a_holder = Holder()
a_clock._now = a_holder._value = PENDING
with_own_methods(Environment)
Environment.now = slot_of(a_clock, PENDING, &now_member)
HELD_VALUE = slot_of(a_holder, PENDING, &value_member)


@cython.final
cdef class Tap:
    cdef object _values

    def draw(self):
        """The next value."""
        return next(self._values)


def quickened(draw):
    if type(draw) is not MethodWrapperType:
        return draw
    cdef Tap tap = Tap()
    tap._values = draw.__self__
    return tap.draw
