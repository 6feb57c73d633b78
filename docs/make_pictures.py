"""Draw the manual's pictures from its own examples. Usage: python docs/make_pictures.py [PAGE.md ...]

Where a page shows `pictures/PAGE-NAME.png`, the variable NAME is drawn as the examples above leave it.
It holds a result, or a matplotlib figure.
"""

import io
import re
import sys
import tempfile
from contextlib import chdir, redirect_stdout
from pathlib import Path
from typing import Any

from matplotlib import pyplot
from matplotlib.figure import Figure
from PIL import Image

DOCS = Path(__file__).resolve().parent
DOTS_PER_INCH, COLOURS = 110, 64


def save(thing: Any, path: Path) -> None:
    figure = thing if isinstance(thing, Figure) else thing.plot()
    drawn = io.BytesIO()
    figure.savefig(drawn, format="png", dpi=DOTS_PER_INCH)
    pyplot.close(figure)
    few_colours = Image.open(drawn).convert("RGB").quantize(COLOURS, Image.Quantize.FASTOCTREE)
    few_colours.save(path, optimize=True)


def draw(page: Path) -> None:
    names: dict[str, Any] = {"__name__": "__main__"}
    example_or_picture = rf"```python\n(.*?)```|\]\(pictures/{page.stem}-(\w+)\.png\)"
    for example, name in re.findall(example_or_picture, page.read_text("utf-8"), re.S):
        if file := re.match(r"# (\w+\.py)\n", example):
            Path(file[1]).write_text(example, "utf-8")
        with redirect_stdout(io.StringIO()):
            exec(example, names)
        if name:
            save(names[name], DOCS / "pictures" / f"{page.stem}-{name}.png")


def main(*pages: str) -> None:
    pyplot.switch_backend("agg")
    sys.path.insert(0, "")
    for page in [DOCS / Path(page).name for page in pages] or sorted(DOCS.glob("*.md")):
        if f"](pictures/{page.stem}-" in page.read_text("utf-8"):
            with tempfile.TemporaryDirectory() as folder, chdir(folder):
                draw(page)


if __name__ == "__main__":
    main(*sys.argv[1:])
