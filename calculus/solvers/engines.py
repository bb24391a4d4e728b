"""The engines by name, and the choice among them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from calculus.errors import InputError
from calculus.formula import Formula
from calculus.solvers.order import Order, elimination_order
from calculus.solvers.run import Outcome, Run
from calculus.solvers.search.options import chosen_options
from calculus.steps import Conclude
from calculus.weights import HARD

ENGINES = ("auto", "dp", "dpll", "bnb", "core")
SMALL_WIDTH = 8  # `auto` saturates up to this induced width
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


def solve(formula: Formula, settings: Settings, run: Run) -> tuple[str, Outcome]:
    """The engine that ran, and what it found."""
    engine = settings.chosen()
    level = 4 if settings.level is None else settings.level
    options = chosen_options(None if engine == "bnb" else level, settings.options or {})
    if engine == "dp":
        return "dp", _saturate(formula, _order(formula, settings), run)
    if engine == "core":
        return "core", _relax(formula, run)
    if engine == "bnb":
        return "bnb", _search(formula, "bnb", options, run)
    if engine == "auto":
        if order := elimination_order(formula, SMALL_WIDTH):
            return "dp", _saturate(formula, order, run)
        run.observer.remark(f"induced width more than {SMALL_WIDTH}")
    return "dpll", _search(formula, "dpll", options, run)


def _search(formula: Formula, name: str, options: Mapping[str, bool], run: Run) -> Outcome:
    from calculus.solvers.search import engine

    run.observer.remark(f"engine {name}")
    return engine.solve(formula, options, run)


def _relax(formula: Formula, run: Run) -> Outcome:
    from calculus.solvers.core import engine

    run.observer.remark("engine core")
    return _concluded(formula, engine.solve(formula, run), run)


def _concluded(formula: Formula, outcome: Outcome, run: Run) -> Outcome:
    if outcome.lower > formula.soft_sum:
        outcome = replace(outcome, lower=HARD)
    run.append(Conclude(outcome.lower, outcome.upper))
    return outcome


def _order(formula: Formula, settings: Settings) -> Order:
    limit = MAX_WIDTH if settings.max_width is None else settings.max_width
    order = elimination_order(formula, limit, settings.order or ())
    if order is None:
        raise InputError(
            f"the induced width is more than {limit}, and Max-DP's time is exponential in it; "
            "search instead (--engine auto), give a better --order, or raise --max-width"
        )
    return order


def _saturate(formula: Formula, order: Order, run: Run) -> Outcome:
    from calculus.solvers import dp

    run.observer.remark(f"induced width {order.width}")
    run.observer.remark("engine dp")
    return _concluded(formula, dp.solve(formula, order.variables, run), run)
