"""A derivation: a formula, and the legal steps applied to it so far."""

import copy
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from calculus.errors import IllegalStepError
from calculus.formula import Clause, Formula
from calculus.inference import Judge, Premise, check_literals, check_variables, check_weight
from calculus.printer import Printer
from calculus.state import State
from calculus.steps import (
    Abandon,
    Assume,
    Close,
    Conclude,
    Keep,
    Model,
    Note,
    Resolve,
    Restart,
    Scratch,
    Sink,
    Step,
    Top,
    Unit,
)
from calculus.weights import HARD


class Effect(NamedTuple):
    """What a step did. A conclusion with the number 0 is empty, and went to the lower bound."""

    step: Step
    premises: tuple[Premise, ...] = ()
    conclusions: tuple[tuple[int, Clause], ...] = ()
    names: Mapping[int, str] = {}  # the formula's, so that an effect can be shown on its own


class Derivation:
    """Applies steps to a formula. An illegal step raises `IllegalStepError` and changes nothing.

    The steps collect in `steps`, or go to `sink` if there is one. A formula's own top is the first step.

    >>> derivation = Derivation(Formula(soft=[([1], 3), ([-1], 2)]))
    >>> derivation.resolve(1, 2).conclusions
    ((0, Clause(literals=(), weight=2)),)
    >>> print(derivation)
    ([], 2), (x1, 1)
    """

    def __init__(self, formula: Formula, sink: Sink | None = None) -> None:
        if not isinstance(formula, Formula):
            raise TypeError(f"expected a Formula, not {type(formula).__name__}; `maxres.read` makes one")
        self.formula = formula
        self.state = State(formula)
        self.printer = Printer(formula.names)
        self.top = formula.soft_sum + 1
        self.upper = HARD
        self.model: tuple[int, ...] | None = None  # the true variables of the best model
        self.concluded = False
        self.steps: list[Step] = []
        self._sink = self.steps if sink is None else sink
        self._banked = 0
        if formula.top is not None:
            self.apply(Top(formula.top))

    @property
    def lower(self) -> int:
        """The lower bound proved for the input. What an open scope has gained does not count."""
        scopes = self.state.scopes
        return max(self._banked, min(scopes[0].empty_weight if scopes else self.state.empty_weight, self.top))

    def apply(self, step: Step) -> Effect:
        if self.concluded:
            raise IllegalStepError("the derivation is concluded")
        effect = Effect(step, names=self.formula.names)
        match step:
            case Assume() | Scratch() | Close() | Keep() | Abandon():
                self._scope(step)
            case Model() | Top() | Restart() | Conclude():
                self._bound(step)
            case Note():
                pass
            case _:
                premises, conclusions = self._judge().change(step)
                for number, clause, left in premises:
                    if left != clause.weight:
                        self.state.reweigh(number, left)
                if isinstance(step, Unit):
                    self.state.fix(premises[0].clause.literals[0])
                added = tuple((self.state.add(new), new) for new in conclusions)
                effect = Effect(step, tuple(premises), added, self.formula.names)
        self._sink.append(step)
        return effect

    def replay(self, steps: Iterable[Step]) -> Iterator[Effect]:
        return map(self.apply, steps)

    def fork(self) -> "Derivation":
        """A copy to try steps on. Its `steps` start empty, so `replay` can adopt them."""
        fork = copy.copy(self)
        fork.state, fork.steps = self.state.copy(), []
        fork._sink = fork.steps
        return fork

    def premise(self, number: int) -> Clause:
        """Clause `number` under the hard units; an error says why it cannot be used."""
        return self._judge().premise(number)

    def resolve(
        self, first: int, second: int, on: int | None = None, weight: int | None = None, order: Iterable[int] = ()
    ) -> Effect:
        """Max-SAT resolution on the variable `on`, by default the only one that clashes, with all the weight it can."""
        return self.apply(self.resolution(first, second, on, weight, order))

    def resolution(
        self, first: int, second: int, on: int | None = None, weight: int | None = None, order: Iterable[int] = ()
    ) -> Resolve:
        """The step that `resolve` would apply."""
        a, b = self.premise(first), self.premise(second)
        pivots = [literal for literal in a.literals if -literal in b.literals]
        if on is not None:
            pivots = [literal for literal in pivots if abs(literal) == abs(on)]
        if len(pivots) != 1:
            where = "" if on is None else f" on {self.printer.variable(abs(on))}"
            problem = "clash on several variables; name one" if pivots else f"do not clash{where}"
            raise IllegalStepError(f"{self.printer.clause(a)} and {self.printer.clause(b)} {problem}")
        moved = min(a.weight, b.weight) if weight is None else weight
        return Resolve(first, second, pivots[0], moved, tuple(order))

    def conclude(self) -> Effect:
        """Ends the derivation with the best bounds that it has proved."""
        return self.apply(Conclude(HARD if self.lower > self.formula.soft_sum else self.lower, self.upper))

    def clauses(self) -> list[Clause]:
        """The present formula: the empty clause, the hard units, and the other clauses read under them."""
        empty = [Clause((), self.state.empty_weight)] if self.state.empty_weight else []
        return empty + [Clause((unit,), HARD) for unit in self.state.units] + [clause for _, clause in self.state]

    def __str__(self) -> str:
        return ", ".join(map(self.printer.clause, self.clauses()))

    def _judge(self) -> Judge:
        return Judge(self.state, self.top, self.printer)

    def _scope(self, step: Assume | Scratch | Close | Keep | Abandon) -> None:
        state = self.state
        if isinstance(step, Scratch):
            state.enter(None)
        elif isinstance(step, Assume):
            check_literals((step.literal,))
            state.enter(step.literal)
            state.fix(step.literal)
        elif not state.scopes:
            raise IllegalStepError("no case or scratch scope is open")
        elif isinstance(step, Abandon):
            state.leave()
        elif isinstance(step, Close):
            self._close(state.scopes[-1].literal)
        elif state.scopes[-1].literal is not None:
            raise IllegalStepError("the innermost scope is a case, so close or abandon it")
        else:
            refuted = state.empty_weight >= self.top
            for unit in state.leave():
                state.fix(unit)
            if refuted:
                state.empty_weight = HARD

    def _close(self, literal: int | None) -> None:
        if literal is None:
            raise IllegalStepError("the innermost scope is a scratch scope, so keep or abandon it")
        if self.state.empty_weight < self.top:
            raise IllegalStepError(f"the case's lower bound, {self.state.empty_weight}, is below top, {self.top}")
        self.state.leave()
        self.state.fix(-literal)

    def _bound(self, step: Model | Top | Restart | Conclude) -> None:
        if isinstance(step, Model):
            self._model(step.true)
        elif isinstance(step, Top):
            check_weight(step.top, 0)
            self.top = min(self.top, step.top)
        elif self.state.scopes:
            raise IllegalStepError("a case or scratch scope is still open")
        elif isinstance(step, Restart):
            self._banked = self.lower
            self.state, self.top = State(self.formula), self.formula.soft_sum + 1
        elif step.upper != self.upper:
            known = "there is no model yet" if self.model is None else f"the best model costs {self.upper}"
            raise IllegalStepError(f"the upper bound is claimed as {self.printer.weight(step.upper)}, but {known}")
        elif not 0 <= (self.formula.soft_sum + 1 if step.lower == HARD else step.lower) <= self.lower:
            raise IllegalStepError(f"only the lower bound {self.lower} is proved")
        else:
            self.concluded = True

    def _model(self, true: tuple[int, ...]) -> None:
        check_variables(true)
        cost = self.formula.cost(true)
        if cost is None:
            number = next(n for n in self.formula.falsified(true) if self.formula.clauses[n - 1].hard)
            clause = self.printer.clause(self.formula.clauses[number - 1])
            raise IllegalStepError(f"the model falsifies the input's clause {number} {clause}")
        if cost < self.upper:
            self.upper, self.model = cost, tuple(sorted(set(true)))
