"""Max-SAT resolution in clausal form (Bonet, Levy and Manyà, definitions 1 and 13).

With hard premises it is Max-RES (Larrosa, Heras and de Givry, section 4.3).
"""

from collections.abc import Iterable, Iterator

from calculus.formula import Clause, Literals, distinct, is_tautology


def or_not(clause: Literals, negated: Literals) -> Iterator[Literals]:
    """The clauses of `clause ∨ ¬(negated)` in prefix form. No assignment falsifies two of them.

    >>> list(or_not((1,), (2, 3)))
    [(1, -2), (1, 2, -3)]
    """
    for literal in negated:
        if literal in clause:
            continue
        if -literal in clause:
            yield clause
            return
        yield (*clause, -literal)
        clause = (*clause, literal)


def clausal_form(plain: Literals, negated: Iterable[Literals]) -> list[Literals]:
    """The same for any number of negated disjunctions. A tautology has no clauses."""
    clauses = [] if is_tautology(plain) else [distinct(plain)]
    for group in negated:
        clauses = [longer for clause in clauses for longer in or_not(clause, group)]
    return clauses


def conclusions(first: Clause, second: Clause, pivot: int, order: Literals = ()) -> list[Literals]:
    """The resolvent and the compensation clauses of `pivot ∨ A` and `¬pivot ∨ B`, without tautologies.

    A hard premise stays, and would absorb its own compensation clauses, so it gets none.
    """
    a, b = _ordered(first.literals, pivot, order), _ordered(second.literals, -pivot, order)
    clauses = [] if is_tautology(a + b) else [distinct(a + b)]
    if not first.hard:
        clauses += or_not((pivot, *a), b)
    if not second.hard:
        clauses += or_not((-pivot, *b), a)
    return clauses


def _ordered(literals: Literals, pivot: int, order: Literals) -> Literals:
    rest = sorted((literal for literal in literals if literal != pivot), key=abs)
    return distinct([literal for literal in order if literal in rest] + rest) if order else tuple(rest)
