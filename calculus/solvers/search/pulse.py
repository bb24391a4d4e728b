"""Counts the search's work, and now and then gives Python a turn: for progress, for Ctrl-C and to be told to stop."""

from collections.abc import Callable

import cython

BEAT = cython.declare(cython.longlong, 1 << 18)  # clauses or literals visited; a few milliseconds


class Pulse:
    def __init__(self, listener: Callable[[], tuple[bool, bool]]) -> None:
        """`listener` says whether to stop, and whether to hurry, which is to give up bounding while winding up.

        Neither can be taken back.
        """
        self.listener, self.credit = listener, 0
        self.stopped = self.hurried = False

    def spend(self, work: cython.longlong) -> cython.int:
        """Returns 0 once the search must hurry."""
        self.credit -= work
        if self.credit < 0:
            self.credit = BEAT
            stopped, hurried = self.listener()
            self.stopped |= stopped
            self.hurried |= hurried
        return not self.hurried
