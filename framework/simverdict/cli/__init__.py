"""The command line: flags in, one procedure called, the result shown."""

import sys

from simverdict.errors import Error, ModelError


def main() -> None:
    """Exit with 2 for a mistake of the user's, 1 for a failure in the model and 130 for Ctrl-C."""
    from simverdict.cli import asking, browsing  # noqa: F401  (importing them adds their commands)
    from simverdict.cli.command import app

    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a legacy code page has no − or ρ
    try:
        app(prog_name="simverdict")
    except Error as error:
        from simverdict.presentation.page import printable

        print("Error:", "\n".join(map(printable, str(error).split("\n"))), file=sys.stderr)
        sys.exit(1 if isinstance(error, ModelError) else 2)
