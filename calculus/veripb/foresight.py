"""Reads ahead in a certificate, to tell which clauses no step will use. Most compensation clauses are such."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator

from calculus import steps
from calculus.steps import Split, Step

WINDOW = 300_000  # steps and their premises; this bounds the memory
ENTERING = (steps.Assume, steps.Scratch)
LEAVING = (steps.Close, steps.Keep, steps.Abandon)


class Foresight:
    def __init__(self, certificate: Iterable[Step]) -> None:
        self._place = 0  # of the present step, in the window
        self._uses: defaultdict[int | Split, list[int]] = defaultdict(list)  # the places that use each clause number
        self._ends: list[int | None] = []  # where the scope of each step ends, if within the window
        self.steps = self._read(iter(certificate))

    def needs(self, number: int) -> bool:
        """Whether a later step of the present scope may use that clause."""
        if (end := self._ends[self._place]) is None:
            return True
        uses = self._uses.get(number, ())
        later = bisect_right(uses, self._place)
        return later < len(uses) and uses[later] < end

    def _read(self, certificate: Iterator[Step]) -> Iterator[Step]:
        while window := self._fill(certificate):
            self._ends = _ends(window)
            for self._place, step in enumerate(window):
                yield step
            window.clear()

    def _fill(self, certificate: Iterator[Step]) -> list[Step]:
        window: list[Step] = []
        self._uses.clear()
        size = 0
        for place, step in enumerate(certificate):
            window.append(step)
            for number in (premises := _premises(step)):
                self._uses[number].append(place)
            if (size := size + 1 + len(premises)) >= WINDOW:
                break
        return window


def _premises(step: Step) -> tuple[int | Split, ...]:
    """Removing a clause takes no proof, so it is no use."""
    match step:
        case steps.Resolve():
            return step.first, step.second
        case steps.Imply():
            return step.hints
        case steps.Harden() | steps.Unit():
            return (step.clause,)
        case steps.Aggregate():
            return step.target, step.source
        case steps.Replace():
            return tuple([number for number, _ in step.premises])
    return ()


def _ends(window: list[Step]) -> list[int | None]:
    ends: list[int | None] = []
    stack: list[int] = []
    for place in reversed(range(len(window))):
        kind = type(window[place])
        if kind in LEAVING or kind is steps.Restart or kind is steps.Conclude:
            stack.append(place)
        elif kind in ENTERING and stack:
            stack.pop()
        ends.append(stack[-1] if stack else None)
    return ends[::-1]
