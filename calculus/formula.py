"""Weighted clauses, and formulas as multisets of them."""

import operator
from collections.abc import Container, Iterable, Mapping
from typing import NamedTuple

from calculus.errors import InputError
from calculus.weights import HARD, MAX_SUM, MAX_WEIGHT

MAX_VARIABLE = 100_000_000

Literals = tuple[int, ...]


class Clause(NamedTuple):
    """A disjunction of signed integers that costs `weight` when it is false."""

    literals: Literals
    weight: int

    @property
    def hard(self) -> bool:
        return self.weight == HARD

    def holds(self, true: Container[int]) -> bool:
        """Whether the clause is satisfied when just the variables in `true` are true."""
        return any((abs(literal) in true) == (literal > 0) for literal in self.literals)


def distinct(literals: Iterable[int]) -> Literals:
    return tuple(dict.fromkeys(literals))


def is_tautology(literals: Iterable[int]) -> bool:
    present = set(literals)
    return any(-literal in present for literal in present)


class Formula:
    """A weighted partial Max-SAT formula. Its clauses keep their order, since certificates number them from 1.

    `top` is the papers' cap: only an assignment that costs less is a model. `names` labels variables in output.

    >>> formula = Formula(hard=[[1, 2]], soft=[([-1], 3), ([-2], 2)])
    >>> formula.cost([-1, 2]), formula.cost([-1, -2])
    (2, None)
    """

    def __init__(
        self,
        *,
        hard: Iterable[Iterable[int]] = (),
        soft: Iterable[tuple[Iterable[int], int]] = (),
        variables: int = 0,
        top: int | None = None,
        names: Mapping[int, str] | None = None,
    ) -> None:
        if not 0 <= variables <= MAX_VARIABLE:
            raise InputError(f"{variables} variables are past the limit of {MAX_VARIABLE:,}")
        self.clauses: list[Clause] = []
        self.variables = variables
        self.soft_sum = 0
        self.top = None if top is None else checked_top(top)
        self.names = dict(names or {})
        for literals in hard:
            self.add_hard(literals)
        for literals, weight in soft:
            self.add(literals, weight)

    def add(self, literals: Iterable[int], weight: int = 1) -> None:
        """Appends a soft clause."""
        weight = _integer(weight, "weight")
        total = self.sum_with(weight)
        self._append(literals, weight)
        self.soft_sum = total

    def sum_with(self, weight: int) -> int:
        """The sum of the soft weights with one more, if the limits allow that one."""
        if weight < 0:
            raise InputError(
                f"the weight {weight} is negative; give the weight {-weight} to the clause's negation instead "
                f"(for a unit clause, the opposite literal), and subtract {-weight} from the optimum"
            )
        if weight > MAX_WEIGHT:
            raise InputError(f"the weight {weight} is past the limit of 2^63 - 1")
        if self.soft_sum + weight > MAX_SUM:
            raise InputError("the sum of the soft weights is past the limit of 2^64 - 2")
        return self.soft_sum + weight

    def add_hard(self, literals: Iterable[int]) -> None:
        """Appends a hard clause."""
        self._append(literals, HARD)

    def extend(self, clauses: Iterable[Clause]) -> None:
        """Appends clauses of either kind."""
        for literals, weight in clauses:
            if weight == HARD:
                self.add_hard(literals)
            else:
                self.add(literals, weight)

    def _append(self, literals: Iterable[int], weight: int) -> None:
        try:
            clause = tuple(map(operator.index, literals))
        except TypeError:
            raise InputError(f"a clause is a list of non-zero integers, not {literals!r}") from None
        if 0 in clause:
            raise InputError(f"a clause is a list of non-zero integers, but {list(clause)} holds 0")
        greatest = max(map(abs, clause), default=0)
        if greatest > MAX_VARIABLE:
            raise InputError(f"the variable {greatest} is past the limit of {MAX_VARIABLE:,}")
        self.variables = max(self.variables, greatest)
        self.clauses.append(Clause(clause, weight))

    def with_top(self, top: int | None) -> "Formula":
        """A copy under another top."""
        copy = Formula(variables=self.variables, top=top, names=self.names)
        copy.clauses, copy.soft_sum = list(self.clauses), self.soft_sum
        return copy

    def falsified(self, model: Iterable[int]) -> list[int]:
        """The numbers, from 1, of the clauses that are false. A variable that `model` omits is false."""
        true = {literal for literal in model if literal > 0}
        return [number for number, clause in enumerate(self.clauses, 1) if not clause.holds(true)]

    def cost(self, model: Iterable[int]) -> int | None:
        """The weight of the false clauses, whatever `top` is; None if one of them is hard."""
        total = sum(self.clauses[number - 1].weight for number in self.falsified(model))
        return total if total <= self.soft_sum else None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formula) and vars(self) == vars(other)

    def __repr__(self) -> str:
        hard = sum(clause.hard for clause in self.clauses)
        return f"<Formula: {self.variables} variables, {hard} hard and {len(self.clauses) - hard} soft clauses>"


def first_top(formula: Formula) -> int:
    """The top that a proof starts under: the formula's own, or else what no model can cost."""
    return min(formula.top or HARD, formula.soft_sum + 1)


def signed(true: Container[int], variables: int) -> list[int]:
    """A model as a literal for each variable."""
    return [variable if variable in true else -variable for variable in range(1, variables + 1)]


def checked_top(top: int) -> int:
    top = _integer(top, "top")
    if not 0 < top <= HARD:
        raise InputError(f"top must be from 1 to 2^64 - 1, not {top}")
    return top


def _integer(value: int, what: str) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise InputError(f"the {what} {value!r} is no integer; scale all weights by one factor") from None
