"""Draw the chart in docs/coverage.md from its tables. Usage: python benchmarks/coverage_chart.py"""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

DOCS = Path(__file__).parents[1] / "docs"
TARGET = 7
COLOURS = {"right": "#9dbfd9", "wrong, with a caveat": "#f0c36d", "wrong, with no caveat": "#b3261e"}

Row = dict[str, str]


def table_under(heading: str) -> list[Row]:
    section = (DOCS / "coverage.md").read_text("utf-8").split(f"# {heading}\n")[1].split("\n#")[0]
    lines = (line.strip("| ").split(" | ") for line in section.splitlines() if line.startswith("| "))
    head, *rows = lines
    return [dict(zip(head, row, strict=True)) for row in rows]


def percent(row: Row, column: str) -> float:
    return float(row[column].split()[0])


def shares(row: Row) -> tuple[float, float, float]:
    """Of the trials, in the order of `COLOURS`."""
    right, silent = percent(row, "Right %"), percent(row, "Silent misses %")
    return right, 100 - right - silent, silent


def draw(axes: Axes, rows: list[Row]) -> None:
    rows = sorted(rows, key=lambda row: (shares(row)[2], shares(row)[1]))
    names, left = [row["Case"] for row in rows], [0.0] * len(rows)
    parts = zip(COLOURS.items(), zip(*map(shares, rows), strict=True), strict=True)
    for (label, colour), widths in reversed(list(parts)):
        axes.barh(names, widths, left=left, color=colour, label=label)
        left = [start + width for start, width in zip(left, widths, strict=True)]
    axes.axvline(TARGET, color="black", linestyle="--", linewidth=1, label=f"target: {TARGET}% at most")
    axes.set(xlim=(0, 100), ylim=(-0.6, len(rows) - 0.4), xlabel="% of trials")
    axes.tick_params(axis="y", length=0, labelsize=9)
    axes.spines[["top", "right", "left"]].set_visible(False)


def main() -> None:
    hard = [row for row in table_under("Held-out cases") if row["Kind"] == "hard"]
    figure = Figure(figsize=(9, 8), layout="constrained")
    draw(figure.subplots(), hard)
    figure.suptitle(f"{len(hard)} hard studies that no threshold was tuned on, as first scored")
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    figure.savefig(DOCS / "pictures" / "coverage.png", dpi=100)


if __name__ == "__main__":
    main()
