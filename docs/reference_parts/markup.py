"""Markdown that reads the same under MkDocs and on a code host."""

import html
import re
import textwrap
from collections.abc import Iterable, Sequence

CODE_WIDTH = 96


def blocks(*parts: str) -> str:
    return "\n\n".join(part for part in parts if part)


def anchor(heading: str) -> str:
    return "#" + re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def link(name: str, heading: str = "") -> str:
    return f"[`{name}`]({anchor(heading or name)})"


def code(line: str) -> str:
    """Indented, since the tests run every fenced block of the manual."""
    return textwrap.fill(
        line, CODE_WIDTH, initial_indent=" " * 4, subsequent_indent=" " * 8, break_on_hyphens=False
    )


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Nothing, if there are no rows."""
    lines = [f"| {' | '.join(map(_cell, row))} |" for row in rows]
    return "\n".join([f"| {' | '.join(header)} |", "|---" * len(header) + "|", *lines]) if lines else ""


def _cell(text: str) -> str:
    return re.sub(r"`[^`]*`|[|*<]", lambda found: _escaped(found[0]), text)


def _escaped(piece: str) -> str:
    """Within backticks, MkDocs would show the backslash of an escaped bar, and a code host needs it."""
    if not piece.startswith("`"):
        return f"&#{ord(piece)};"
    if "|" not in piece:
        return piece
    return f"<code>{_cell(html.escape(piece.strip('`'), quote=False))}</code>"
