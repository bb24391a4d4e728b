"""How `encode` and `generate` write a formula: as WCNF, or in the notation if the file's name asks for it."""

from collections.abc import Sequence

from calculus.errors import InputError
from calculus.formats import names, wcnf
from calculus.formula import Formula


def dump(formula: Formula, path: str, comments: Sequence[str], *, header: bool) -> bytes:
    if not names.has_extension(path):
        return wcnf.dump(formula, comments, header=header)
    if header:
        raise InputError("--header is for WCNF, and this name asks for the notation", path)
    from calculus.notation import formulas

    return ("".join(f"# {comment}\n" for comment in comments) + formulas.dump(formula)).encode()
