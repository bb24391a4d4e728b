"""Puts a search together from its options, runs it, and writes the steps around it."""

from collections.abc import Mapping

from calculus.derivation import Derivation
from calculus.formula import Formula
from calculus.solvers.memory import Memory
from calculus.solvers.run import Outcome, Run
from calculus.solvers.search.bound import Bound
from calculus.solvers.search.census import Census
from calculus.solvers.search.inference import Inference
from calculus.solvers.search.loop import Search
from calculus.solvers.search.start import start_from
from calculus.solvers.search.store import Store
from calculus.solvers.tracer import Tracer
from calculus.steps import Conclude, Model, Top
from calculus.weights import HARD


def solve(formula: Formula, options: Mapping[str, bool], run: Run) -> Outcome:
    derivation = Derivation(formula, run)
    start = start_from(derivation.state, derivation.top)
    upper, model = HARD, None

    def found(true: list[int], cost: int) -> None:
        nonlocal upper, model
        upper, model = cost, tuple(start.variables[variable] for variable in true)
        run.append(Model(model))
        run.append(Top(cost))
        run.observer.model(cost)

    memory = Memory()
    tracer = Tracer(memory, run.certificate, start.variables, options["notes"])
    store = Store(memory, tracer, start)
    search = Search(Inference(store, options), Census(store), Bound(), found, run.observer.progress)
    search.run()
    tracer.flush()
    top = min(start.top, upper)
    lower = HARD if top > formula.soft_sum else top
    run.append(Conclude(lower, upper))
    return Outcome(lower, upper, model, {"nodes": search.nodes})
