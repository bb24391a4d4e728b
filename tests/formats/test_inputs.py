"""The awkward files of tests/data/inputs, through the command line."""

import csv
import re

import pytest

from tests.helpers import DATA, ROOT, run

INPUTS = DATA / "inputs"
EXPECTED = list(csv.DictReader((INPUTS / "expected.tsv").read_text().splitlines(), delimiter="\t"))
# What each description in expected.tsv asks for.
MESSAGES = {
    "header-counts-wrong.wcnf": r"warning: .*declares \d+ variables and \d+ clauses, but the file has \d+ and \d+",
    "weights-above-top.wcnf": r"warning: .*exceed the header's top.*count as hard",
    "negative-weight.wcnf": r"line 2: the weight -\d+ is negative; give the weight \d+ to the clause's negation",
    "fractional-weights.wcnf": r"line 3: the weight .* is no integer; scale",
    "variable-past-32-bits.wcnf": r"line 2: the variable \d+ is past the limit of 100,000,000",
    "cut-off.wcnf": r"line 4: the last clause has no closing 0 and the header promises more clauses; .* cut off",
}


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["file"])
def test_solve_and_check(row, tmp_path):
    file, proof = INPUTS / row["file"], tmp_path / "proof"
    solved = run("solve", file, "--proof", proof)
    if row["message"]:
        assert re.search(MESSAGES[row["file"]], solved.err)
        assert str(file) in solved.err
    else:
        assert not solved.err
    if row["result"] == "error":
        assert (solved.status, solved.out, proof.exists()) == (2, "", False)
        proof.write_text("maxres certificate 1 text\nconclude 0 h\n")
        checked = run("check", file, proof)
        assert (checked.status, checked.out) == (2, "")
        assert f"{file}, {row['message'].partition(',')[0]}:" in checked.err
        return
    if row["result"] == "unsatisfiable":
        assert solved.lines[-1] == "s UNSATISFIABLE"
        verdict = "UNSATISFIABLE"
    else:
        assert [line for line in solved.lines if line[0] in "os"][-2:] == [f"o {row['result']}", "s OPTIMUM FOUND"]
        verdict = f"OPTIMUM {row['result']}"
    for checker in [], ["--reference"]:
        assert run("check", file, proof, *checker).lines[-1] == f"s VERIFIED {verdict}"


def test_every_file_has_a_row():
    assert {row["file"] for row in EXPECTED} == {path.name for path in INPUTS.glob("*cnf")}


def test_an_empty_file_gets_a_warning(tmp_path):
    (tmp_path / "f.wcnf").touch()
    solved = run("solve", tmp_path / "f.wcnf")
    assert "o 0" in solved.lines
    assert "f.wcnf: it is empty" in solved.err


@pytest.mark.parametrize(
    ("formula", "proof"),
    [
        (DATA / "certificates/v1/every-step.wcnf", DATA / "certificates/v1/every-step.binary"),
        (DATA / "certificates/v1/every-step.wcnf", DATA / "certificates/v1/every-step.text"),
        (ROOT / "examples/papers/chain.maxsat", ROOT / "examples/papers/chain.steps"),
        (ROOT / "examples/exercises/12-cases.maxsat", ROOT / "examples/exercises/solutions/12-cases.steps"),
    ],
)
def test_swapped_arguments_get_a_hint(formula, proof):
    assert run("check", formula, proof).status == 0
    swapped = run("check", proof, formula)
    assert (swapped.status, swapped.out) == (2, "")
    assert "formula comes first" in swapped.err


def test_a_bad_formula_gets_no_such_hint():
    assert "first" not in run("check", INPUTS / "cut-off.wcnf", ROOT / "examples/papers/chain.steps").err
