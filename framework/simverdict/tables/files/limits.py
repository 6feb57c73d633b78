"""How large a file may be."""

from simverdict.tables.grid import Grid

MOST_BYTES, MOST_UNPACKED = 100_000_000, 500_000_000
MOST_ROWS, MOST_COLUMNS, MOST_CELLS = 2_000_000, 16_384, 20_000_000


def check_size(grid: Grid, size: int) -> None:
    if size > MOST_BYTES:
        raise grid.error(f"it is over the limit of {MOST_BYTES // 10**6} MB. Save only the columns needed.")


def check_unpacked(grid: Grid, size: int) -> None:
    if size > MOST_UNPACKED:
        raise grid.error(
            f"it unpacks to over the limit of {MOST_UNPACKED // 10**6} MB. Save only the columns needed."
        )


def check_counts(grid: Grid, rows: int, columns: int, cells: int) -> None:
    if columns > MOST_COLUMNS:
        raise grid.error(f"it is over the limit of {MOST_COLUMNS:,} columns. Put the values in a column.")
    if rows > MOST_ROWS:
        raise grid.error(f"it is over the limit of {MOST_ROWS:,} rows. Save a part of it.")
    if cells > MOST_CELLS:
        raise grid.error(f"it is over the limit of {MOST_CELLS:,} cells. Save a part of it.")
