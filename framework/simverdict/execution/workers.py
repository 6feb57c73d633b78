"""Where chunks go when they leave this process."""

import os
import signal
import threading
import time
from concurrent.futures import Future

from simverdict.execution.jobs import Done
from simverdict.execution.shipping import run_packed

IDLE_SECONDS = 60


def cores() -> int:
    from loky import cpu_count

    return int(cpu_count())


class LocalWorkers:
    """Processes on this machine. They are kept for a minute, so the next call finds them warm."""

    def __init__(self, count: int) -> None:
        self.count = count

    def submit(self, packed: bytes) -> Future[Done]:
        return self._executor().submit(run_packed, packed)  # type: ignore[attr-defined]

    def stop(self) -> None:
        """End the workers now, with whatever they are doing."""
        self._executor().shutdown(kill_workers=True)  # type: ignore[attr-defined]

    def _executor(self) -> object:
        from loky import get_reusable_executor

        return get_reusable_executor(
            self.count,
            timeout=IDLE_SECONDS,
            initializer=_serve,
            initargs=(os.getpid(),),
            env=dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
        )


def _serve(coordinator: int) -> None:
    """Leave Ctrl-C to the coordinator, and do not outlive it."""

    def watch() -> None:
        while os.getppid() == coordinator:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # elsewhere an orphan keeps its parent's id, and ends when it has been idle
        threading.Thread(target=watch, daemon=True).start()
