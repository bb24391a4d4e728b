"""`maxres.check`: hands a formula's bytes and a certificate to the independent checker."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, BinaryIO

import certify
from calculus.errors import InputError
from calculus.formats import files
from calculus.formats.certificate import Writer
from maxres.problem import Problem, Source, load

if TYPE_CHECKING:
    from calculus.derivation import Derivation


def check(
    formula: Source | Problem, proof: "files.PathLike | bytes | Derivation", *, reference: bool = False
) -> certify.Verdict:
    """Checks a certificate, given as a path, as its bytes or as a concluded derivation.

    A bad certificate raises nothing: its verdict is REJECTED, which is false in a condition.
    `reference` picks the small uncompiled checker that verifies each inference by truth table.
    """
    problem = load(formula)
    with _opened(proof) as stream, formula_errors(problem):
        return certify.check(problem.wcnf, stream, reference=reference)


@contextmanager
def formula_errors(problem: Problem) -> Iterator[None]:
    """Gives the checker's complaint about a formula the name of the file."""
    try:
        yield
    except certify.FormulaError as error:
        raise InputError(error.cause, problem.name, error.line or None) from None


@contextmanager
def _opened(proof: "files.PathLike | bytes | Derivation") -> Iterator[BinaryIO]:
    if isinstance(proof, bytes):
        yield io.BytesIO(proof)
    elif hasattr(proof, "steps"):
        stream = io.BytesIO()
        writer = Writer(stream)
        for step in proof.steps:
            writer.append(step)
        yield io.BytesIO(stream.getvalue())
    else:
        with files.reading(proof) as file:
            yield file
