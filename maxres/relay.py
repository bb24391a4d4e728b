"""Checks a certificate while it is being written, and keeps none of it.

A short one for a short formula is checked at its end, in this process. Any other streams to a second process, on
another core, so the verdict comes almost with the answer. That process is this module's `serve`.
"""

import io
import sys
from contextlib import suppress
from typing import IO, TYPE_CHECKING

import certify

if TYPE_CHECKING:
    import subprocess

SHORT = 1 << 20  # bytes; checking this many takes less time than starting a process


class Relay:
    def __init__(self, wcnf: bytes, jobs: int = 1) -> None:
        self._wcnf, self._jobs = wcnf, jobs
        self._held = io.BytesIO()
        self._output: IO[bytes] = self._held
        self._process: subprocess.Popen[bytes] | None = None

    def write(self, data: bytes) -> None:
        # The checker hangs up when it rejects; `verdict` then tells why.
        with suppress(BrokenPipeError):
            self._output.write(data)
            if self._process is None and len(self._wcnf) + self._held.tell() > SHORT:
                self._start()

    def verdict(self) -> certify.Verdict:
        if self._process is None:
            self._held.seek(0)
            return certify.check(self._wcnf, self._held)
        import pickle

        answer, _ = self._process.communicate()
        if self._process.returncode:
            raise ChildProcessError(f"the checker's process ended with status {self._process.returncode}")
        verdict: certify.Verdict | Exception = pickle.loads(answer)
        if isinstance(verdict, Exception):
            raise verdict
        return verdict

    def close(self) -> None:
        if self._process and self._process.returncode is None:
            self._process.kill()
            self._process.communicate()

    def _start(self) -> None:
        from calculus import processes

        self._process = processes.start(__name__, "serve")
        assert self._process.stdin
        self._output = self._process.stdin
        self._output.write(b"%d %d\n" % (self._jobs, len(self._wcnf)) + self._wcnf + self._held.getvalue())


def serve() -> None:
    """Reads the number of jobs, the formula's length, the formula and the certificate, and answers with the verdict."""
    import pickle

    stream = sys.stdin.buffer
    answer: certify.Verdict | Exception
    try:
        jobs, length = map(int, stream.readline().split())
        if jobs == 1:
            answer = certify.check(stream.read(length), stream)
        else:
            from maxres import checkers

            answer = checkers.check(stream.read(length), stream, jobs)
    except (ValueError, MemoryError, ChildProcessError) as error:
        answer = error
    with suppress(BrokenPipeError), open(sys.stdout.fileno(), "wb", closefd=False) as output:
        output.write(pickle.dumps(answer))
