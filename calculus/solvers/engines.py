"""The engines by name, and the choice among them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from calculus.errors import InputError
from calculus.formula import Formula
from calculus.solvers.auto import Portfolio
from calculus.solvers.order import elimination_order
from calculus.solvers.run import Engine, Outcome, Run
from calculus.solvers.search.options import chosen_options
from calculus.steps import Conclude
from calculus.weights import HARD

ENGINES = ("auto", "dp", "dpll", "bnb", "core", "branching")
MAX_WIDTH = 20  # Max-DP's time is exponential in the width; past this it is refused unless the user insists


@dataclass(frozen=True)
class Settings:
    engine: str = "auto"
    order: Sequence[int] | None = None
    max_width: int | None = None
    level: int | None = None
    options: Mapping[str, bool] | None = None

    def chosen(self) -> str:
        """The engine that is named, or that the other settings belong to."""
        if self.engine not in ENGINES:
            raise InputError(f"there is no engine {self.engine!r}; choose from {', '.join(ENGINES)}")
        engine = self.engine
        for name, owner in (("order", "dp"), ("max_width", "dp"), ("level", "dpll")):
            if getattr(self, name) is not None:
                if engine not in ("auto", owner):
                    raise InputError(f"{name.replace('_', ' ')} is a setting of the engine {owner}, not of {engine}")
                engine = owner
        return engine

    def search_options(self, engine: str) -> dict[str, bool]:
        level = 4 if self.level is None else self.level
        return chosen_options(level if engine == "dpll" else None, self.options or {})


def solve(formula: Formula, settings: Settings, run: Run) -> tuple[str, Outcome]:
    """The engine that ran, and what it found. The certificate is concluded."""
    name, changes = settings.chosen(), dict(settings.options or {})
    audit = name == "branching" and changes.pop("audit", False)
    if name in ("dp", "core", "branching") and (foreign := sorted(changes.keys() - {"notes"})):
        raise InputError(f"the engine {name} has no option {foreign[0]!r}")
    settings = replace(settings, options=changes)
    engines: dict[str, Engine] = {
        "dp": partial(_saturate, settings),
        "dpll": partial(_search, settings.search_options("dpll")),
        "bnb": partial(_search, settings.search_options("bnb")),
        "core": _relax,
        "branching": partial(_branch, audit),
    }
    if name == "auto":
        root = partial(_bound_root, settings.search_options("bnb"))
        name, outcome = Portfolio(formula, engines | {"root": root}, run).solve()
    else:
        run.observer.remark(f"engine {name}")
        outcome = engines[name](formula, run)
    return name, concluded(formula, outcome, run)


def concluded(formula: Formula, outcome: Outcome, run: Run) -> Outcome:
    if outcome.lower > formula.soft_sum:
        outcome = replace(outcome, lower=HARD)
    run.append(Conclude(outcome.lower, outcome.upper))
    return outcome


def _search(options: Mapping[str, bool], formula: Formula, run: Run) -> Outcome:
    from calculus.solvers.search import engine, floor

    return floor.solve(lambda formula, run: engine.solve(formula, options, run), formula, run)


def _bound_root(options: Mapping[str, bool], formula: Formula, run: Run) -> Outcome:
    from calculus.solvers.search import engine

    return engine.solve(formula, options, run, branching=False)


def _relax(formula: Formula, run: Run) -> Outcome:
    from calculus.solvers.core import engine

    return engine.solve(formula, run)


def _branch(audit: bool, formula: Formula, run: Run) -> Outcome:
    from calculus.solvers.branching import engine

    return engine.solve(formula, run, engine.Method(audit=audit))


def _saturate(settings: Settings, formula: Formula, run: Run) -> Outcome:
    from calculus.solvers import dp

    limit = MAX_WIDTH if settings.max_width is None else settings.max_width
    order = elimination_order(formula, limit, settings.order or (), run.stopped)
    if run.stopped():
        return Outcome(0, HARD, None)
    if order is None:
        raise InputError(
            f"the induced width is more than {limit}, and Max-DP's time is exponential in it; "
            "search instead (--engine auto), give a better --order, or raise --max-width"
        )
    run.observer.remark(f"induced width {order.width}")
    return dp.solve(formula, order.variables, run)
