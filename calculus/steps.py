"""The steps of the proof system, as data. docs/certificate.md gives their conditions and effects."""

from dataclasses import dataclass
from typing import Protocol

from calculus.formula import Clause, Literals

EMPTY = 0  # the number of the empty clause


@dataclass(frozen=True, slots=True)
class Resolve:
    first: int
    second: int
    pivot: int
    weight: int
    order: Literals = ()


@dataclass(frozen=True, slots=True)
class Split:
    """A hint of `Imply` that tries `literal` first, and its negation after the next conflict."""

    literal: int


@dataclass(frozen=True, slots=True)
class Imply:
    weight: int
    literals: Literals
    hints: tuple[int | Split, ...]


@dataclass(frozen=True, slots=True)
class Replace:
    premises: tuple[tuple[int, int], ...]  # each clause's number, and the weight that it keeps
    conclusions: tuple[Clause, ...]
    local: tuple[int, ...] = ()
    rule: str = ""


@dataclass(frozen=True, slots=True)
class Aggregate:
    target: int
    source: int


@dataclass(frozen=True, slots=True)
class Absorb:
    hard: int
    clause: int


@dataclass(frozen=True, slots=True)
class Harden:
    clause: int


@dataclass(frozen=True, slots=True)
class Unit:
    clause: int


@dataclass(frozen=True, slots=True)
class Delete:
    clause: int


@dataclass(frozen=True, slots=True)
class Assume:
    literal: int


@dataclass(frozen=True, slots=True)
class Close:
    pass


@dataclass(frozen=True, slots=True)
class Scratch:
    pass


@dataclass(frozen=True, slots=True)
class Keep:
    pass


@dataclass(frozen=True, slots=True)
class Abandon:
    pass


@dataclass(frozen=True, slots=True)
class Model:
    true: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Top:
    top: int


@dataclass(frozen=True, slots=True)
class Restart:
    pass


@dataclass(frozen=True, slots=True)
class Note:
    text: str


@dataclass(frozen=True, slots=True)
class Conclude:
    lower: int
    upper: int


Inference = Resolve | Imply | Replace | Aggregate | Absorb | Harden | Unit | Delete
Step = Inference | Assume | Close | Scratch | Keep | Abandon | Model | Top | Restart | Note | Conclude


class Sink(Protocol):
    """Where a stream of steps goes. A list is one."""

    def append(self, step: Step, /) -> None: ...
