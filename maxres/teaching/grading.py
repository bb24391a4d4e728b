"""`maxres.grade`: marks derivations against an exercise. Every bound in a grade is the reference checker's."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal

import certify
from calculus.errors import IllegalStepError, InputError
from calculus.formats import certificate, files
from calculus.notation import lines
from maxres import proofs
from maxres.problem import Source
from maxres.teaching.attempt import Attempt
from maxres.teaching.exercise import Exercise

TIME_LIMIT = 60.0  # seconds for one file

Status = Literal["solved", "unfinished", "wrong", "unmarked"]


@dataclass(frozen=True)
class Grade:
    """The bounds and the length are those of the steps before the first wrong one."""

    file: str
    status: Status
    lower: int | None = 0  # None if the hard clauses are proved unsatisfiable
    upper: int | None = None  # None without a model
    steps: int = 0
    par: int | None = None
    line: int | None = None  # where the first wrong step starts
    step: str = ""
    reason: str = ""


def grade(
    exercise: Source | Exercise,
    derivation: files.PathLike,
    *,
    rules: proofs.RuleFiles = (),
    time_limit: float = TIME_LIMIT,
) -> Grade:
    """A fault of the exercise raises `InputError`. One of the derivation's file raises nothing: it is in the grade."""
    if not 0 < time_limit < 1e9:
        raise InputError(f"the time limit must be a positive number of seconds, not {time_limit}")
    exercise = exercise if isinstance(exercise, Exercise) else Exercise(exercise, rules)
    name = files.name_of(derivation)
    try:
        with _deadline(time_limit):
            return _marked(exercise, name, read_derivation(derivation))
    except InputError as error:
        reason = error.cause
    except _OvertimeError:
        reason = f"marking it took more than {time_limit:g} seconds"
    except Exception as error:  # whatever one student hands in, the others get their marks
        reason = f"marking it failed: {error!r}"
    return Grade(name, "unmarked", par=exercise.par, reason=reason)


def read_derivation(path: files.PathLike) -> str:
    text = files.read_text(path)
    if text.startswith(certificate.MAGIC.decode()):
        raise InputError("this is a certificate, whose rule names are only labels; it is for `maxres check`", str(path))
    if "\0" in text or text.startswith(("%PDF", "{\\rtf")):
        raise InputError("this is no plain text file", str(path))
    return text


def _marked(exercise: Exercise, name: str, text: str) -> Grade:
    attempt = Attempt(exercise)
    for number, line in lines.split(text):
        try:
            attempt.play(line, name, number)
        except InputError as error:
            return _grade(attempt, name, number, line, error.cause.partition("\n")[0])
        except IllegalStepError as error:
            return _grade(attempt, name, number, line, error.reason)
    return _grade(attempt, name)


def _grade(attempt: Attempt, name: str, number: int | None = None, line: str = "", reason: str = "") -> Grade:
    verdict, par = attempt.verdict(), attempt.exercise.par
    if not verdict.verified:
        raise InputError(
            f"the checker refused a step that maxres took, which is a fault in maxres: {verdict.rejection}"
        )
    status: Status = "wrong"
    if number is None:
        reason = shortfall(attempt, verdict)
        status = "unfinished" if reason else "solved"
    step = " ".join(word for part in line.split("\n") for word in part.partition("#")[0].split())
    return Grade(name, status, verdict.lower, verdict.upper, attempt.length, par, number, step, reason)


def shortfall(attempt: Attempt, verdict: certify.Verdict) -> str:
    """What is still to do; nothing if the exercise is solved."""
    exercise = attempt.exercise
    if attempt.derivation.state.scopes:
        return "a case or scratch scope is still open"
    if exercise.is_met(verdict):
        return ""
    if not attempt.moves:
        return "there is no step"
    if exercise.lower is not None:
        return f"the goal is the lower bound {exercise.lower}"
    return "no model is given" if verdict.upper is None else "the bounds do not meet"


class _OvertimeError(Exception):
    pass


@contextmanager
def _deadline(seconds: float) -> Iterator[None]:
    """Python delivers a signal only to the main thread, and Windows has no alarm. There, time is not limited."""
    if threading.current_thread() is not threading.main_thread() or not hasattr(signal, "setitimer"):
        yield
        return

    def expire(*_: object) -> None:
        raise _OvertimeError

    handler = signal.signal(signal.SIGALRM, expire)
    timer = signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, *timer)
        signal.signal(signal.SIGALRM, handler)
