"""How fast logs are read beside pandas, and what happens at the limits under a memory cap, on Linux."""

import gzip
import resource
import subprocess
import sys
import tempfile
import time
import warnings
import zipfile
from collections.abc import Callable, Iterable
from functools import partial
from itertools import chain, repeat
from pathlib import Path
from typing import Any

import numpy as np
import openpyxl
import pandas as pd

import simverdict as sv
from reporting import run_parts
from simverdict.tables.kinds import kind

CAP = 2 * 10**9
STAY = "2024-03-11 08:10:00,2024-03-11 08:40:00"
ATTEMPT = """
import resource, sys, time, warnings
import pandas
from simverdict import InputError, read_sample
warnings.simplefilter("ignore")
began = time.process_time()
try:
    outcome = f"{len(read_sample(sys.argv[1], *sys.argv[2:3], until=(sys.argv[3:] or [None])[0])):,} values"
except InputError as error:
    outcome = str(error)[:70]
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1000
print(f"{time.process_time() - began:5.1f} s, {peak:5} MB: {outcome}")
"""


def seconds(work: Callable[[], object], repeats: int) -> float:
    """Of the processor, at best."""
    times = []
    for _ in range(repeats):
        kind.cache_clear()
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times)


def logs(rows: int) -> Iterable[tuple[str, pd.DataFrame, str, dict[str, Any]]]:
    """Each with its separator, and what pandas must be told about its dates."""
    rng = np.random.default_rng(0)
    arrived = np.datetime64("2024-01-01T00:00:00") + rng.exponential(30, rows).cumsum().astype(int)
    left = arrived + rng.integers(60, 7200, rows)
    iso = pd.DataFrame({"id": np.arange(rows), "in": arrived.astype(str), "out": left.astype(str)})
    yield "ISO", iso, ",", {}
    day_first = {end: [f"{t[8:10]}/{t[5:7]}/{t[:4]} {t[11:]}" for t in iso[end]] for end in ("in", "out")}
    yield "day first", iso.assign(**day_first), ";", {"dayfirst": True}
    wide = iso.assign(
        ward=rng.choice(["North, upper", "South", 'The "annex"'], rows),
        age=rng.integers(0, 99, rows),
        cost=rng.lognormal(4, 1, rows).round(2),
        score=rng.random(rows).round(3),
        out=iso["out"].mask(rng.random(rows) < 0.001),
    )
    yield "wide", wide, ",", {}


def speed() -> None:
    """Processor time, as a multiple of that of `pandas.read_csv` with the dates parsed."""
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        for rows, repeats in ((100_000, 3), (1_000_000, 1)):
            for name, log, separator, dates in logs(rows):
                log.to_csv(path, sep=separator, index=False)
                by_pandas = partial(pd.read_csv, path, sep=separator, parse_dates=["in", "out"], **dates)
                base = seconds(by_pandas, repeats)
                stays = seconds(partial(sv.read_sample, path, "in", until="out"), repeats)
                rates = seconds(partial(sv.read_schedule, path, "in"), repeats)
                print(
                    f"{rows:9,} rows, {name:9}: pandas {base:.2f} s, "
                    f"read_sample {stays / base:.1f}×, read_schedule {rates / base:.1f}×"
                )


def event_logs(rows: int) -> Iterable[tuple[str, pd.DataFrame, list[str]]]:
    """Of 50 activities and five to a case, in order of time. Each comes with its columns of dates."""
    rng = np.random.default_rng(0)
    arrived = np.datetime64("2024-01-01T00:00:00") + rng.exponential(150, rows // 5).cumsum().astype(int)
    times = arrived[:, None] + rng.gamma(3, 200, (rows // 5, 10)).astype(int).cumsum(axis=1)
    spans = pd.DataFrame(
        {
            "case": np.arange(rows) // 5,
            "activity": rng.choice([f"Step {number}" for number in range(50)], rows),
            "start": times[:, ::2].ravel(),
            "end": times[:, 1::2].ravel(),
        }
    )
    yield "start, end", spans.sort_values("start"), ["start", "end"]
    steps = spans[: rows // 2].melt(["case", "activity"], var_name="lifecycle", value_name="time")
    yield "lifecycle", steps.sort_values("time"), ["time"]


def log_speed() -> None:
    """The same for `read_log`, without the fits that are made when it is shown."""
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        for rows, repeats in ((100_000, 3), (1_000_000, 2)):
            for name, log, dates in event_logs(rows):
                log.to_csv(path, index=False)
                base = seconds(partial(pd.read_csv, path, parse_dates=dates), repeats)
                ours = seconds(partial(sv.read_log, path), repeats)
                print(f"{rows:9,} rows, {name:10}: pandas {base:.2f} s, read_log {ours / base:.1f}×")


def attempt(name: str, path: Path, *columns: str) -> None:
    """In a process of its own, under the cap."""
    cap = partial(resource.setrlimit, resource.RLIMIT_AS, (CAP, CAP))
    command = [sys.executable, "-c", ATTEMPT, str(path), *columns]
    done = subprocess.run(command, preexec_fn=cap, capture_output=True, text=True)
    print(f"{name:34}{done.stdout.strip() or done.stderr[-300:]}", flush=True)


def text(
    name: str, lines: Iterable[str], *columns: str, encoding: str = "utf-8", packed: bool = False
) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data")
        opener: Any = partial(gzip.open, compresslevel=1) if packed else open
        with opener(path, "wt", encoding=encoding) as stream:
            stream.writelines(lines)
        attempt(name, path, *columns)


def table(header: str, row: str, rows: int) -> Iterable[str]:
    return chain([header + "\n"], repeat(row + "\n", rows))


def workbook(name: str, rows: int, columns: int) -> None:
    """The sheet is written directly, since openpyxl would take minutes."""
    with tempfile.TemporaryDirectory() as folder:
        empty, path = Path(folder, "empty.xlsx"), Path(folder, "data.xlsx")
        openpyxl.Workbook().save(empty)
        sheet = "xl/worksheets/sheet1.xml"
        with (
            zipfile.ZipFile(empty) as source,
            zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, True, 1) as book,
        ):
            for item in set(source.namelist()) - {sheet}:
                book.writestr(item, source.read(item))
            with book.open(sheet, "w") as stream:
                stream.write(b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">')
                stream.write(b'<dimension ref="A1"/><sheetData>')
                stream.writelines(repeat(b"<row>" + b"<c><v>12.5</v></c>" * columns + b"</row>", rows))
                stream.write(b"</sheetData></worksheet>")
        attempt(name, path, "1")


def within() -> None:
    """Files at the limits, which must be read."""
    most = 1_999_999
    ten = ",".join("abcdefghij")
    wide = ",".join(f"c{i}" for i in range(16_384))
    text("2,000,000 stays, 98 MB", table("ward,in,out", f"Süd-Ost,{STAY}", most), "in", "out")
    text("20,000,000 cells, 100 MB", table(ten, ",".join(["12.5"] * 10), most), "j")
    text("the same, as one sample", repeat(",".join(["12.5"] * 10) + "\n", most))
    text("UTF-16, 100 MB", table("ward,in,out", f"病棟😀,{STAY}", 1_100_000), "in", "out", encoding="utf-16")
    text("16,384 columns", table(wide, ",".join(["12.5"] * 16_384), 1219), "c9")
    text("ragged", chain(table(wide, ",".join(["1.5"] * 16_384), 2), repeat("1.5,2.5\n", most - 2)), "c1")
    text("gzip, 500 MB unpacked", table("note,in,out", f"{'é' * 104},{STAY}", most), "in", "out", packed=True)
    workbook("xlsx, 20,000,000 cells", 1_000_000, 20)


def past() -> None:
    """Files past a limit, which must be refused within 3 s."""
    text("101 MB", repeat("1" * 100 + "\n", 1_000_000))
    text("2,000,001 rows", table("in,out", STAY, 2_000_000))
    text("21,000,000 cells, quoted", repeat(",".join(['"1"'] * 20) + "\n", 1_050_000))
    text("21,000,000 cells, spaced", repeat(" ".join(["1.5"] * 20) + "\n", 1_050_000))
    text("16,385 columns, in the last row", chain(table("in,out", STAY, 1_900_000), ["1," * 16_384 + "1"]))
    text("one line of 90 MB", repeat("12," * 1000, 30_000))
    text("gzip, 510 MB unpacked", table("note,in,out", f"{'x' * 214},{STAY}", 1_999_999), packed=True)
    text(
        "gzip, 2,000,001 rows in 490 MB", table("note,in,out", f"{'x' * 204},{STAY}", 2_000_000), packed=True
    )
    workbook("xlsx, 21,000,000 cells", 1_050_000, 20)
    workbook("xlsx, 540 MB unpacked", 1_000_000, 30)


if __name__ == "__main__":
    run_parts(speed, log_speed, within, past)
