"""The files in tests/data/certificates/v1 are as format 1 wrote them. Every later version must open them unchanged."""

import csv
import json
import random

import pytest

import maxres
from tests.certify import support
from tests.helpers import DATA, run

V1 = DATA / "certificates/v1"
EXPECTED = list(csv.DictReader((V1 / "expected.tsv").read_text().splitlines(), delimiter="\t"))
ENCODINGS = ["text", "binary"]
stored = pytest.mark.parametrize("row", EXPECTED, ids=lambda row: f"{row['formula']} {row['proof']}")


@stored
@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_stored_certificate_is_verified_and_explained(row, encoding):
    pair = V1 / row["formula"], V1 / f"{row['proof']}.{encoding}"
    for checker in [], ["--reference"]:
        assert run("check", *pair, *checker).lines[-1] == f"s VERIFIED {row['verdict']}"
    explained = run("explain", *pair, "--steps", "1")
    assert (explained.status, explained.err) == (0, "")


@pytest.mark.parametrize("name", sorted(path.stem for path in V1.glob("*.binary")))
def test_each_encoding_converts_to_the_others_very_bytes(name, tmp_path):
    for source, target in ENCODINGS, ENCODINGS[::-1]:
        assert run("convert", V1 / f"{name}.{source}", "-o", tmp_path / target).status == 0
        assert (tmp_path / target).read_bytes() == (V1 / f"{name}.{target}").read_bytes()


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_stored_simplification(encoding):
    done = run("check", V1 / "random.wcnf", V1 / f"simplified.{encoding}", "--output", V1 / "simplified.wcnf")
    assert done.lines[-1] == "s VERIFIED SAME OPTIMUM"


def test_the_stored_notation():
    done = run("check", V1 / "named.maxsat", V1 / "named.steps", "--rules", V1 / "own.rules")
    assert done.lines[-1] == "s VERIFIED OPTIMUM 7"
    assert maxres.read(V1 / "named.maxsat") == maxres.read(V1 / "named.wcnf").with_top(20)
    verdicts = json.loads(run("rule", "verify", V1 / "own.rules", "--json", "--up-to", 2).out)
    assert [rule["verdict"] for rule in verdicts] == ["equivalent", "lower-bound", "optimum"]


@pytest.mark.parametrize("row", EXPECTED[1:-1], ids=lambda row: row["proof"])
def test_a_real_certificate_survives_no_damage_with_a_false_verdict(row):
    """Steps are dropped, repeated, swapped and renumbered, bytes are changed, and so is the formula."""
    rng, clauses = random.Random(row["proof"]), maxres.read(V1 / row["formula"]).clauses
    formula, proofs = (V1 / row["formula"]).read_bytes(), [(V1 / f"{row['proof']}.{e}").read_bytes() for e in ENCODINGS]
    optimum, rejected = support.optimum(clauses), 0
    assert row["verdict"] in (f"OPTIMUM {optimum}", "BOUNDS 3 inf") or optimum == support.HARD
    for _ in range(12 * support.SCALE):
        for proof in with_a_changed_step(rng, proofs[0]), support.damaged(rng, rng.choice(proofs)):
            verdict = support.agreed(formula, proof)
            support.assert_true_of(verdict, clauses, optimum)
            rejected += not verdict
    for _ in range(4 * support.SCALE):
        place, changed = rng.randrange(len(clauses)), list(clauses)
        literals, weight = changed[place]
        changed[place] = rng.choice([(literals, weight % support.HARD // 2), ([-x for x in literals], weight)])
        support.assert_true_of(support.agreed(support.lines(support.written(changed)), proofs[1]), changed)
    assert rejected > 6


def with_a_changed_step(rng, proof):
    header, *steps = proof.splitlines(keepends=True)
    place = rng.randrange(len(steps) - 1)
    one, other = steps[place : place + 2]
    words = one.split()
    if numbers := [at for at, word in enumerate(words) if word.lstrip(b"-").isdigit() and word != b"0"]:
        at = rng.choice(numbers)
        words[at] = b"%d" % rng.choice([int(words[at]) + 1, int(words[at]) - 1, -int(words[at])])
    steps[place : place + 2] = rng.choice([[other], [one, one, other], [other, one], [b" ".join(words) + b"\n", other]])
    return b"".join([header, *steps])
