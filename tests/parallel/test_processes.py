"""`solve --jobs` with real processes, some of which are killed."""

import signal

import pytest

import maxres
from calculus.solvers.parallel import engine
from tests.helpers import brute_force, run
from tests.parallel.support import children, kill, ksat, needs_proc, saved, started, state, until

WORKER = "parallel.local"


@pytest.fixture
def endless(tmp_path):
    return saved(ksat(150, 1500), tmp_path / "endless.wcnf")


def test_the_api_joins_one_ordinary_certificate(medium, tmp_path, spool):
    formula, optimum = medium
    result = maxres.solve(formula, jobs=4, proof=tmp_path / "proof", options={"local_search": False})
    assert (result.status, result.cost, result.verified, result.engine) == ("OPTIMUM", optimum, True, "bnb")
    assert result.statistics["cubes"] > 4
    assert maxres.check(formula, tmp_path / "proof") == result.verdict
    assert [path.name for path in [*tmp_path.iterdir(), *spool.iterdir()]] == ["proof"]


def test_an_engine_that_does_not_split_says_so(tmp_path):
    file = saved(formula := ksat(6, 20), tmp_path / "small.wcnf")
    done = run("solve", file, "--jobs", 2)
    assert {f"c {engine.UNSPLIT}", f"o {brute_force(formula)}", "s OPTIMUM FOUND"} <= set(done.lines)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--jobs", 0], "jobs is from 1 to"),
        (["--jobs", -1, "--engine", "bnb"], "jobs is from 1 to"),
        (["--jobs", 2, "--engine", "bnb", "--option", "no=on"], "no option 'no'"),
        (["--engine", "bnb", "--checkpoint", __file__], "cannot keep a checkpoint there"),
    ],
)
def test_bad_flags(flags, message, tmp_path):
    done = run("solve", saved(ksat(6, 20), tmp_path / "small.wcnf"), *flags)
    assert (done.status, message in done.err) == (2, True)


def test_a_time_limit_gives_verified_bounds(endless):
    result = maxres.solve(endless, jobs=2, time_limit=1.5)
    assert (result.status, result.verified) == ("SATISFIABLE", True)
    assert result.lower < result.cost == result.formula.cost(result.model)


@needs_proc
def test_a_killed_worker_costs_only_its_cube(medium, tmp_path):
    formula, optimum = medium
    folder = tmp_path / "cubes"
    with started("solve", saved(formula, tmp_path / "f.wcnf"), "--jobs", 2, "--checkpoint", folder) as process:
        until((folder / "root.cube").exists)
        root = (folder / "root.cube").read_bytes()
        kill(until(lambda: [pid for pid in children(process.pid, WORKER) if state(pid) == "R"])[0])
        out, err = process.communicate(timeout=120)
    assert (process.returncode, err) == (0, "")
    lost = "c a worker was lost; its cube starts again"
    assert {lost, f"o {optimum}", "c certificate verified", "s OPTIMUM FOUND"} <= set(out.splitlines())
    assert (folder / "root.cube").read_bytes() == root


@needs_proc
def test_workers_that_keep_dying_end_the_run(endless, tmp_path):
    def massacre():
        for pid in children(process.pid, WORKER):
            if state(pid):
                kill(pid)
        return process.poll() is not None

    with started("solve", endless, "--jobs", 2, "--proof", tmp_path / "proof") as process:
        until(massacre)
        assert process.returncode == 2
        assert process.stderr.read().startswith("maxres: error: 3 workers died on one task")


@needs_proc
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_an_ended_run_leaves_no_process_and_resumes(number, medium, tmp_path):
    formula, optimum = medium
    command = ["solve", saved(formula, tmp_path / "f.wcnf"), "--jobs", 2, "--proof", tmp_path / "proof"]
    with started(*command) as process:
        until((tmp_path / "proof.cubes" / "root.cube").exists)
        helpers = children(process.pid)
        process.send_signal(number)
        out, err = process.communicate(timeout=60)
    assert (len(helpers) >= 2, err) == (True, "")
    until(lambda: not any(map(state, helpers)))
    if number == signal.SIGINT:
        assert {"c certificate verified", "s SATISFIABLE"} <= set(out.splitlines())
        assert "the same command resumes" in out
    done = run(*command)
    assert "c resumed with" in done.out
    assert {f"o {optimum}", "c certificate verified", "s OPTIMUM FOUND"} <= set(done.lines)
    assert not (tmp_path / "proof.cubes").exists()
