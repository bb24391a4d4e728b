"""From whatever the user has to a formula for the solver and the bytes of a WCNF file for the checker."""

import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Protocol, runtime_checkable

from calculus.errors import InputError, InputWarning
from calculus.formats import certificate, files, names, packing, wcnf
from calculus.formula import MAX_VARIABLE, Formula


@runtime_checkable
class PySatFormula(Protocol):
    """PySAT's `WCNF`, known by its fields so that PySAT need not be installed."""

    hard: Sequence[Sequence[int]]
    soft: Sequence[Sequence[int]]
    wght: Sequence[int]
    nv: int


Source = Formula | PySatFormula | files.PathLike


class Problem:
    """A file is read once. The checker gets its very bytes, never the solver's reading of them.

    The notation is the exception: the checker reads only WCNF, so it gets the formula as converted here.
    """

    def __init__(self, source: Source, content: bytes | None = None) -> None:
        """`content` is for a caller who has read the file already."""
        self.paths: list[files.PathLike] = []
        self.name = "the formula"
        self.is_wcnf = False  # whether `wcnf` is the user's own file
        if isinstance(source, str | os.PathLike):
            self.paths, self.name = [source], files.name_of(source)
            content = files.read_bytes(source) if content is None else content
            head = packing.head(content, self.name)
            if head.startswith(certificate.MAGIC):
                raise InputError("this is a certificate, where a formula belongs; the formula comes first", self.name)
            if not head:
                warnings.warn(f"{self.name}: it is empty, so the formula has no clauses", InputWarning, stacklevel=2)
            if names.is_notation(head, source):
                from calculus.notation import formulas

                self.formula = formulas.parse(files.decoded(content, self.name), self.name)
            else:
                self.wcnf, self.is_wcnf = content, True
        else:
            self.formula = _converted(source)

    @cached_property
    def formula(self) -> Formula:
        formula = wcnf.parse(self.wcnf, self.name)
        formula.names = names.named_in(self.wcnf, formula.variables)
        return formula

    def warn_of_doubts(self) -> None:
        """The checker takes a file as it is. Its user should still hear of one that looks cut off."""
        if "formula" not in vars(self) and wcnf.may_get_a_warning(self.wcnf, self.name):
            wcnf.skim(self.wcnf, self.name)

    @property
    def names(self) -> dict[int, str]:
        """The variables' names, without reading a large file for nothing."""
        named = "formula" in vars(self) or names.named_in(self.wcnf, MAX_VARIABLE)
        return self.formula.names if named else {}

    @cached_property
    def wcnf(self) -> bytes:
        return wcnf.dump(self.formula)


def load(source: "Source | Problem") -> Problem:
    return source if isinstance(source, Problem) else Problem(source)


@contextmanager
def in_order(formula: files.PathLike, proof: files.PathLike | None) -> Iterator[None]:
    """Adds to an error about the formula that the proof would do for one, if so."""
    try:
        yield
    except InputError as error:
        if error.source != files.name_of(formula) or "formula comes first" in error.cause or not _is_formula(proof):
            raise
        cause = f"{error.cause}\n{proof} is a formula; are the two swapped? The formula comes first"
        raise InputError(cause, error.source, error.line) from None


def _is_formula(path: files.PathLike | None) -> bool:
    try:
        with warnings.catch_warnings(action="ignore"):
            return path is not None and os.path.isfile(path) and bool(read(path).clauses)
    except InputError:
        return False


def read(source: Source) -> Formula:
    """The formula in a file (`-` is standard input), or in a PySAT `WCNF`, whose soft clauses come first."""
    return Problem(source).formula


def _converted(source: object) -> Formula:
    if isinstance(source, Formula):
        return source
    if not isinstance(source, PySatFormula):
        raise TypeError(f"expected a path, a Formula or a PySAT WCNF, not {type(source).__name__}")
    if getattr(source, "atms", None):
        raise InputError("the formula has cardinality constraints (`atms`); encode them with pysat.card.CardEnc first")
    # PySAT writes the soft clauses first, so a certificate for the object also fits the file that it saves.
    formula = Formula(soft=zip(source.soft, map(_whole, source.wght), strict=True), variables=source.nv)
    for literals in source.hard:
        formula.add_hard(literals)
    return formula


def _whole(weight: int) -> int:
    """PySAT keeps a weight such as 3.0 as a float or a Decimal."""
    return int(weight) if weight % 1 == 0 else weight
