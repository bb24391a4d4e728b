"""The rules of the papers, each stated once: in the notation, in the files of this folder."""

import difflib
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from calculus.errors import InputError
from calculus.formats.files import quoted
from calculus.notation import rules
from calculus.notation.rules import Rule, key

SECTIONS = {
    "negation": "Clausal forms of a negated disjunction",
    "resolution": "Max-SAT resolution",
    "simplification": "Simplification",
    "compound": "Compound rules",
    "patterns": "The patterns of ahmaxsat",
    "reduction": "The reductions of Xu, Li, Yang, Chen and Wang",
    "branching": "Their branchings, and the dominance behind them",
    "unsound": "Unsound as equivalences, for teaching",
}
_ALIASES = {
    "2res": "two_res",
    "3res": "three_res",
    "duc": "dominating_unit",
    "hup": "hard_unit_propagation",
    "neighborhood": "neighbourhood",
    "nres": "neighbourhood",
} | {f"b{number}": "split" for number in (1, 4, 5, 6, 8, 9, 10, 11, 12, 13, 14)}


@cache
def section(name: str) -> list[Rule]:
    return rules.read(Path(__file__).with_name(f"{name}.rules"))


class Catalogue:
    """The rules by name. A user's own come first, and hide those of the same name.

    >>> Catalogue().find("2-RES")
    <Rule two_res>
    """

    def __init__(self, own: Iterable[Rule] = ()) -> None:
        self._own = list(own)

    def __iter__(self) -> Iterator[Rule]:
        yield from self._own
        hidden = {key(rule.name) for rule in self._own}
        yield from (rule for name in SECTIONS for rule in section(name) if key(rule.name) not in hidden)

    def get(self, name: str) -> Rule | None:
        wanted = (key(name), key(_ALIASES.get(key(name), name)))
        return next((rule for rule in self if key(rule.name) in wanted), None)

    def find(self, name: str, others: Iterable[str] = ()) -> Rule:
        """`others` are more words that a misspelt name may have meant."""
        if rule := self.get(name):
            return rule
        close = difflib.get_close_matches(name.lower(), [*(rule.name for rule in self), *others], 1)
        advice = f"did you mean {close[0]}?" if close else "`maxres rule list` shows the catalogue"
        raise InputError(f"there is no rule {quoted(name)}; {advice}")
