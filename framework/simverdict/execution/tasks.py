"""A parcel as a task that any Python can load, so that a worker with the wrong software can say so."""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

from simverdict.errors import InputError
from simverdict.execution.shipping import Parcel
from simverdict.version import __version__

# As text, since bytecode belongs to one version of Python, and a reference needs simverdict to be there.
ARRIVAL = """
import platform, sys
answer = {"host": platform.node(), "python": "%d.%d" % sys.version_info[:2], "simverdict": None}
try:
    import simverdict
    answer["simverdict"] = simverdict.__version__
    from simverdict.execution.hosting import run_parcel
except Exception as error:
    answer["error"] = repr(error)
else:
    if (answer["python"], answer["simverdict"]) == versions:
        answer = run_parcel(*parcel)
"""


def _versions() -> tuple[str, str]:
    return f"{sys.version_info.major}.{sys.version_info.minor}", __version__


def task(parcel: Parcel) -> Callable[[], Any]:
    """It gives what `run_parcel` does, or else a dict that describes the worker."""
    scope = {"parcel": tuple(parcel), "versions": _versions()}
    return partial(eval, "exec(source, scope) or scope['answer']", {"source": ARRIVAL, "scope": scope})


def mismatch(worker: dict[str, Any]) -> InputError:
    python, version = _versions()
    who = f"A worker on {worker['host']}"
    if worker["python"] != python:
        return InputError(
            f"{who} runs Python {worker['python']}, and this process runs {python}. A model cannot travel "
            f"between them; start the workers with Python {python}."
        )
    if worker["simverdict"] in (None, version):
        fault = f"cannot import simverdict ({worker['error']})"
    else:
        fault = f"has simverdict {worker['simverdict']}"
    return InputError(f"{who} {fault}. Install simverdict {version} on every worker, as it is here.")
