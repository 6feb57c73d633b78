# The events to come, in SimPy's order: by time, then priority, then ticket.

cdef inline bint is_before(Entry *entry, double time, uint64_t order) noexcept:
    return (entry.time < time) | ((entry.time == time) & (entry.order < order))  # no branch to mispredict


cdef inline bint precedes(Entry *a, Entry *b) noexcept:
    return is_before(a, b.time, b.order)


cdef int make_room(Entries *entries) except -1:
    cdef Py_ssize_t size = entries.end - entries.start
    cdef Entry *moved
    if 2 * size >= entries.room:
        moved = <Entry *>PyMem_Realloc(entries.at, (2 * entries.room + 8) * sizeof(Entry))
        if moved == NULL:
            raise MemoryError
        entries.at, entries.room = moved, 2 * entries.room + 8
    memmove(entries.at, entries.at + entries.start, size * sizeof(Entry))
    entries.start, entries.end = 0, size
    return 0


@cython.final
cdef class Agenda:
    """A heap; and a plain queue for what is due at once, which is most events and needs no sifting."""

    cdef inline Py_ssize_t size(self) noexcept:
        return self.heap.end + self.due.end - self.due.start

    cdef inline Entry *first(self) noexcept:
        if self.due.start == self.due.end:
            return self.heap.at if self.heap.end else NULL
        if self.heap.end and precedes(self.heap.at, self.due.at + self.due.start):
            return self.heap.at
        return self.due.at + self.due.start

    cdef inline int push(self, double time, uint64_t order, when, what, bint due) except -1:
        if due and self.due.start < self.due.end:
            due = is_before(self.due.at + self.due.end - 1, time, order)
        cdef Entries *entries = &self.due if due else &self.heap
        if entries.end == entries.room:
            make_room(entries)
        cdef Entry *at = entries.at
        cdef Py_ssize_t place = entries.end
        while not due and place and not is_before(at + ((place - 1) >> 1), time, order):
            at[place] = at[(place - 1) >> 1]
            place = (place - 1) >> 1
        at[place].time, at[place].order = time, order
        at[place].when, at[place].what = <PyObject *>when, <PyObject *>what
        entries.end += 1
        Py_INCREF(when)
        Py_INCREF(what)
        return 0

    cdef inline void pop(self, Entry *first) noexcept:
        """Take out what `first` gave. The caller has read it, and now owns its two references."""
        if first != self.heap.at:
            self.due.start += 1
            if self.due.start == self.due.end:
                self.due.start = self.due.end = 0
            return
        self.heap.end -= 1
        cdef Entry *heap = self.heap.at
        cdef Entry last = heap[self.heap.end]
        cdef Py_ssize_t place = 0, child = 1
        while child < self.heap.end:
            child += precedes(heap + child + 1, heap + child)  # at the end, that is the place of `last`
            if not precedes(heap + child, &last):
                break
            heap[place] = heap[child]
            place, child = child, 2 * child + 1
        heap[place] = last

    def __dealloc__(self):
        clear_agenda(<PyObject *>self)


# Events refer to their environment, so a run is one great cycle. Cython shows the garbage collector only
# the fields that it knows to be objects, so the entries are shown here.

cdef int visit_entries(Entries *entries, visitproc visit, void *argument) noexcept:
    cdef Py_ssize_t place
    cdef int outcome
    for place in range(entries.start, entries.end):
        outcome = visit(entries.at[place].when, argument) or visit(entries.at[place].what, argument)
        if outcome:
            return outcome
    return 0


cdef int visit_agenda(PyObject *agenda, visitproc visit, void *argument) noexcept:
    return (
        visit_entries(&(<Agenda>agenda).heap, visit, argument)
        or visit_entries(&(<Agenda>agenda).due, visit, argument)
    )


cdef void clear_entries(Entries *entries) noexcept:
    cdef Entries held = entries[0]  # detached first, since letting go of an event can run any code
    cdef Py_ssize_t place
    entries[0] = Entries(NULL, 0, 0, 0)
    for place in range(held.start, held.end):
        Py_XDECREF(held.at[place].when)
        Py_XDECREF(held.at[place].what)
    PyMem_Free(held.at)


cdef int clear_agenda(PyObject *agenda) noexcept:
    clear_entries(&(<Agenda>agenda).heap)
    clear_entries(&(<Agenda>agenda).due)
    return 0


cdef extern from *:
    """
    #define SET_COLLECTOR(type, visit, clear) ((type)->tp_traverse = (visit), (type)->tp_clear = (clear))
    """
    void SET_COLLECTOR(
        PyTypeObject *kind, int (*visit)(PyObject *, visitproc, void *) noexcept, int (*clear)(PyObject *) noexcept
    )

SET_COLLECTOR(<PyTypeObject *>Agenda, visit_agenda, clear_agenda)
