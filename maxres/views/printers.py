"""Printers that keep a user's names and notes as text, whatever they hold."""

import re
from collections.abc import Mapping

from calculus.printer import ASCII, PAPER, Printer, Symbols
from calculus.weights import HARD

INDEXED = re.compile(r"([A-Za-z])([0-9]+)")  # a name that the papers would set with a subscript
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


class TextPrinter(Printer):
    r"""Control characters are spelled out, so that they reach no terminal.

    >>> TextPrinter({1: "a\x1b[2J"}).literal(-1)
    '¬a\\x1b[2J'
    """

    def __init__(self, names: Mapping[int, str], symbols: Symbols = PAPER) -> None:
        super().__init__(names, symbols)

    def text(self, text: str) -> str:
        """Anything that a user wrote."""
        if text.isprintable():
            return text
        return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)

    def variable(self, variable: int) -> str:
        return self.text(super().variable(variable))

    def bound(self, bound: int) -> str:
        return self.text("∞") if bound == HARD else str(bound)

    def cost(self, cost: int, top: int) -> str:
        return self.weight(HARD if cost >= top else cost)


class AsciiPrinter(TextPrinter):
    """For a terminal that cannot encode the papers' symbols."""

    def __init__(self, names: Mapping[int, str]) -> None:
        super().__init__(names, ASCII)

    def text(self, text: str) -> str:
        return super().text(text).replace("∞", "inf").encode("ascii", "backslashreplace").decode()


class SubscriptPrinter(TextPrinter):
    """
    >>> SubscriptPrinter({}).literal(-12)
    '¬x₁₂'
    """

    def variable(self, variable: int) -> str:
        name = super().variable(variable)
        lowered = name.translate(_SUBSCRIPTS)
        return lowered if INDEXED.fullmatch(name) and lowered not in self._taken else name
