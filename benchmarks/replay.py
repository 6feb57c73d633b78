"""The size of a player's page, and how long it takes to make, to open and to scrub. It needs Chromium."""

import runpy
import statistics
import tempfile
import time
from pathlib import Path

import simverdict as sv
from reporting import run_parts, table
from simverdict_models import job_shop, mg1

DEVTOOLS = Path(__file__).parents[1] / "tests/presentation/devtools.py"
CASES = {
    "mg1, 10,000 customers": (mg1, 10_000),
    "mg1, 100,000 customers": (mg1, 100_000),
    "job_shop, 10,000 jobs of 4 steps": (job_shop, 2_500),
}
# Each jump is to a far time, so the Gantt chart is drawn anew; reading a size forces the layout.
SCRUB = """Array.from({length: 100}, (_, k) => {
  const began = performance.now();
  slider.value = slider.max * ((k * 0.618) % 1);
  slider.dispatchEvent(new Event("input"));
  document.body.offsetHeight;
  return performance.now() - began;
})"""


def measured(browser, model, length, path):
    began = time.perf_counter()
    result = sv.replay(model, length=length, warmup=0)
    result.report(path)
    made = time.perf_counter()
    browser.open(path)
    opened = time.perf_counter()
    jumps = sorted(browser.value(SCRUB))
    assert result.shown == (0, length) and not browser.errors
    sizes = (path.stat().st_size / 1e6, made - began, opened - made)
    return *(f"{x:.2f}" for x in sizes), f"{statistics.median(jumps):.1f}", f"{jumps[94]:.1f}"


def pages():
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        browser, path = (
            runpy.run_path(str(DEVTOOLS))["Browser"](Path(folder, "profile")),
            Path(folder, "run.html"),
        )
        try:
            measured(browser, mg1, 10, path)  # imports and the browser's start are not the page's
            head = ["Run", "Page, MB", "Making, s", "Opening, s", "A jump, median ms", "95th percentile"]
            table(head, ((name, *measured(browser, *case, path)) for name, case in CASES.items()))
        finally:
            browser.close()


if __name__ == "__main__":
    run_parts(pages)
