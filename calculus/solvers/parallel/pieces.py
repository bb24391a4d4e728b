"""The finished tasks' steps, kept in a folder until their turn in the certificate. A checkpoint is such a folder.

`ATTEMPT.steps` holds an attempt's frames. `NAME.cube` is written last, and tells which attempt finished the cube
and what it left open. Those cubes are named after the attempt, so none outlives a parent that has to be done again.
"""

import base64
import json
import os
import re
import shutil
import tempfile
import threading
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from calculus.errors import InputError
from calculus.formats import files
from calculus.solvers.parallel.tasks import HOLE, Frames, Report
from calculus.solvers.run import Outcome
from calculus.solvers.search.team import Cube

ROOT = "root"
_LABEL = "maxres-checkpoint"  # the file that says which run the folder belongs to
_OURS = re.compile(r"[0-9a-f]{16}\.steps|(root|[0-9a-f]{16}-\d+)\.cube|\.maxres-\w+\.part")


class Checkpoint(NamedTuple):
    folder: files.PathLike
    lasting: bool = True  # else it goes when the run is finished, and yields to any other run


class Pieces:
    def __init__(self, checkpoint: Checkpoint | None, fingerprint: str) -> None:
        """`fingerprint` stands for all that the pieces depend on."""
        self._checkpoint = checkpoint
        self._folder = Path(checkpoint.folder if checkpoint else tempfile.mkdtemp(prefix="maxres-"))
        self._written: dict[str, tuple[int, int]] = {}  # each attempt's size and checksum
        self._ready: dict[str, tuple[str, int]] = {}  # each finished cube's attempt and size, until it is joined
        self._lock, self._closed = threading.Lock(), False
        self.backlog = 0  # bytes that are ready
        self._label = self._claim(checkpoint, fingerprint) if checkpoint else None

    def add(self, message: Frames) -> None:
        """Any thread may call this."""
        with self._lock:
            if self._closed:
                return
            size, checksum = self._written.get(message.attempt, (0, 0))
            with self._steps(message.attempt).open("ab") as file:
                for frame in message.frames:
                    for data in (len(frame).to_bytes(8, "little"), frame):
                        size, checksum = size + file.write(data), zlib.crc32(data, checksum)
            self._written[message.attempt] = size, checksum

    def finish(self, name: str, report: Report, lasting: bool = True) -> None:
        """A piece that was cut short by a stop is not `lasting`: a later run must do its cube properly."""
        with self._lock:
            size, checksum = self._written[report.attempt]
            if self._checkpoint and lasting:
                del self._written[report.attempt]
        if self._checkpoint and lasting:
            record = _encoded(report, size, checksum)
            with files.writing(self._folder / f"{name}.cube") as file:
                file.write(b"%d\n" % zlib.crc32(record) + record)
        self._make_ready(name, report.attempt, size)

    def recall(self, name: str) -> Report | None:
        """What an earlier run left of a cube, unless that is damaged."""
        if not self._checkpoint:
            return None
        with suppress(OSError, ValueError, TypeError):
            head, _, record = (self._folder / f"{name}.cube").read_bytes().partition(b"\n")
            report, size, checksum = _decoded(record)
            if int(head) == zlib.crc32(record) and _measured(self._steps(report.attempt)) == (size, checksum):
                self._make_ready(name, report.attempt, size)
                return report
        return None

    def joined(self) -> Iterator[bytes | None]:
        """The frames of all pieces in the certificate's order. None says that the next one has not come yet."""
        stack: list[Iterator[bytes | str]] = [iter([ROOT])]
        while stack:
            part = next(stack[-1], None)
            if part is None:
                stack.pop()
            elif isinstance(part, bytes):
                yield part
            else:
                while part not in self._ready:
                    yield None
                stack.append(self._parts(*self._ready.pop(part)))

    def close(self, finished: bool) -> None:
        with self._lock:
            self._closed = True
        if not self._checkpoint:
            shutil.rmtree(self._folder, ignore_errors=True)
            return
        for attempt in self._written:
            self._steps(attempt).unlink(missing_ok=True)
        if not self._checkpoint.lasting and (finished or not (self._folder / f"{ROOT}.cube").exists()):
            self._clear()
            (self._folder / _LABEL).unlink(missing_ok=True)
            with suppress(OSError):
                self._folder.rmdir()
        if self._label is not None:
            os.close(self._label)

    def _make_ready(self, name: str, attempt: str, size: int) -> None:
        self._ready[name] = attempt, size
        self.backlog += size

    def _parts(self, attempt: str, size: int) -> Iterator[bytes | str]:
        """A piece's frames, with the name of a cube at each hole. No file stays open, since pieces nest deeply."""
        path, at, holes = self._steps(attempt), 0, 0
        while at < size:
            with path.open("rb") as file:
                file.seek(at)
                frame = file.read(int.from_bytes(file.read(8), "little"))
            at += 8 + len(frame)
            self.backlog -= 8 + len(frame)
            yield frame or child(attempt, holes)
            holes += frame == HOLE
        if not self._checkpoint:
            path.unlink()

    def _steps(self, attempt: str) -> Path:
        if not re.fullmatch("[0-9a-f]{16}", attempt):
            raise ValueError(f"{attempt!r} is not the name of an attempt")
        return self._folder / f"{attempt}.steps"

    def _claim(self, checkpoint: Checkpoint, fingerprint: str) -> int:
        """Returns the descriptor that holds the folder's lock, which ends with this process."""
        name = os.fspath(self._folder)
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            label = os.open(self._folder / _LABEL, os.O_RDWR | os.O_CREAT, 0o666)
        except OSError as error:
            raise InputError(f"cannot keep a checkpoint there: {error.strerror}", name) from None
        try:
            if not _locked(label):
                raise InputError("another run is using this checkpoint", name)
            if (owner := os.read(label, 1000)) != fingerprint.encode():
                if owner and checkpoint.lasting:
                    raise InputError(
                        "this is the checkpoint of another formula, other settings or another maxres", name
                    )
                self._clear()
                os.lseek(label, 0, os.SEEK_SET)
                os.ftruncate(label, os.write(label, fingerprint.encode()))
        except BaseException:
            os.close(label)
            raise
        return label

    def _clear(self) -> None:
        for path in self._folder.iterdir():
            if _OURS.fullmatch(path.name):
                path.unlink()


def child(attempt: str, hole: int) -> str:
    return f"{attempt}-{hole}"


def _locked(descriptor: int) -> bool:
    """Where files have no locks, the user must keep runs apart."""
    try:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (ImportError, OSError) as error:
        return not isinstance(error, BlockingIOError)
    return True


def _measured(path: Path) -> tuple[int, int]:
    size = checksum = 0
    with path.open("rb") as file:
        while data := file.read(1 << 20):
            size, checksum = size + len(data), zlib.crc32(data, checksum)
    return size, checksum


def _encoded(report: Report, size: int, checksum: int) -> bytes:
    """JSON, since loading a pickle from a folder would run whatever someone has put there."""
    cubes = [(base64.b64encode(cube.node).decode(), *cube[1:]) for cube in report.cubes]
    outcome = list(vars(report.outcome).values())
    return json.dumps([report.attempt, report.engine, outcome, cubes, report.seconds, size, checksum]).encode()


def _decoded(record: bytes) -> tuple[Report, int, int]:
    attempt, engine, (lower, upper, model, statistics), listed, seconds, size, checksum = json.loads(record)
    outcome = Outcome(lower, upper, None if model is None else tuple(model), statistics)
    cubes = [Cube(base64.b64decode(node), *rest) for node, *rest in listed]
    return Report(attempt, engine, outcome, cubes, seconds), size, checksum
