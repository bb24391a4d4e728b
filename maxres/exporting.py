"""`maxres.export`: a proof for an outside checker, for those who would trust neither of ours."""

import io
import os
import shutil
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, BinaryIO

import certify
from calculus.errors import InputError, InputWarning
from calculus.formats import certificate, files
from calculus.veripb.reading import obstacle
from calculus.veripb.translation import translate
from maxres import checking, proofs
from maxres.problem import Problem, Source, load

if TYPE_CHECKING:
    from calculus.derivation import Derivation


def export(
    formula: Source | Problem,
    proof: "files.PathLike | bytes | Derivation",
    *,
    veripb: files.PathLike,
    rules: proofs.RuleFiles = (),
) -> certify.Verdict:
    """Checks a proof as `maxres.check` does, and writes it to the file `veripb` for VeriPB 3.

    Returns the verdict, which VeriPB will confirm. If that is REJECTED, nothing is written.
    An `InputWarning` tells if VeriPB needs a converted copy of the formula's file.
    """
    problem = load(formula)
    parsed = problem.formula  # before the check, which would otherwise give the same warnings
    rules = proofs.rule_files(rules)
    inputs = [*problem.paths, *rules, *([proof] if isinstance(proof, str | os.PathLike) else [])]
    with _rereadable(proof) as source:
        if verdict := checking.check(problem, source, rules=rules):
            with checking.opened(problem, source, rules) as stream, files.writing(veripb, *inputs) as output:
                own = veripb != "-" and _is_new_plain_file(output)
                translate(parsed, certificate.Reader(stream), verdict.lower, verdict.model, output, own)
            _warn_if_unreadable(problem)
    return verdict


def _is_new_plain_file(output: BinaryIO) -> bool:
    """A compressor cannot take back what it wrote, and a file opened for appending holds more than the proof."""
    raw = getattr(output, "raw", None)
    return isinstance(raw, io.FileIO) and "a" not in raw.mode


def _warn_if_unreadable(problem: Problem) -> None:
    if not problem.paths:
        return
    found = obstacle(problem.wcnf) if problem.is_wcnf else ("VeriPB cannot read the notation", None)
    if found:
        cause = f"{found[0]}; give it the copy that `maxres convert FILE -o COPY.wcnf` writes"
        warnings.warn(str(InputError(cause, problem.name, found[1])), InputWarning, stacklevel=3)


@contextmanager
def _rereadable(proof: "files.PathLike | bytes | Derivation") -> Iterator["files.PathLike | bytes | Derivation"]:
    """A proof is read twice, so one from a pipe is copied first."""
    if not isinstance(proof, str | os.PathLike) or (proof != "-" and os.path.isfile(proof)):
        yield proof
        return
    with files.reading(proof) as pipe, tempfile.TemporaryDirectory(prefix="maxres-") as folder:
        with open(path := os.path.join(folder, "proof"), "wb") as copy:
            shutil.copyfileobj(pipe, copy)
        yield path
