"""Solves one formula on the workers: in cubes if its engine is a search, and else as one task."""

import hashlib
import time
from collections.abc import Mapping
from dataclasses import replace

from calculus.formula import Formula
from calculus.solvers import engines
from calculus.solvers.auto import SMALL_WIDTH, favourite
from calculus.solvers.order import elimination_order
from calculus.solvers.parallel.coordinator import Coordinator, Job
from calculus.solvers.parallel.folder import Folder
from calculus.solvers.parallel.pieces import Checkpoint, Pieces, Spool
from calculus.solvers.parallel.tasks import Input, Search, Whole, WindUp
from calculus.solvers.parallel.workers import Workers
from calculus.solvers.run import Outcome, Run
from calculus.solvers.search import engine as search
from calculus.solvers.search import floor
from calculus.solvers.search.team import Cube
from calculus.steps import Model
from calculus.weights import HARD

SHIFT = 1.0  # seconds after which a task splits unasked: the most work that a kill costs each worker
GRACE = 1.0  # seconds for a stopped search to hand its cubes back
WHOLE_GRACE = 10.0  # and for another engine to wind up, since all its work is lost otherwise
VERSION = 1  # of the tasks and of a checkpoint's files
UNSPLIT = "only the engines bnb and dpll split into cubes, so this formula gets one core"


def searching(formula: Formula, settings: engines.Settings) -> tuple[str, str] | None:
    """The engine and its remark, if the settings or the formula's structure call for a search."""
    name = settings.chosen()
    if name != "auto":
        return (name, f"engine {name}") if name in ("bnb", "dpll") else None
    choice = favourite(formula)
    # At a small width Max-DP takes over from a search that runs long, and no number of cores would match that.
    if choice.engine != "bnb" or elimination_order(formula, SMALL_WIDTH):
        return None
    return "bnb", f"engine bnb: {choice.reason}"


def solve(
    formula: Formula, wcnf: bytes, settings: engines.Settings, run: Run, workers: Workers, checkpoint: Checkpoint | None
) -> tuple[str, Outcome]:
    """As `engines.solve` does. `wcnf` is the formula's file."""
    # Cubes gain a lone worker nothing but a checkpoint, and would cost `auto` its trials of other engines.
    whole = workers.lone and settings.chosen() == "auto" and not (checkpoint and checkpoint.lasting)
    start, chosen = Input(wcnf, formula.top), None if whole else searching(formula, settings)
    options = settings.search_options(chosen[0]) if chosen else {}
    kind = (options, "cubes") if chosen else settings
    fingerprint = hashlib.sha256(repr((VERSION, formula.top, bool(run.certificate), kind)).encode() + wcnf).hexdigest()
    shelf = Folder(checkpoint, fingerprint) if checkpoint else Spool()
    pieces, finished = Pieces(shelf), False
    try:
        if chosen:
            run.observer.remark(chosen[1])
            name, outcome = chosen[0], _in_cubes(formula, start, options, workers, pieces, run)
        else:
            name, outcome = _as_one(formula, start, settings, workers, pieces, run)
        finished = outcome.lower >= min(outcome.upper, formula.top or HARD)
    finally:
        pieces.close(finished)
    if checkpoint and not finished and shelf.resumable:
        run.observer.remark(f"the same command resumes from {checkpoint.folder}")
    return name, outcome


def _in_cubes(
    formula: Formula, start: Input, options: Mapping[str, bool], workers: Workers, pieces: Pieces, run: Run
) -> Outcome:
    def engine(formula: Formula, run: Run) -> Outcome:
        coordinator = Coordinator(formula, start, workers, pieces, run)
        try:
            left = coordinator.work(lambda node: Search(node, options, bool(run.certificate), SHIFT), GRACE)
        finally:
            coordinator.stop()
        # The weakest cube comes first: its bound becomes top, which the others then need only reach.
        deadline = time.monotonic() + search.WIND_UP
        for job in sorted(left, key=_lower):
            top = min(coordinator.lower, coordinator.upper)
            node = job.start._replace(top=min(job.start.top, top)) if isinstance(job.start, Cube) else formula
            coordinator.stand_in(job, WindUp(node, options, bool(run.certificate), deadline))
        outcome = coordinator.finish()
        if outcome.model is not None:
            run.append(Model(outcome.model))  # the piece that found it may have been lost
        return replace(outcome, statistics=outcome.statistics | {"cubes": coordinator.count})

    def alone(formula: Formula, run: Run) -> Outcome:
        return search.solve(formula, options, run)

    return engines.concluded(formula, floor.solve(alone, formula, run, engine), run)


def _as_one(
    formula: Formula, start: Input, settings: engines.Settings, workers: Workers, pieces: Pieces, run: Run
) -> tuple[str, Outcome]:
    run.observer.remark(UNSPLIT)
    coordinator = Coordinator(formula, start, workers, pieces, run)
    try:
        left = coordinator.work(lambda _: Whole(start, settings, bool(run.certificate)), WHOLE_GRACE)
    finally:
        coordinator.stop()
    if left:
        return settings.chosen(), engines.concluded(formula, Outcome(0, HARD, None), run)
    return coordinator.engine or settings.chosen(), coordinator.finish()


def _lower(job: Job) -> int:
    return job.start.lower if isinstance(job.start, Cube) else 0
