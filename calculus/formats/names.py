"""Tells the notation from DIMACS, and carries variables' names through WCNF in comments: `c name 1 rain`."""

import os
import re

from calculus.formats import files
from calculus.formula import Formula

NAME = r"(?!(T|top)\b(?!'))[^\W\d][\w']*"

_EXTENSION = re.compile(r"\.maxsat(\.(gz|xz|bz2|txt))?$", re.IGNORECASE)
_DIMACS = re.compile(r"p\s+w?cnf\b|(h\s+)?-?[0-9]|%")
_NOTATION = re.compile(r"[({~¬□⊤]|\[ *\]|top[ =]+[0-9]|[^\W\d][\w']*\s*[|∨,]")
_COMMENT = re.compile(rb"^c name ([1-9][0-9]{0,8}) (\S+)\s*$", re.MULTILINE)
_HEAD = 1 << 16


def is_notation(data: bytes, path: files.PathLike) -> bool:
    """The first line that is a comment in neither syntax decides. Where it is not clear, the extension does.

    A packed file is only looked into if its name suggests the notation, to spare unpacking a large WCNF twice.
    """
    named = bool(_EXTENSION.search(os.fspath(path)))
    if not named and files.is_packed(data):
        return False
    head = files.decoded(data if files.is_packed(data) else data[:_HEAD], files.name_of(path), "replace")
    lines = (line.strip() for line in head.split("\n"))
    first = next((line for line in lines if line and not line.startswith(("c", "#"))), "")
    return not _DIMACS.match(first) and (named or bool(_NOTATION.match(first)))


def comments(formula: Formula) -> list[str]:
    return [f"name {variable} {name}" for variable, name in sorted(formula.names.items())]


def named_in(data: bytes, variables: int) -> dict[int, str]:
    """The names in a WCNF file's comments. They are only labels, so any that would be ambiguous are all ignored."""
    if b"c name " not in data[:_HEAD]:
        return {}
    names = {int(number): name.decode(errors="replace") for number, name in _COMMENT.findall(data)}
    usable = all(number <= variables and re.fullmatch(NAME, name) for number, name in names.items())
    return names if usable and len(set(names.values())) == len(names) else {}
