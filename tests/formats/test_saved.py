"""Each kind of file that we read gives the clean file's result, however it was saved."""

import bz2
import codecs
import gzip
import lzma
import re
import tarfile
from typing import NamedTuple

import pytest

from tests.helpers import DATA, ROOT, run

EXAMPLES, V1 = ROOT / "examples", DATA / "certificates/v1"
FILE = object()


class Kind(NamedTuple):
    name: str
    text: str
    comment: str
    command: list
    result: str  # a part of it, so that two failures cannot pass as equal


def text(path):
    return path.read_text(encoding="utf-8")


KINDS = [
    Kind("f.wcnf", "c name 1 rain\nh 1 2 0\n3 -1 0\n2 -2 0\n", "c", ["solve", FILE], "c rain = 0"),
    Kind("f.cnf", "p cnf 2 2\n1 2 0\n-1 0\n", "c", ["encode", "maxone", FILE], "h 1 2 0"),
    Kind("g.wcnf", text(V1 / "every-step.wcnf"), "c", ["check", FILE, V1 / "every-step.binary"], "OPTIMUM 305"),
    Kind("f.maxsat", "top 9\n(früh ∨ y, ⊤), (¬früh, 3),\n(¬y, 2)\n", "#", ["solve", FILE], "c früh = 0, y = 1"),
    Kind("c.maxsat", "cold | wet\ncold\n", "#", ["convert", FILE, "-o", "-"], "1 1 2 0"),
    Kind("f.rules", text(EXAMPLES / "draft.rules"), "#", ["rule", "verify", FILE], "unsound"),
    Kind(
        "f.steps",
        text(EXAMPLES / "papers/chain.steps"),
        "#",
        ["check", EXAMPLES / "papers/chain.maxsat", FILE],
        "s VERIFIED",
    ),
    Kind("f.proof", text(V1 / "every-step.text"), "c", ["check", V1 / "every-step.wcnf", FILE], "OPTIMUM 305"),
    Kind("g.proof", text(V1 / "every-step.text"), "c", ["convert", FILE, "-o", "-", "--to", "text"], "top 305"),
    Kind("f.clq", text(EXAMPLES / "problems/committee.clq"), "c", ["encode", "clique", FILE], "\nh -"),
    Kind("f.cats", text(EXAMPLES / "problems/slots.cats"), "%", ["encode", "auction", FILE], "\nh -"),
    Kind(
        "f.out",
        f"o 305\ns OPTIMUM FOUND\nv {'0100101':0<200}\n",
        "c",
        ["check", V1 / "every-step.wcnf", V1 / "every-step.binary", "--solution", FILE],
        "s VERIFIED OPTIMUM 305",
    ),
]


def halves(pack):
    return lambda text, _: pack(text.encode()[:9]) + pack(text.encode()[9:])


def after_first_line(change):
    """A certificate's first line is fixed by its format."""
    return lambda text, _: re.sub(r"(?s)\n.*", lambda rest: change(rest[0]), text).encode()


SAVINGS = {
    "byte-order mark": lambda text, _: text.encode("utf-8-sig"),
    "PowerShell": lambda text, _: codecs.BOM_UTF16_LE + text.replace("\n", "\r\n").encode("utf-16-le"),
    "UTF-16 big-endian": lambda text, _: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "Latin-1 comment": lambda text, comment: text.encode() + f"{comment} M\xfcller \x85 1 0\n".encode("latin-1"),
    "CRLF": lambda text, _: text.replace("\n", "\r\n").encode(),
    "CR": lambda text, _: text.replace("\n", "\r").encode(),
    "no final line feed": lambda text, _: text.rstrip().encode(),
    "tabs": after_first_line(lambda text: text.replace(" ", "\t")),
    "blanks": after_first_line(lambda text: text.replace("\n", "\n" * 40 + "  ").rstrip() + " \n"),
    "gzip": lambda text, _: gzip.compress(text.encode()),
    "xz": lambda text, _: lzma.compress(text.encode()) + bytes(4),
    "bzip2 of UTF-16": lambda text, _: bz2.compress(text.encode("utf-16")),
    "two gzip members": halves(gzip.compress),
    "two xz streams": halves(lzma.compress),
    "two bzip2 streams": halves(bz2.compress),
}


def outcome(kind, path, content):
    path.write_bytes(content)
    done = run(*(path if word is FILE else word for word in kind.command))
    return done.status, done.out.replace(path.name, "FILE"), done.err


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.name)
def test_the_result_is_the_clean_files(kind, tmp_path):
    clean = outcome(kind, tmp_path / kind.name, kind.text.encode())
    assert kind.result in clean[1]
    for saving, saved in SAVINGS.items():
        result = outcome(kind, tmp_path / kind.name, saved(kind.text, kind.comment))
        if kind.name.endswith(".proof") and saving in ("CR", "no final line feed"):
            # The format has no other sign that a certificate's last line is whole.
            assert re.search("cut off|first line|starts with", result[1] + result[2])
            assert result[0]
        else:
            assert result == clean, saving
    for name in kind.name.upper(), "renamed.txt", "renamed.wcnf.gz":
        for content in kind.text.encode(), gzip.compress(kind.text.encode()):
            assert outcome(kind, tmp_path / name, content) == clean, name


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("f.wcnf", "h 1\n2 0 3\nc between\n-1\n0 2 -2 0"),
        ("f.maxsat", "h 1 2 0\n3 -1 0\n2 -2 0\n"),
        ("f.maxsat", "(x1\n\n | x2\n, T)\n{(~x1, 3)\n(~x2,\n2\n)}"),
    ],
)
def test_clauses_may_run_over_lines(name, content, tmp_path):
    (tmp_path / name).write_text(content)
    assert run("convert", tmp_path / name, "-o", "-").out == "h 1 2 0\n3 -1 0\n2 -2 0\n"


def spoiled(packed):
    return packed[:12] + bytes([packed[12] ^ 255]) + packed[13:]


DAMAGES = {
    **{
        f"{module.__name__}, {damage}": (content, "cannot be unpacked")
        for module in (gzip, lzma, bz2)
        for packed in [module.compress(b"1 1 0\n" * 50)]
        for damage, content in {
            "cut off": packed[:-3],
            "second stream damaged": packed + spoiled(packed),
            "plain text appended": packed + b"1 -1 0\n",
        }.items()
    },
    "UTF-16 cut off": ("1 1 0\n".encode("utf-16")[:-1], "UTF-16"),
    "UTF-32": ("1 1 0\n".encode("utf-32"), "UTF-32"),
    "UTF-16 without its mark": ("c\n1 1 0\n".encode("utf-16-le"), "UTF-16 without"),
    "the same, big-endian": ("c\n1 1 0\n".encode("utf-16-be"), "UTF-16 without"),
    "tar": (gzip.compress(tarfile.TarInfo("f.wcnf").tobuf() + bytes(1024)), "tar archive"),
    "zip": (b"PK\x03\x04" + bytes(30), "zip archive"),
    "zstd": (b"\x28\xb5\x2f\xfd" + bytes(30), "zstd"),
}


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.name)
def test_a_damaged_packing_is_named_and_no_part_is_read(kind, tmp_path):
    for damage, (content, cause) in DAMAGES.items():
        status, out, err = outcome(kind, tmp_path / kind.name, content)
        assert (status, out) == (2, ""), damage
        assert f"{kind.name}: " in err, damage
        assert cause in err, damage
