"""Weights with top (Larrosa, Heras and de Givry, section 3).

Top changes while a formula is solved, so a hard clause does not carry it. It carries `HARD`, which no top exceeds.
"""

HARD = 2**64 - 1
MAX_WEIGHT = 2**63 - 1
MAX_SUM = HARD - 1


def plus(a: int, b: int, top: int = HARD) -> int:
    """The papers' a ⊕ b: a sum that reaches top is hard."""
    return HARD if a + b >= top else a + b


def minus(a: int, b: int) -> int:
    """The papers' a ⊖ b, for a >= b: a hard weight stays hard."""
    return HARD if a == HARD else a - b
