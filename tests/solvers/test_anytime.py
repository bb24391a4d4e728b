"""Stopped runs, at every moment that an engine looks, and the choice among the engines."""

import io
import itertools
import json
import signal
import subprocess
import sys
import threading

import pytest

import maxres
from calculus import steps
from calculus.formats import wcnf
from calculus.formats.certificate import Reader, Writer
from calculus.solvers import auto, engines, rival
from calculus.solvers.run import Run
from maxres import generators
from tests.helpers import brute_force, random_formula, run

ENGINES = ["auto", "dp", "dpll", "bnb", "core"]
ENDLESS = generators.ksat(variables=300, clauses=3000, length=2, seed=1)


class Log(maxres.Observer):
    def __init__(self):
        self.costs, self.bounds, self.remarks = [], [], []

    def model(self, cost):
        self.costs.append(cost)

    def lower(self, bound):
        self.bounds.append(bound)

    def remark(self, text):
        self.remarks.append(text)


def after(looks):
    counter = itertools.count()
    return lambda: next(counter) >= looks


def assert_brackets(formula, optimum, **settings):
    log = Log()
    result = maxres.solve(formula, observer=log, **settings)
    assert result.verified
    assert log.costs == sorted(set(log.costs), reverse=True)
    assert log.bounds == sorted(set(log.bounds))
    assert log.costs[-1:] == ([] if result.cost is None else [result.cost])
    if result.cost is not None:
        assert formula.cost(result.model) == result.cost >= optimum
    if optimum is not None:
        assert max(log.bounds, default=0) <= result.lower <= optimum
    return result


@pytest.mark.parametrize("engine", ENGINES)
def test_a_stop_at_any_moment_leaves_verified_bounds(engine):
    statuses = set()
    for seed in range(60):
        formula = random_formula(seed, variables=8, clauses=70)
        optimum = brute_force(formula)
        for looks in (0, 1, 2, 3, 5, 8, 13, 40, 130, 200, 400):
            statuses.add(assert_brackets(formula, optimum, engine=engine, stop=after(looks)).status)
    assert statuses >= {"UNKNOWN", "OPTIMUM"}


@pytest.mark.parametrize("engine", ["auto", "dpll", "bnb", "core"])
def test_a_stopped_run_has_both_bounds(engine):
    log, late = Log(), after(50)
    result = maxres.solve(ENDLESS, engine=engine, observer=log, stop=lambda: bool(log.bounds) and late())
    assert (result.status, result.verified) == ("SATISFIABLE", True)
    assert 0 < result.lower < result.cost


def test_stopped_saturation_has_both_bounds():
    formula, log = generators.fixed_width(variables=60, clauses=400, width=4, length=2, seed=1), Log()
    result = maxres.solve(formula, engine="dp", observer=log, stop=lambda: len(log.bounds) > 5)
    assert (result.status, result.verified, result.lower) == ("SATISFIABLE", True, log.bounds[-1])


def test_another_thread_can_stop_a_run():
    found, stop, results = threading.Event(), threading.Event(), []
    observer = type("Waker", (maxres.Observer,), {"model": lambda *_: found.set()})()
    worker = threading.Thread(
        target=lambda: results.append(maxres.solve(ENDLESS, engine="core", stop=stop.is_set, observer=observer))
    )
    worker.start()
    assert found.wait(60)
    stop.set()
    worker.join(60)
    assert (results[0].status, results[0].verified) == ("SATISFIABLE", True)


@pytest.fixture
def endless(tmp_path):
    (tmp_path / "endless.wcnf").write_bytes(wcnf.dump(ENDLESS))
    return tmp_path / "endless.wcnf"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_the_best_model_and_a_certificate(number, endless, tmp_path):
    command = [sys.executable, "-m", "maxres", "solve", endless, "--engine", "core", "--proof", tmp_path / "proof"]
    # A shell starts background jobs with SIGINT ignored, which children inherit.
    restore = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, preexec_fn=restore) as process:
        first = next(line for line in process.stdout if line.startswith("o "))
        process.send_signal(number)
        lines = (first + process.stdout.read()).splitlines()
    assert process.returncode == 0
    assert {"c certificate verified", "s SATISFIABLE"} <= set(lines)
    cost = int([line for line in lines if line.startswith("o ")][-1][2:])
    assert ENDLESS.cost(v for v, bit in enumerate(lines[-1][2:], 1) if bit == "1") == cost
    verdict = maxres.check(endless, tmp_path / "proof")
    assert f"c lower bound {verdict.lower}: no model costs less" in lines
    assert verdict.upper == cost


def test_the_time_limit(endless):
    answer = json.loads(run("solve", endless, "--time-limit", 0.2, "--json").out)
    assert answer["verified"]
    assert answer["status"] in ("SATISFIABLE", "UNKNOWN")
    assert run("solve", endless, "--time-limit", 0, "--engine", "core").lines[-1] == "s UNKNOWN"


@pytest.mark.parametrize("limit", ["-1", "nan"])
def test_a_bad_time_limit(limit, endless):
    outcome = run("solve", endless, f"--time-limit={limit}")
    assert (outcome.status, outcome.out) == (2, "")
    assert "time limit" in outcome.err


@pytest.mark.parametrize(
    ("formula", "engine"),
    [
        (generators.ksat(variables=6, clauses=20), "dp"),
        (ENDLESS, "bnb"),
        (generators.maxcut(vertices=40, edges=400), "bnb"),
        (generators.clique(vertices=100, edges=2000), "core"),
        (generators.ksat(variables=2000, clauses=3000), "core"),
    ],
)
def test_the_favourite(formula, engine):
    assert auto.favourite(formula).engine == engine


@pytest.fixture
def impatient(monkeypatch):
    """Makes the rival's turns come at a given look of the favourite, and last long enough."""

    def arrange(engine, looks, width=None, other=None):
        choice = auto.Choice(engine, "a test says so", other or {"core": "bnb", "bnb": "core"}[engine], 1e9)
        monkeypatch.setattr(auto, "favourite", lambda formula: choice)
        monkeypatch.setattr(auto, "SMALL_WIDTH", width or 0)
        if width is None:
            monkeypatch.setattr(auto.Portfolio, "_saturation", lambda self, spent: None)
        for name in ("SET_UP", "ORDERING", "SATURATION"):
            monkeypatch.setattr(auto, name, 0)
        monkeypatch.setattr(auto, "HEAD_START", 0)
        pause, due = PAUSE, after(looks)
        monkeypatch.setattr(auto.Portfolio, "_pause", lambda self: due() and pause(self))

    return arrange


PAUSE = auto.Portfolio._pause


@pytest.mark.parametrize("held", [0, rival.HELD])
@pytest.mark.parametrize(
    ("first", "width", "second"), [("core", None, "bnb"), ("bnb", None, "core"), ("core", 9, "dp")]
)
def test_a_rival_takes_over_in_the_same_certificate(first, width, second, held, impatient, tmp_path, monkeypatch):
    monkeypatch.setattr(rival, "HELD", held)
    restarts = 0
    for seed in range(150):
        impatient(first, seed % 4, width)
        formula = random_formula(seed, variables=8, clauses=70)
        optimum = brute_force(formula)
        result = assert_brackets(formula, optimum, proof=tmp_path / "proof")
        if optimum is not None:
            assert result.lower == min(optimum, formula.top or optimum)
        with (tmp_path / "proof").open("rb") as stream:
            restarted = steps.Restart() in list(Reader(stream))
        assert result.engine == (second if restarted else first)
        restarts += restarted
    assert restarts > 20


def test_it_says_which_engine_ran_and_why(impatient):
    impatient("core", 0)
    log = Log()
    maxres.solve(generators.maxcut(vertices=12, edges=40), observer=log)
    assert log.remarks == ["engine core: a test says so", "engine bnb: it finished before core did"]


@pytest.mark.parametrize(("first", "other"), [("core", "bnb"), ("core", "root"), ("bnb", "core")])
def test_a_stop_in_the_middle_of_the_race_keeps_both_engines_bounds(first, other, impatient, monkeypatch):
    monkeypatch.setattr(rival, "TURN", 0)
    for seed in range(150):
        impatient(first, 0, other=other)
        formula = random_formula(seed, variables=8, clauses=70)
        assert_brackets(formula, brute_force(formula), stop=after(seed % 25))


@pytest.mark.parametrize("held", [0, rival.HELD])
def test_the_root_s_bound_and_local_search_leave_the_optimum_as_it_is(held, impatient, monkeypatch):
    monkeypatch.setattr(rival, "HELD", held)
    monkeypatch.setattr(auto, "WALKING", 1e9)
    monkeypatch.setattr(auto, "LOOK", 1e-4)
    for seed in range(150):
        impatient("core", seed % 4, other="root")
        formula = random_formula(seed, variables=8, clauses=70)
        optimum = brute_force(formula)
        lower = assert_brackets(formula, optimum).lower
        assert optimum is None or lower == min(optimum, formula.top or optimum)


def test_a_large_dense_formula_gets_close_bounds():
    """Cores alone give a random model, which falsifies a quarter of the clauses, and a bound of some dozens."""
    formula, log, endless = generators.ksat(variables=1200, clauses=7000, length=2, seed=1), Log(), after(10**6)
    close = lambda: log.bounds[-1:] > [250] and log.costs[-1] < 750  # noqa: E731
    result = maxres.solve(formula, observer=log, stop=lambda: close() or endless(), time_limit=120)
    assert result.verified
    assert 250 <= result.lower < result.cost < 750


@pytest.mark.parametrize("name", ["bnb", "core"])
def test_an_engine_lowers_its_top_to_a_cost_found_elsewhere(name):
    formula, stream = generators.ksat(variables=40, clauses=300, length=2, seed=1), io.BytesIO()
    settings = engines.Settings(name, options={"local_search": False} if name == "bnb" else None)
    engines.solve(formula, settings, Run(Writer(stream), maxres.Observer(), ceiling=lambda: 7))
    assert maxres.check(formula, stream.getvalue()).lower == 7 < maxres.solve(formula).cost


@pytest.mark.parametrize("name", ["dp", "core", "branching"])
def test_an_option_of_the_search_is_refused_by_other_engines(name):
    with pytest.raises(maxres.InputError, match=f"the engine {name} has no option 'chain'"):
        maxres.solve(maxres.Formula(), engine=name, options={"chain": False})


def test_an_exception_leaves_no_thread_behind(impatient):
    class Impolite(maxres.Observer):
        def model(self, cost):
            if threading.active_count() > before:
                raise KeyboardInterrupt

    impatient("core", 0)
    before = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        maxres.solve(ENDLESS, observer=Impolite())
    assert threading.active_count() == before


def test_a_stopped_search_does_not_set_a_large_formula_up():
    formula = maxres.Formula(soft=[([1 + number % 9, -1 - number % 7], 1) for number in range(140_000)])
    result = maxres.solve(formula, engine="bnb", stop=lambda: True)
    assert (result.status, result.verified, result.statistics["nodes"]) == ("UNKNOWN", True, 0)
