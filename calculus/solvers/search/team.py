"""What a search sees of the others that work on its formula."""

from typing import NamedTuple, Protocol


class Cube(NamedTuple):
    """An open node, to be searched elsewhere."""

    node: bytes  # its units and clauses, as `cube.packed` writes them
    variables: list[int]  # what the certificate calls each variable
    inputs: list[int]  # and what the input calls it, which differs after symmetry breaking
    next_number: int
    lower: int
    top: int
    share: float  # of the search that it was cut from, as if both branches of each node were alike


class Team(Protocol):
    def top(self) -> int:
        """The cost of the best model that any search has found."""

    def found(self, model: tuple[int, ...]) -> None: ...

    def wants_cubes(self) -> bool: ...

    def take(self, cube: Cube) -> None:
        """The cube's steps belong after those written so far. The search goes on as if they had reached top."""
