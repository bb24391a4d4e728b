"""Theorem 17: a Max-SAT refutation of S steps holds a classical refutation of at most S steps.

Each clause of the derivation has a *shadow*: a classically derived clause that is part of it. A compensation clause
contains its premise, and takes that one's shadow. A resolvent takes the resolvent of the two shadows, or the shadow
that lacks the pivot. So the shadow of the empty clause is empty.
"""

from collections.abc import Iterable
from typing import BinaryIO, NamedTuple

from calculus.derivation import Derivation, Effect
from calculus.errors import IllegalStepError
from calculus.formula import Formula
from calculus.steps import Absorb, Aggregate, Conclude, Delete, Harden, Imply, Model, Note, Resolve, Step, Top


class Resolvent(NamedTuple):
    """A classical clause. Those of the formula have its numbers, and no parents."""

    number: int
    literals: frozenset[int]
    parents: tuple[int, ...] = ()


def refutation(formula: Formula, steps: Iterable[Step]) -> list[Resolvent]:
    """Classical resolution steps from the formula's clauses, whatever they weigh, to the empty clause.

    Only the steps that the empty clause rests on are kept.
    """
    shadows = {n: Resolvent(n, frozenset(clause.literals)) for n, clause in enumerate(formula.clauses, 1)}
    for number, clause in enumerate(formula.clauses, 1):
        if not clause.literals:
            return [Resolvent(len(shadows) + 1, frozenset(), (number,))]
    derived: list[Resolvent] = []
    for effect in Derivation(formula).replay(steps):
        sources = [shadows[premise.number] for premise in effect.premises]
        if isinstance(effect.step, Resolve):
            pivot, (first, second) = effect.step.pivot, sources
            if pivot in first.literals and -pivot in second.literals:
                literals = (first.literals | second.literals) - {pivot, -pivot}
                number = len(formula.clauses) + len(derived) + 1
                derived.append(Resolvent(number, literals, (first.number, second.number)))
                if not literals:
                    return _trimmed(derived, len(formula.clauses))
                sources.append(derived[-1])
        else:
            _require_plain(effect)
        for number, clause in effect.conclusions:
            shadows[number] = next(source for source in sources if source.literals.issubset(clause.literals))
    raise IllegalStepError("the derivation never reaches the empty clause, so it holds no refutation")


def _require_plain(effect: Effect) -> None:
    if isinstance(effect.step, Aggregate | Absorb | Harden | Delete | Model | Top | Note | Conclude):
        return
    if isinstance(effect.step, Imply):
        literals = set(effect.step.literals)
        if any(literals.issuperset(premise.clause.literals) for premise in effect.premises):
            return
    raise IllegalStepError(
        f"a classical refutation is read off Max-RES steps, and `{type(effect.step).__name__.lower()}` is none; "
        "`solve --engine dp` writes such a proof"
    )


def _trimmed(derived: list[Resolvent], inputs: int) -> list[Resolvent]:
    needed = {derived[-1].number}
    for resolvent in reversed(derived):
        if resolvent.number in needed:
            needed.update(resolvent.parents)
    kept = [resolvent for resolvent in derived if resolvent.number in needed]
    numbers = {resolvent.number: number for number, resolvent in enumerate(kept, inputs + 1)}
    return [Resolvent(numbers[n], literals, tuple(numbers.get(p, p) for p in parents)) for n, literals, parents in kept]


def write_lrat(resolvents: Iterable[Resolvent], output: BinaryIO) -> None:
    """Under the resolvent's negation the first parent is a unit, and the second then false."""
    for number, literals, parents in resolvents:
        output.write(" ".join(map(str, [number, *sorted(literals, key=abs), 0, *parents, 0])).encode() + b"\n")
