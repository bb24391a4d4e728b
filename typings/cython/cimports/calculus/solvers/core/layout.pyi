from dataclasses import dataclass

from cython import p_int, pointer

from calculus.solvers.memory import Memory

NOWHERE: int
NUMBER: int
SIZE: int
NEXT: int
LITERALS: int

@dataclass
class Entry:
    start: int
    number: int
    uses: int
    kept: bool

class Ints:
    items: p_int
    size: int
    room: int

class Slot:
    watch: int
    reason: int
    number: int
    stamp: int
    true: bool
    root: bool

def push(memory: Memory, stack: pointer[Ints], item: int) -> int: ...
def code(literal: int) -> int: ...
def as_signed(literal: int) -> int: ...
