"""The limits of docs/input.md. Each command runs in a process with a cap on its memory and on its CPU time."""

import bz2
import gzip
import lzma
import subprocess
import sys

import pytest

import certify.reference
import certify.wcnf
from calculus import formula, inference
from calculus.errors import InputError
from calculus.formats import packing, wcnf
from calculus.notation import parsing, rules, unrolling
from tests.certify.support import BINARY, TEXT, listed
from tests.helpers import ROOT

MEMORY, SECONDS = 1 << 30, 20
NO_CLAIM = TEXT + b"conclude 0 h\n"
SIXTEEN = listed(range(1, 17))


def bomb(module, start=b""):
    """A gigabyte of blanks, or more."""
    return module.compress(start) + module.compress(b" " * (1 << 22)) * (1 << (8 if module is gzip else 12))


# The command, what its files F and P hold, its exit status and a part of its output.
REFUSED = {
    "a header of two billion variables": ("solve F", lambda: b"p wcnf 2000000000 1\n1 1 0\n", None, 2, "line 1: 2000"),
    "the same, to the checker": ("check F P", lambda: b"p wcnf 2000000000 1\n", NO_CLAIM, 2, "past the limit"),
    "a graph of two billion vertices": ("encode maxcut F", lambda: b"p edge 2000000000 0\n", None, 2, "past the limit"),
    "a clause too long": ("solve F", lambda: b"1 " * 10_000_002 + b"0", None, 2, "limit of 10,000,000 literals"),
    "an endless number": ("solve F", lambda: b"1" * 10_000_000, None, 2, "expected a weight"),
    "gzip": ("solve F", lambda: bomb(gzip), None, 2, "unpacks past the limit"),
    "xz, to the checker": ("check F P", lambda: bomb(lzma), NO_CLAIM, 2, "unpacks past the limit"),
    "bzip2, as a graph": ("encode clique F", lambda: bomb(bz2), None, 2, "unpacks past the limit"),
    "a packed certificate": ("check P F", lambda: bomb(gzip, TEXT), b"1 1 0", 2, "unpacks past the limit"),
    "a resolve of 100,000 literals": (
        "check F P",
        lambda: f"1 {listed(range(1, 100_001))} 1 -1 {listed(range(100_001, 200_000))}".encode(),
        TEXT + b"resolve 1 2 1 1 0\n",
        1,
        "a resolved one may have 1000",
    ),
    "a table of 200,000 clauses": (
        "check P F",
        lambda: TEXT + f"replace 0 {'1 0 ' * 200_000} 0 {SIXTEEN}\n".encode(),
        b"h 0",
        1,
        "one of 16 variables may have 4096",
    ),
    "a text of 2^62 bytes": ("check P F", lambda: BINARY + b"\x11" + b"\x80" * 8 + b"\x40", b"h 0", 1, "cut off"),
    "a clause that stands for 2^60": (
        "solve F",
        lambda: " | ".join(f"~(a{i} | b{i})" for i in range(60)).encode(),
        None,
        2,
        "line 1: written out, this clause is past the limit",
    ),
    "the same in a rule": (
        "rule show F",
        lambda: b"rule r: any(~(a[i] | b[i]) for i in 1..60) => nothing",
        None,
        2,
        "written out, this clause is past the limit",
    ),
    "a deep rule": (
        "rule show F",
        lambda: b"rule r: (x, " + b"min(" * 5000 + b"u" + b")" * 5000 + b") => x",
        None,
        2,
        "nested past the limit of 100",
    ),
    "a long chain of definitions": (
        "rule show F",
        lambda: ("rule r: (x, w0) => x where " + ", ".join(f"w{i} = w{i + 1}" for i in range(3000))).encode(),
        None,
        2,
        "nested too deeply",
    ),
    "loops within loops": (
        "rule show F",
        lambda: b"rule r: x for i in 1..9999 for j in 1..9999 for k in 1..0 => x",
        None,
        2,
        "past the limit of 100,000 values",
    ),
}
ACCEPTED = {
    "the greatest variable": ("check F P", lambda: b"p wcnf 100000000 1\n1 -100000000 0", NO_CLAIM, 0, "BOUNDS"),
    "a header of many clauses": ("solve F", lambda: b"p wcnf 1 %d\n1 1 0" % 10**30, None, 0, "o 0"),
    "a line of 20 MB": ("solve F", lambda: b"c" * 10**7 + b"\n1" + b" " * 10**7 + b"0", None, 0, "o 1"),
    "a clause of a million literals": (
        "check F P",
        lambda: f"1 {listed(range(1, 1_000_001))}".encode(),
        TEXT + b"top 1\nharden 1\nmodel 7 0\nconclude 0 0\n",
        0,
        "OPTIMUM 0",
    ),
    "the reference checker's table for 100,000": (
        "check F P --reference",
        lambda: f"1 {listed(range(1, 100_001))}".encode(),
        TEXT + b"top 1\nharden 1\nmodel 7 0\nconclude 0 0\n",
        0,
        "OPTIMUM 0",
    ),
    "a million scopes": (
        "check P F",
        lambda: BINARY + b"\x0b" * 10**6 + b"\x0c" * 10**6 + b"\x12\0\0",
        b"h 0",
        0,
        "UNSATISFIABLE",
    ),
    "deep braces": ("solve F", lambda: b"{" * 10_000 + b"x, ~x" + b"}" * 10_000, None, 0, "o 1"),
    "blank lines in a formula": ("solve F", lambda: b"(x)" + b"\n" * 300_000 + b"(y\n|z)", None, 0, "o 0"),
    "blank lines in a rule": ("rule show F", lambda: b"rule r: x" + b"\n" * 200 + b"=> x", None, 0, "rule r"),
    "many gzip members": ("solve F", lambda: gzip.compress(b"c\n") * 200_000 + gzip.compress(b"1 0"), None, 0, "o 1"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="needs resource limits")
@pytest.mark.parametrize("case", REFUSED | ACCEPTED)
def test_within_the_caps(case, tmp_path):
    command, first, second, status, expected = (REFUSED | ACCEPTED)[case]
    (tmp_path / "F").write_bytes(first())
    (tmp_path / "P").write_bytes(second or b"")
    caps = f'ulimit -v {MEMORY >> 10} && ulimit -t {SECONDS} && exec "$0" -m maxres {command}'
    done = subprocess.run(["sh", "-c", caps, sys.executable], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == status, done.stderr[-1000:]
    assert expected in done.stdout + done.stderr
    assert len(done.stderr) < 1000


def test_both_readers_stop_at_the_same_byte_and_literal(monkeypatch):
    text = b"1 1 2 3 0\n" * 5000
    packed = gzip.compress(text, compresslevel=0)
    for module in packing, certify.wcnf:
        monkeypatch.setattr(module, "RATIO", 0)
    for size, length in (len(text), 3), (len(text) - 1, 3), (len(text), 2):
        for module in packing, certify.wcnf:
            monkeypatch.setattr(module, "ALLOWANCE", size)
        for module in wcnf, certify.wcnf:
            monkeypatch.setattr(module, "MAX_LENGTH", length)
        for read, fault in (lambda data: wcnf.parse(data).clauses, InputError), (certify.wcnf.read, ValueError):
            if (size, length) == (len(text), 3):
                assert len(read(packed)) == 5000
            else:
                with pytest.raises(fault, match="past the limit"):
                    read(packed)


def test_the_page_states_the_limits_of_the_code():
    page = (ROOT / "docs/input.md").read_text(encoding="utf-8")
    twins = [
        (formula.MAX_VARIABLE, certify.wcnf.MAX_VARIABLE, "| {:,} |"),
        (wcnf.MAX_LENGTH, certify.wcnf.MAX_LENGTH, "| {:,} literals"),
        (packing.ALLOWANCE >> 20, certify.wcnf.ALLOWANCE >> 20, "| {} MiB"),
        (packing.RATIO, certify.wcnf.RATIO, "plus {} times"),
        (inference.MAX_RESOLVED, certify.reference.MAX_RESOLVED, "| {:,} unassigned literals"),
        (inference.MAX_TABLE, certify.reference.MAX_TABLE, "| {} variables"),
        (inference.MAX_WORK >> 16, certify.reference.MAX_WORK >> 16, "{:,} clauses"),
    ]
    for solvers, checkers, words in twins:
        assert solvers == checkers
        assert words.format(solvers) in page
    assert f"| {parsing.MAX_EXPANSION:,} literals" in page
    assert f"| {rules.MAX_DEPTH} levels" in page
    assert f"| {unrolling.MAX_LOOP:,} values each, and {unrolling.MAX_TURNS:,}" in page
