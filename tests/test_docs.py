"""Every example in the manual runs, and prints what the manual shows."""

import re
import shlex
import sys
from pathlib import Path

import pytest

import simverdict as sv

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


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


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CONTRIBUTING.md"], ids=lambda p: p.name)
def test_the_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / (path or page.name)
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_reference_has_every_name_and_flag(cli):
    reference = (ROOT / "docs/reference.md").read_text("utf-8")
    names = [f"sv.{name}" for name in sv.__all__ if name != "Options"] + sv.stats.__all__
    commands = re.findall(r"^  ([a-z-]+)  ", cli("--help")[1], re.M)
    flags = {flag for command in commands for flag in re.findall(r"--[a-z-]+", cli(f"{command} --help")[1])}
    assert len(commands) > 10 and [x for x in (*names, *flags - {"--help"}) if x not in reference] == []


def test_the_tutorial_shows_the_model_that_new_writes(cli):
    cli("new clinic.py")
    assert Path("clinic.py").read_text("utf-8") in (ROOT / "docs/tutorial.md").read_text("utf-8")


def test_every_picture_is_shown():
    pages = "".join(page.read_text("utf-8") for page in PAGES)
    assert [path.name for path in ROOT.glob("docs/pictures/*") if f"pictures/{path.name})" not in pages] == []
