"""Checks a certificate against a WCNF file. It imports nothing from the solver, and trusts nothing in a certificate.

>>> from io import BytesIO
>>> str(check(b"3 1 0\\n", BytesIO(b"maxres certificate 1 text\\nmodel 1 0\\nconclude 0 0\\n")))
'VERIFIED OPTIMUM 0'
"""

from collections.abc import Iterable
from typing import BinaryIO

from certify import wcnf
from certify.verdict import Rejection, Verdict
from certify.wcnf import FormulaError

__all__ = ["FormulaError", "Rejection", "Verdict", "check", "cost"]


def check(formula: bytes, proof: BinaryIO, *, reference: bool = False, output: bytes | None = None) -> Verdict:
    """Replays the certificate `proof`, which may be a pipe, on the content of a WCNF file.

    A bad formula raises FormulaError. Whatever is wrong with the certificate gives a rejected verdict.
    With `output`, the content of a second file, the certificate must show that both have the same optimum.
    """
    if output is not None:
        from certify import same_optimum

        return same_optimum.verify(formula, proof, output)
    if reference:
        from certify.reference import verify
    else:
        from certify.fast import verify

    return verify(formula, proof)


def cost(formula: bytes, true_variables: Iterable[int]) -> int | None:
    """What the WCNF file costs with just these variables true, or None if that falsifies a hard clause."""
    broken = wcnf.falsified(wcnf.read(formula), set(true_variables)).values()
    return None if wcnf.HARD in broken else sum(broken)
