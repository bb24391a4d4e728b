"""A real Dask scheduler and two workers, all started here on loopback. They share no folder with the client."""

import importlib.util
import json
import os
import socket
import sys
from contextlib import ExitStack, suppress
from subprocess import DEVNULL
from types import SimpleNamespace

import pytest

import maxres
from tests.helpers import brute_force, run
from tests.parallel.support import children, ksat, saved, started, until


@pytest.fixture(scope="module")
def distributed():
    if not os.environ.get("MAXRES_NEEDS_SHARED") and not importlib.util.find_spec("distributed"):
        pytest.skip('needs pip install -e ".[dask]"')
    return importlib.import_module("distributed")


@pytest.fixture
def cluster(distributed, tmp_path_factory):
    with ExitStack() as stack:

        def dask(*arguments):
            home = tmp_path_factory.mktemp("machine")
            options = {"cwd": home, "env": os.environ | {"TMPDIR": str(home)}, "stdout": DEVNULL, "stderr": DEVNULL}
            loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            return home, stack.enter_context(started(*arguments, *loopback, module="dask", **options))

        def announced():
            with suppress(OSError, ValueError):
                return json.loads((home / "address").read_text())["address"]

        home, scheduler = dask("scheduler", "--port", 0, "--scheduler-file", "address")
        address = until(announced)
        workers = {name: dask("worker", address, "--nthreads", 1, "--no-nanny", "--name", name)[1] for name in "ab"}
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=60)

        def busy():
            names = {where: about["name"] for where, about in client.scheduler_info()["workers"].items()}
            return [workers[names[where]] for where, tasks in client.processing().items() if tasks]

        yield SimpleNamespace(address=address, scheduler=scheduler, busy=busy, client=client)


def test_one_cluster_serves_through_killed_workers_and_clients(cluster, medium, tmp_path):
    """One test, since a cluster takes seconds to start."""
    formula, optimum = medium
    on_cluster = ["--scheduler", cluster.address, "--jobs", 2]

    with pytest.raises(maxres.InputError, match="the address of a worker"):
        maxres.solve(formula, scheduler=min(cluster.client.nthreads()))

    small = [saved(ksat(10, 100, seed), tmp_path / f"{seed}.wcnf") for seed in range(3)]
    for engine in "bnb", "core":
        entries = maxres.solve_all(small, scheduler=cluster.address, engine=engine)
        costs = {entry.path: (entry.result.cost, entry.result.verified) for entry in entries}
        assert costs == {str(path): (brute_force(maxres.read(path)), True) for path in small}

    # A task that does not split has no end of its own.
    endless = saved(ksat(150, 1500), tmp_path / "endless.wcnf")
    with started("solve", endless, "--engine", "core", "--no-proof", *on_cluster):
        until(cluster.busy)
    until(lambda: not any(cluster.client.run(lambda dask_worker: dask_worker.state.executing_count).values()))

    file = saved(formula, tmp_path / "f.wcnf")
    with started("solve", file, "--proof", tmp_path / "proof", *on_cluster) as process:
        until(lambda: len(busy := cluster.busy()) == 2 and busy)[0].kill()
        out, err = process.communicate(timeout=120)
    assert (process.returncode, err) == (0, "")
    assert {f"o {optimum}", "c certificate verified", "s OPTIMUM FOUND"} <= set(out.splitlines())
    assert str(maxres.check(file, tmp_path / "proof")) == f"VERIFIED OPTIMUM {optimum}"
    assert len(cluster.client.nthreads()) == 1

    with started("solve", endless, *on_cluster) as process:
        until(cluster.busy)
        cluster.client.close()
        cluster.scheduler.kill()
        _, err = process.communicate(timeout=60)
    assert process.returncode == 2
    assert err.startswith("maxres: error: ")
    assert (f"the scheduler at {cluster.address}" in err, "Traceback" in err) == (True, False)


@pytest.mark.parametrize("listening", [False, True], ids=["refused", "silent"])
def test_an_unreachable_scheduler_is_a_clear_error(listening, distributed, tmp_path, monkeypatch):
    monkeypatch.setattr("calculus.solvers.parallel.cluster.CONNECT", 1)
    before = children(os.getpid())
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if listening:
            port.listen()
        address = f"tcp://127.0.0.1:{port.getsockname()[1]}"
        done = run("solve", saved(ksat(6, 20), tmp_path / "f.wcnf"), "--scheduler", address, "--proof", tmp_path / "p")
    assert (done.status, done.out) == (2, "")
    assert done.err.startswith(f"maxres: error: cannot reach a Dask scheduler at {address}")
    assert (children(os.getpid()), os.listdir(tmp_path)) == (before, ["f.wcnf"])


def test_a_missing_dask_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert 'pip install ".[dask]"' in run("solve", saved(ksat(6, 20), tmp_path / "f.wcnf"), "--scheduler", "").err


def test_an_empty_address_starts_no_cluster(distributed):
    with pytest.raises(maxres.InputError, match="address is empty"):
        maxres.solve(ksat(6, 20), scheduler="")
