"""What every engine is given and gives back. No engine prints."""

from collections.abc import Callable
from dataclasses import dataclass, field

from calculus.formats.certificate import Writer
from calculus.formula import Formula
from calculus.steps import Step
from calculus.weights import HARD


class Observer:
    """Hears how a run goes. Every method does nothing until a subclass says otherwise."""

    def remark(self, text: str) -> None:
        """A fact about the run, such as the engine or the induced width."""

    def model(self, cost: int) -> None:
        """A better model was found. The checker has not seen it yet."""

    def lower(self, bound: int) -> None:
        """A better lower bound was proved. The checker has not seen it yet."""

    def progress(self, done: float) -> None:
        """An estimate of the share of the work that is done, from 0 to 1."""


@dataclass(frozen=True)
class Run:
    certificate: Writer | None  # None when no proof is wanted
    observer: Observer
    stopped: Callable[[], bool] = lambda: False  # engines poll it, and wind up with the bounds that they have
    hurried: Callable[[], bool] = lambda: False  # after a stop: a better bound is worth no more time
    ceiling: Callable[[], int] = lambda: HARD  # the cost of a model found elsewhere; an engine may lower top to it

    def append(self, step: Step) -> None:
        if self.certificate:
            self.certificate.append(step)


@dataclass(frozen=True)
class Outcome:
    """The bounds that the steps so far prove; `HARD` stands for infinity. An engine leaves `conclude` to its caller."""

    lower: int
    upper: int
    model: tuple[int, ...] | None  # the true variables
    statistics: dict[str, int] = field(default_factory=dict)


Engine = Callable[[Formula, Run], Outcome]
