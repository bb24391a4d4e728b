"""Several files on the same workers."""

import gzip
import json
import shutil

import pytest

import maxres
from calculus.formats import wcnf
from calculus.formula import Formula
from tests.helpers import ROOT, brute_force, run
from tests.parallel.support import ksat, saved

DENSE, SPARSE = ksat(12, 150), ksat(12, 70, 2, 2)
SPARSE.extend(Formula(hard=[[a, -b] for a in range(1, 13) for b in range(a + 1, 13)] * 2).clauses)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in" / "deep").mkdir(parents=True)
    saved(DENSE, tmp_path / "in" / "a.wcnf")
    saved(SPARSE, tmp_path / "in" / "deep" / "a.wcnf")
    (tmp_path / "in" / "b.wcnf.gz").write_bytes(gzip.compress(wcnf.dump(Formula(hard=[[1], [-1]]))))
    shutil.copy(ROOT / "examples" / "square.maxsat", tmp_path / "in")
    (tmp_path / "in" / "README").write_text("no formula")
    return tmp_path / "in"


def test_a_folder_gives_a_table_and_a_proof_for_each_file(folder):
    done = run("solve", "in", "in/a.wcnf", "--jobs", 2, "--proof", "out")
    square = str(brute_force(maxres.read("in/square.maxsat")))
    assert [line.split()[:5] for line in done.lines[:-1]] == [
        ["file", "status", "cost", "lower", "verified"],
        ["in/a.wcnf", "OPTIMUM", *[str(brute_force(DENSE))] * 2, "yes"],
        ["in/b.wcnf.gz", "UNSATISFIABLE", "-", "-", "yes"],
        ["in/deep/a.wcnf", "OPTIMUM", *[str(brute_force(SPARSE))] * 2, "yes"],
        ["in/square.maxsat", "OPTIMUM", square, square, "yes"],
    ]
    assert [done.lines[row].split()[5] for row in (1, 3)] == ["bnb", "core"]
    assert (done.status, done.err, done.lines[-1]) == (0, "", "3 OPTIMUM, 1 UNSATISFIABLE")
    for name in "a.wcnf", "b.wcnf.gz", "deep/a.wcnf", "square.maxsat":
        assert maxres.check(folder / name, f"out/{name}.proof").status in ("OPTIMUM", "UNSATISFIABLE")


def test_a_bad_file_spoils_no_other(folder):
    (folder / "bad\x1b.wcnf").write_text("1 x 0\n")
    files = ["in/bad\x1b.wcnf", "missing.wcnf", "in/a.wcnf"]
    rows = json.loads(run("solve", *files, "--json").out)
    assert [(row["file"], row["status"]) for row in rows] == list(
        zip(files, ["ERROR", "ERROR", "OPTIMUM"], strict=True)
    )
    assert DENSE.cost(rows[2]["model"]) == rows[2]["cost"]
    done = run("solve", *files)
    assert done.status == 2
    assert "bad\\x1b.wcnf, line 1" in done.err
    assert "\x1b" not in done.out + done.err


def test_any_fault_on_one_file_spoils_no_other(folder, monkeypatch):
    def solve(path, **settings):
        if path == "in/square.maxsat":
            raise ZeroDivisionError("oops")
        return maxres.solve(path, **settings)

    monkeypatch.setattr("maxres.batch.solve", solve)
    (folder / "link.wcnf").symlink_to("nowhere")
    (folder.parent / "out").mkdir()
    (folder.parent / "out" / "deep").write_text("in the way")
    done = run("solve", "in", "--proof", "out")
    assert [line.split()[1] for line in done.lines[1:-1]] == ["OPTIMUM", "UNSATISFIABLE", "ERROR", "ERROR", "ERROR"]
    assert done.err.splitlines() == [
        "maxres: error: in/deep/a.wcnf: out/deep: cannot make the folder: File exists",
        "maxres: error: in/link.wcnf: cannot read it: No such file or directory",
        "maxres: error: in/square.maxsat: ZeroDivisionError('oops'). "
        "This is a fault in maxres; please report it with the formula",
    ]


def test_each_file_has_its_own_time_limit(endless, tmp_path):
    entries = list(maxres.solve_all([endless, shutil.copy(endless, tmp_path / "twin.wcnf")], time_limit=0.3))
    assert [(entry.result.verified, entry.seconds >= 0.3) for entry in entries] == [(True, True)] * 2


def test_each_file_has_its_own_checkpoint(folder):
    paths = [folder / "deep" / "a.wcnf", folder / "a.wcnf"]
    for time_limit in None, 0:
        entries = maxres.solve_all(paths, time_limit=time_limit, checkpoint="kept")
        assert [str(entry.result.verdict) for entry in entries] == [
            f"VERIFIED OPTIMUM {brute_force(formula)}" for formula in (SPARSE, DENSE)
        ]


def test_one_worker_solves_each_file_as_if_it_were_alone(folder):
    (entry,) = maxres.solve_all([folder / "a.wcnf"])
    assert (entry.result.cost, "cubes" in entry.result.statistics) == (brute_force(DENSE), False)


def test_an_engines_own_option_reaches_it(folder):
    (entry,) = maxres.solve_all([folder / "a.wcnf"], engine="branching", options={"audit": True}, top=2)
    assert (entry.error, entry.result.lower) == (None, 2)


def test_a_stop_starts_no_further_file(folder):
    entries = []
    entries.extend(maxres.solve_all(folder, stop=lambda: bool(entries)))
    assert len(entries) == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["in", "--competition"], "is for a single file"),
        (["in", "-"], "standard input cannot be one of several"),
        (["empty"], "empty: the folder holds no file named"),
        (["in", "--proof", "in/a.wcnf"], "in/a.wcnf: cannot make the folder"),
        (["in", "--checkpoint", ""], "cannot make the folder"),
        (["in", "--top", 0], "top must be from 1"),
        (["in", "--option", "no=on"], "no option 'no'"),
        (["in", "--time-limit", -1], "the time limit is"),
        (["in", "--proof", "out", "--no-proof"], "proving is switched off"),
    ],
)
def test_bad_usage(arguments, message, folder):
    (folder.parent / "empty").mkdir()
    done = run("solve", *arguments)
    assert (done.status, done.out, done.err.count(message)) == (2, "", 1)
    assert not (folder.parent / "out").exists()
