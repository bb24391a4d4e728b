"""`maxres.solve_all`: many files on the same workers."""

import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from calculus.errors import InputError
from calculus.formats.files import PathLike
from maxres.crew import Crew
from maxres.solving import RejectedError, Result, solve

FORMULAS = tuple(kind + packing for kind in (".wcnf", ".cnf", ".maxsat") for packing in ("", ".gz", ".xz", ".bz2"))
AT_ONCE = 64  # files; each holds its formula in this process's memory, and may have a checker's process


class Entry(NamedTuple):
    """What became of one file. It has a result or an error."""

    path: str
    result: Result | None
    error: Exception | None
    seconds: float


def solve_all(
    paths: PathLike | Iterable[PathLike],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    proof: PathLike | None = None,
    checkpoint: PathLike | None = None,
    stop: Callable[[], bool] | None = None,
    **settings: Any,
) -> Iterator[Entry]:
    """Solves files, and the formulas in folders, and yields each as it ends. The arguments are those of `solve`.

    `proof` and `checkpoint` are folders here, and `time_limit` is each file's own. A bad file spoils no other.
    Once `stop()` is true, the running files end with their bounds, and no other starts.
    """
    found = listed(paths)
    home = os.path.commonpath([os.path.dirname(os.path.abspath(path)) for path in found])
    left = threading.Event()

    def stopped() -> bool:
        return left.is_set() or (stop is not None and stop())

    def place(folder: PathLike | None, path: str, suffix: str) -> Path | None:
        if folder is None:
            return None
        target = Path(folder, os.path.relpath(os.path.abspath(path), home) + suffix)
        target.parent.mkdir(parents=True, exist_ok=True)
        return target

    def attempt(path: str) -> Entry:
        started = time.monotonic()
        saved, kept = place(proof, path, ".proof"), place(checkpoint, path, ".cubes")
        try:
            result = solve(path, jobs=crew, stop=stopped, proof=saved, checkpoint=kept, **settings)
        except (InputError, RejectedError, ChildProcessError, MemoryError) as error:
            return Entry(path, None, error, time.monotonic() - started)
        return Entry(path, result, None, time.monotonic() - started)

    waiting = found[::-1]
    running: set[Future[Entry]] = set()
    with closing(Crew(jobs, scheduler, len(found))) as crew, ThreadPoolExecutor(AT_ONCE) as threads:
        try:
            while running or (waiting and not stopped()):
                while waiting and len(running) < min(max(crew.workers.size, 1), AT_ONCE) and not stopped():
                    running.add(threads.submit(attempt, waiting.pop()))
                ended, running = wait(running, 0.1, FIRST_COMPLETED)
                yield from (future.result() for future in ended)
        finally:
            left.set()


def listed(paths: PathLike | Iterable[PathLike]) -> list[str]:
    """Each file once. A folder stands for the formulas in and below it, by name."""
    found: dict[str, str] = {}
    for given in [paths] if isinstance(paths, str | os.PathLike) else paths:
        path = os.fspath(given)
        if path == "-":
            raise InputError("standard input cannot be one of several files")
        files = [path]
        if os.path.isdir(path):
            files = sorted(str(f) for f in Path(path).rglob("*") if f.name.lower().endswith(FORMULAS) and f.is_file())
            if not files:
                raise InputError("the folder holds no file named *.wcnf, *.cnf or *.maxsat", path)
        for file in files:
            found.setdefault(os.path.abspath(file), file)
    if not found:
        raise InputError("there is no file to solve")
    return list(found.values())
