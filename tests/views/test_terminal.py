import os
import re
import subprocess
import sys

import pytest
from rich.console import Console

import maxres
from maxres.views import terminal
from maxres.views.frames import formula_table
from maxres.views.printers import TextPrinter
from tests.helpers import ROOT, run
from tests.views.proofs import EVERY_KIND, HEADER, HOSTILE, WCNF, every_kind, hostile, samples

PETERSEN = ROOT / "examples" / "petersen-cut.wcnf"


@pytest.fixture
def files(tmp_path):
    (tmp_path / "f.wcnf").write_text(WCNF)
    (tmp_path / "f.proof").write_bytes(EVERY_KIND)
    return tmp_path / "f.wcnf", tmp_path / "f.proof"


def squeezed(text):
    return " ".join(text.split())


def numbers(text):
    return [int(number) for number in re.findall(r"^ {0,3}(\d+)  ", text, re.MULTILINE)]


def test_a_step_shows_premises_weights_left_and_conclusions_under_the_users_names():
    # Example 15 of Larrosa, Heras and de Givry, in clausal form.
    formula = maxres.Formula(soft=[([1, 2], 3), ([-1, 2, 3], 4)], names={1: "x", 2: "y", 3: "z"})
    derivation, printer = maxres.Derivation(formula), TextPrinter(formula.names)
    assert terminal.effect(derivation.resolve(1, 2), printer).plain.splitlines() == [
        "resolve 1 and 2 on x, with weight 3",
        "  premise      1  (x ∨ y, 3)       used up",
        "  premise      2  (¬x ∨ y ∨ z, 4)  1 left",
        "  resolvent    3  (y ∨ z, 3)",
        "  compensation 4  (x ∨ y ∨ ¬z, 3)",
    ]
    assert squeezed(terminal.formula(derivation, printer).plain) == "2 (¬x ∨ y ∨ z, 1) 3 (y ∨ z, 3) 4 (x ∨ y ∨ ¬z, 3)"
    table = list(map(squeezed, terminal.costs(formula_table(derivation, 3), printer).plain.splitlines()))
    assert (table[0], table[2], table[5]) == ("x y z input now", "0 0 1 3 3 same", "1 0 0 4 4 same")


def test_every_kind_of_step_is_told(files):
    done = run("explain", *files)
    assert (done.status, numbers(done.out)) == (0, list(range(1, 25)))
    for phrase in (
        "1 First, tidy up",
        "pure_literal on 7, with x4 local",
        "restart with the lower bound 2 banked",
        "model of cost 3, with x2, x5, x6 and x7 true",
        "keep x6 and x7",
        "abandon the case x3",
        "imply (□, 2) by unit propagation, splitting on x1",
        "close the case x1, so ¬x1 holds bound 3 reaches top 3: 2 inherited + 1 from falsified clauses",
        "The steps prove that the optimum is 3.",
    ):
        assert phrase in squeezed(done.out)


def test_each_level_of_detail_adds_to_the_one_before(files):
    outline, steps, full = (run("explain", *files, "--detail", level).out for level in ("outline", "steps", "full"))
    assert numbers(outline) == [1, 8, 9, 10, 17, 18, 20, 22, 23, 24]
    assert [("premise" in text, "before  after" in text) for text in (outline, steps, full)] == [
        (False, False),
        (True, False),
        (True, True),
    ]


def test_random_proofs_are_told_at_every_level():
    for index, (formula, proof) in enumerate(samples(12)):
        explanation = maxres.explain(formula, proof, detail=("full", "steps", "outline")[index % 3])
        assert "The steps prove that" in str(explanation)


def test_without_a_proof_it_solves_first():
    buckets, search = run("explain", PETERSEN), run("explain", PETERSEN, "--level", 3)
    assert len(re.findall(r"bucket x\d+:", buckets.out)) == buckets.out.count("is eliminated") == 10
    assert search.out.count("┌ assume") == search.out.count("└ close") == search.out.count("reaches top") > 0
    assert "from chain" in squeezed(search.out.replace("│", ""))
    assert buckets.lines[-1] == search.lines[-1] == "The steps prove that the optimum is 3."
    assert run("explain", PETERSEN, "--top", 2).lines[-1] == "The steps prove that no model costs less than 2."


@pytest.mark.parametrize(
    ("steps", "shown", "reason"),
    [
        (
            b"absorb 1 4\nresolve 1 2 1 4 0\nconclude 0 h\n",
            [1],
            "Step 2 is illegal (resolve): clause 2 (~x1, 3) weighs",
        ),
        (b"replace 2 0 0 4 -1 0 0 0 chain\n", [], "with x1 = 1 the cost rises from 3 to 4"),
        (b"harden 3\n", [], "with x2 = 1 the cost would rise from 2 to 16"),
        (b"conclude 1 h\n", [], "only the lower bound 0 is proved"),
        (b"conclude 0 h\nnote more\n", [1], "Step 2 is illegal (note)"),
        (b"absorb 1 4\nresolve 1 2\n", [1], "line 3: the step is cut short"),
        (b"absorb 1 4\n", [1], "The steps end without a conclusion"),
    ],
)
def test_a_bad_proof_is_shown_up_to_its_fault(files, tmp_path, steps, shown, reason):
    files[1].write_bytes(HEADER + steps)
    done = run("explain", *files)
    assert (done.status, numbers(done.out)) == (1, shown)
    assert reason in done.lines[-1]
    assert "prove that" not in done.out
    done = run("explain", *files, "--html", tmp_path / "page.html")
    assert (done.status, reason in done.err) == (1, True)


def test_a_fault_before_the_range_is_reported(files):
    files[1].write_bytes(EVERY_KIND.replace(b"absorb 1 4", b"absorb 1 5"))
    done = run("explain", *files, "--steps", "10-12")
    assert (done.status, numbers(done.out)) == (1, [])
    assert "Step 2 is illegal" in done.out


def test_a_long_proof_gets_its_start_and_a_summary_and_any_range_on_request(files):
    files[1].write_bytes(HEADER + b"assume 3\nabandon\n" * 300 + EVERY_KIND.removeprefix(HEADER))
    done = run("explain", *files)
    assert numbers(done.out) == list(range(1, 201))
    assert "Steps 201 to 624 are not shown" in done.out
    assert "after step 608: lower 2" in done.out
    assert done.lines[-1] == "The steps prove that the optimum is 3."
    part = run("explain", *files, "--steps", "621-622")
    assert (part.status, numbers(part.out)) == (0, [621, 622])
    assert "within the cases x1" in part.out
    assert "prove" not in part.out
    assert len(numbers(run("explain", *files, "--steps", "all").out)) == 624


@pytest.mark.parametrize("text", HOSTILE, ids=range(len(HOSTILE)))
def test_names_and_notes_stay_text(text):
    console = Console(width=200, force_terminal=True)
    with console.capture() as capture:
        maxres.explain(hostile(text), detail="full").print(console)
    plain = re.sub(r"\x1b\[[0-9;]*m", "", capture.get())
    assert plain.replace("\n", "").isprintable()
    assert not text.isprintable() or text[:100] in plain


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--steps", "x"], "--steps takes"),
        (["--steps", "0"], "count from 1"),
        (["--steps", "5-2"], "runs upwards"),
        (["--steps", "99"], "only 24 steps"),
        (["--engine", "dp"], "a proof is given"),
        (["--graph", "tree"], "needs --dot"),
        (["--html", "-", "--dot", "-"], "the same name"),
    ],
)
def test_bad_usage_is_refused(files, arguments, message):
    done = run("explain", *files, *arguments)
    assert (done.status, done.out, message in done.err) == (2, "", True)


def test_no_input_is_overwritten_and_a_failure_leaves_no_output(files, tmp_path):
    assert run("explain", *files, "--latex", files[1]).status == 2
    assert run("explain", files[0], tmp_path / "absent", "--html", tmp_path / "page.html").status == 2
    assert (sorted(tmp_path.iterdir()), files[1].read_bytes()) == (sorted(files), EVERY_KIND)


def test_a_piped_proof_feeds_several_outputs_and_an_ascii_terminal(files, tmp_path):
    command = [sys.executable, "-m", "maxres", "explain", files[0], "-"]
    environment = os.environ | {"PYTHONIOENCODING": "ascii", "TMPDIR": str(tmp_path)}
    text = subprocess.check_output(command, input=EVERY_KIND, env=environment).decode("ascii")
    assert "(x1 | x2, T)" in text
    assert sorted(tmp_path.iterdir()) == sorted(files)
    outputs = ["--dot", "-", "--latex", tmp_path / "f.tex"]
    assert b"optimum is 3" in subprocess.check_output([*command, *outputs], input=EVERY_KIND, env=environment)
    assert "optimum is 3" in (tmp_path / "f.tex").read_text()


def test_the_summary_is_there_without_a_view():
    summary = maxres.explain(*every_kind()).summary
    assert (summary.steps, summary.kinds["unit"], summary.rejected) == (24, 3, False)


def test_a_hand_written_derivation_is_told_under_its_own_names(tmp_path):
    formula, derivation, rules = tmp_path / "f.maxsat", tmp_path / "f.txt", tmp_path / "own.rules"
    formula.write_text("top 9\n(rain, 2), ~rain | wet, ~wet")
    derivation.write_text("chain 1 2 3\nmodel rain wet\n")
    done = run("explain", formula, derivation)
    assert "2 chain on 1, 2 and 3 premise 1 (rain, 2) 1 left" in squeezed(done.out)
    assert (done.status, done.lines[-1]) == (0, "The steps prove that the optimum is 1.")
    rules.write_text("rule forget: (x, u) => (x, u - 1)\n")
    derivation.write_text("forget 1\nresolve 1 3\n")
    done = run("explain", formula, derivation, "--rules", rules)
    assert (done.status, numbers(done.out)) == (1, [1, 2])
    assert "f.txt, line 2: (rain, 1) and (~wet, 1) do not clash" in done.lines[-1]
    assert run("explain", formula, derivation, "--rules", tmp_path / "absent").status == 2


@pytest.mark.parametrize(
    ("line", "ending"),
    [
        ("chian 1 2", "line 1: there is no rule 'chian'; did you mean chain?"),
        ("harden 3", "less than top, 16; with x2 = 1 the cost would rise from 2 to 16."),
    ],
)
def test_a_wrong_hand_written_line_ends_in_one_sentence(files, line, ending):
    files[1].write_text(line)
    assert run("explain", *files).lines[-1].endswith(ending)
