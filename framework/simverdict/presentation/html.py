"""A page as one HTML file that needs nothing else."""

import base64
import io
import warnings
from functools import cache
from typing import Any

from simverdict.presentation.columns import layout, stacking
from simverdict.presentation.page import Chart, Page, printable

NARROW = 4.0  # inches: a phone gets its own drawing, so that the lettering keeps its size


def report_html(page: Page) -> str:
    return template("report.html").render(page=page)


def notebook_html(page: Page) -> str:
    return template("notebook.html").render(page=page)


@cache
def template(name: str) -> Any:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("simverdict.presentation"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(picture=_picture, printable=printable, layout=layout, stacking=stacking)
    return environment.get_template(name)


def _picture(chart: Chart, narrow: bool = False) -> str:
    """The chart as the address of an image. In an image, nothing can run or load anything."""
    from matplotlib.figure import Figure

    from simverdict.presentation.plots import WIDTH, draw, styled

    out = io.BytesIO()
    with styled(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser's fonts draw the text
        figure = draw([chart], Figure(), NARROW if narrow else WIDTH)
        figure.savefig(out, format="svg", metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(out.getvalue()).decode()}"
