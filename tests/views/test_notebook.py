import html
import re
import subprocess
import sys

import pytest

import maxres
from maxres.views import notebook
from maxres.views.printers import TextPrinter
from tests.helpers import ROOT
from tests.views.proofs import HEADER, HOSTILE, every_kind, hostile, steps_of


def text_of(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


def test_the_example_notebook_runs_and_everything_displays_itself(tmp_path, monkeypatch):
    nbclient = pytest.importorskip("nbclient", reason='needs pip install -e ".[test-views]"')
    import nbformat

    for name in ("IPYTHONDIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(name, str(tmp_path))
    book = nbformat.read(ROOT / "examples" / "resolution.ipynb", as_version=4)
    nbclient.execute(book, cwd=str(tmp_path), timeout=120)
    shown = [output.data["text/html"] for cell in book.cells for output in cell.get("outputs", ())]
    formula, step, derivation, last, verdict, result, _, decision = map(text_of, shown)
    assert "1 (x ∨ y, 3) 2 (¬x ∨ z, 4)" in formula
    assert "(y ∨ z, 3) resolvent 6 (x ∨ y ∨ ¬z, 3) compensation" in step
    assert "input 3 8 2 7 4 5 6 7 now 3 8 2 7 4 5 6 7" in derivation
    assert "(□, 2)" in last
    assert verdict == "VERIFIED OPTIMUM 2 5 steps checked; every cost is kept"
    assert "With y true, the model pays for 1 clause. 3 (¬y, 2)" in result
    assert shown[-2].startswith("<iframe")
    assert decision.startswith("add: unsound The cost can rise.")


def test_outside_a_notebook_importing_maxres_loads_no_view():
    program = "import sys, maxres; print([name for name in sys.modules if name.startswith(('maxres.', 'rich', 'IP'))])"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "[]\n"


def test_every_kind_of_step_displays():
    formula, proof = every_kind()
    derivation = maxres.Derivation(formula)
    for effect in derivation.replay(steps_of(proof)):
        title = text_of(notebook.step(effect.step))
        assert text_of(notebook.effect(effect)).startswith(title)
        assert f"{len(derivation.steps)}. {title}" in text_of(notebook.derivation(derivation))


def test_a_rejection_and_an_unchecked_result_never_look_verified():
    formula, _ = every_kind()
    rejected = notebook.verdict(maxres.check(formula, HEADER + b"conclude 9 h\n"))
    assert text_of(rejected).startswith("REJECTED step 1 (conclude)")
    assert text_of(notebook.result(maxres.solve(formula, check=False))).startswith("OPTIMUM 3 , not checked")


@pytest.mark.parametrize("text", HOSTILE[:5], ids=range(5))
def test_names_and_notes_stay_text(text):
    derivation = hostile(text)
    effect = maxres.Derivation(derivation.formula).resolve(1, 2)
    result = maxres.solve(maxres.Formula(soft=[([1], 2), ([-1], 1)], names={1: text}))
    shown = [notebook.formula(derivation.formula), notebook.derivation(derivation), notebook.effect(effect)]
    for markup in (*shown, notebook.step(derivation.steps[0]), notebook.result(result)):
        assert TextPrinter({}).text(text) in text_of(markup)
        assert set(re.findall(r"</?(\w+)", markup)) <= {"div", "span", "small", "b", "br", "table", "tr", "th", "td"}


def test_a_rule_its_verdict_and_its_derivation_display():
    (rule,) = maxres.read_rules('rule r: "<img src=x>" (x, u), (~x, u) => ([], u) if u < T')
    assert "<img" not in notebook.rule(rule)
    assert text_of(notebook.rule(rule)) == rule.text
    assert text_of(notebook.decision(maxres.verify_rule(rule))).startswith("r: equivalent Every assignment")
    assert "1. resolve (x) and (~x) on x, moving u" in text_of(notebook.rule_derivation(maxres.derive_rule(rule)))


def test_the_page_works_within_a_cell(visit):
    tab = visit(maxres.explain(*every_kind())._repr_html_())
    cell = tab.frame_locator("iframe")
    cell.locator("#next").click()
    tab.keyboard.press("ArrowRight")
    assert cell.locator("#step strong").inner_text() == "absorb"
