"""The checkers read the formula that docs/input.md describes."""

import bz2
import codecs
import csv
import gzip
import lzma
import pickle
from pathlib import Path

import pytest

from certify import wcnf
from tests.certify.support import HARD, optimum, read

INPUTS = Path(__file__).resolve().parents[1] / "data/inputs"
EXPECTED = list(csv.DictReader((INPUTS / "expected.tsv").read_text().splitlines(), delimiter="\t"))
PLAIN = b"c a comment\nh 1 2 0\n3 -1 0\n"


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["file"])
def test_awkward_files(row):
    formula = read((INPUTS / row["file"]).read_bytes())
    if row["result"] == "error":
        assert row["message"].startswith(f"line {formula.line},")
    else:
        assert row["result"] == ("unsatisfiable" if optimum(formula) == HARD else str(optimum(formula)))


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        gzip.compress(PLAIN),
        lzma.compress(PLAIN),
        lzma.compress(PLAIN[:20]) + bytes(4) + lzma.compress(PLAIN[20:]) + bytes(4),
        gzip.compress(PLAIN + b"c " + bytes(range(33, 127)) * 500, compresslevel=0),
        gzip.compress(PLAIN + b"c " + bytes(20_000), compresslevel=0),  # zeros where a chunk starts
        bz2.compress(PLAIN.decode().encode("utf-16")),
        codecs.BOM_UTF8 + PLAIN,
        codecs.BOM_UTF16_BE + PLAIN.decode().encode("utf-16-be"),
        PLAIN.replace(b"\n", b"\r"),
        PLAIN.replace(b"\n", b"\r\n").replace(b" ", b"\t\v\f "),
        b"comment \xe9\x85 1 0\nh 1\n c between\n2 1 00 3\n-1 0",
        b"p wcnf 9 9 4\n5 1 2 0 3 -1 0\n",
        b"p wcnf 2 2\nh 1 2 0 3 -1 0\n%\nc end\n0 0\n",
        b"p wcnf 2 2 %d\n%d 1 2 0 3 -%040d 0\n" % (10**39, 10**39, 1),
        b"p wcnf 2 2 %d\n%d 1 2 0 3 -1 0\n" % (HARD, HARD),
    ],
)
def test_one_formula_however_it_is_saved(content):
    assert read(content) == [({1, 2}, HARD), ({-1}, 3)]


def test_files_at_the_limits():
    assert read(b"p wcnf 100000000 1\n%d -100000000 0\n" % (2**63 - 1) + b"%d 0" % (2**63 - 1))[0][0] == {-(10**8)}
    assert read(b"p wcnf 1 2 1\n1 1 0 0 1 0") == [({1}, HARD), ({1}, 0)]


def test_the_longest_clause(monkeypatch):
    monkeypatch.setattr(wcnf, "MAX_LENGTH", 3)
    assert read(b"1 1 2 2 0") == [({1, 2}, 1)]
    assert str(read(b"1 1 2 2\n2 0")) == "line 2: the clause is past the limit of 3 literals"


@pytest.mark.parametrize("module", [gzip, lzma, bz2])
def test_the_greatest_unpacked_size(monkeypatch, module):
    text = PLAIN * 100
    packed = module.compress(text[:500]) + module.compress(text[500:])
    monkeypatch.setattr(wcnf, "RATIO", 2)
    monkeypatch.setattr(wcnf, "ALLOWANCE", len(text) - 2 * len(packed))
    assert len(read(packed)) == 200
    monkeypatch.setattr(wcnf, "ALLOWANCE", wcnf.ALLOWANCE - 1)
    assert "unpacks past the limit" in read(packed).cause


def test_a_word_in_a_message_is_short():
    assert [wcnf.quoted(b"x" * size) for size in (44, 45)] == [repr("x" * 44), repr("x" * 44) + "..."]


def test_cnf_has_no_weights():
    assert read(b"p cnf 2 3\n2 -1 0 0\n1\n0") == [({2, -1}, 1), (set(), 1), ({1}, 1)]


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        (gzip.compress(PLAIN)[:-3], 0, "cannot be decompressed"),
        (lzma.compress(PLAIN)[:-3], 0, "cannot be decompressed"),
        (bz2.compress(PLAIN) + b"BZh9 and so on", 0, "cannot be decompressed"),
        (b"1 1 0\nh 1 0\np cnf 1 1 1\n", 3, "one header only"),
        (b"p wcnf 100000001 1\n", 1, "past the limit"),
        (b"BZh9 and so on", 0, "cannot be decompressed"),
        (PLAIN.decode().encode("utf-16")[:-1], 0, "UTF-16"),
        (b"p cnf 1 1\np cnf 1 1\n", 2, "one header only"),
        (b"1 1 0\np wcnf 1 1\n", 2, "one header only"),
        (b"1\np wcnf 1 1\n1 0", 2, "one header only"),
        (b"p cnf 1 1 1\n", 1, "the header is neither"),
        (b"p\n", 1, "the header is neither"),
        (b"pwcnf 1 1\n", 1, "a weight must be"),
        (b"p cnf 1 x\n", 1, "a number in the header must be"),
        (b"p cnf 2000000000 1\n", 1, "past the limit"),
        (b"p wcnf 1 1 0\n", 1, "at least 1"),
        (b"p cnf 1 1\nh 1 0\n", 2, "a variable must be"),
        (b"h1 0\n", 1, "a weight must be"),
        (b"1 1 0 c comment\n", 1, "a weight must be"),
        (b"1 1-2 0\n", 1, "a variable must be"),
        (b"1 +1 0\n", 1, "a variable must be"),
        (b"1 1\0 0\n", 1, "a variable must be"),
        (b"1 %041d 0\n" % 1, 1, "at most 40 digits"),
        (b"\r\n\r1 -0\n", 3, "-0 is no literal"),
        (b"1 100000001 0\n", 1, "past the limit"),
        (b"%d 1 0\n" % 2**63, 1, "past the limit"),
        (b"p wcnf 1 1 %d\n%d 1 0\n" % (2**64, HARD), 2, "past the limit"),
        (b"%d 1 0\n" % (2**63 - 1) * 2 + b"1 1 -1 0\n", 3, "add up to more"),
        (b"1 1 0\n%\n1 1 0\n", 3, "only comments and 0"),
        (b"1 1 0\n%\n1 1\n", 3, "only comments and 0"),
        (b"1 1 0\n# no comment\n", 2, "a weight must be"),
        (gzip.compress(bz2.compress(PLAIN)), 1, "a weight must be"),
        (b"h 1 0\n" + b"%d 1 0\n" % (2**63 - 1) * 2 + b"1 1 0\n", 4, "add up to more"),
        (b"1 1\n%\n0\n", 1, "no closing 0"),
        (b"1 1 0\nh", 2, "no closing 0"),
    ],
)
def test_bad_files(content, line, cause):
    error = pickle.loads(pickle.dumps(read(content)))
    assert isinstance(error, ValueError)
    assert error.line == line
    assert cause in error.cause
    assert str(error) == (f"line {line}: " if line else "") + error.cause
