"""How VeriPB 3.0.2 reads a WCNF file: which files it can read, and the names and numbers that it gives."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from calculus.formats import files, packing
from calculus.formula import Formula, Literals

_CLAUSES = re.compile(rb"[ \t\r]*+(?:(?:h|0|-?[1-9][0-9]*+)(?:[ \t\r]++|$))*+")
_COMMENT = re.compile(rb"[ \t\r]*+c[^\r]*+\r*+")


class Input(NamedTuple):
    """A clause of the file. A soft one has the literal `cost` in the objective, which is true where it is false."""

    literals: Literals
    weight: int
    cost: str  # empty for a hard clause, and for a soft one without literals
    constraint: int  # 0 for a soft clause with fewer than two literals, repeats included


def name(literal: int) -> str:
    return f"x{literal}" if literal > 0 else f"~x{-literal}"


def inputs(formula: Formula) -> Iterator[Input]:
    constraints = 0
    for number, clause in enumerate(formula.clauses, 1):
        if clause.hard or len(clause.literals) > 1:
            constraints += 1
            yield Input(*clause, "" if clause.hard else f"~_b{number}", constraints)
        else:
            yield Input(*clause, name(-clause.literals[0]) if clause.literals else "", 0)


def solution(formula: Formula, true: set[int]) -> Iterator[str]:
    """The model with just these variables true, as VeriPB wants it: with a value for each variable that it knows."""
    for variable in sorted({abs(literal) for clause in formula.clauses for literal in clause.literals}):
        yield name(variable if variable in true else -variable)
    for clause, read in zip(formula.clauses, inputs(formula), strict=True):
        if read.cost and read.constraint:
            yield read.cost.removeprefix("~") if clause.holds(true) else read.cost


def obstacle(content: bytes) -> tuple[str, int | None] | None:
    """What keeps VeriPB from reading a valid file as maxres does, and on which line.

    >>> obstacle(b"c An old file.\\np wcnf 1 1\\n3 1 0\\n")
    ('VeriPB 3.0.2 cannot read a `p` header', 2)
    """
    if packing.head(content, "", 8) != content[:8]:
        return "VeriPB 3.0.2 cannot read a file that is compressed or has a byte-order mark", None
    for number, line in enumerate(content.split(b"\n"), 1):
        if not _CLAUSES.fullmatch(line) and (fault := _fault(line)):
            return f"VeriPB 3.0.2 {fault}", number
    return None


def _fault(line: bytes) -> str | None:
    try:
        line.decode()
    except UnicodeError:
        return "silently ignores the file from the first line that is not UTF-8"
    if _COMMENT.fullmatch(line):
        return None
    if line.lstrip().startswith(b"p"):
        return "cannot read a `p` header"
    if b"\r" in line.strip():
        return "does not end a comment at a lone carriage return"
    if re.search(rb"(?<![0-9])0[0-9]", line):
        return "takes a variable with a leading zero for another one"
    return f"cannot read {files.quoted(line)}"
