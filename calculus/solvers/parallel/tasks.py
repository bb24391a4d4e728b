"""What runs on a worker. A task shares no file with anyone: it sends its steps in frames as it goes."""

import os
import time
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from calculus.formats import wcnf
from calculus.formats.certificate import Writer
from calculus.formula import Formula
from calculus.solvers import engines
from calculus.solvers.parallel.workers import Link
from calculus.solvers.run import Observer, Outcome, Run
from calculus.solvers.search import engine as search
from calculus.solvers.search.team import Cube
from calculus.steps import Top
from calculus.weights import HARD

FRAME = 1 << 20  # bytes
HOLE = b""  # the frame that stands for a cube's steps
YOUNG = 0.02  # seconds before a task is worth splitting for an idle worker


class Frames(NamedTuple):
    """Each holds whole steps. A task that starts again has another `attempt`, and its steps may differ."""

    attempt: str
    frames: list[bytes]


class Found(NamedTuple):
    model: tuple[int, ...]


class Remark(NamedTuple):
    text: str


class Report(NamedTuple):
    attempt: str
    engine: str | None  # if the task chose it
    outcome: Outcome
    cubes: list[Cube]  # one for each hole
    seconds: float  # of CPU time


class Input(NamedTuple):
    """A formula as its file has it, which travels faster than its clauses would."""

    wcnf: bytes
    top: int | None

    def formula(self) -> Formula:
        with warnings.catch_warnings(action="ignore"):  # the user has had them
            return wcnf.parse(self.wcnf, "the formula").with_top(self.top)


@dataclass(frozen=True)
class Search:
    """Searches a formula from its root, or a cube. After `seconds` it hands back what is left."""

    start: Input | Cube
    options: Mapping[str, bool]
    prove: bool
    seconds: float

    def __call__(self, link: Link) -> Report:
        shift = _Shift(link, self.prove, Observer(), self.seconds)
        if isinstance(self.start, Cube):
            return shift.report(None, search.solve_cube(self.start, self.options, shift.run, shift))
        return shift.report(None, search.solve(self.start.formula(), self.options, shift.run, shift))


@dataclass(frozen=True)
class WindUp:
    """Proves what bound it can for a node that a stop has left open. It runs in the coordinator's process."""

    start: Formula | Cube
    options: Mapping[str, bool]
    prove: bool
    deadline: float

    def __call__(self, link: Link) -> Report:
        shift = _Shift(link, self.prove, Observer(), 0)
        run = replace(shift.run, hurried=lambda: time.monotonic() > self.deadline)
        if isinstance(self.start, Formula):
            return shift.report(None, search.solve(self.start, self.options, run))
        if self.start.lower < self.start.top and not run.hurried():
            return shift.report(None, search.solve_cube(self.start, self.options, run))
        run.append(Top(bound := min(self.start.lower, self.start.top)))
        return shift.report(None, Outcome(bound, HARD, None))


@dataclass(frozen=True)
class Whole:
    """Solves a formula with an engine that does not split. Its steps include `conclude`."""

    start: Input
    settings: engines.Settings
    prove: bool

    def __call__(self, link: Link) -> Report:
        shift = _Shift(link, self.prove, _Remarks(link), float("inf"))
        return shift.report(*engines.solve(self.start.formula(), self.settings, shift.run))


class _Shift:
    """One attempt at a task. It is the output of the engine's steps, and the search's team."""

    def __init__(self, link: Link, prove: bool, observer: Observer, seconds: float) -> None:
        self._link, self._seconds = link, seconds
        self._attempt, self._started, self._cpu = os.urandom(8).hex(), time.monotonic(), time.thread_time()
        self._cubes: list[Cube] = []
        self._frames: list[bytes] = []
        self._pending: list[bytes] = []
        self._size = 0
        self.run = Run(Writer(self) if prove else None, observer, lambda: link.notice().stop)
        self._pending.clear()  # a piece has no header

    def write(self, data: bytes) -> None:
        self._pending.append(data)
        self._size += len(data)
        if self._size >= FRAME:
            self._send()

    def top(self) -> int:
        return self._link.notice().top

    def found(self, model: tuple[int, ...]) -> None:
        self._link.send(Found(model))

    def wants_cubes(self) -> bool:
        age = time.monotonic() - self._started
        return age >= self._seconds or (age >= YOUNG and self._link.notice().split)

    def take(self, cube: Cube) -> None:
        self._end_frame()
        self._frames.append(HOLE)
        self._cubes.append(cube)

    def report(self, engine: str | None, outcome: Outcome) -> Report:
        self._send()
        return Report(self._attempt, engine, outcome, self._cubes, time.thread_time() - self._cpu)

    def _end_frame(self) -> None:
        if frame := b"".join(self._pending):
            self._frames.append(frame)
        self._pending.clear()

    def _send(self) -> None:
        self._end_frame()
        self._link.send(Frames(self._attempt, self._frames))
        self._frames, self._size = [], 0


class _Remarks(Observer):
    def __init__(self, link: Link) -> None:
        self._link = link

    def remark(self, text: str) -> None:
        self._link.send(Remark(text))
