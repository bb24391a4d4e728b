"""Runs one command as a process of its own, and measures it from outside."""

import math
import os
import re
import resource
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from typing import NamedTuple

MAXRES = [sys.executable, "-m", "maxres"]


class Measure(NamedTuple):
    answer: str  # an optimum, "unsatisfiable", "timeout" or "failed"
    seconds: float
    megabytes: float  # of the largest process; never below this program's own, which a child inherits
    output: str

    @property
    def solved(self) -> bool:
        return self.answer not in ("timeout", "failed")


def measure(command: list[object], limit: float = 600, cpu: bool = False) -> Measure:
    """With `cpu`, time is CPU time, which other work on the machine disturbs less."""
    # Some peers leave files in the working folder.
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+", errors="replace") as output:
        started = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, command)), stdout=output, stderr=subprocess.STDOUT, cwd=folder, start_new_session=True
        )
        if cpu:
            resource.prlimit(process.pid, resource.RLIMIT_CPU, (math.ceil(limit + 0.1),) * 2)
        timer = threading.Timer(limit * (20 if cpu else 1), _kill, [process.pid])
        timer.start()
        try:
            _, process.returncode, usage = os.wait4(process.pid, 0)
        finally:
            timer.cancel()
            _kill(process.pid)
        seconds = usage.ru_utime + usage.ru_stime if cpu else time.perf_counter() - started
        output.seek(0)
        text = output.read()
    return Measure("timeout" if seconds >= limit else _answer(text), seconds, usage.ru_maxrss / 1024, text)


def _kill(group: int) -> None:
    with suppress(ProcessLookupError):
        os.killpg(group, signal.SIGKILL)


def _answer(text: str) -> str:
    if re.search(r"(?m)^s (VERIFIED )?UNSATISFIABLE", text):
        return "unsatisfiable"
    costs = re.findall(r"(?m)^(?:o|s VERIFIED OPTIMUM|c Optimal Solution =) (\d+)", text)
    return costs[-1] if costs and re.search(r"(?m)^s (VERIFIED )?OPTIMUM", text) else "failed"


def mean_ratio(pairs: list[tuple[float, float]]) -> str:
    if not pairs:
        return "no instance"
    ratios = [a / b for a, b in pairs]
    return f"{statistics.geometric_mean(ratios):.2f}x ({len(pairs)} instances, {min(ratios):.2f} to {max(ratios):.2f})"
