"""A formula that stands for a choice among vertices, variables or bids, and can say what a model chose."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import ClassVar

from calculus.errors import InputError
from calculus.formula import Formula
from calculus.weights import MAX_SUM

Amount = int | Decimal

MAX_LITERALS = 100_000_000  # some 10 GB; a short input or command can ask for far more
_MAX_PLACES = 30


@dataclass(frozen=True)
class Solution:
    chosen: tuple[Hashable, ...]  # the vertices, variables or bids, under the input's own labels
    value: Amount  # what the problem optimises, in the input's own units
    description: str

    def __str__(self) -> str:
        return self.description


class Encoding(Formula):
    """Variable i is true if the i-th of `items` is chosen. The input's amounts, times `scale`, are the weights."""

    meaning: ClassVar[str]

    def __init__(self, items: Sequence[Hashable], amounts: Iterable[Amount]) -> None:
        super().__init__()
        self.items = items
        self._places, self._weights = _scaled(list(amounts))

    @property
    def scale(self) -> int:
        return int(10**self._places)

    def decode(self, model: Iterable[int] | None) -> Solution:
        """What a model means. A variable that it omits is false."""
        if model is None:
            raise InputError("there is no model to decode")
        literals = list(model)
        if 0 in literals or any(isinstance(literal, bool) for literal in literals):
            raise InputError("a model is a list of signed variables such as [1, -2], not of truth values")
        true = {literal for literal in literals if literal > 0}
        for number in self.falsified(true):
            if self.clauses[number - 1].hard:
                raise InputError(f"the model is no solution: it falsifies the encoding's hard clause {number}")
        variables = sorted(variable for variable in true if variable <= len(self.items))
        chosen = tuple(self.items[variable - 1] for variable in variables)
        places = self._counted(variables)
        value = self._amount(sum(self._weights[place] for place in places))
        weighted = any(weight != self.scale for weight in self._weights)
        shown = f"{Decimal(value):f}" if weighted else None
        return Solution(chosen, value, self._describe(len(places), shown, " ".join(map(str, chosen)) or "none"))

    def _counted(self, variables: list[int]) -> list[int]:
        """The places of the amounts that make up a solution's value."""
        return [variable - 1 for variable in variables]

    def _describe(self, count: int, value: str | None, chosen: str) -> str:
        """`value` is None if all amounts are 1."""
        raise NotImplementedError

    def _prefer(self, sign: int) -> None:
        """Makes each item's amount the cost of leaving it out, or with `sign` -1 of choosing it."""
        for variable, weight in enumerate(self._weights, 1):
            if weight:
                self.add((sign * variable if weight > 0 else -sign * variable,), abs(weight))

    def _amount(self, weight: int) -> Amount:
        return Decimal(f"{weight}e-{self._places}") if self._places else weight


def require_room(literals: int) -> None:
    if literals > MAX_LITERALS:
        raise InputError(f"the formula would have {literals:,} literals, past the limit of {MAX_LITERALS:,}")


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def _scaled(amounts: list[Amount]) -> tuple[int, list[int]]:
    """The least power of ten that makes all amounts whole, and the whole numbers. Nothing is rounded."""
    exact = {amount: Fraction(amount) for amount in set(amounts)}
    for places in range(_MAX_PLACES + 1):
        if all(10**places % fraction.denominator == 0 for fraction in exact.values()):
            whole = {amount: int(fraction * 10**places) for amount, fraction in exact.items()}
            weights = [whole[amount] for amount in amounts]
            # An edge of a cut is two clauses, so its weight counts twice.
            if not places or sum(map(abs, weights)) <= MAX_SUM // 2:
                return places, weights
            break
    raise InputError("the weights have too many digits to be scaled to 64-bit integers; round them")
