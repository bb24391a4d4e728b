"""The engines by name, and the choice among them."""

from collections.abc import Sequence
from dataclasses import dataclass

from calculus.errors import InputError
from calculus.formula import Formula
from calculus.solvers.order import Order, elimination_order
from calculus.solvers.run import Outcome, Run

ENGINES = ("auto", "dp", "dpll")
SMALL_WIDTH = 8  # `auto` saturates up to this induced width
MAX_WIDTH = 20  # Max-DP's time is exponential in the width; past this it is refused unless the user insists


@dataclass(frozen=True)
class Settings:
    engine: str = "auto"
    order: Sequence[int] | None = None
    max_width: int | None = None

    def chosen(self) -> str:
        """The engine that is named, or that the other settings belong to."""
        if self.engine not in ENGINES:
            raise InputError(f"there is no engine {self.engine!r}; choose from {', '.join(ENGINES)}")
        engine = self.engine
        for name, owner in (("order", "dp"), ("max_width", "dp")):
            if getattr(self, name) is not None:
                if engine not in ("auto", owner):
                    raise InputError(f"{name.replace('_', ' ')} is a setting of the engine {owner}, not of {engine}")
                engine = owner
        return engine


def solve(formula: Formula, settings: Settings, run: Run) -> tuple[str, Outcome]:
    """The engine that ran, and what it found."""
    settings.chosen()
    return "dp", _saturate(formula, _order(formula, settings), run)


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
    return dp.solve(formula, order.variables, run)
