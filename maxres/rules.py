"""Rules for Python: verify one, derive it, or use it in a derivation.

>>> verify_rule("rule r: (x, u), (~x, w) => ([], max(u, w))").verdict
'unsound'
"""

import os
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

from calculus.derivation import Derivation, Effect
from calculus.errors import InputError
from calculus.formats import files
from calculus.notation import rules as notation
from calculus.notation.rules import MAX_SIZE, Rule
from calculus.rules import handwritten
from calculus.rules.catalogue import Catalogue
from calculus.weights import HARD
from certify import table

if TYPE_CHECKING:
    from calculus.verifier.counterexample import Counterexample
    from calculus.verifier.decision import Decision
    from calculus.verifier.deriving import RuleDerivation

RuleSource = Rule | files.PathLike

UP_TO = 6
TIME_LIMIT = 20.0
_MAX_TABLE = 24


def read_rules(source: RuleSource) -> list[Rule]:
    """The rules in a file or in a text, or the catalogue's rule of that name."""
    if isinstance(source, Rule):
        return [source]
    if isinstance(source, str) and not os.path.isfile(source):
        if "\n" in source or "=>" in source or re.match(r"\s*rule\s", source):
            return notation.parse(source)
        if re.fullmatch(r"\w[\w-]*", source):
            return [Catalogue().find(source)]
    return notation.read(source)


def verify_rule(rule: RuleSource, *, up_to: int = UP_TO, time_limit: float = TIME_LIMIT) -> "Decision":
    """Decides one rule for all weights, tops and disjunctions; a family up to the size `up_to`.

    Z3 gets `time_limit` seconds for each question. The result is true in a condition unless it is unsound or unknown.
    """
    from calculus.verifier.decision import UNKNOWN, Decision, decide

    _check_limits(up_to, time_limit)
    decision = decide(_single(rule), up_to, time_limit)
    if decision.counterexample and not _is_confirmed(decision.counterexample, decision.verdict):
        return Decision(decision.rule, UNKNOWN, reason="the checker's truth table did not confirm Z3's counterexample")
    return decision


def derive_rule(rule: RuleSource, *, size: int = 3, time_limit: float = TIME_LIMIT) -> "RuleDerivation":
    """Plain Max-RES steps for one rule. Each size of a family is `size`, or as near as it can be."""
    from calculus.verifier.deriving import derive

    _check_limits(size, time_limit)
    single = _single(rule)
    sizes = {k: max(low, size if high is None else min(size, high)) for k, (low, high) in single.ranges.items()}
    return derive(single, sizes, time_limit)


def execute(derivation: Derivation, line: str, rules: Iterable[RuleSource] = ()) -> list[Effect]:
    """Applies one line of a hand-written derivation, such as `chain 1 3 4`. A wrong one raises and changes nothing."""
    sources = [rules] if isinstance(rules, str | os.PathLike | Rule) else rules
    own = Catalogue(rule for source in sources for rule in read_rules(source))
    return handwritten.execute(derivation, line, own).effects


def hints(derivation: Derivation, rule: RuleSource, limit: int = 20) -> list[str]:
    """Lines for `execute` that apply the rule to the derivation's present formula."""
    return handwritten.hints(derivation, _single(rule), limit)


def _single(source: RuleSource) -> Rule:
    first, *others = read_rules(source)
    if others:
        raise InputError(f"there are {len(others) + 1} rules; take them one at a time from `maxres.read_rules`")
    return first


def _check_limits(size: int, seconds: float) -> None:
    if not 0 <= size <= MAX_SIZE:
        raise InputError(f"a size must be from 0 to {MAX_SIZE}, not {size}")
    if not 0 < seconds < float("inf"):
        raise InputError(f"the time limit must be a positive number of seconds, not {seconds}")


def _is_confirmed(example: "Counterexample", verdict: str) -> bool:
    """Hard units leave the checker's table just the one assignment, whose two costs it must find the same."""
    rising = example.after > example.before
    if len(example.names) > _MAX_TABLE or (verdict != "optimum" and rising != (verdict == "unsound")):
        return False
    units = [((literal,), HARD) for literal in example.assignment]
    sides = [*units, *example.premises], [*units, *example.conclusions]
    found = table.counterexample(sides[not rising], sides[rising], example.top, example.local)
    return found == (example.assignment, *sorted((example.before, example.after)))
