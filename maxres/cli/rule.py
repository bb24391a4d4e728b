"""`maxres rule`: the catalogue, and the verdict on any rule."""

import argparse
import dataclasses
import json
from typing import TYPE_CHECKING

from calculus.formula import Clause
from calculus.notation.rules import Rule
from calculus.rules.catalogue import SECTIONS, Catalogue, section
from maxres.cli import DONE, REJECTED
from maxres.rules import TIME_LIMIT, UP_TO, derive_rule, read_rules, verify_rule

if TYPE_CHECKING:
    from calculus.verifier.decision import Decision

UNDECIDED = 3

_RULES = "a file of rules, or a name from the catalogue; - is standard input"


def arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(metavar="ACTION", required=True)
    parsers = {}
    for action, name, summary in (
        (_list, "list", "the catalogue's rules"),
        (_show, "show", "a rule in the notation, with its source"),
        (_verify, "verify", "decide whether rules are sound, for all weights"),
        (_derive, "derive", "expand rules into plain Max-RES steps"),
    ):
        parsers[name] = actions.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        parsers[name].set_defaults(action=action)
    verify, derive = parsers["verify"], parsers["derive"]
    parsers["show"].add_argument("rules", metavar="NAME", nargs="+", help=_RULES)
    verify.add_argument("rules", metavar="FILE_OR_NAME", nargs="*", help=f"{_RULES}; by default the whole catalogue")
    verify.add_argument("--up-to", type=int, default=UP_TO, metavar="N", help=f"a family's last size (default {UP_TO})")
    derive.add_argument("rules", metavar="FILE_OR_NAME", nargs="+", help=_RULES)
    derive.add_argument("--size", type=int, default=3, metavar="N", help="the size of a family (default 3)")
    for each in (verify, derive):
        each.add_argument(
            "--time-limit",
            type=float,
            default=TIME_LIMIT,
            metavar="SECONDS",
            help=f"for each question to Z3 (default {TIME_LIMIT:g})",
        )
    for each in (parsers["list"], verify):
        each.add_argument("--json", action="store_true", help="print a JSON list instead of lines")


def run(args: argparse.Namespace) -> int:
    status: int = args.action(args)
    return status


def _list(args: argparse.Namespace) -> int:
    if args.json:
        fields = ("summary", "source", "expected", "text")
        print(json.dumps([{"rule": r.name} | {name: getattr(r, name) for name in fields} for r in Catalogue()]))
        return DONE
    width = max(len(rule.name) for rule in Catalogue())
    for name, title in SECTIONS.items():
        print(title)
        for rule in section(name):
            print(f"  {rule.name:<{width}}  {rule.expected:<11}  {rule.summary}")
    return DONE


def _show(args: argparse.Namespace) -> int:
    _print("\n\n".join(rule.text for rule in _named(args)))
    return DONE


def _verify(args: argparse.Namespace) -> int:
    decisions = []
    for rule in _named(args) or Catalogue():
        decisions.append(verify_rule(rule, up_to=args.up_to, time_limit=args.time_limit))
        if not args.json:
            _print(str(decisions[-1]))
    if args.json:
        print(json.dumps(list(map(_fields, decisions))))
    if any(decision.verdict == "unsound" for decision in decisions):
        return REJECTED
    return DONE if all(decisions) else UNDECIDED


def _derive(args: argparse.Namespace) -> int:
    status = DONE
    for rule in _named(args):
        derivation = derive_rule(rule, size=args.size, time_limit=args.time_limit)
        _print(str(derivation))
        status = status if derivation else REJECTED
    return status


def _named(args: argparse.Namespace) -> list[Rule]:
    return [rule for source in args.rules for rule in read_rules(source)]


def _print(text: str) -> None:
    """A rule's comments and texts are the user's, and may hold control characters."""
    print("".join(c if c.isprintable() or c in "\n\t" else "?" for c in text), flush=True)


def _fields(decision: "Decision") -> dict[str, object]:
    fields = dataclasses.asdict(decision)
    fields["general"] = decision.general
    if example := decision.counterexample:
        sides = {"premises": example.premises, "conclusions": example.conclusions}
        fields["counterexample"] |= {name: [_clause(c, example.top) for c in side] for name, side in sides.items()}
    return fields


def _clause(clause: Clause, top: int) -> dict[str, object]:
    return {"literals": clause.literals, "weight": min(clause.weight, top)}
