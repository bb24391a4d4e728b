"""`--engine auto`: the formula's structure names a favourite, and a rival gets a share of the time to overrule that.

The two take turns, so neither loses work. The rival's proof is held back. If its bound ends up the better one, a
restart banks the favourite's, and the rival's proof follows in the same certificate. Local search has turns too, and
the cheapest model of the three is every engine's top.
"""

import time
from collections import Counter
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, NamedTuple

from calculus.formula import Formula, first_top
from calculus.solvers.order import elimination_order
from calculus.solvers.run import Engine, Observer, Outcome, Run
from calculus.solvers.search.floor import SET_UP
from calculus.steps import Model, Restart
from calculus.weights import HARD

if TYPE_CHECKING:
    from calculus.solvers.local.annealing import Annealer
    from calculus.solvers.rival import Rival

SMALL_WIDTH = 8
TINY = 60  # clauses; Max-DP is then as quick as any engine, and its derivation keeps every cost
HEAD_START = 0.1  # seconds that the favourite has to itself, besides the rival's set-up
LOOK = 0.02  # seconds between two looks at the CPU clock, which is slow to read
LONGEST_SET_UP = 0.6  # seconds; a longer one would delay a stop
ORDERING = 2.5e-5  # seconds for each clause that an elimination order takes
SATURATION = 8e-6  # seconds of Max-DP for each clause and each assignment of a variable's neighbours
WALKING, STALE_WALKING = 1 / 16, 1 / 100  # local search's share of the time while it finds better models, and after


class Choice(NamedTuple):
    engine: str
    reason: str
    rival: str = ""  # an engine, or "root" for the search's first bound alone
    share: float = 0  # the rival's time, as a share of the favourite's


def favourite(formula: Formula) -> Choice:
    clauses = len(formula.clauses)
    if clauses <= TINY and (order := elimination_order(formula, SMALL_WIDTH)):
        return Choice("dp", f"a small formula of induced width {order.width}")
    if formula.variables > 1000:
        # No search would end, but on a dense formula its first bound is far above what cores reach.
        return Choice("core", "more than 1,000 variables", "root", 1 / 8)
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
        return Choice("core", f"{reason}, and {1 - soft / max(1, weights.total()):.0%} hard", "bnb", share)
    return Choice("bnb", reason, "core", 1 / 30 if density > 6 else 1 / 4)


class Portfolio(Observer):
    """Runs engines on one formula into one certificate. It passes on only the bounds that beat all engines' so far."""

    def __init__(self, formula: Formula, engines: Mapping[str, Engine], run: Run) -> None:
        self._formula, self._engines, self._run = formula, engines, run
        self._cap = first_top(formula)
        self._best = Outcome(0, HARD, None)
        self._lower, self._upper = 0, HARD  # as reported, which a running engine may be ahead in
        self._choice = favourite(formula)
        self._annealer: Annealer | None = None
        self._walked, self._fruitful = 0.0, 0  # its seconds, and its work up to its last better model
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
        if self._annealer and self._annealer.cost < min(self._cap, self._best.upper):
            self._take(self._annealer.model(), self._annealer.cost)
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
        if cost < min(self._cap, self._upper):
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
        run = Run(self._run.certificate, self, stopped, lambda: self._successor is not None, lambda: self._upper)
        self._merge(self._engines[choice.engine](self._capped(), run))

    def _adopt(self, trial: Outcome) -> bool:
        """Takes what the rival found that is better. True if its proof ends the run."""
        assert self._rival
        if trial.model is not None and trial.upper < self._best.upper:
            self._take(trial.model, trial.upper)
        if trial.lower <= self._best.lower or self._solved() or not self._rival.whole():
            return False
        self._run.append(Restart())
        self._rival.copy_proof(self._run.certificate)
        self._merge(trial)
        if self._solved():
            self._successor = self._winner()
            self.remark(f"engine {self._successor.engine}: {self._successor.reason}")
        return self._solved()

    def _take(self, model: tuple[int, ...], cost: int) -> None:
        self._run.append(Model(model))
        self._merge(Outcome(0, cost, model))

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
                self._walk(spent)
                self._successor = self._saturation(spent) or self._race(spent - HEAD_START)
            self._look = time.monotonic() + LOOK
        return self._successor is not None or self._run.stopped()

    def _walk(self, spent: float) -> None:
        """Lets local search catch up with its share of the time."""
        started = time.thread_time()
        if self._annealer is None:
            if self._set_up() / 4 > spent / 8:
                return
            from calculus.solvers.local.annealing import Annealer

            self._annealer = Annealer(self._formula.clauses, self._run.stopped)
            started = time.thread_time()
        annealer = self._annealer
        fresh = annealer.work < 4 * self._fruitful + 200 * annealer.size
        until = started + min(spent * (WALKING if fresh else STALE_WALKING) - self._walked, LOOK)
        while time.thread_time() < until and annealer.walk(100_000):
            pass
        if annealer.cost < min(self._cap, self._upper):
            self._fruitful = annealer.work
            self.model(annealer.cost)
        self._walked += time.thread_time() - started

    def _saturation(self, spent: float) -> Choice | None:
        """Max-DP takes over if it needs about as long as the favourite has had, or far less than its rest."""
        # Only a search knows how far it has come: the gap between a core-guided engine's bounds can close at once.
        budget = max(2 * spent, spent / self._done / 30 if self._done and self._choice.engine == "bnb" else 0)
        if self._width is None and len(self._formula.clauses) * ORDERING <= budget / 12:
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
            if self._set_up() > min(spent * min(share, 1), LONGEST_SET_UP):
                return None
            from calculus.solvers.rival import Rival

            engine, proving = self._engines[self._choice.rival], self._run.certificate is not None
            self._rival = Rival(engine, self._capped(), proving, lambda: self._upper)
        rival = self._rival
        while rival.spent < share * (spent - self._set_up()) and not rival.finished and not self._run.stopped():
            rival.turn()
            self.model(rival.upper)
        if not rival.finished:
            return None
        if (lower := rival.finish().lower) >= min(self._cap, self._upper):
            return self._winner()
        if rival.whole():
            self.lower(lower)
        return None

    def _winner(self) -> Choice:
        return Choice(
            "core" if self._choice.rival == "core" else "bnb", f"it finished before {self._choice.engine} did"
        )

    def _set_up(self) -> float:
        """The seconds that a rival takes to start. Local search takes a quarter of that."""
        return len(self._formula.clauses) * SET_UP
