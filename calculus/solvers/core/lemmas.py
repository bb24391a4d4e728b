"""Turns the oracle's LRAT trace into imply steps: only the lemmas that a wanted unit rests on, when it is wanted.

A lemma is *used* while the oracle keeps it or an unwritten used lemma cites it. A written one is deleted when its last
use ends. Nothing in the trace is believed: where it is wrong or malformed, so is a step, and the checker rejects that.
"""

from collections.abc import Callable

import cython
from cython.cimports.calculus.solvers.core.layout import NOWHERE, Entry, Ints, push
from cython.cimports.cpython.buffer import PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer

from calculus.solvers.memory import Memory
from calculus.solvers.tracer import Tracer
from calculus.weights import HARD

POLL = cython.declare(cython.int, 1 << 10)  # lemmas written between two looks at `stopped`
GAP = cython.declare(cython.int, 1 << 24)  # more ids than the oracle can skip without a word


class Lemmas:
    entries: cython.pointer[Entry]  # by id
    last: cython.int  # the greatest id so far
    room: cython.int
    given: Ints  # the numbers of the clauses that the oracle was given, in order; `~literal` for an echo
    matched: cython.int  # how many of those have their id
    pending: Ints  # the lemmas that `_hold` or `_release` has yet to visit
    path: Ints
    literals: Ints
    hints: Ints
    position: cython.ulonglong
    empty: cython.int  # the id of the empty clause
    broken: cython.bint
    learned: cython.longlong
    written: cython.longlong

    def __init__(self, memory: Memory, tracer: Tracer, next_number: int, stopped: Callable[[], bool]) -> None:
        self.memory, self.tracer, self.next_number, self.stopped = memory, tracer, next_number, stopped
        self.units: dict[int, int] = {}

    def expect(self, number: cython.int) -> cython.int:
        """The oracle's next clause has this number in the certificate."""
        return push(self.memory, cython.address(self.given), number)

    def expect_echo(self, literal: cython.int) -> cython.int:
        """A call skips ids in silence. A fresh literal, given twice in a clause, is echoed and so tells the next id."""
        return push(self.memory, cython.address(self.given), ~literal)

    def read(self, trace: object) -> cython.int:
        """Takes in what is new in `trace`, which must stay as it is until the next call."""
        view = cython.declare(cython.Py_buffer)
        PyObject_GetBuffer(trace, cython.address(view), PyBUF_SIMPLE)
        self.trace, self.size = cython.cast(cython.p_uchar, view.buf), view.len
        PyBuffer_Release(cython.address(view))
        at: cython.ulonglong = self.position
        while at < self.size and not self.broken:
            kind: cython.int = self.trace[at]
            at += 1
            if kind == ord("a"):
                self._learn(cython.address(at))
            elif kind == ord("d"):
                self._forget(cython.address(at))
            else:
                self.broken = True
        self.position = at
        return 0

    def prove(self, literal: cython.int) -> cython.int:
        """Writes the unit clause `literal`, or for 0 the empty clause. Returns its number, or 0 if it was stopped."""
        goal: cython.int = self.units.get(literal, 0) if literal else self.empty
        i: cython.int
        if not goal:
            return NOWHERE
        self.path.size = 0
        push(self.memory, cython.address(self.path), goal)
        while self.path.size:
            self.path.size -= 1
            lemma: cython.int = self.path.items[self.path.size]
            if lemma < 0:
                self._write(~lemma)
                if not self.written % POLL and self.stopped():
                    return 0
            elif not self.entries[lemma].number:
                push(self.memory, cython.address(self.path), ~lemma)
                self.hints.size = 0
                self._parse(lemma, cython.address(self.hints))
                for i in range(self.hints.size):
                    if not self.entries[self.hints.items[i]].number:
                        push(self.memory, cython.address(self.path), self.hints.items[i])
        return self.entries[goal].number

    def imply(self, literals: cython.p_int, size: cython.int, hints: cython.pointer[Ints]) -> cython.int:
        """Writes a hard clause, and returns its number."""
        self.tracer.imply(HARD, literals, size, hints.items, hints.size)
        self.next_number += size > 0
        return self.next_number - 1 if size else NOWHERE

    def _learn(self, at: cython.p_ulonglong) -> cython.int:
        name: cython.ulonglong = self._integer(at) >> 1
        start: cython.ulonglong = at[0]
        size: cython.int = 0
        unit: cython.int = 0
        value: cython.ulonglong
        self.broken |= not self.last < cython.cast(cython.longlong, name) < GAP + self.last + self.given.size
        while value := self._integer(at):
            self.broken |= value >= cython.cast(cython.ulonglong, self.tracer.literals)
            unit, size = value, size + 1
        self.hints.size = 0
        while value := self._integer(at):
            self.broken |= value >> 1 >= name
            push(self.memory, cython.address(self.hints), value >> 1)
        if self.broken:
            return 0
        lemma: cython.int = name
        self._match(lemma, unit if size == 1 else 0)
        self.learned += 1
        # A unit has a second use, which never ends.
        self.entries[lemma] = Entry(start, 0, 1 + (size < 2), True)
        if size == 1:
            self.units.setdefault(unit, lemma)
        elif not size:
            self.empty = lemma
        for size in range(self.hints.size):
            cited: cython.int = self.hints.items[size]
            push(self.memory, cython.address(self.pending), cited)
            # The oracle logs a clause that it eliminates as deleted, and brings it back without a word.
            if not self.entries[cited].kept:
                self.entries[cited].kept = True
                push(self.memory, cython.address(self.pending), cited)
        return self._hold()

    def _forget(self, at: cython.p_ulonglong) -> cython.int:
        lemma: cython.ulonglong
        while lemma := self._integer(at) >> 1:
            if lemma <= cython.cast(cython.ulonglong, self.last) and self.entries[lemma].kept:
                self.entries[lemma].kept = False
                push(self.memory, cython.address(self.pending), lemma)
        return self._release()

    def _match(self, lemma: cython.int, unit: cython.int) -> cython.int:
        """The ids between two lemmas belong to given clauses, as far as there are any before the next echo."""
        if lemma >= self.room:
            block: cython.p_void = self.memory.enlarge(
                self.entries, cython.address(self.room), lemma + 1, cython.sizeof(Entry)
            )
            self.entries = cython.cast(cython.pointer[Entry], block)
            self.entries[0].number = NOWHERE
        name: cython.int
        for name in range(self.last + 1, lemma):
            self.entries[name].number = NOWHERE
            if self.matched < self.given.size and self.given.items[self.matched] > 0:
                self.entries[name].number = self.given.items[self.matched]
                self.matched += 1
        self.matched += self.matched < self.given.size and self.given.items[self.matched] == ~unit
        self.last = lemma
        return 0

    def _hold(self) -> cython.int:
        """Adds a use to each pending lemma."""
        while self.pending.size:
            self.pending.size -= 1
            lemma: cython.int = self.pending.items[self.pending.size]
            entry: cython.pointer[Entry] = self.entries + lemma
            entry.uses += 1
            if entry.uses == 1 and not entry.number:
                self._parse(lemma, cython.address(self.pending))
        return 0

    def _release(self) -> cython.int:
        """Takes a use from each pending lemma."""
        while self.pending.size:
            self.pending.size -= 1
            lemma: cython.int = self.pending.items[self.pending.size]
            entry: cython.pointer[Entry] = self.entries + lemma
            entry.uses -= 1
            if entry.uses or not entry.start:
                continue
            if entry.number:
                self.tracer.delete(entry.number)
                entry.number = 0
            else:
                self._parse(lemma, cython.address(self.pending))
        return 0

    def _write(self, lemma: cython.int) -> cython.int:
        i: cython.int
        self._parse(lemma, cython.address(self.pending))
        self.hints.size = 0
        for i in range(self.pending.size):
            push(self.memory, cython.address(self.hints), self.entries[self.pending.items[i]].number)
        self.entries[lemma].number = self.imply(self.literals.items, self.literals.size, cython.address(self.hints))
        self.written += 1
        return self._release()

    def _parse(self, lemma: cython.int, hints: cython.pointer[Ints]) -> cython.int:
        """Sets `literals` to the lemma's, and appends the ids that it cites to `hints`."""
        at: cython.ulonglong = self.entries[lemma].start
        value: cython.ulonglong
        self.literals.size = 0
        while value := self._integer(cython.address(at)):
            push(self.memory, cython.address(self.literals), value)
        while value := self._integer(cython.address(at)):
            push(self.memory, hints, value >> 1)
        return 0

    def _integer(self, at: cython.p_ulonglong) -> cython.ulonglong:
        value: cython.ulonglong = 0
        shift: cython.int = 0
        while at[0] < self.size and shift < 56:
            byte: cython.ulonglong = self.trace[at[0]]
            at[0] += 1
            value |= (byte & 127) << shift
            if byte < 128:
                return value
            shift += 7
        self.broken = True
        return 0
