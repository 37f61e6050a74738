"""How fast a report opens and filters in Chromium: python -m tests.benchmarks.page_speed [RUN_FOLDER]

Without a folder it makes one of 2,000 cases of 39 customers, with five solvers.
"""

import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

import harness
from tests.benchmarks.many_runs import two_folders

PAINTED = "new Promise(done => requestAnimationFrame(() => setTimeout(done)))"


def seconds(page, action, *arguments):
    """Until the browser has painted what the action has changed."""
    started = time.monotonic()
    action(*arguments)
    page.evaluate(PAINTED)
    return time.monotonic() - started


def measure(path):
    openings, filterings = [], []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for _ in range(5):
            page = browser.new_page()
            openings.append(seconds(page, page.goto, path.resolve().as_uri()))
            page.locator("#name").scroll_into_view_if_needed()
            filterings += [seconds(page, page.fill, "#name", text) for text in ("7", "-1", "")]
            filterings += [seconds(page, page.locator("#solvers input").first.dispatch_event, "click") for _ in "12"]
            cases = page.inner_text("#count")
            page.close()
    print(f"{cases}, {path.stat().st_size / 1e6:.1f} MB")
    for name, times in (("opens", openings), ("filters", filterings)):
        print(f"{name} in {statistics.median(times):.2f} s, and at worst {max(times):.2f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(sys.argv[1]) if sys.argv[1:] else Path(scratch, "both")
        if not sys.argv[1:]:
            harness.merge(two_folders(Path(scratch), 20_000, "gen-40-1", seeds_in_all=2), folder)
        measure(folder / "report.html")
