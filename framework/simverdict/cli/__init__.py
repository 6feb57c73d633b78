"""The command line: flags in, one procedure called, the result shown."""

import sys
import warnings
from importlib import import_module

from simverdict.cli.command import app
from simverdict.errors import Error, ModelError
from simverdict.presentation.console import SPELT_OUT


def main() -> None:
    """Exit with 2 for a mistake of the user's, 1 for a failure in the model and 130 for Ctrl-C."""
    for commands in ("browsing", "estimating", "choosing", "trading_off", "exploring", "logs"):
        import_module(f"simverdict.cli.{commands}")  # which adds them to the app, in this order

    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=SPELT_OUT)  # a legacy code page has no − or ρ
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: _tell("Warning:", message)
            app(prog_name="simverdict")
    except Error as error:
        _tell("Error:", error)
        sys.exit(1 if isinstance(error, ModelError) else 2)


def _tell(heading: str, message: object) -> None:
    from simverdict.presentation.page import printable

    print(heading, "\n".join(map(printable, str(message).split("\n"))), file=sys.stderr)
