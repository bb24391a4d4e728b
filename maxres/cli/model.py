"""A model as the MaxSAT Evaluation prints it."""

from collections.abc import Iterable

from calculus.formula import Formula


def model_lines(formula: Formula, true: Iterable[int]) -> str:
    """The `v` line, after a comment with the values by name if the formula has names."""
    bits = bytearray(b"0") * formula.variables
    for variable in true:
        bits[variable - 1] = ord("1")
    named = ", ".join(f"{name} = {chr(bits[variable - 1])}" for variable, name in sorted(formula.names.items()))
    return f"c {named}\n" * bool(named) + f"v {bits.decode()}"
