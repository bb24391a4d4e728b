from dataclasses import dataclass

from cython import p_int

NOWHERE: int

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
