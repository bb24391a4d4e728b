import doctest
import re

import pytest

import maxres
import maxres.rules
from calculus.notation import formulas, rules, terms
from calculus.rules import catalogue, handwritten
from calculus.rules.catalogue import Catalogue
from tests.helpers import ROOT, run

EXAMPLES = sorted((ROOT / "examples" / "papers").glob("*.maxsat"))


@pytest.mark.parametrize("formula", EXAMPLES, ids=lambda path: path.stem)
def test_the_papers_examples(formula):
    result = run("check", formula, formula.with_suffix(".steps"), "--reference")
    assert result.lines[-1] == f"s VERIFIED OPTIMUM {maxres.solve(formula).cost}"


def test_the_rules_that_the_notation_page_shows():
    blocks = re.findall(r"(?ms)^```rules\n(.*?)^```", (ROOT / "docs" / "notation.md").read_text(encoding="utf-8"))
    assert [maxres.verify_rule(block, up_to=3).verdict for block in blocks] == ["equivalent"] * 2


def test_the_table_of_the_catalogue():
    rows = re.findall(r"(?m)^\| (`.*) \| ([a-z-]+) \|$", (ROOT / "docs" / "rules.md").read_text(encoding="utf-8"))
    rows = [(names.replace("` to `", "` `p2` `p3` `p4` `p5` `"), verdict) for names, verdict in rows]
    listed = {Catalogue().find(name).name: verdict for names, verdict in rows for name in re.findall("`(.*?)`", names)}
    assert listed == {rule.name: rule.expected for rule in Catalogue()}


@pytest.mark.parametrize("module", [formulas, rules, terms, catalogue, handwritten, maxres.rules])
def test_docstrings(module):
    failed, tried = doctest.testmod(module)
    assert (failed, tried > 0) == (0, True)
