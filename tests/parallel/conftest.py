import tempfile

import pytest

import maxres
from calculus.solvers.parallel import coordinator, engine
from tests.parallel.support import ksat


@pytest.fixture
def shattered(monkeypatch):
    """Every task splits at its first branching, and a stop waits for none."""
    for name in ("SHIFT", "GRACE", "WHOLE_GRACE"):
        monkeypatch.setattr(engine, name, 0)
    monkeypatch.setattr(coordinator, "TICK", 0)


@pytest.fixture(autouse=True)
def spool(tmp_path_factory, monkeypatch):
    """The folder for temporary files, for this process and its children."""
    folder = tmp_path_factory.mktemp("spool")
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


@pytest.fixture(scope="session")
def medium():
    """A formula that takes a second or so, and its optimum as one process finds it."""
    formula = ksat(64, 640)
    return formula, maxres.solve(formula, engine="bnb", prove=False).cost
