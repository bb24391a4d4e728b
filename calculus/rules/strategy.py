"""Applies a set of rules until none fits. Max-RES can loop, so a match only fits if it makes progress.

Clauses are ordered by length and then by their variables. A clause's *strength* is the weight of all its copies, or
top if it contains a hard clause. A step makes progress if it removes a variable; or else if the first clause whose
strength changes gains; or, if none changes, if fewer clauses remain. No step may bring in a variable. That is a
lexicographic order on a finite set, so every strategy ends. For DRES it is the variable order of Heras and Larrosa.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from calculus.derivation import Derivation, Effect
from calculus.formula import Clause
from calculus.notation.rules import Rule
from calculus.rules import engine
from calculus.rules.expansion import Key, Weights, aggregated
from calculus.rules.matching import Match
from calculus.rules.narrowing import sides
from calculus.steps import Replace


def repeat(
    derivation: Derivation, rules: Iterable[Rule], max_premises: int = engine.MAX_PREMISES
) -> Iterator[tuple[Match, list[Effect]]]:
    """Yields each application. A rule waits until those before it fit nowhere; a bound of top ends it all."""
    rules, turn = list(rules), 0
    while turn < len(rules) and derivation.state.empty_weight < derivation.top:
        rule, turn = rules[turn], turn + 1
        for application in _sweep(derivation, rule, max_premises):
            turn = 0
            yield application


def _sweep(derivation: Derivation, rule: Rule, max_premises: int) -> Iterator[tuple[Match, list[Effect]]]:
    """Applies the matches of the least size that has any: long ones are dear to find, and short ones may spoil them."""
    size = None
    for match in engine.matches(derivation, rule, max_premises):
        if size not in (None, match.schema.size) or derivation.state.empty_weight >= derivation.top:
            return
        step = engine.step_of(derivation, match)
        if makes_progress(derivation, step):
            with suppress(engine.TooWideError):
                effects, size = engine.carry_out(derivation, step), match.schema.size
                yield match, effects


def makes_progress(derivation: Derivation, step: Replace) -> bool:
    before, after = sides(derivation, step)
    old, new = ({abs(literal) for clause in side for literal in clause.literals} for side in (before, after))
    if not new <= old:
        return False
    if (old - new) & set(step.local):
        return True
    others = _others(derivation, step, {literal for clause in before + after for literal in clause.literals})
    was, now = aggregated(before + others), aggregated(after + others)
    for key in sorted({key for key, _ in was.items() ^ now.items()}, key=_rank):
        if gain := _strength(key, now, derivation.top) - _strength(key, was, derivation.top):
            return gain > 0
    return len(after) - sum(not clause.literals for clause in step.conclusions) < len(before)


def _others(derivation: Derivation, step: Replace, literals: set[int]) -> list[Clause]:
    """The clauses outside the step that lie within its literals."""
    state = derivation.state
    numbers = {number for literal in literals for number in state.containing(literal)} - dict(step.premises).keys()
    clauses = [clause for clause in map(derivation.premise, numbers) if literals.issuperset(clause.literals)]
    return [Clause((), state.empty_weight), *clauses]


def _rank(key: Key) -> tuple[int, list[int], list[int]]:
    return len(key), sorted(map(abs, key), reverse=True), sorted(key)


def _strength(key: Key, weights: Weights, top: int) -> int:
    return top if any(weight >= top and part <= key for part, weight in weights.items()) else weights.get(key, 0)
