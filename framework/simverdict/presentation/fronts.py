"""A chart of designs by two objectives. It draws itself, on the axes that it is given."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any, NamedTuple

from simverdict.presentation.page import printable
from simverdict.stats.estimate import Estimate


class Place(Enum):
    SURE = "on the front"
    UNDECIDED = "undecided"
    OUT = "ruled out"


# Shape and filling tell the places apart without colour.
LOOKS: dict[Place, dict[str, Any]] = {
    Place.SURE: {"color": "#0072B2", "marker": "o", "zorder": 4},
    Place.UNDECIDED: {"color": "#D55E00", "marker": "D", "markerfacecolor": "white", "zorder": 3},
    Place.OUT: {"color": "#9ca3af", "marker": "x", "zorder": 2},
}
LETTER, LINE = 0.016, 0.065  # about the width of a letter and the height of a line, as shares of the axes
CORNERS = ((1, 1), (-1, 1), (1, -1), (-1, -1))  # of a marker, for its name: to the right and above first


class Mark(NamedTuple):
    name: str
    place: Place
    x: Estimate
    y: Estimate


@dataclass(frozen=True)
class Front:
    """A line joins the marks whose indices are in `path`."""

    title: str
    x_axis: str
    y_axis: str
    marks: Sequence[Mark]
    path: Sequence[int]

    def __call__(self, axes: Any) -> None:
        joined = [self.marks[index] for index in self.path]
        axes.plot([m.x.mean for m in joined], [m.y.mean for m in joined], ":", color="#6b7280", linewidth=1)
        for place in Place:
            if marks := [mark for mark in self.marks if mark.place is place]:
                _points(axes, marks, place)
        axes.margins(0.08)
        if all(mark.x.low == mark.x.high and mark.x.mean % 1 == 0 for mark in self.marks):
            axes.locator_params(axis="x", integer=True)
        axes.locator_params(axis="x", nbins=6)
        _names(axes, self.marks)
        axes.set(xlabel=_wrapped(self.x_axis, 48), ylabel=_wrapped(self.y_axis, 30))
        letters = int(11 * axes.figure.bbox.width / axes.figure.dpi)
        axes.figure.suptitle(_wrapped(self.title, letters), x=0.01, ha="left", fontsize=11.5)
        axes.figure.legend(
            loc="outside lower center", ncols=3, fontsize=9.5, columnspacing=0.8, handletextpad=0.2
        )


def _wrapped(text: str, width: int) -> str:
    return textwrap.fill(printable(text), width)


def _points(axes: Any, marks: list[Mark], place: Place) -> None:
    x, y = ([mark.x.mean for mark in marks], [mark.y.mean for mark in marks])
    looks = LOOKS[place]
    bars = {
        "color": looks["color"],
        "linewidth": 0.6 if place is Place.OUT else 1.3,
        "zorder": looks["zorder"] - 0.5,
    }
    axes.hlines(y, [mark.x.low for mark in marks], [mark.x.high for mark in marks], **bars)
    axes.vlines(x, [mark.y.low for mark in marks], [mark.y.high for mark in marks], **bars)
    axes.plot(x, y, linestyle="none", markersize=5, label=place.value, **looks)


class _Box(NamedTuple):
    """In shares of the axes."""

    left: float
    right: float
    bottom: float
    top: float

    def overlaps(self, other: "_Box") -> bool:
        is_across = self.left < other.right and other.left < self.right
        return is_across and self.bottom < other.top and other.bottom < self.top


def _room_for(name: str, x: float, y: float, corner: tuple[int, int]) -> _Box:
    left, right = sorted([x, x + corner[0] * LETTER * (len(name) + 1)])
    bottom, top = sorted([y, y + corner[1] * LINE])
    return _Box(left, right, bottom, top)


def _names(axes: Any, marks: Sequence[Mark]) -> None:
    """The sure first, each where it covers the fewest markers. One that would cover another is left out."""
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    spots = [((m.x.mean - left) / (right - left), (m.y.mean - bottom) / (top - bottom)) for m in marks]
    markers = [_Box(x - LETTER / 2, x + LETTER / 2, y - LINE / 4, y + LINE / 4) for x, y in spots]
    named = [(mark, spot) for mark, spot in zip(marks, spots, strict=True) if mark.place is not Place.OUT]
    taken: list[_Box] = []
    for mark, spot in sorted(named, key=lambda pair: pair[0].place is not Place.SURE):
        boxes = {corner: _room_for(mark.name, *spot, corner) for corner in CORNERS}
        covered = {
            corner: (box.left < 0 or box.right > 1, sum(map(box.overlaps, markers)))
            for corner, box in boxes.items()
            if not any(map(box.overlaps, taken))
        }
        if covered:
            corner = min(covered, key=covered.__getitem__)
            taken.append(boxes[corner])
            _name(axes, mark, *corner)


def _name(axes: Any, mark: Mark, across: int, up: int) -> None:
    where = {
        "xytext": (4 * across, 3 * up),
        "textcoords": "offset points",
        "ha": "left" if across > 0 else "right",
        "va": "bottom" if up > 0 else "top",
    }
    axes.annotate(printable(mark.name), (mark.x.mean, mark.y.mean), fontsize=8.5, zorder=5, **where)
