"""An engine that runs in turns while another one pauses. Its thread is only a coroutine: the two never run at once."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from threading import Semaphore

from calculus.formats.certificate import Writer
from calculus.formula import Formula
from calculus.solvers.run import Engine, Observer, Outcome, Run
from calculus.weights import HARD

TURN = 0.05  # seconds
HELD = 32 << 20  # bytes of proof; the checker needs about a second for them, which a stop may have to wait


class Rival(Observer):
    def __init__(self, engine: Engine, formula: Formula, proving: bool, ceiling: Callable[[], int]) -> None:
        self.spent = 0.0  # seconds
        self.upper = HARD  # the cost of its best model, which only `finish` hands over
        self.finished = False
        self._proof = _Held()
        self._go, self._paused = Semaphore(0), Semaphore(0)
        self._until, self._dismissed = 0.0, False
        run = Run(Writer(self._proof) if proving else None, self, self._stopped, lambda: self._dismissed, ceiling)
        self._thread = ThreadPoolExecutor(1)
        self._outcome = self._thread.submit(self._solve, engine, formula, run)

    def turn(self) -> None:
        self._go.release()
        self._paused.acquire()

    def finish(self) -> Outcome:
        """Stops the engine, unless it has finished."""
        self._dismissed = True
        self._go.release()
        self._thread.shutdown()
        return self._outcome.result()

    def whole(self) -> bool:
        """Whether all of its proof is held. If not, the engine must run again to give it."""
        return self._proof.size <= HELD

    def copy_proof(self, certificate: Writer | None) -> None:
        for steps in self._proof.parts[1:]:  # the first is the header
            assert certificate
            certificate.append_binary(steps)

    def model(self, cost: int) -> None:
        self.upper = cost

    def _solve(self, engine: Engine, formula: Formula, run: Run) -> Outcome:
        try:
            self._wait()
            return engine(formula, run)
        finally:
            self.finished = True
            self._paused.release()

    def _stopped(self) -> bool:
        if not self._dismissed and time.monotonic() > self._until:
            self.spent = time.thread_time()
            self._paused.release()
            self._wait()
        return self._dismissed

    def _wait(self) -> None:
        self._go.acquire()
        self._until = time.monotonic() + TURN


class _Held:
    def __init__(self) -> None:
        self.parts: list[bytes] = []
        self.size = 0

    def write(self, data: bytes) -> None:
        self.size += len(data)
        self.parts.append(bytes(data))
        if self.size > HELD:
            self.parts.clear()
