"""The reference's part on Python names."""

import inspect

import simverdict as sv
from reference_parts.catalogue import Topic, advice, by_purpose
from reference_parts.docstrings import docstring, parameters
from reference_parts.markup import anchor, blocks, code, link, table
from simverdict.experiments.options import settings
from simverdict.tables.grid import Format

INTRODUCTION = """# Reference

This page lists every public name with its arguments, and every command with its flags. `sv` is `simverdict`,
and `r` is a result. Arguments after a `*` in a signature must be given by name, and those before a `/` by
position. `make_reference.py` writes the page from the code."""
SHARED = {"**options": "Options", "**format": "File formats"}


def names_part() -> str:
    purposes = by_purpose()
    sections = (blocks(f"## {purpose}", *map(_topic, topics)) for purpose, topics in purposes.items())
    return blocks(INTRODUCTION, _index(purposes), *sections, _options(), _formats())


def _index(purposes: dict[str, list[Topic]]) -> str:
    rows = [
        (f"[{purpose}]({anchor(purpose)})", ", ".join(link(topic.name, topic.heading) for topic in topics))
        for purpose, topics in purposes.items()
    ]
    rows.append(("Shared arguments", ", ".join(link(name, heading) for name, heading in SHARED.items())))
    rows.append(("[Commands](#commands)", "`simverdict COMMAND`"))
    return table(("Purpose", "Names"), rows)


def _topic(topic: Topic, depth: int = 3) -> str:
    return blocks(
        f"{'#' * depth} {topic.heading}",
        _signature(topic) if topic.call else "",
        topic.prose or docstring(topic.thing).prose,
        *(
            f"In the manual: [{row.question}]({row.page})"
            for row in advice()
            if topic.call == f"sv.{row.procedure}"
        ),
        _arguments(topic) if topic.call else "",
        _gives(topic),
        _attributes(topic),
        *(_topic(below, 4) for below in (*topic.results, *topic.methods)),
    )


def _signature(topic: Topic) -> str:
    return code(f"{topic.call}{inspect.Signature(list(parameters(topic.thing).values()))}")


def _arguments(topic: Topic) -> str:
    known = parameters(topic.thing)
    rows = (
        (link(name, SHARED[name]) if name in SHARED else f"`{name}`", _default(known[name]), meaning)
        for name, meaning in docstring(topic.thing).arguments.items()
    )
    return table(("Argument", "Default", "Meaning"), rows)


def _default(parameter: inspect.Parameter) -> str:
    if parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
        return ""
    return "required" if parameter.default is parameter.empty else f"`{parameter.default!r}`"


def _gives(topic: Topic) -> str:
    """Links to what the result shares with others."""
    shared = {"Result": sv.Result, "SteadyEstimate": sv.stats.SteadyEstimate, "Estimate": sv.Estimate}
    for name, kind in shared.items():
        if inspect.isclass(topic.thing) and kind in topic.thing.__bases__:
            return f"It also offers all that every {link(name, f'{name} (class)')} does."
        if inspect.isfunction(topic.thing) and topic.thing.__annotations__.get("return") in (name, kind):
            return f"Returns: {link(name, f'{name} (class)')}."
    return ""


def _attributes(topic: Topic) -> str:
    computed = {
        name: docstring(member).prose for name, member in topic.members.items() if not callable(member)
    }
    entries = docstring(topic.thing).attributes | computed
    return table(
        ("Attribute", "Meaning"), ((f"`.{name}`", " ".join(text.split())) for name, text in entries.items())
    )


def _options() -> str:
    described = docstring(sv.Options)
    usual = vars(settings({}, {}, sv.model(lambda sim: None)()))
    rows = (
        (f"`{name}`", f"`{usual[name]!r}`" if name in usual else "the model's", meaning)
        for name, meaning in described.arguments.items()
    )
    prose = f"{described.prose} Their type is `sv.Options`."
    return blocks("## Options", prose, table(("Option", "Default", "Meaning"), rows))


def _formats() -> str:
    described = docstring(Format)
    rows = ((f"`{name}`", meaning) for name, meaning in described.arguments.items())
    return blocks("## File formats", described.prose, table(("Argument", "Meaning"), rows))
