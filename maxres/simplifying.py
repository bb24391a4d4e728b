"""`maxres.simplify` and `maxres.lift`: a smaller formula for any solver, and that solver's model carried back."""

import io
import os
import warnings
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass, field
from itertools import product
from typing import TYPE_CHECKING

import certify
from calculus.errors import InputError, InputWarning
from calculus.formats import files, wcnf
from calculus.formats.certificate import Encoding, Writer
from calculus.formula import Formula, signed
from calculus.weights import HARD
from certify.same_optimum import Repair, SameOptimum
from maxres import checking
from maxres.problem import Problem, Source, load
from maxres.solving import RejectedError

if TYPE_CHECKING:
    from calculus.solvers.simplifier.engine import Savings


@dataclass(frozen=True)
class Simplification:
    """`formula` has the input's optimum and keeps its numbers for the variables."""

    formula: Formula
    lower: int | None  # the cost that is proved already, and is part of `formula`; None if there is no model
    removed: "dict[str, Savings]" = field(repr=False)  # by rule
    verdict: certify.Verdict | None = field(repr=False)  # None if the check was switched off
    certificate: bytes = field(repr=False)


def simplify(
    formula: Source | Problem,
    output: files.PathLike | None = None,
    *,
    proof: files.PathLike | None = None,
    proof_format: Encoding = "binary",
    check: bool = True,
) -> Simplification:
    """The arguments are the flags of `maxres simplify`. No file is written unless the check accepts it.

    >>> result = simplify(Formula(hard=[[1, 2]], soft=[([-1], 3), ([-2], 2)]))
    >>> result.lower, str(result.verdict)
    (2, 'VERIFIED SAME OPTIMUM')
    """
    from calculus.solvers.simplifier import engine

    if proof_format not in ("binary", "text"):
        raise InputError(f"a proof's format is binary or text, not {proof_format!r}")
    problem = load(formula)
    if problem.formula.top is not None:
        warnings.warn(f"WCNF has no place for top {problem.formula.top}, so it is ignored", InputWarning, stacklevel=2)
    with ExitStack() as stack:
        paths = [path for path in (output, proof) if path is not None]
        if len({os.path.realpath(path) for path in paths}) < len(paths):
            raise InputError("the output and the proof need a file each")
        streams = {path: stack.enter_context(files.writing(path, *problem.paths)) for path in paths}
        steps = io.BytesIO()
        result, lower, removed = engine.simplify(problem.formula.with_top(None), Writer(steps, proof_format))
        text, certificate = wcnf.dump(result, ["simplified by maxres"]), steps.getvalue()
        verdict = checking.check(problem, certificate, output=Problem("the output", text)) if check else None
        if verdict is not None and not verdict.verified:
            raise RejectedError(verdict)
        for path, content in ((output, text), (proof, certificate)):
            if path is not None:
                streams[path].write(content)
    return Simplification(result, None if lower == HARD else lower, removed, verdict, certificate)


def lift(formula: Source | Problem, proof: files.PathLike | bytes, model: Iterable[int]) -> list[int]:
    """From a model of the simplified formula to one of `formula` that costs no more. Both are signed literals.

    A variable that `model` omits is false.
    """
    problem = load(formula)
    return signed(Lifter(problem, proof).lift(model), problem.formula.variables)


class Lifter:
    """The checker's reasons why no step lowers the optimum are a map of models, read backwards."""

    def __init__(self, problem: Problem, proof: files.PathLike | bytes) -> None:
        self._problem = problem
        with checking.opened(problem, proof, ()) as stream, checking.formula_errors(problem):
            checker = SameOptimum(certify.wcnf.read(problem.wcnf), None)
            if rejection := checker.verify(stream).rejection:
                source = "the proof" if isinstance(proof, bytes) else files.name_of(proof)
                raise InputError(f"it is no proof of a simplification of {problem.name}: {rejection}", source)
        state = checker.state
        self._repairs, self._units = checker.repairs, list(state.units)
        self._rest = [state.premise(number) for number, (c, _) in state.clauses.items() if not state.satisfies(c)]
        self.variables = max((abs(literal) for clause, _ in self._rest for literal in clause), default=0)

    def lift(self, model: Iterable[int]) -> set[int]:
        """The true variables."""
        true = {literal for literal in model if literal > 0}
        for clause, weight in self._rest:
            if weight == HARD and _cost([(clause, weight)], true):
                literals = " ".join(map(str, sorted(clause, key=abs)[:20]))
                raise InputError(f"the model falsifies the simplified formula's hard clause {literals}")
        true = true - {-unit for unit in self._units} | {unit for unit in self._units if unit > 0}
        for repair in reversed(self._repairs):
            _mend(true, repair)
        if self._problem.formula.cost(true) is None:
            raise InputError("the model cannot be lifted: it costs at least the proof's top")
        return {variable for variable in true if variable <= self._problem.formula.variables}


def _mend(true: set[int], repair: Repair) -> None:
    """The variables keep their values unless others cost less."""

    def tried(flipped: list[int]) -> int:
        true.symmetric_difference_update(flipped)
        cost = _cost(repair.clauses, true)
        true.symmetric_difference_update(flipped)
        return cost

    choices = product(*((0, variable) for variable in set(repair.variables)))
    true.symmetric_difference_update(min((list(filter(None, choice)) for choice in choices), key=tried))


def _cost(clauses: Iterable[tuple[frozenset[int], int]], true: set[int]) -> int:
    return sum(weight for clause, weight in clauses if not any((abs(x) in true) == (x > 0) for x in clause))
