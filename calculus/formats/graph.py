"""DIMACS graphs, with weights on vertices and edges. docs/problems.md has the rules."""

import warnings

from calculus.encodings.encoding import Amount
from calculus.encodings.graphs import Graph
from calculus.errors import InputError, InputWarning
from calculus.formats import files
from calculus.formats.numbers import amount, natural
from calculus.formula import MAX_VARIABLE

_HEADER = "`p edge VERTICES EDGES`"


def read_graph(path: files.PathLike) -> Graph:
    source, reader = files.name_of(path), _Reader()
    for number, line in enumerate(files.read_text(path).split("\n"), 1):
        try:
            reader.read(line.split())
        except InputError as error:
            raise InputError(error.cause, source, number) from None
    if reader.declared is None:
        raise InputError(f"there is no header {_HEADER}", source)
    if reader.declared not in (reader.listed, len(reader.edges)):
        doubt = f"the header declares {reader.declared} edges, but the file has {len(reader.edges)}"
        warnings.warn(f"{source}: {doubt}", InputWarning, stacklevel=2)
    if reader.listed > len(reader.edges):
        doubt = f"an edge counts once, however often it is listed; repeats: {reader.listed - len(reader.edges)}"
        warnings.warn(f"{source}: {doubt}", InputWarning, stacklevel=2)
    edges = [(u, v, weight) for (u, v), weight in reader.edges.items()]
    return Graph(range(1, reader.vertices + 1), edges, reader.weights)


class _Reader:
    def __init__(self) -> None:
        self.vertices = 0
        self.declared: int | None = None
        self.listed = 0
        self.edges: dict[tuple[int, int], Amount] = {}
        self.weights: dict[int, Amount] = {}

    def read(self, words: list[str]) -> None:
        if not words or words[0][0] in "cC%#":
            return
        match [words[0].lower(), *words[1:]]:
            case ["p", kind, vertices, edges] if kind.lower() in ("edge", "edges", "col", "clq"):
                self._header(vertices, edges)
            case _ if self.declared is None:
                raise InputError(f"a DIMACS graph starts with {_HEADER}, not {files.quoted(' '.join(words))}")
            case ["e", u, v]:
                self._edge(u, v, 1)
            case ["e", u, v, weight]:
                self._edge(u, v, amount(weight, "the edge's weight"))
            case ["n" | "v", vertex, word]:
                given = amount(word, "the vertex's weight")
                if self.weights.setdefault(self._vertex(vertex), given) != given:
                    raise InputError(f"the vertex {vertex} has another weight already")
            case _:
                raise InputError(f"expected `e U V [WEIGHT]` or `n V WEIGHT`, not {files.quoted(' '.join(words))}")

    def _header(self, vertices: str, edges: str) -> None:
        if self.declared is not None:
            raise InputError("a header may stand only once")
        self.vertices, self.declared = natural(vertices, "a number of vertices"), natural(edges, "a number of edges")
        if self.vertices > MAX_VARIABLE:
            raise InputError(f"{self.vertices} vertices are past the limit of {MAX_VARIABLE:,}")

    def _edge(self, first: str, second: str, weight: Amount) -> None:
        u, v = sorted((self._vertex(first), self._vertex(second)))
        self.listed += 1
        if self.edges.setdefault((u, v), weight) != weight:
            raise InputError(f"the edge {first} {second} has the weight {self.edges[u, v]} already")

    def _vertex(self, word: str) -> int:
        vertex = natural(word, "a vertex")
        if not 1 <= vertex <= self.vertices:
            raise InputError(f"there is no vertex {vertex}: the header numbers them from 1 to {self.vertices}")
        return vertex
