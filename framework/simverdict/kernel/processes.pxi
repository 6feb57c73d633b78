# Processes. Interrupts are SimPy's own, through `_target` and `_resume`.

cdef extern from "Python.h":
    int PyIter_Send(object generator, object value, PyObject **result) except -1
    bint PyGen_CheckExact(object thing)


cdef class Routine(Event):
    cdef public object _generator
    cdef object _awaited
    cdef bint _unstarted

    @property
    def _target(self):
        if self._unstarted:
            self.env._open()  # which makes a real event of its start
        return self._awaited

    @_target.setter
    def _target(self, event):
        self._awaited = event

    def _resume(self, event):
        self._hear(event)

    cdef object _callback(self, event):
        return self._resume

    cdef object _stand_in(self):
        event = object.__new__(stock.Initialize)
        event.env, event.callbacks, event._ok, event._value = self.env, [self._resume], True, None
        self._awaited = event
        return event

    cdef void _hear(self, event) except *:
        cdef Clock env = self.env
        env._active_proc, self._unstarted = self, False
        while True:
            event = self._next_event(event)
            if self._value is not PENDING and event is None:
                break
            if isinstance(event, Event):
                if has_place(<Event>event):
                    take_place(<Event>event, self)
                    break
            elif not hasattr(event, "callbacks"):
                place = stock._describe_frame(self._generator.gi_frame)
                raise RuntimeError(f'\n{place}Invalid yield value "{event}"')
            if event.callbacks is not None:
                event.callbacks.append(self._resume)
                break
        self._awaited = event
        env._active_proc = None

    cdef inline object _next_event(self, event):
        """Hand the event's outcome to the generator. Give what it yields, or None if it has ended."""
        cdef PyObject *result
        cdef bint ours = isinstance(event, Event)
        try:
            if event is None:
                value = None
            elif (<Event>event)._succeeded if ours else event._ok:
                value = (<Event>event)._value if ours else event._value
            else:
                event._defused = True
                return self._generator.throw(copy_of(event._value))
            if PyIter_Send(self._generator, value, &result):
                return own(result)
            self._succeeded, self._value = True, own(result)
        except StopIteration as end:
            self._succeeded, self._value = True, end.value
        except BaseException as failure:
            failure.__traceback__ = failure.__traceback__.tb_next  # less this frame
            self._failed, self._value = True, failure
        enter_now(self.env, self, NORMAL, False)
        return None


cdef object PROCESS = blend(Routine, stock.Process)


cdef object start(Clock env, generator):
    if not PyGen_CheckExact(generator) and not hasattr(generator, "throw"):
        raise ValueError(f"{generator} is not a generator.")
    cdef Routine process = <Routine>new(PROCESS, env)
    process._generator, process._unstarted = generator, True
    enter_now(env, process, URGENT, True)
    return process
