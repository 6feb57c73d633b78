"""The player as one HTML file, which may run its own script and style and nothing else."""

import base64
import hashlib
import re
from functools import cache
from importlib.resources import files
from typing import Any

from simverdict.presentation.html import template
from simverdict.presentation.page import Page
from simverdict.presentation.player.packing import packed

# Each after those that it imports.
MODULES = (
    "unpacking", "elements", "wording", "reel", "clock", "layout", "cards", "tokens", "map", "canvas",
    "timeline", "gantt", "story", "controls", "main",
)  # fmt: skip


def player_html(page: Page, show: dict[str, Any]) -> str:
    script, style = _script(), _source("player.css")
    allowed = f"script-src {_hash(script)}; style-src {_hash(style)}; img-src data:"
    policy = f"default-src 'none'; {allowed}; base-uri 'none'; form-action 'none'"
    return template("player.html").render(
        page=page, data=packed(show), script=script, style=style, policy=policy
    )


def notebook_html(page: Page, show: dict[str, Any]) -> str:
    """In a frame that can run its script, and cannot reach the notebook."""
    return template("framed.html").render(title=page.title, document=player_html(page, show))


@cache
def _script() -> str:
    """The modules share one scope in the page, so their imports are left out."""
    joined = "\n".join(_source(f"{name}.js") for name in MODULES)
    return re.sub(r"^import [^;]*;\n|^export ", "", joined, flags=re.MULTILINE)


def _source(name: str) -> str:
    return files("simverdict.presentation.player").joinpath(name).read_text("utf-8")


def _hash(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
