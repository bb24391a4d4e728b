"""An exercise is a formula file with settings in its comments, so every other command reads it too."""

import os
import re
import warnings

import certify
from calculus.errors import InputError, InputWarning
from calculus.formats import files
from calculus.formats.numbers import natural
from calculus.notation.lines import STEPS
from maxres import proofs
from maxres.problem import Problem, Source

UNCOUNTED = frozenset({"model", "note", "conclude"})
# A scope can only be left if opening it was allowed.
_ALWAYS = UNCOUNTED | {"close", "keep", "abandon"}
RULE_OF_STEP = {"resolve": "max_res", "aggregate": "aggregation", "absorb": "absorption"}
_SETTINGS = ("title", "task", "hint", "goal", "allow", "par", "claims")
_SETTING = re.compile(r"\s*[#c]:\s*([^\s:]*):?\s*(.*?)\s*")
_NEAR_MISS = re.compile(r"\s*[#c]\s*(:\s*(goal|allow|par|claims)\b|(goal|allow|par|claims)\s*:)", re.IGNORECASE)
_TRAILING = re.compile(r"#:\s*(goal|allow|par|claims)\b", re.IGNORECASE)


class Exercise:
    def __init__(self, source: Source, rules: proofs.RuleFiles = ()) -> None:
        self.rules = proofs.catalogue(rules)
        self.title = ""
        self.task: list[str] = []
        self.hints: list[str] = []
        self.lower: int | None = None  # the bound to prove; None asks for the optimum
        self.allowed: list[str] | None = None  # None allows all
        self.par: int | None = None
        self.claims = False  # whether a rule's conclusions must be written out
        if isinstance(source, str | os.PathLike):
            content = files.read_bytes(source)
            self.problem = Problem(source, content)
            self._read(files.decoded(content, self.problem.name))
        else:
            self.problem = Problem(source)
        self.formula = self.problem.formula

    def allows(self, name: str) -> bool:
        """`name` is that of a step, or the catalogue's own for a rule."""
        if self.allowed is None or name in _ALWAYS or (name == "harden" and "hardening" in self.allowed):
            return True
        return RULE_OF_STEP.get(name, name) in (RULE_OF_STEP.get(allowed, allowed) for allowed in self.allowed)

    def is_met(self, verdict: certify.Verdict) -> bool:
        """Under a formula's own top, it is an answer too that nothing costs less."""
        if verdict.status == "BOUNDS" or (verdict.status == "OPTIMUM" and self.lower is not None):
            enough = self.formula.top if self.lower is None else self.lower
            return enough is not None and verdict.lower is not None and verdict.lower >= enough
        return verdict.verified

    def _read(self, text: str) -> None:
        seen = set()
        for number, line in enumerate(text.split("\n"), 1):
            if setting := _SETTING.fullmatch(line):
                name = setting[1].lower()
                try:
                    if name in seen and name in ("title", "goal", "par", "claims"):
                        raise InputError(f"`{name}` is set twice")
                    self._set(name, setting[2])
                except InputError as error:
                    raise InputError(error.cause, self.problem.name, number) from None
                seen.add(name)
            elif _TRAILING.search(line) and not line.lstrip().startswith("#"):
                raise InputError("a setting needs a line of its own", self.problem.name, number)
            elif _NEAR_MISS.match(line):
                doubt = f"this is a plain comment; a setting starts with `{line.lstrip()[0]}:`"
                warnings.warn(f"{self.problem.name}, line {number}: {doubt}", InputWarning, stacklevel=2)

    def _set(self, name: str, text: str) -> None:
        match name, text.partition("#")[0].replace(",", " ").split():
            case "title", _:
                self.title = text
            case "task", _:
                self.task.append(text)
            case "hint", _:
                self.hints.append(text)
            case "goal", ["optimum"]:
                pass
            case "goal", ["lower", bound]:
                self.lower = natural(bound, "a lower bound")
            case "goal", _:
                raise InputError(f"the goal is `optimum` or `lower N`, not {files.quoted(text)}")
            case "allow", [_, *_] as words:
                names = (word if word in STEPS else self.rules.find(word, STEPS).name for word in words)
                self.allowed = [*(self.allowed or ()), *names]
            case "allow", _:
                raise InputError("`allow` needs the names of steps or rules")
            case "par", words:
                self.par = natural(" ".join(words), "a number of steps")
            case "claims", ["required" | "optional" as word]:
                self.claims = word == "required"
            case "claims", _:
                raise InputError(f"claims are `required` or `optional`, not {files.quoted(text)}")
            case _:
                raise InputError(f"there is no setting {files.quoted(name)}; choose from {', '.join(_SETTINGS)}")
