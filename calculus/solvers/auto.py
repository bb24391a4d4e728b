"""`--engine auto`: the formula's structure names a favourite, and a rival gets a share of the time to overrule that.

The two take turns, so neither loses work. The rival's proof is held back. If its bound ends up the better one, a
restart banks the favourite's, and the rival's proof follows in the same certificate.
"""

import time
from collections import Counter
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, NamedTuple

from calculus.formula import Formula
from calculus.solvers.order import elimination_order
from calculus.solvers.run import Engine, Observer, Outcome, Run
from calculus.steps import Model, Restart
from calculus.weights import HARD

if TYPE_CHECKING:
    from calculus.solvers.rival import Rival

SMALL_WIDTH = 8
TINY = 60  # clauses; Max-DP is then as quick as any engine, and its derivation keeps every cost
HEAD_START = 0.1  # seconds that the favourite has to itself, besides the rival's set-up
LOOK = 0.02  # seconds between two looks at the CPU clock, which is slow to read
SET_UP = 2e-5  # seconds for each clause that the search takes to start, and an elimination order to be found
SATURATION = 8e-6  # seconds of Max-DP for each clause and each assignment of a variable's neighbours


class Choice(NamedTuple):
    engine: str
    reason: str
    share: float = 0  # the rival's time, as a share of the favourite's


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
        # On few variables, cores either settle the matter in the head start or, mostly, lose to the search.
        share = 2 if formula.variables <= 400 else 1 / 4
        return Choice("core", f"{reason}, and {1 - soft / max(1, weights.total()):.0%} hard", share)
    return Choice("bnb", reason, 1 / 30 if density > 6 else 1 / 4)


class Portfolio(Observer):
    """Runs engines on one formula into one certificate. It passes on only the bounds that beat all engines' so far."""

    def __init__(self, formula: Formula, engines: Mapping[str, Engine], run: Run) -> None:
        self._formula, self._engines, self._run = formula, engines, run
        self._cap = min(formula.top or HARD, formula.soft_sum + 1)
        self._best = Outcome(0, HARD, None)
        self._lower, self._upper = 0, HARD  # as reported, which a running engine may be ahead in
        self._choice = favourite(formula)
        self._other = "bnb" if self._choice.engine == "core" else "core"
        self._rival: Rival | None = None
        self._successor: Choice | None = None
        self._started, self._look = time.thread_time(), 0.0
        self._done = 0.0
        self._width: int | None = None  # once it is known; more than SMALL_WIDTH stands for any such

    def solve(self) -> tuple[str, Outcome]:
        choice = self._choice
        try:
            self._prove(choice, self._pause if choice.share else self._run.stopped)
        finally:
            trial = self._rival.finish() if self._rival else None
        if trial and self._adopt(trial):
            choice = self._successor or choice
        elif self._successor and not self._solved() and not self._run.stopped():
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
        self._merge(self._engines[choice.engine](self._capped(), run))

    def _adopt(self, trial: Outcome) -> bool:
        """Takes what the rival found that is better. True if its proof ends the run."""
        assert self._rival
        if trial.model is not None and trial.upper < self._best.upper:
            self._run.append(Model(trial.model))
            self._merge(Outcome(0, trial.upper, trial.model))
        if trial.lower <= self._best.lower or self._solved() or not self._rival.whole():
            return False
        self._run.append(Restart())
        self._rival.copy_proof(self._run.certificate)
        self._merge(trial)
        if self._solved():
            self._successor = self._winner()
            self.remark(f"engine {self._other}: {self._successor.reason}")
        return self._solved()

    def _merge(self, outcome: Outcome) -> None:
        best = outcome if outcome.upper <= self._best.upper else self._best
        statistics = self._best.statistics | outcome.statistics
        self._best = Outcome(max(outcome.lower, self._best.lower), best.upper, best.model, statistics)
        self.model(best.upper)

    def _capped(self) -> Formula:
        return self._formula.with_top(self._upper) if 0 < self._upper < self._cap else self._formula

    def _solved(self) -> bool:
        return self._best.lower >= min(self._cap, self._best.upper)

    def _pause(self) -> bool:
        """The favourite's `stopped`, in which the rival has its turns."""
        if self._successor is None and time.monotonic() >= self._look and not self._run.stopped():
            spent = time.thread_time() - self._started
            if spent >= HEAD_START:
                self._successor = self._saturation(spent) or self._race(spent - HEAD_START)
            self._look = time.monotonic() + LOOK
        met = self._rival is not None and self._lower >= self._rival.upper
        return self._successor is not None or met or self._run.stopped()

    def _saturation(self, spent: float) -> Choice | None:
        """Max-DP takes over if it needs about as long as the favourite has had, or far less than its rest."""
        budget = max(2 * spent, spent / self._done / 30 if self._done else 0)
        if self._width is None and self._set_up() <= budget / 12:
            order = elimination_order(self._formula, SMALL_WIDTH, (), self._run.stopped)
            self._width = order.width if order else SMALL_WIDTH + 1
        if self._width is None or self._width > SMALL_WIDTH:
            return None
        needed = SATURATION * len(self._formula.clauses) * (16 + (1 << self._width))
        return Choice("dp", f"induced width {self._width}") if budget >= needed else None

    def _race(self, spent: float) -> Choice | None:
        """Lets the rival catch up with its share of the time."""
        share = self._choice.share
        if self._rival is None:
            if self._set_up() > min(spent * min(share, 1), 1):  # a longer set-up would delay a stop
                return None
            from calculus.solvers.rival import Rival

            self._rival = Rival(self._engines[self._other], self._capped(), self._run.certificate is not None)
        rival = self._rival
        while rival.spent < share * (spent - self._set_up()) and not rival.finished and not self._run.stopped():
            rival.turn()
            self.model(rival.upper)
        return self._winner() if rival.finished else None

    def _winner(self) -> Choice:
        return Choice(self._other, f"it finished before {self._choice.engine} did")

    def _set_up(self) -> float:
        return len(self._formula.clauses) * SET_UP
