"""Refutes a few small pseudo-Boolean constraints, by lemmas that VeriPB can check with propagation alone."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from calculus.formula import Literals


class Constraint(NamedTuple):
    """The sum of the coefficients of the true literals is at least the degree."""

    terms: tuple[tuple[int, int], ...]  # each a coefficient and a literal
    degree: int

    @staticmethod
    def of(clause: Sequence[int]) -> "Constraint":
        return Constraint(tuple((1, literal) for literal in clause), 1)

    def negation(self) -> "Constraint":
        total = sum(coefficient for coefficient, _ in self.terms)
        return Constraint(
            tuple((coefficient, -literal) for coefficient, literal in self.terms), total - self.degree + 1
        )


class Lemma(NamedTuple):
    """A clause, and the places of the constraints that imply it. The lemmas take the places after the constraints."""

    literals: Literals
    hints: tuple[int, ...]


def refute(constraints: Sequence[Constraint], variables: int) -> list[Lemma] | None:
    """DPLL with backjumping on the variables 1 to `variables`. The last lemma is empty; None if there is a model."""
    lemmas: list[Lemma] = []

    # The cause of a literal or a conflict is a set of bits: one for each decision's depth, then one for each place.
    def search(known: dict[int, Constraint], causes: dict[int, int], decisions: Literals) -> int | None:
        while (conflict := _propagate(known, causes, variables)) is None:
            if not (literal := _decision(known, causes, variables)):
                return None
            bit = 1 << len(decisions)
            conflict = search(dict(known), causes | {literal: bit}, (*decisions, literal))
            if conflict is None or not conflict & bit:
                break
            place = len(constraints) + len(lemmas)
            known[place] = Constraint.of(learn(conflict, (*decisions, literal)))
        return conflict

    def learn(conflict: int, decisions: Literals) -> Literals:
        literals = tuple(-literal for depth, literal in enumerate(decisions) if conflict >> depth & 1)
        places, hints = conflict >> variables, []
        while places:
            hints.append((places & -places).bit_length() - 1)
            places &= places - 1
        lemmas.append(Lemma(literals, tuple(hints)))
        return literals

    if (conflict := search(dict(enumerate(constraints)), {}, ())) is None:
        return None
    learn(conflict, ())
    return lemmas


def _propagate(known: dict[int, Constraint], causes: dict[int, int], variables: int) -> int | None:
    """Adds the implied literals to `causes`, and drops the satisfied constraints. Returns the cause of a conflict."""
    size = -1
    while size < len(causes):
        size = len(causes)
        for place, (terms, degree) in list(known.items()):
            slack, cause, true = -degree, 1 << variables + place, 0
            for coefficient, literal in terms:
                if -literal in causes:
                    cause |= causes[-literal]
                else:
                    slack += coefficient
                    true += coefficient if literal in causes else 0
            if slack < 0:
                return cause
            if true >= degree:
                del known[place]
                continue
            for coefficient, literal in terms:
                if coefficient > slack and -literal not in causes:
                    causes.setdefault(literal, cause)
    return None


def _decision(known: dict[int, Constraint], causes: dict[int, int], variables: int) -> int:
    """The negation of the literal that is most frequent in short constraints, or 0."""
    scores: defaultdict[int, float] = defaultdict(float)
    for terms, _ in known.values():
        free = [literal for _, literal in terms if literal not in causes and -literal not in causes]
        for literal in free:
            if abs(literal) <= variables:
                scores[-literal] += 1 / len(free) ** 2
    return max(scores, key=lambda literal: (scores[literal] + scores.get(-literal, 0), scores[literal]), default=0)
