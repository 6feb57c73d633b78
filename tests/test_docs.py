"""Every example in the manual runs, and prints what the manual shows."""

import html
import inspect
import re
import shlex
import sys
from functools import cache
from importlib import import_module
from pathlib import Path

import pytest
import typer.main

import simverdict as sv
from simverdict.cli.command import app
from simverdict.tables.grid import Format

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
REFERENCE = ROOT / "docs/reference.md"


@pytest.mark.parametrize("page", [p for p in PAGES if "```" in p.read_text("utf-8")], ids=lambda p: p.name)
def test_the_examples(page, cli, capsys, tmp_path, monkeypatch):
    sys.path.insert(0, str(tmp_path))
    monkeypatch.delitem(sys.modules, "clinic", raising=False)
    names, printed = {"__name__": "__main__"}, ""
    for kind, block in re.findall(r"```(\w*)\n(.*?)```", page.read_text("utf-8"), re.S):
        if kind == "python":
            if file := re.match(r"# (\w+\.py)\n", block):
                Path(file[1]).write_text(block, "utf-8")
            exec(block, names)
            printed = capsys.readouterr().out
        elif kind == "sh":
            for line in block.splitlines():
                if not line.startswith("python -m pip"):  # .ci/run and the test of the study cover those
                    code, printed, err = cli(shlex.split(line)[1:])
                    assert code == 0, err
        else:
            assert " ".join(block.split()) in " ".join(printed.split())
    sys.modules.pop("clinic", None)


@cache
def anchors_in(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CONTRIBUTING.md"], ids=lambda p: p.name)
def test_the_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / (path or page.name)
        assert target.exists(), path
        if anchor:
            assert anchor in anchors_in(target)


@pytest.fixture
def part(monkeypatch):
    """Imports a part of the reference's generator."""
    monkeypatch.syspath_prepend(ROOT / "docs")
    return lambda name: import_module(f"reference_parts.{name}")


@pytest.fixture
def topics(part):
    purposes = part("catalogue").by_purpose().values()
    return [below for listed in purposes for topic in listed for below in topic.and_below()]


def test_each_argument_has_an_entry_and_each_entry_an_argument(part, topics):
    read = part("docstrings")
    wanted = {topic.heading: (topic.thing, read.parameters(topic.thing)) for topic in topics if topic.call}
    wanted |= {kind.__name__: (kind, kind.__annotations__) for kind in (sv.Options, Format)}
    for heading, (thing, names) in wanted.items():
        described = read.docstring(thing)
        assert described.prose and all(described.arguments.values()), heading
        assert list(described.arguments) == list(names), heading


def test_each_field_and_method_of_a_class_is_described(part, topics):
    read = part("docstrings")
    for topic in topics:
        kind = topic.thing
        if not inspect.isclass(kind) or topic.only:
            continue
        if "__dataclass_fields__" in vars(kind) and not topic.call:
            fields = [name for name in inspect.get_annotations(kind) if not name.startswith("_")]
            assert list(read.docstring(kind).attributes) == fields, topic.name
        methods = [name for name, member in vars(kind).items() if inspect.isfunction(member)]
        assert [m for m in methods if m[0] != "_" and not inspect.getdoc(getattr(kind, m))] == [], topic.name


def test_the_reference_is_what_its_generator_writes(part):
    committed, _ = REFERENCE.read_text("utf-8").split("\n\n## Commands\n")
    assert committed.splitlines() == part("names").names_part().splitlines(), "Run docs/make_reference.py."


def test_each_name_and_result_has_a_heading_of_its_own():
    headings = re.findall(r"^#+ (.*)", REFERENCE.read_text("utf-8"), re.M)
    assert len(set(anchors_in(REFERENCE))) == len(headings)
    results = ["Comparison", "Scorecard", "Selection", "ConstrainedSelection", "Fit", "EventLog", "Race"]
    names = {*sv.__all__, *sv.stats.__all__, *results} - {"stats"}
    assert names - {heading.split()[0] for heading in headings} == set()


def test_the_reference_has_each_flag_under_its_command(cli):
    _, text = REFERENCE.read_text("utf-8").split("\n## Commands\n")
    shared, *sections = text.split("\n### simverdict ")
    own = dict(section.split("\n", 1) for section in sections)
    cli("--version")  # which adds the commands to the app
    commands = typer.main.get_command(app).commands
    assert len(own) > 10 and set(own) == set(commands)
    for name, command in commands.items():
        flags = {o for p in command.params if not getattr(p, "hidden", False) for o in p.opts if o[0] == "-"}
        assert flags <= set(re.findall(r"`(--?[a-z-]+)", shared + own[name])), name


def test_a_bar_or_a_star_stays_text_in_a_table(part):
    import markdown

    page = markdown.markdown(
        part("markup").table(["x"], [["a | *b* `c | *d*` `*e*`"]]), extensions=["tables"]
    )
    (cell,) = re.findall(r"<td>(.*)</td>", page)
    assert html.unescape(cell) == "a | *b* <code>c | *d*</code> <code>*e*</code>"


def test_the_tutorial_shows_the_model_that_new_writes(cli):
    cli("new clinic.py")
    assert Path("clinic.py").read_text("utf-8") in (ROOT / "docs/tutorial.md").read_text("utf-8")


def test_every_picture_is_shown():
    pages = "".join(page.read_text("utf-8") for page in PAGES)
    assert [path.name for path in ROOT.glob("docs/pictures/*") if f"pictures/{path.name})" not in pages] == []
