"""`maxres.solve`: runs an engine, streams its steps to a file and to the checker, and reports what was verified."""

import math
import os
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import certify
from calculus.errors import InputError
from calculus.formats import files
from calculus.formats.certificate import Encoding, Output, Writer
from calculus.formula import Clause, Formula, checked_top, signed
from calculus.solvers import engines
from calculus.solvers.run import Observer, Outcome, Run
from calculus.weights import HARD
from maxres.checking import checked_jobs, formula_errors
from maxres.problem import Problem, Source, load
from maxres.relay import Relay

if TYPE_CHECKING:
    from calculus.solvers.parallel.pieces import Checkpoint
    from maxres.crew import Crew


class RejectedError(RuntimeError):
    """The checker refused the solver's own certificate, so there is no answer. This is a fault in maxres."""

    def __init__(self, verdict: certify.Verdict) -> None:
        super().__init__(verdict)
        self.verdict = verdict

    def __str__(self) -> str:
        return f"the checker refused the solver's certificate: {self.verdict.rejection}"


@dataclass(frozen=True)
class Result:
    """After a check, the bounds and the model are the checker's, not the solver's."""

    status: str  # OPTIMUM, UNSATISFIABLE, SATISFIABLE (a model, not known to be best) or UNKNOWN
    cost: int | None  # of the model
    lower: int | None  # no model costs less; None if there is no model at all
    engine: str
    verdict: certify.Verdict | None = field(repr=False)  # None if the check was switched off
    statistics: dict[str, int] = field(repr=False)
    formula: Formula = field(repr=False)
    true_variables: tuple[int, ...] | None = field(repr=False)

    @property
    def verified(self) -> bool:
        return self.verdict is not None and self.verdict.verified

    @cached_property
    def model(self) -> list[int] | None:
        """A signed literal for each variable, as PySAT gives it."""
        if self.true_variables is None:
            return None
        return signed(set(self.true_variables), self.formula.variables)

    @cached_property
    def falsified(self) -> dict[int, Clause]:
        """The soft clauses that the model pays for, by their number in the formula, from 1."""
        numbers = [] if self.true_variables is None else self.formula.falsified(self.true_variables)
        return {number: self.formula.clauses[number - 1] for number in numbers}


def solve(
    formula: Source | Problem,
    *,
    engine: str = "auto",
    top: int | None = None,
    proof: files.PathLike | None = None,
    proof_format: Encoding = "binary",
    check: bool = True,
    prove: bool = True,
    order: Sequence[int] | None = None,
    max_width: int | None = None,
    level: int | None = None,
    options: Mapping[str, bool] | None = None,
    time_limit: float | None = None,
    stop: Callable[[], bool] | None = None,
    observer: Observer | None = None,
    jobs: "int | Crew | None" = None,
    scheduler: str | None = None,
    checkpoint: files.PathLike | None = None,
) -> Result:
    """Finds the optimum, and by default proves and checks it. The arguments are the flags of `maxres solve`.

    After `time_limit` seconds, or once `stop()` is true, it returns the best model and the bounds proved so far.
    Another thread can pass an event's `is_set`. `observer` hears of each better bound.
    `jobs` local processes share a search, or the Dask cluster at `scheduler` does. A run that ends early resumes from
    the folder `checkpoint`.
    """
    stopped = _stopper(time_limit, stop)
    if proof is not None and not prove:
        raise InputError("a proof file is asked for, but proving is switched off")
    if proof_format not in ("binary", "text"):
        raise InputError(f"a proof's format is binary or text, not {proof_format!r}")
    settings = engines.Settings(engine, order, max_width, level, options)
    problem = load(formula)
    tops = [checked_top(cap) for cap in (top, problem.formula.top) if cap is not None]
    capped = problem.formula.with_top(min(tops, default=None))
    with ExitStack() as stack:
        outputs = _Outputs()
        if proof is not None:
            outputs.targets.append(stack.enter_context(files.writing(proof, *problem.paths)))
        observer = observer or Observer()
        crew = _crew(stack, capped, settings, observer, jobs, scheduler, checkpoint is not None)
        relay = None
        if prove and check:
            relay = stack.enter_context(closing(Relay(problem.wcnf, crew.checkers if crew else 1)))
            outputs.targets.append(relay)
        run = Run(Writer(outputs, proof_format) if prove else None, observer, stopped)
        if crew is None:
            engine, outcome = engines.solve(capped, settings, run)
        else:
            from calculus.solvers.parallel import engine as parallel

            kept = _checkpoint(checkpoint, proof)
            engine, outcome = parallel.solve(capped, problem.wcnf, settings, run, crew.workers, kept)
        with formula_errors(problem):
            verdict = relay.verdict() if relay else None
        if verdict is not None and not verdict.verified:
            raise RejectedError(verdict)
    statistics = outcome.statistics | ({"certificate_bytes": outputs.size} if prove else {})
    return _result(capped, engine, outcome, verdict, statistics)


def _crew(
    stack: ExitStack,
    formula: Formula,
    settings: engines.Settings,
    observer: Observer,
    jobs: "int | Crew | None",
    scheduler: str | None,
    resumable: bool,
) -> "Crew | None":
    """None if this process had best do the work itself."""
    if jobs in (None, 1) and scheduler is None and not resumable:
        return None
    from calculus.solvers.parallel.engine import UNSPLIT, searching
    from maxres.crew import Crew

    if isinstance(jobs, Crew):
        return jobs
    if scheduler is None and not searching(formula, settings):
        checked_jobs(1 if jobs is None else jobs)
        observer.remark(UNSPLIT + (", and no checkpoint" if resumable else ""))
        return None
    return stack.enter_context(closing(Crew(jobs, scheduler)))


def _checkpoint(folder: files.PathLike | None, proof: files.PathLike | None) -> "Checkpoint | None":
    """Unless the user names a folder, a proof file has one beside it until it is finished."""
    from calculus.solvers.parallel.pieces import Checkpoint

    if folder is not None:
        return Checkpoint(folder)
    if proof is None or proof == "-" or (os.path.exists(proof) and not os.path.isfile(proof)):
        return None
    return Checkpoint(f"{os.fspath(proof)}.cubes", lasting=False)


def _stopper(time_limit: float | None, stop: Callable[[], bool] | None) -> Callable[[], bool]:
    """Once it has said yes, it says so for good."""
    if time_limit is not None and not time_limit >= 0:
        raise InputError(f"the time limit is a number of seconds from 0, not {time_limit}")
    deadline = math.inf if time_limit is None else time.monotonic() + time_limit

    def stopped() -> bool:
        nonlocal deadline
        if stop is not None and stop():
            deadline = -math.inf
        return time.monotonic() >= deadline

    return stopped


def _result(
    formula: Formula, engine: str, outcome: Outcome, verdict: certify.Verdict | None, statistics: dict[str, int]
) -> Result:
    if verdict is None:
        lower, upper = (None if bound == HARD else bound for bound in (outcome.lower, outcome.upper))
        model = outcome.model
    else:
        lower, upper, model = verdict.lower, verdict.upper, verdict.model
    if upper is None:
        status = "UNSATISFIABLE" if lower is None else "UNKNOWN"
    else:
        status = "OPTIMUM" if lower == upper else "SATISFIABLE"
    return Result(status, upper, lower, engine, verdict, statistics, formula, model)


class _Outputs:
    def __init__(self) -> None:
        self.targets: list[Output] = []
        self.size = 0

    def write(self, data: bytes) -> None:
        self.size += len(data)
        for target in self.targets:
            target.write(data)
