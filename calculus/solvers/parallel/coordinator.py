"""Keeps the workers busy with one formula's cubes, and writes their pieces into the certificate in order.

Cubes are taken from the left of the tree, as one search would visit them. So few are open at a time, and a piece
seldom waits long for its turn. Nothing here is trusted: the checker sees one ordinary certificate.
"""

import heapq
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from queue import Empty, SimpleQueue

from calculus.formula import Formula
from calculus.solvers.parallel.pieces import ROOT, Pieces, child
from calculus.solvers.parallel.tasks import Found, Frames, Input, Remark, Report
from calculus.solvers.parallel.workers import Ended, Lost, Notice, PlainLink, Task, Workers
from calculus.solvers.run import Outcome, Run
from calculus.solvers.search.team import Cube
from calculus.weights import HARD

BACKLOG = 1 << 24  # bytes for each worker that may wait for the checker before the search waits too
TICK = 0.02  # seconds between looks at the clock and at the other formulas' demand


@dataclass(order=True)
class Job:
    path: tuple[int, ...]  # its place in the tree of pieces
    name: str = field(compare=False)
    start: Input | Cube = field(compare=False)
    share: float = field(compare=False)  # of the whole tree
    split: bool = field(default=False, compare=False)  # whether it has been asked to


class Coordinator:
    def __init__(self, formula: Formula, start: Input, workers: Workers, pieces: Pieces, run: Run) -> None:
        self._formula, self._workers, self._pieces, self._run = formula, workers, pieces, run
        self._waiting: list[Job] = []  # a heap
        self._running: dict[str, tuple[int, Job]] = {}  # with their keys
        self._messages: SimpleQueue[tuple[str, object]] = SimpleQueue()
        self._frames = pieces.joined()
        self._statistics: Counter[str] = Counter()
        self._done, self._stopping = 0.0, False
        self.lower, self.upper = HARD, HARD  # the least top that a piece ended with, and the best model's cost
        self.model: tuple[int, ...] | None = None
        self.engine: str | None = None
        self.count = 0  # of finished pieces
        self._recall(Job((), ROOT, start, 1.0))

    def work(self, task: Callable[[Input | Cube], Task], grace: float) -> list[Job]:
        """Runs until all is done or the run is stopped, and returns the jobs that are left.

        After a stop, running tasks have `grace` seconds to report.
        """
        copying, staffed = True, True
        while (self._waiting or self._running) and not self._run.stopped():
            if staffed and not self._workers.size:
                self._run.observer.remark("the cluster has no worker; waiting for one")
            staffed = self._workers.size > 0
            if not (copying and self._pieces.backlog > BACKLOG * self._workers.size):
                self._dispatch(task)
            self._listen(0 if copying else TICK)
            copying = self._copy()
            self._run.observer.progress(self._done)
        deadline = time.monotonic() + grace
        self.stop()
        while self._running and self._workers.size and time.monotonic() < deadline:
            self._listen(TICK)
        left = self._waiting + [job for _, job in self._running.values()]
        self._running.clear()
        return left

    def stop(self) -> None:
        self._stopping = True
        self._tell()

    def stand_in(self, job: Job, task: Task) -> None:
        """Does a job in this process, with a task that winds up."""

        def send(message: object) -> None:
            if isinstance(message, Frames):
                self._pieces.add(message)

        report = task(PlainLink(send, Notice(stop=True)))
        assert isinstance(report, Report)
        self._pieces.finish(job.name, report, lasting=False)
        self.lower = min(self.lower, report.outcome.lower)
        if report.outcome.model is not None:
            self._consider(report.outcome.model)

    def finish(self) -> Outcome:
        """Every job must have its piece by now."""
        while self._copy():
            pass
        return Outcome(min(self.lower, self.upper), self.upper, self.model, dict(self._statistics))

    def _recall(self, root: Job) -> None:
        jobs = [root]
        while jobs:
            job = jobs.pop()
            if report := self._pieces.recall(job.name):
                jobs += self._account(job, report)
            else:
                heapq.heappush(self._waiting, job)
        if self.count:
            self._run.observer.remark(f"resumed with {self.count} finished cubes and {len(self._waiting)} open")

    def _dispatch(self, task: Callable[[Input | Cube], Task]) -> None:
        # With several formulas on the same workers, each is owed one.
        while self._waiting and (self._workers.idle > 0 or not self._running):
            job = heapq.heappop(self._waiting)
            start = job.start._replace(top=min(job.start.top, self.upper)) if isinstance(job.start, Cube) else job.start
            key = self._workers.submit(task(start), Notice(self.upper), self._receiver(job.name))
            self._running[job.name] = key, job
        if self._workers.idle > 0:
            jobs = [job for _, job in self._running.values()]
            largest = heapq.nlargest(self._workers.idle, jobs, key=lambda job: job.share)
            if sum(job.split for job in jobs) < len(largest):
                for job in largest:
                    job.split = True
                self._tell()

    def _tell(self) -> None:
        for key, job in self._running.values():
            self._workers.tell(key, Notice(self.upper, job.split, self._stopping))

    def _receiver(self, name: str) -> Callable[[object], None]:
        def receive(message: object) -> None:
            """Frames go to the disk in the workers' thread, so that they never pile up in memory."""
            if not isinstance(message, Frames):
                return self._messages.put((name, message))
            try:
                return self._pieces.add(message)
            except (OSError, ValueError) as error:
                return self._messages.put((name, Ended(error)))

        return receive

    def _listen(self, seconds: float) -> None:
        """Waits for one message, and handles all that have come."""
        while True:
            try:
                name, message = self._messages.get(timeout=seconds)
            except Empty:
                return
            seconds = 0
            match message:
                case Found(model):
                    self._consider(model)
                case Remark(text):
                    self._run.observer.remark(text)
                case Lost():
                    self._run.observer.remark("a worker was lost; its cube starts again")
                case Ended(Exception() as error):
                    raise error
                case Ended(Report() as report):
                    self._receive(self._running.pop(name)[1], report)

    def _receive(self, job: Job, report: Report) -> None:
        wound_up = self._stopping and report.engine is not None  # a search hands back cubes instead
        jobs = self._account(job, report)
        # A piece may rest on any model that was known, so it is kept with the best.
        best = replace(report.outcome, upper=self.upper, model=self.model)
        self._pieces.finish(job.name, report._replace(outcome=best), lasting=not wound_up)
        for job in jobs:
            heapq.heappush(self._waiting, job)

    def _account(self, job: Job, report: Report) -> list[Job]:
        """Takes in a finished piece, and returns the jobs for its holes."""
        if report.outcome.model is not None and report.outcome.upper < self.upper:
            self._consider(report.outcome.model)
        self.lower, self.engine = min(self.lower, report.outcome.lower), report.engine
        self._statistics.update(report.outcome.statistics)
        self._done += job.share * (1 - sum(cube.share for cube in report.cubes))
        self.count += 1
        return [
            Job((*job.path, hole), child(report.attempt, hole), cube, job.share * cube.share)
            for hole, cube in enumerate(report.cubes)
        ]

    def _consider(self, model: tuple[int, ...]) -> None:
        """Its cost is computed here, so that no worker's word lowers the others' top."""
        cost = self._formula.cost(model)
        if cost is not None and cost < self.upper:
            self.upper, self.model = cost, model
            self._run.observer.model(cost)
            self._tell()

    def _copy(self) -> bool:
        """Writes the next frame, if it has come."""
        frame = next(self._frames, None)
        if frame and self._run.certificate:
            self._run.certificate.append_binary(frame)
        return frame is not None
