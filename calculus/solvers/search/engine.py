"""Puts a search together from its options, runs it, and writes the steps around it."""

import time
from collections.abc import Iterable, Mapping

from calculus.formula import Formula, first_top
from calculus.solvers.local.annealing import Annealer
from calculus.solvers.memory import Memory
from calculus.solvers.run import Outcome, Run
from calculus.solvers.search.bound import Bound
from calculus.solvers.search.census import Census
from calculus.solvers.search.cube import fix_all, packed, unpacked
from calculus.solvers.search.dominance import Dominance
from calculus.solvers.search.inference import Inference
from calculus.solvers.search.lookahead.bound import Lookahead
from calculus.solvers.search.loop import Search
from calculus.solvers.search.pulse import Pulse
from calculus.solvers.search.start import Start, start_from
from calculus.solvers.search.store import Store
from calculus.solvers.search.symmetry import break_symmetry
from calculus.solvers.search.team import Cube, Team
from calculus.solvers.tracer import Tracer
from calculus.steps import Model, Top
from calculus.weights import HARD

WIND_UP = 0.4  # seconds that a stopped search may spend on the bounds of its open branches
WALK = 1000  # visits to each literal, for the first upper bound
STRIDE, LONGEST_WALK = 10**6, 10**8  # visits between two looks at `stopped`, and in all


def solve(
    formula: Formula, options: Mapping[str, bool], run: Run, team: Team | None = None, branching: bool = True
) -> Outcome:
    """With a `team`, the lower bound holds only once the cubes that it took have reached it too.

    Without `branching` it proves just the root's lower bound, as far as it gets before a stop.
    """
    best = _Best([], first_top(formula), run, team)
    if formula.top is not None:
        run.append(Top(formula.top))
    if options["local_search"] and branching:
        _walk(formula, best, run)
    if not (start := start_from(formula, best.top, run.stopped)):
        return Outcome(0, best.upper, best.model, {"nodes": 0})
    best.inputs = start.variables
    if options["symmetry"] and branching:
        start = break_symmetry(start, formula.variables + 1, run)
    return _search(start, (), options, best, run, team, branching)


def solve_cube(cube: Cube, options: Mapping[str, bool], run: Run, team: Team | None = None) -> Outcome:
    """Goes on where another search left off, under a top that may have fallen since."""
    true, clauses = unpacked(cube.node, len(cube.variables))
    start = Start(cube.variables, clauses, cube.next_number, cube.lower, cube.top)
    run.append(Top(cube.top))
    return _search(start, true, options, _Best(cube.inputs, cube.top, run, team), run, team)


class _Best:
    """The best model so far. Each better one becomes top."""

    def __init__(self, inputs: list[int], top: int, run: Run, team: Team | None) -> None:
        self.inputs, self._run, self._team = inputs, run, team
        self.top, self.upper = top, HARD
        self.model: tuple[int, ...] | None = None

    def found(self, true: Iterable[int], cost: int) -> None:
        self.take(tuple(self.inputs[variable] for variable in true), cost)

    def take(self, model: tuple[int, ...], cost: int) -> None:
        self.top = self.upper = cost
        self.model = model
        self._run.append(Model(self.model))
        self._run.append(Top(cost))
        self._run.observer.model(cost)
        if self._team:
            self._team.found(self.model)


def _walk(formula: Formula, best: _Best, run: Run) -> None:
    annealer = Annealer(formula.clauses, run.stopped)
    annealer.walk(1)  # even a run that is stopped already gets one sweep
    work = min(WALK * annealer.size, LONGEST_WALK)
    while annealer.work < work and not run.stopped() and annealer.walk(min(work, STRIDE)):
        pass
    if annealer.cost < best.top:
        best.take(annealer.model(), annealer.cost)


def _search(
    start: Start,
    true: Iterable[int],
    options: Mapping[str, bool],
    best: _Best,
    run: Run,
    team: Team | None,
    branching: bool = True,
) -> Outcome:
    deadline = float("inf")

    def listen() -> tuple[bool, bool]:
        nonlocal deadline
        run.observer.progress(search.done())
        search.ceiling = team.top() if team else run.ceiling()
        if not branching:
            return True, run.stopped()
        if team:
            # Waiting for a shallow node spares the team many cubes that are not worth their trip.
            search.reach += team.wants_cubes()
            return (run.stopped(),) * 2
        if run.stopped():
            deadline = min(deadline, time.monotonic() + WIND_UP)
        return deadline < float("inf"), deadline < time.monotonic() or run.hurried()

    memory, pulse = Memory(), Pulse(listen)
    tracer = Tracer(memory, run.certificate, start.variables, options["notes"])
    store = Store(memory, tracer, start)
    fix_all(store, true)
    census = Census(store)
    bound = Lookahead(census, pulse, options) if options["subsets"] else Bound()
    search = Search(Inference(store, pulse, options), Dominance(census, options), bound, best.found)
    if team:
        search.on_cube = lambda: team.take(Cube(packed(store), start.variables, best.inputs, *search.node()))
    top, nodes = search.run(), search.nodes
    tracer.flush()
    search.release()
    return Outcome(top, best.upper, best.model, {"nodes": nodes})
