"""The moves of the search: into a case and out of it, with the certificate in step."""

from collections.abc import Callable
from typing import NamedTuple

from calculus.formula import Formula, is_tautology
from calculus.rules.reduction.prover import NARROW, Mark, definition
from calculus.rules.reduction.reducer import Reducer
from calculus.rules.reduction.rules import REDUCTIONS, Trio
from calculus.rules.reduction.statement import Flip
from calculus.rules.reduction.store import Entry, Store
from calculus.solvers.branching import cover
from calculus.solvers.branching.rules import Branching
from calculus.solvers.branching.vectors import CLAIMED, heading
from calculus.steps import EMPTY, Absorb, Assume, Note, Sink, Step, Unit
from calculus.weights import HARD


class Case(NamedTuple):
    """One side of a split."""

    literal: int
    then: int = 0  # a second split of the same rule
    trio: Trio | None = None  # what B-Rule 3 resolves here
    follow_up: bool = False  # whether the rule's vector counts on the next branching
    covering: bool = False  # whether the formula is a set cover by now


class Saved(NamedTuple):
    trail: int
    lower: int
    choices: int
    names: int
    proof: Mark | None


class Tree(Reducer):
    def __init__(self, formula: Formula, sink: Sink | None, stopped: Callable[[], bool], narrow: int = NARROW) -> None:
        super().__init__(formula, Store(), sink, narrow)
        self.stopped = stopped
        for number, (literals, weight) in enumerate(formula.clauses, 1):
            if stopped():  # no bound rests on the clauses that are left out
                break
            copies = weight if literals and weight != HARD and not is_tautology(literals) else 1
            for _ in range(copies - 1):
                self.load(self.prover.copy(number, frozenset(literals)) if self.prover else EMPTY, literals, 1)
            self.load(number, literals, min(weight, 1) if literals else weight)

    def say(self, step: Step) -> None:
        if self.prover:
            self.prover.sink.append(step)

    def save(self) -> Saved:
        proof = self.prover.mark() if self.prover else None
        return Saved(len(self.store.trail), self.store.lower, len(self.choices), self.names.last, proof)

    def restore(self, saved: Saved) -> None:
        """To a formula that was reduced, but for the hard clauses of a branching."""
        self.store.undo(saved.trail)
        self.store.lower, self.seen, self.names.last = saved.lower, saved.trail, saved.names
        del self.choices[saved.choices :]
        if self.prover and saved.proof:
            self.prover.undo(saved.proof)

    def split(self, branching: Branching) -> tuple[Case, Case]:
        """Adds the hard clauses that the branching rests on."""
        x, rule = branching.literal, branching.rule
        self.say(Note(heading(rule)))
        for flip in branching.flips:
            self._dominate("lemma_8" if rule == 3 and flip.witness != (x,) else f"b{rule}", flip)
        if trio := branching.trio:
            name = self.names.fresh()
            clauses = definition(name, trio.rests)
            numbers = self.prover.define(name, trio.rests) if self.prover else [EMPTY] * len(clauses)
            for literals, number in zip(clauses, numbers, strict=True):
                self.add(Entry(literals, HARD), number)
            return Case(-name), Case(name, trio=trio)
        follow_up = len(CLAIMED[rule]) > 2
        first, second = (Case(side, branching.then.get(side, 0), follow_up=follow_up) for side in (x, -x))
        return first, second

    def assume(self, case: Case) -> None:
        self.say(Assume(case.literal))
        self.fix(case.literal)

    def settle(self, case: Case) -> None:
        """Ends a branching: its hard clauses go, and the formula is reduced."""
        if case.covering:
            self._reduce_cover()
            return
        store, trio = self.store, case.trio
        hard = [place for place, entry in store.clauses.items() if entry.weight == HARD]
        kept = next(place for place in hard if store.clauses[place].literals == trio.rests) if trio else None
        for place in hard:
            if place != kept:
                self.delete(place)
        if trio and kept:
            reduction = trio.resolution("b3_resolution", store)
            self.apply(reduction._replace(kept=reduction.kept | {kept: 0}))
        self.reduce(REDUCTIONS, (), self.stopped)

    def start_cover(self) -> None:
        self.say(Note("set cover"))
        for place, flip in cover.hardenings(self.store):
            if self.stopped():
                return
            self._dominate("set_cover", flip)
            self.delete(place)
        self._reduce_cover()

    def _reduce_cover(self) -> None:
        store, length = self.store, -1
        while length != len(store.trail):
            length = len(store.trail)
            for x in list(cover.sets(store)):
                if self.refuted or self.stopped():
                    return
                if store.degree(x) and (flip := cover.needless(store, x)):
                    self.emit(Unit, self._dominate("subset", flip))
                    self.fix(-x)
                elif pair := cover.implied(store, x):
                    self.emit(Absorb, *pair)
                    store.put(pair[1], None)

    def _dominate(self, rule: str, flip: Flip) -> int:
        return self.add(Entry(flip.clause, HARD), self.prover.dominate(rule, flip) if self.prover else EMPTY)
