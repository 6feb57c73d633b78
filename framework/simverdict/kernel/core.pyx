"""SimPy's environment, events, processes and conditions, compiled. core.py has the same names in Python.

Each class that a model meets is one of ours first and SimPy's second, so it inherits whatever is not hot.
"""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cpython.mem cimport PyMem_Free, PyMem_Realloc
from cpython.object cimport PyTypeObject, visitproc
from cpython.ref cimport Py_DECREF, Py_INCREF, Py_XDECREF
from libc.math cimport INFINITY
from libc.string cimport memmove

from heapq import heappush
from itertools import count, islice
from types import MethodDescriptorType, MethodWrapperType

import numpy
import simpy
from simpy import events as stock
from simpy.core import EmptySchedule, StopSimulation

from simverdict.kernel.waiters import Waiters

cdef object PENDING = stock.PENDING, NumpyInteger = numpy.integer
cdef enum:
    URGENT = 0
    NORMAL = 1

include "agenda.pxi"
include "environment.pxi"
include "events.pxi"
include "processes.pxi"
include "conditions.pxi"
include "access.pxi"
