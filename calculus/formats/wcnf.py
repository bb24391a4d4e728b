"""The DIMACS dialects CNF, WCNF with a header and WCNF since 2022. docs/input.md has their rules."""

import re
import warnings
from collections.abc import Iterable, Iterator

from calculus.errors import InputError, InputWarning
from calculus.formats.files import quoted, unpacked
from calculus.formula import MAX_VARIABLE, Formula
from calculus.weights import HARD

_INTEGER = re.compile(rb"-?[0-9]{1,40}")
_FRACTION = re.compile(rb"-?([0-9]*[.,][0-9]+|[0-9]+\.?)([eE][-+]?[0-9]+)?")
_HEADERS = "`p wcnf VARIABLES CLAUSES [TOP]` or `p cnf VARIABLES CLAUSES`"


def parse(data: bytes, source: str = "the formula") -> Formula:
    reader = _Reader()
    try:
        reader.read(unpacked(data, source).splitlines())
    except InputError as error:
        raise InputError(error.cause, source, error.line or reader.line or None) from None
    for doubt in reader.doubts():
        warnings.warn(f"{source}: {doubt}", InputWarning, stacklevel=2)
    return reader.formula


def dump(formula: Formula, comments: Iterable[str] = (), *, header: bool = False) -> bytes:
    """WCNF since 2022, or with `header` the older dialect. The formula's top and names are not part of either."""
    lines = [f"c {line}".rstrip() for comment in comments for line in comment.splitlines()]
    hard = str(formula.soft_sum + 1) if header else "h"
    if header:
        lines.append(f"p wcnf {formula.variables} {len(formula.clauses)} {hard}")
    for literals, weight in formula.clauses:
        lines.append(" ".join([hard if weight == HARD else str(weight), *map(str, literals), "0"]))
    return "".join(line + "\n" for line in lines).encode(errors="replace")


class _Reader:
    def __init__(self) -> None:
        self.formula = Formula()
        self.line = 0
        self.declared: tuple[int, int] | None = None  # variables and clauses
        self.weighted = True
        self.top: int | None = None
        self.above_top = 0
        self.start = 0  # the line on which the unfinished clause starts; 0 between clauses
        self.weight: int | None = 1  # None is hard
        self.literals: list[int] = []

    def read(self, lines: list[bytes]) -> None:
        ended = False
        for self.line, line in enumerate(lines, 1):
            words = line.split()
            if not words or words[0].startswith(b"c"):
                continue
            if ended:
                if set(words) != {b"0"}:
                    raise InputError("the clauses go on after the `%` that ends them")
            elif words == [b"%"]:
                ended = True
            elif words[0] == b"p":
                self._header(words)
            else:
                for word in words:
                    self._word(word)
        if self.start:
            promised = self.declared and self.declared[1] > len(self.formula.clauses) + 1
            more = " and the header promises more clauses" if promised else ""
            raise InputError(f"the last clause has no closing 0{more}; the file may be cut off", line=self.start)

    def _header(self, words: list[bytes]) -> None:
        if self.declared or self.start or self.formula.clauses:
            raise InputError("a header may stand only once, before the first clause")
        shapes = {(b"cnf", 4), (b"wcnf", 4), (b"wcnf", 5)}
        numbers = all(word.isdigit() and _INTEGER.fullmatch(word) for word in words[2:])
        if (b"".join(words[1:2]), len(words)) not in shapes or not numbers:
            raise InputError(f"the header must be {_HEADERS}, not {quoted(b' '.join(words))}")
        variables, clauses, *top = map(int, words[2:])
        if top == [0]:
            raise InputError("the header's top must be at least 1")
        self.formula = Formula(variables=variables)
        self.declared, self.weighted, self.top = (variables, clauses), words[1] == b"wcnf", top[0] if top else None

    def _word(self, word: bytes) -> None:
        if not self.start:
            self.start = self.line
            if self.weighted:
                self.weight = self._weight(word)
                return
        if not _INTEGER.fullmatch(word) or (word.startswith(b"-") and not int(word)):
            raise InputError(f"expected a literal or 0, but found {quoted(word)}")
        if literal := int(word):
            if abs(literal) > MAX_VARIABLE:
                raise InputError(f"the variable {abs(literal)} is past the limit of {MAX_VARIABLE:,}")
            self.literals.append(literal)
            return
        if self.weight is None:
            self.formula.add_hard(self.literals)
        else:
            self.formula.add(self.literals, self.weight)
        self.start, self.literals = 0, []

    def _weight(self, word: bytes) -> int | None:
        if word == b"h":
            return None
        if not _INTEGER.fullmatch(word) or (word.startswith(b"-") and not int(word)):
            if _FRACTION.fullmatch(word) and not word.lstrip(b"-").isdigit():
                raise InputError(f"the weight {quoted(word)} is no integer; scale all weights by one factor")
            raise InputError(f"expected a weight or `h`, but found {quoted(word)}")
        weight = int(word)
        if self.top is None or weight < self.top:
            return weight
        self.above_top += weight > self.top
        return None

    def doubts(self) -> Iterator[str]:
        found = (self.formula.variables, len(self.formula.clauses))
        if self.declared and self.declared != found:
            yield "the header declares {} variables and {} clauses, but the file has {} and {}".format(
                *self.declared, *found
            )
        if self.above_top:
            yield f"{self.above_top} weights exceed the header's top, {self.top}, and count as hard"
