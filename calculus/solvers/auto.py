"""`--engine auto`: the formula's structure names a favourite, and trial runs of its rival may overrule that.

The favourite pauses for each trial and loses no work. A trial writes no proof, so only its models count. If it reaches
the optimum, the favourite's bound is banked by a restart, and the rival runs again, with proof and the optimum as top.
"""

import time
from collections import Counter
from collections.abc import Callable, Mapping
from typing import NamedTuple

from calculus.formula import Formula
from calculus.solvers.order import elimination_order
from calculus.solvers.run import Engine, Observer, Outcome, Run
from calculus.steps import Model, Restart
from calculus.weights import HARD

SMALL_WIDTH = 8
TINY = 60  # clauses; Max-DP is then as quick as any engine, and its derivation keeps every cost
FIRST_TRIAL = 0.1  # seconds of the favourite; each later trial comes at GROWTH times the time of the one before
GROWTH = 3
SET_UP = 2e-5  # seconds for each clause that the search takes to start, and an elimination order to be found
SATURATION = 8e-6  # seconds of Max-DP for each clause and each assignment of a variable's neighbours


class Choice(NamedTuple):
    engine: str
    reason: str
    share: float = 0  # a trial's time, as a share of the favourite's so far


def favourite(formula: Formula) -> Choice:
    clauses = len(formula.clauses)
    if clauses <= TINY and (order := elimination_order(formula, SMALL_WIDTH)):
        return Choice("dp", f"a small formula of induced width {order.width}")
    if formula.variables > 1000:
        return Choice("core", "more than 1,000 variables", 1 / 30)
    weights = Counter(clause.weight for clause in formula.clauses if len(clause.literals) > 1)
    # A soft clause that outweighs all soft units is as good as hard.
    units = sum(clause.weight for clause in formula.clauses if len(clause.literals) == 1 and not clause.hard)
    many_units = sum(len(clause.literals) == 1 for clause in formula.clauses) * 2 > formula.variables
    soft = sum(count for weight, count in weights.items() if weight < (units if many_units else HARD))
    density = soft / max(1, formula.variables)
    reason = f"{density:.1f} soft clauses a variable, units aside"
    if soft * 2 < weights.total() or density < 2.8:
        return Choice("core", f"{reason}, and {1 - soft / max(1, weights.total()):.0%} hard", 1 / 6)
    return Choice("bnb", reason, 1 / 30 if density > 6 else 1 / 4)


class Portfolio(Observer):
    """Runs engines on one formula into one certificate. It passes on only the bounds that beat all engines' so far."""

    def __init__(self, formula: Formula, engines: Mapping[str, Engine], run: Run) -> None:
        self._formula, self._engines, self._run = formula, engines, run
        self._cap = min(formula.top or HARD, formula.soft_sum + 1)
        self._best = Outcome(0, HARD, None)
        self._lower, self._upper = 0, HARD  # as reported, which a running engine may be ahead in
        self._choice = favourite(formula)
        self._successor: Choice | None = None
        self._started, self._due = time.thread_time(), FIRST_TRIAL
        self._look = 0.0  # the CPU clock is slow to read, and cannot be due before the wall clock says this
        self._done = 0.0
        self._width: int | None = None  # once it is known; more than SMALL_WIDTH stands for any such

    def solve(self) -> tuple[str, Outcome]:
        choice = self._choice
        self._prove(choice, self._pause if choice.share else self._run.stopped)
        if self._successor and not self._solved() and not self._run.stopped():
            choice, self._successor = self._successor, None
            self._run.append(Restart())
            self._prove(choice, self._run.stopped)
        return choice.engine, self._best

    def remark(self, text: str) -> None:
        self._run.observer.remark(text)

    def model(self, cost: int) -> None:
        if cost < self._upper:
            self._upper = cost
            self._run.observer.model(cost)

    def lower(self, bound: int) -> None:
        if bound > self._lower:
            self._lower = bound
            self._run.observer.lower(bound)

    def progress(self, done: float) -> None:
        self._done = done
        self._run.observer.progress(done)

    def _prove(self, choice: Choice, stopped: Callable[[], bool]) -> None:
        self.remark(f"engine {choice.engine}: {choice.reason}")
        run = Run(self._run.certificate, self, stopped, lambda: self._successor is not None)
        outcome = self._engines[choice.engine](self._capped(), run)
        best = self._best
        if outcome.upper <= best.upper:
            best = outcome
        elif best.model is not None and choice is self._choice:
            self._run.append(Model(best.model))  # a trial's
        statistics = self._best.statistics | outcome.statistics
        self._best = Outcome(max(outcome.lower, self._best.lower), best.upper, best.model, statistics)

    def _capped(self) -> Formula:
        return self._formula.with_top(self._best.upper) if 0 < self._best.upper < self._cap else self._formula

    def _solved(self) -> bool:
        return self._best.lower >= min(self._cap, self._best.upper)

    def _pause(self) -> bool:
        """The favourite's `stopped`, in which the trials take place."""
        if self._successor is None and time.monotonic() >= self._look and not self._run.stopped():
            spent = time.thread_time() - self._started
            if spent >= self._due:
                self._successor = self._saturation(spent) or self._trial(self._due * self._choice.share)
                self._due *= GROWTH
                self._started = time.thread_time() - spent
            self._look = time.monotonic() + self._due - spent
        return self._successor is not None or self._lower >= self._best.upper or self._run.stopped()

    def _saturation(self, spent: float) -> Choice | None:
        """Max-DP takes over if it needs less time than the favourite's next turn, or far less than its rest."""
        budget = max(GROWTH * spent, spent / self._done / 30 if self._done else 0)
        if self._width is None and self._affords(budget / 12):
            order = elimination_order(self._formula, SMALL_WIDTH, (), self._run.stopped)
            self._width = order.width if order else SMALL_WIDTH + 1
        if self._width is None or self._width > SMALL_WIDTH:
            return None
        needed = SATURATION * len(self._formula.clauses) * (16 + (1 << self._width))
        return Choice("dp", f"induced width {self._width}") if budget >= needed else None

    def _trial(self, seconds: float) -> Choice | None:
        if not self._affords(min(seconds, 1)):  # a longer set-up would delay a stop
            return None
        rival, deadline = "bnb" if self._choice.engine == "core" else "core", time.thread_time() + seconds

        def stopped() -> bool:
            return time.thread_time() > deadline or self._run.stopped()

        outcome = self._engines[rival](self._capped(), Run(None, _Models(self), stopped, stopped))
        if outcome.upper < self._best.upper:
            self._best = Outcome(0, outcome.upper, outcome.model)
        if outcome.lower >= min(self._cap, self._best.upper):
            return Choice(rival, f"it finished a trial run before {self._choice.engine} did")
        return None

    def _affords(self, seconds: float) -> bool:
        return len(self._formula.clauses) * SET_UP <= seconds


class _Models(Observer):
    """Of a trial, only the models are passed on: its lower bounds have no proof."""

    def __init__(self, observer: Observer) -> None:
        self._observer = observer

    def model(self, cost: int) -> None:
        self._observer.model(cost)
