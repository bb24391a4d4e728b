"""What `solve` shows while it runs: comment and cost lines, and on a terminal a progress bar."""

import sys
import time
from typing import TYPE_CHECKING

from calculus.solvers.run import Observer

if TYPE_CHECKING:
    from rich.progress import Progress

PATIENCE = 1.0  # seconds before the bar appears, so that a short run never loads rich
REFRESH = 0.1


class Reporter(Observer):
    def __init__(self, *, lines: bool) -> None:
        self._lines = lines
        self._started = time.monotonic()
        self._due = self._started + PATIENCE if sys.stderr.isatty() else float("inf")
        self._lower, self._best = 0, "no model yet"
        self._bar: Progress | None = None

    def remark(self, text: str) -> None:
        self._print(f"c {text}")

    def model(self, cost: int) -> None:
        self._best = f"best cost {cost}"
        self._print(f"o {cost}")

    def lower(self, bound: int) -> None:
        self._lower = bound

    def progress(self, done: float) -> None:
        now = time.monotonic()
        if now < self._due:
            return
        self._due = now + REFRESH
        self._bar = self._bar or _bar()
        description = f"{now - self._started:.0f} s, lower bound {self._lower}, {self._best}"
        self._bar.update(self._bar.task_ids[0], completed=done, description=description, refresh=True)

    def close(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None

    def _print(self, line: str) -> None:
        if self._lines:
            # Both streams may share a terminal. The bar comes back below the line.
            self.close()
            print(line, flush=True)


def _bar() -> "Progress":
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn

    bar = Progress(
        BarColumn(),
        TaskProgressColumn(),
        "{task.description}",
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    bar.add_task("", total=1)
    bar.start()
    return bar
