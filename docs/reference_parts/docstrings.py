"""What a docstring and a signature say."""

import inspect
import re
from typing import Any, NamedTuple


class Docstring(NamedTuple):
    """`arguments` and `attributes` are the entries of its Google-style sections, by name."""

    prose: str
    arguments: dict[str, str]
    attributes: dict[str, str]


def docstring(thing: Any) -> Docstring:
    prose, *rest = re.split(r"^(Args|Attributes):\n", inspect.cleandoc(thing.__doc__ or ""), flags=re.M)
    sections = dict(zip(rest[::2], rest[1::2], strict=True))
    paragraphs = (" ".join(paragraph.split()) for paragraph in prose.strip().split("\n\n"))
    return Docstring(
        "\n\n".join(paragraphs), _entries(sections.get("Args", "")), _entries(sections.get("Attributes", ""))
    )


def _entries(section: str) -> dict[str, str]:
    """An entry is indented once, and the lines that continue it twice."""
    entries = (entry.partition(":") for entry in re.split(r"^ {4}(?=\S)", section, flags=re.M)[1:])
    return {name: " ".join(meaning.split()) for name, _, meaning in entries}


def parameters(thing: Any) -> dict[str, inspect.Parameter]:
    """By the name that an entry has, such as `n` or `**options`; without `self` and the annotations."""
    function = thing.__init__ if inspect.isclass(thing) else thing
    found = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    bare = [p.replace(annotation=p.empty) for p in found]
    return {str(p.replace(default=p.empty)): p for p in bare}
