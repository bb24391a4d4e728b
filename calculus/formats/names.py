"""Tells the notation from DIMACS, and carries variables' names through WCNF in comments: `c name 1 rain`."""

import os
import re

from calculus.formats import files, packing
from calculus.formula import Formula

NAME = r"(?!(T|top)\b(?!'))[^\W\d][\w']*"

_EXTENSION = re.compile(r"\.maxsat(\.(gz|xz|bz2|txt))?$", re.IGNORECASE)
_DIMACS = re.compile(r"p\s+w?cnf\b|(h\s+)?-?[0-9]|%")
_NOTATION = re.compile(r"[({~¬□⊤]|\[ *\]|top[ =]+[0-9]|[^\W\d][\w']*\s*[|∨,]")
_COMMENT = re.compile(rb"(?<![^\r\n])c[ \t]+name[ \t]+([1-9][0-9]{0,8})[ \t]+(\S+)[ \t]*(?![^\r\n])")


def is_notation(head: bytes, path: files.PathLike) -> bool:
    """The first line that is a comment in neither syntax decides. Where it is not clear, the extension does."""
    lines = [line.decode(errors="replace").strip() for line in head.splitlines()]
    lines = [line for line in lines if line and not line.startswith("#")]
    # If every line starts with `c`, these are comments or clauses such as `cold | wet`.
    first = next((line for line in lines if not line.startswith("c")), "".join(lines[:1]))
    return not _DIMACS.match(first) and (has_extension(path) or bool(_NOTATION.match(first)))


def has_extension(path: files.PathLike) -> bool:
    """Whether the file's name is that of a formula in the notation."""
    return bool(_EXTENSION.search(os.fspath(path)))


def comments(formula: Formula) -> list[str]:
    return [f"name {variable} {name}" for variable, name in sorted(formula.names.items())]


def named_in(data: bytes, variables: int) -> dict[int, str]:
    """The names in a WCNF file's comments. They are only labels, so any that would be ambiguous are all ignored."""
    if not _COMMENT.search(packing.head(data, "the formula")):
        return {}
    found = _COMMENT.findall(packing.unpacked(data, "the formula"))
    names = {int(number): name.decode(errors="replace") for number, name in found}
    usable = all(number <= variables and re.fullmatch(NAME, name) for number, name in names.items())
    return names if usable and len(set(names.values())) == len(names) else {}
