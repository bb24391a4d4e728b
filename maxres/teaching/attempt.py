"""A student's derivation, held to the terms of an exercise. The tutor and the grader both work through this."""

from typing import NamedTuple

import certify
from calculus.derivation import Derivation, Effect
from calculus.errors import IllegalStepError
from calculus.notation import lines
from calculus.notation.parsing import Text, tokens
from calculus.rules.handwritten import execute
from calculus.steps import Abandon, Note
from maxres.checking import check
from maxres.teaching.exercise import UNCOUNTED, Exercise


class Move(NamedTuple):
    line: str
    effects: list[Effect]
    length: int  # what it counts towards par


class Attempt:
    def __init__(self, exercise: Exercise) -> None:
        self.exercise = exercise
        self.derivation = Derivation(exercise.formula)
        self.moves: list[Move] = []

    @property
    def length(self) -> int:
        return sum(move.length for move in self.moves)

    def play(self, line: str, source: str | None = None, number: int | None = None) -> Move | None:
        """None for a comment. A line that is wrong, forbidden or interrupted raises, and changes nothing."""
        self._admit(Text(line, source, number))
        trial = self.derivation.fork()
        names, effects = execute(trial, line, self.exercise.rules, source=source, number=number)
        if not names:
            return None
        length = 0 if names[0] in UNCOUNTED else 1
        if names[0] in ("repeat", "simplify"):
            length = sum(not isinstance(effect.step, Note) for effect in effects)
        self.derivation = trial
        self.moves.append(Move(line, effects, length))
        return self.moves[-1]

    def undo(self) -> Move:
        move = self.moves.pop()
        self.derivation = self._replayed()
        return move

    def verdict(self) -> certify.Verdict:
        """What the reference checker grants for the steps so far. Work in an open scope is given up."""
        derivation = self._replayed()
        while derivation.state.scopes:
            derivation.apply(Abandon())
        if not derivation.concluded:
            derivation.conclude()
        return check(self.exercise.problem, derivation, reference=True)

    def _replayed(self) -> Derivation:
        derivation = Derivation(self.exercise.formula)
        for move in self.moves:
            list(derivation.replay(effect.step for effect in move.effects))
        return derivation

    def _admit(self, text: Text) -> None:
        """Runs before the line does, so that a refusal gives nothing away and a forbidden `repeat` takes no time."""
        exercise, parts = self.exercise, lines.parse(text)
        if not parts:
            return
        kind = str(parts[0].data)
        rules = [exercise.rules.get(word) for word in tokens(parts[0])] if kind in ("rule", "repeat") else []
        if None in rules:
            return  # `execute` points at the misspelt name
        names = [*([] if kind == "rule" else [kind]), *(rule.name for rule in rules if rule)]
        for name in names:
            if not exercise.allows(name):
                raise IllegalStepError(f"this exercise does not allow {name}, only {', '.join(exercise.allowed or ())}")
        if exercise.claims and kind in ("repeat", "simplify"):
            raise IllegalStepError(f"this exercise asks for each step's clauses, which {kind} does not show")
        if exercise.claims and kind in ("resolve", "rule") and len(parts) == 1:
            raise IllegalStepError("this exercise asks you to write out the new clauses, after `=>`")
