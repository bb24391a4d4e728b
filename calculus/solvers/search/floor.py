"""A lower bound to show while a depth-first search runs, and to fall back on when it is stopped.

Such a search proves no bound until it ends. So a long one also finds its root's bound, without proof. If the open
branches come out lower after a stop, which a heuristic bound allows, the root's bound is found again, with proof.
"""

import time
from dataclasses import replace

from calculus.formula import Formula
from calculus.solvers.run import Engine, Observer, Outcome, Run
from calculus.steps import Restart

LONG = 0.3  # seconds
SET_UP = 4e-6  # seconds for each clause that a search takes to start
QUICK = 0.1  # seconds that a second start may take; a longer one would delay a stop


def solve(search: Engine, formula: Formula, run: Run, main: Engine | None = None) -> Outcome:
    """`main` does the search itself, if `search` is to find only the root's bound."""
    due = time.monotonic() + LONG
    floor = None if len(formula.clauses) * SET_UP < QUICK else 0

    def root(run: Run) -> int:
        return search(formula, Run(run.certificate, Observer(), stopped=lambda: True)).lower

    def stopped() -> bool:
        nonlocal floor
        if floor is None and time.monotonic() > due and not run.stopped():
            floor = root(replace(run, certificate=None))
            run.observer.lower(floor)
        return run.stopped()

    outcome = (main or search)(formula, replace(run, stopped=stopped))
    if floor and outcome.lower < floor:
        run.append(Restart())
        return replace(outcome, lower=max(outcome.lower, root(run)))
    return outcome
