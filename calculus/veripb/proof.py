"""Writes VeriPB's rules, and counts the constraints that they add.

A literal is its text, such as `~x3`. A constraint is known by its id; the id 0 stands for one that is not needed.
"""

from collections.abc import Iterable
from typing import BinaryIO, NamedTuple

TRUE = "g0"  # the outermost guard, which holds wherever anything is derived


class Gate(NamedTuple):
    """A literal that equals a conjunction."""

    literal: str
    up: int  # the conjunction implies it
    down: int  # it implies the conjunction


def negation(literal: str) -> str:
    return literal[1:] if literal[0] == "~" else "~" + literal


def clause(literals: Iterable[str]) -> str:
    return "".join([f"1 {literal} " for literal in literals]) + ">= 1"


def linear(terms: Iterable[tuple[int, str]], degree: int) -> str:
    """The sum of the terms is at least the degree.

    Opposite literals cancel here, and a constraint that always holds loses its terms, which weakens no sum with it.
    VeriPB 3.0.2 cannot check one with terms if the degree of its negation is just past 63 bits.
    """
    merged: dict[str, int] = {}
    for coefficient, literal in terms:
        if shared := min(coefficient, merged.get(opposite := negation(literal), 0)):
            merged[opposite] -= shared
        merged[literal] = merged.get(literal, 0) + coefficient - shared
        degree -= shared
    if degree <= 0:
        return ">= 0"
    return "".join([f"{c} {literal} " for literal, c in merged.items() if c]) + f">= {degree}"


class Proof:
    def __init__(self, stream: BinaryIO, constraints: int) -> None:
        """`constraints` is the number of the formula's."""
        self._stream = stream
        self.last = constraints  # the id of the latest constraint
        self._gates: dict[tuple[str, ...], Gate] = {}
        self._levels: list[int] = []  # how many gates there were when each began
        self.write(f"pseudo-Boolean proof version 3.0\nf {constraints}")

    def write(self, rule: str) -> None:
        self._stream.write(f"{rule};\n".encode())

    def add(self, rule: str) -> int:
        """Writes a rule that adds a constraint."""
        self._stream.write(f"{rule};\n".encode())
        self.last += 1
        return self.last

    def cited(self, ids: Iterable[int]) -> str:
        """A recent constraint is shorter to cite by its distance from the end."""
        end, half = self.last + 1, self.last >> 1
        return " ".join([str(id - end if id > half else id) for id in ids if id])

    def rup(self, constraint: str, hints: Iterable[int]) -> int:
        """Adds a constraint whose negation propagates to a conflict. VeriPB repeats the hints until nothing changes."""
        return self.add(f"rup {constraint} : {self.cited(hints) or '~'}")

    def suppose(self, constraint: str) -> int:
        """Begins a proof by contradiction, and returns the id of the constraint's negation."""
        self._stream.write(f"pbc {constraint} : subproof\n".encode())
        self.last += 1
        return self.last

    def contradict(self, hints: Iterable[int]) -> int:
        """Ends it, and returns the constraint's id."""
        self.rup(">= 1", hints)
        return self.add("qed : -1")

    def delete(self, ids: Iterable[int]) -> None:
        if cited := self.cited(ids):
            self.write(f"del id {cited}")

    def conjunction(self, literals: Iterable[str]) -> Gate:
        """The only way in which clauses and local variables get a name. A definition excludes no assignment."""
        key = tuple(sorted(set(literals)))
        if len(key) < 2:
            return Gate(key[0] if key else TRUE, 0, 0)
        if key not in self._gates:
            name, size = f"y{len(self._gates)}", len(key)
            up = self.add(f"red {clause([name, *map(negation, key)])} : {name} 1")
            down = self.add(f"red {size} ~{name} 1 {' 1 '.join(key)} >= {size} : {name} 0")
            self._gates[key] = Gate(name, up, down)
        return self._gates[key]

    def enter(self) -> None:
        """Begins a level, whose constraints are deleted together."""
        self._levels.append(len(self._gates))
        self.write(f"setlvl {len(self._levels)}")

    def leave(self, constraint: str = "", hints: Iterable[int] = ()) -> int:
        """Deletes the level, after deriving a last constraint that outlives it.

        Its gates' names are free again, which matters: VeriPB's time for each `rup` grows with the number of names.
        """
        gates = self._levels.pop()
        self.write(f"setlvl {len(self._levels)}")
        result = self.rup(constraint, hints) if constraint else 0
        self.write(f"wiplvl {len(self._levels) + 1}")
        while len(self._gates) > gates:
            self._gates.popitem()
        return result

    def leave_all(self) -> None:
        del self._levels[1:]
        self.leave()
