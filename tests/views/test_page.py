"""The page in real Chromium."""

import itertools
import re

import pytest

import maxres
from calculus.formula import Formula
from calculus.weights import HARD
from maxres.views.printers import SubscriptPrinter, TextPrinter
from tests.helpers import ROOT, cost
from tests.views.proofs import EVERY_KIND, HEADER, HOSTILE, every_kind, hostile, samples, solved, steps_of

PETERSEN = ROOT / "examples" / "petersen-cut.wcnf"
SMALL = Formula(soft=[([1, 2], 3), ([-1, 2, 3], 4), ([-2], 2), ([-3], 1)], names={1: "x", 2: "y", 3: "z"})

# Presses a key many times within the page, and reads the formula and the cost table after each press.
SWEEP = """([key, count]) => Array.from({ length: count }, () => {
  document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
  const texts = (selector) => [...document.querySelectorAll(selector)].map((node) => node.textContent);
  return { before: texts("#before .math"), after: texts("#after .math"), costs: texts("#costs .cost") };
})"""


def texts(tab, selector):
    return tab.locator(selector).all_text_contents()


def at(tab):
    return int(tab.input_value("#number"))


def test_keys_buttons_and_the_address_move_through_the_steps(visit):
    tab = visit(maxres.explain(*every_kind()).html(), step=7)
    assert (at(tab), tab.inner_text("#outcome")) == (7, "The steps prove that the optimum is 3.")
    for key, step in [
        ("ArrowRight", 8),
        ("PageUp", 7),
        ("]", 9),
        ("[", 1),
        ("End", 24),
        ("ArrowRight", 24),
        ("Home", 0),
    ]:
        tab.keyboard.press(key)
        assert at(tab) == step
    tab.click("#next")
    assert tab.inner_text("#step .action") == "First, tidy up"
    tab.fill("#number", "22")
    tab.keyboard.press("Enter")
    assert "bound 3 reaches top 3" in tab.inner_text("#step")
    tab.wait_for_url("**#22")
    tab.keyboard.press("ArrowRight")
    tab.keyboard.press("Space")
    assert at(tab) == 24
    assert tab.get_attribute("#play", "aria-pressed") == "false"


def test_a_step_shows_its_clauses_beside_costs_that_stay_the_same(visit):
    tab = visit(maxres.explain(SMALL, order=[1, 2, 3]).html(), step=2)
    assert texts(tab, "#step .clause.premise .math") == ["(x ∨ y, 3)", "(¬x ∨ y ∨ z, 4)"]
    made = [texts(tab, f"#after .{role} .math") for role in ("resolvent", "compensation", "left")]
    assert made == [["(y ∨ z, 3)"], ["(x ∨ y ∨ ¬z, 3)"], ["(¬x ∨ y ∨ z, 1)"]]
    assert texts(tab, "#costs .cost") == [cost for cost in "34234123" for _ in ("before", "after")]
    assert tab.inner_text("#costs-verdict") == "All 8 costs are the same"


def test_a_step_that_loses_cost_says_so(visit):
    tab = visit(maxres.explain(*every_kind()).html(), step=4)
    tab.keyboard.press("c")
    assert tab.inner_text("#costs-verdict") == "1 lower, 3 the same"
    tab.keyboard.press("ArrowRight")
    assert (texts(tab, "#costs .cost"), "least over x₄" in tab.inner_text("#costs")) == (["0", "0"], True)
    tab.keyboard.press("c")
    assert tab.inner_text("#costs-verdict") == "All 64 costs are the same"


def test_every_state_and_cost_is_right_both_forwards_and_backwards(visit):
    tables = 0
    for formula, proof in samples(3):
        derivation, printer = maxres.Derivation(formula.with_top(None)), SubscriptPrinter({})
        states = [(derivation.clauses(), derivation.top)]
        states += [(derivation.clauses(), derivation.top) for _ in derivation.replay(steps_of(proof))]
        expected = [sorted(map(printer.clause, clauses)) for clauses, _ in states]
        tab = visit(maxres.explain(formula, proof).html())
        tab.click("#cost-formula")
        forwards = tab.evaluate(SWEEP, ["ArrowRight", len(states) - 1])
        backwards = tab.evaluate(SWEEP, ["ArrowLeft", len(states) - 1])
        assert [sorted(seen["after"]) for seen in forwards] == expected[1:]
        assert [sorted(seen["before"]) for seen in forwards] == expected[:-1]
        assert [sorted(seen["after"]) for seen in reversed(backwards)] == expected[:-1]
        for seen, step, (was, _), (clauses, top) in zip(forwards, steps_of(proof), states, states[1:], strict=False):
            if getattr(step, "local", ()):
                continue
            variables = sorted({abs(literal) for c in (*formula.clauses, *was, *clauses) for literal in c.literals})
            if shown := seen["costs"][1::2] if len(variables) <= 3 else seen["costs"][2 ** len(variables) :]:
                rows = itertools.product(*((-v, v) for v in variables))
                assert shown == [printer.cost(cost(clauses, frozenset(row), top), top) for row in rows]
                tables += 1
        tab.keyboard.press("o")
        tab.keyboard.press("c")
        tab.evaluate(SWEEP, ["ArrowRight", min(len(states) - 1, 24)])
    assert tables > 20


def test_weights_past_53_bits_stay_exact(visit):
    formula = Formula(soft=[([1], 2**63 - 1), ([-1], 2**63 - 2)])
    tab = visit(maxres.explain(formula).html(), step=2)
    assert texts(tab, "#costs .cost") == [str(2**63 - 1)] * 2 + [str(2**63 - 2)] * 2
    assert texts(tab, "#bounds dd") == [str(2**63 - 2), "∞", str(HARD - 1)]


def test_a_clause_is_followed_to_its_origins(visit):
    tab = visit(maxres.explain(SMALL, order=[1, 2, 3]).html(), step=99)
    tab.click("#after .clause:has-text('□')")
    assert tab.inner_text("#roots") == "It rests on 3 steps and 4 input clauses: 1, 2, 3, 4."
    assert tab.locator("#lineage path").count() == 6
    tab.click("#lineage .clause:has-text('(y ∨ z, 3)')")
    assert texts(tab, "#lineage .math") == ["(x ∨ y, 3)", "(¬x ∨ y ∨ z, 4)", "(y ∨ z, 3)"]
    tab.click("#lineage button.maker")
    assert at(tab) == 2


def test_the_search_tree_folds_and_gives_each_reason(visit):
    proof = solved(PETERSEN, level=2)
    cases = sum(isinstance(step, maxres.steps.Assume) for step in steps_of(proof))
    tab = visit(maxres.explain(PETERSEN, proof).html())
    branches = tab.locator(".branch.assume")
    assert branches.count() == tab.locator(".ending").count() == cases
    tab.locator("button.toggle").first.click()
    folded = branches.count()
    tab.keyboard.press("f")
    assert branches.count() <= folded < cases
    tab.keyboard.press("f")
    tab.locator(".ending").nth(3).click()
    assert "reaches top 3" in tab.inner_text("[aria-current] .reason")
    assert tab.inner_text("#step strong") == "close"


def test_the_bounds_and_the_interaction_graph_follow_the_elimination(visit):
    cycle = Formula(soft=[([1, 2], 1), ([-1, 3], 1), ([-3, 4], 1), ([-2, 4], 1), ([-4], 1)])
    tab = visit(maxres.explain(cycle, order=[1, 2, 3, 4]).html(), step=1)
    assert (texts(tab, "#graph .focus text"), texts(tab, "#graph .near text")) == (["x₁"], ["x₂", "x₃"])
    assert tab.locator("#graph .induced").count() == 0
    tab.keyboard.press("]")
    assert (texts(tab, "#graph g.past text"), tab.locator("#graph .induced").count()) == (["x₁"], 1)
    assert texts(tab, "#bounds dd")[:2] == ["0", "∞"]
    width = tab.locator("#chart").bounding_box()["width"]
    tab.click("#chart", position={"x": width - 2, "y": 10})
    assert texts(tab, "#bounds dd")[:2] == ["1", "1"]
    start, end = re.fullmatch(r"M\S+ ([\d.]+)H[\d.]+V([\d.]+)H[\d.]+", tab.get_attribute(".curve.lower", "d")).groups()
    assert float(end) < float(start)


def test_an_illegal_step_is_shown_as_illegal_and_ends_the_page(visit):
    formula, _ = every_kind()
    tab = visit(maxres.explain(formula, EVERY_KIND.replace(b"1 2 1 5 0", b"1 2 1 6 0")).html(), step=99)
    assert (at(tab), tab.get_attribute("#outcome", "class")) == (7, "rejected")
    assert "Step 7 is illegal (resolve)" in tab.inner_text("#step")
    assert tab.inner_text("#costs-verdict") == "The step is not taken."
    assert texts(tab, "#before .math") == texts(tab, "#after .math")


def test_a_range_may_start_within_a_case(visit):
    tab = visit(maxres.explain(*every_kind(), steps=(22, 23)).html())
    assert (at(tab), "(x₁, ⊤)" in texts(tab, "#after .math")) == (21, True)
    tab.keyboard.press("End")
    assert (at(tab), "(¬x₁, ⊤)" in texts(tab, "#after .math")) == (23, True)
    assert "prove" not in tab.inner_text("#outcome")


def test_names_and_notes_stay_text(visit):
    for text in HOSTILE:
        tab = visit(maxres.explain(hostile(text)).html(), step=1, size=(390, 800))
        safe = TextPrinter({}).text(text)
        assert texts(tab, "#step .action") == [safe]
        tab.evaluate(SWEEP, ["ArrowRight", 1])
        assert safe in texts(tab, "#step var")
        assert tab.evaluate("[window.hacked, document.images.length, document.scripts.length]") == [None, 0, 2]
        assert tab.evaluate("document.documentElement.scrollWidth") == 390


@pytest.mark.parametrize("size", [(320, 640), (390, 844), (1024, 768), (1920, 1080)], ids=str)
def test_the_page_fits_a_phone_and_a_projector(visit, size):
    tab = visit(maxres.explain(SMALL, order=[1, 2, 3]).html(), step=2, size=size)
    width, height = tab.evaluate("[document.documentElement.scrollWidth, document.documentElement.scrollHeight]")
    assert width == size[0]
    assert height == size[1] or size[0] < 860
    assert tab.evaluate(
        "(({ scrollHeight, clientHeight }) => scrollHeight <= clientHeight)(document.querySelector('.stage'))"
    )
    button = tab.locator("#next").bounding_box()
    assert button["y"] + button["height"] <= size[1]
    assert button["height"] >= 44 or size[0] >= 860


def test_ten_thousand_steps_keep_the_document_small(visit):
    formula = Formula(soft=[([sign * v, sign * (v + 2 - sign)], 1) for v in range(1, 200) for sign in (1, -1)])
    rounds = b"".join(b"assume %d\nresolve 1 2 1 1 0\nnote case\nabandon\n" % (n % 190 + 5) for n in range(2500))
    tab = visit(maxres.explain(formula, HEADER + rounds + b"conclude 0 h\n").html())
    for key, step in [("End", 10_001), ("ArrowLeft", 10_000), ("f", 10_000), ("Home", 0)]:
        tab.keyboard.press(key)
        assert at(tab) == step
        assert tab.evaluate("document.querySelectorAll('*').length") < 5000
    tab.click("#after button.small")
    assert tab.locator("#after .clause").count() == 120


def test_the_interaction_graph_has_a_fresh_variable_only_once_it_exists(visit):
    proof = b"resolve 2 4\nreplace 1 => (x | y | x9, T), (~x9, 3) local x9\n"
    tab = visit(maxres.explain(SMALL, proof).html(), step=1)
    assert sorted(texts(tab, "#graph text")) == ["x", "y", "z"]
    tab.keyboard.press("ArrowRight")
    assert sorted(texts(tab, "#graph text")) == ["x", "x₉", "y", "z"]


@pytest.mark.parametrize(("note", "depths"), [("chain", "00100"), ("two words", "00110")])
def test_a_rules_name_heads_only_its_resolutions(visit, note, depths):
    tab = visit(maxres.explain(SMALL, f"note {note}\nresolve 1 3\ndelete 4\n".encode()).html(), step=2)
    found = tab.locator(".branch").evaluate_all("rows => rows.map((row) => row.style.getPropertyValue('--depth'))")
    assert "".join(found) == depths
