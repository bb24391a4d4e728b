"""Measures `maxres explain`: the replay of long certificates, and a page of 10,000 steps in Chromium.

Needs the extra `test-views`, and `chromium` on PATH. Times are CPU times, so other work on the machine matters little.
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import maxres

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-sync"]
CUT = ["maxcut", "--vertices", "50", "--edges", "{}", "--seed", "1"]
BAND = ["fixed-width", "--variables", "1000", "--clauses", "5000", "--width", "5", "--seed", "1"]


def measured(*arguments):
    """The CPU seconds and the peak megabytes of one command."""
    process = subprocess.Popen([sys.executable, "-m", "maxres", *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def proved(folder, family, engine):
    formula, proof = folder / "formula.wcnf", folder / "proof"
    measured("generate", *family, "-o", formula)
    measured("solve", formula, "--engine", engine, "--proof", proof)
    return formula, proof


def replay(folder, edges):
    formula, proof = proved(folder, [word.format(edges) for word in CUT], "dpll")
    seconds, megabytes = measured("explain", formula, proof)
    steps = maxres.check(formula, proof).steps
    print(f"summary of {steps:,} steps: {seconds:.1f} s, {steps / seconds:,.0f} steps/s, {megabytes:.0f} MB")


def page(folder, browser, family, engine):
    path = folder / f"{engine}.html"
    seconds, _ = measured("explain", *proved(folder, family, engine), "--steps", "1-10000", "--html", path)
    tab = browser.new_page(viewport={"width": 1280, "height": 720})
    session = tab.context.new_cdp_session(tab)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def clock():
        tab.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
        metrics = session.send("Performance.getMetrics")["metrics"]
        return 1000 * next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")

    def press(key):
        start = clock()
        tab.keyboard.press(key)
        return clock() - start

    tab.goto(f"{path.as_uri()}#5000")
    assert tab.inner_text("#last") == "/ 10000"
    opening, steps = clock(), [press("ArrowRight") for _ in range(100)]
    jump = max(map(press, ["End", "Home"] * 3))
    print(
        f"page of {engine}: written in {seconds:.1f} s, {path.stat().st_size / 1e6:.1f} MB, opens in {opening:.0f} ms; "
        f"a step takes {statistics.median(steps):.0f} ms (worst {max(steps):.0f}), end to end {jump:.0f} ms"
    )


def main():
    with tempfile.TemporaryDirectory() as name:
        for edges in (200, 330):
            replay(Path(name), edges)
        with sync_playwright() as driver:
            browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
            page(Path(name), browser, [word.format(200) for word in CUT], "dpll")
            page(Path(name), browser, BAND, "dp")


if __name__ == "__main__":
    main()
