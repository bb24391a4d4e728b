"""One application of a reduction, as data: what it does, and how to prove that when no truth table is wide enough."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from calculus.formula import is_tautology
from calculus.rules.reduction.store import Key, Store


class Flip(NamedTuple):
    """Dominance: where `clause` is false, making the literals `witness` true costs nothing. So it may be made hard.

    The clause holds a literal of the witness. The flip may falsify one clause, if it satisfies one within `clause`.
    """

    clause: Key
    witness: tuple[int, ...]


class Clash(NamedTuple):
    """Max-SAT resolution of the clauses in two places, of which the first holds `pivot`."""

    first: int
    second: int
    pivot: int
    compensated: bool = True  # whether the rest of the recipe needs more than the resolvent


class Weakening(NamedTuple):
    place: int
    literal: int


class Conclusion(NamedTuple):
    literals: Key
    weight: int
    source: int = 0  # the place of the premise that pays for it, if it needs one beside what the recipe has made


class Reduction(NamedTuple):
    rule: str  # its name in the catalogue
    kept: dict[int, int]  # each premise's place, and the weight that it keeps
    conclusions: list[Conclusion]
    pivot: int = 0  # a model of the result is one of the premises, once this variable has its better value
    recipe: Sequence[Flip | Clash | Weakening] = ()  # after these moves, unit propagation gives each conclusion

    @property
    def local(self) -> tuple[int, ...]:
        flipped = (literal for move in self.recipe if isinstance(move, Flip) for literal in move.witness)
        return tuple(sorted(set(map(abs, (self.pivot, *flipped))) - {0}))


Matcher = Callable[[Store, int], Iterator[Reduction]]  # the applications at a literal; each may be made before the next


def concluded(clauses: Iterable[tuple[Key, int, int]]) -> list[Conclusion]:
    """R-Rule 1: tautologies go as soon as they arise."""
    return [Conclusion(*clause) for clause in clauses if not is_tautology(clause[0])]
