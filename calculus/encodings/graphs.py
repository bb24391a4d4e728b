"""Max-Cut, Max-Clique and vertex cover."""

import itertools
import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

from calculus.encodings.encoding import Amount, Encoding, counted, require_room


class Graph(NamedTuple):
    """Undirected. A vertex is known by its place in `labels`, from 1, and weighs 1 unless `weights` has it."""

    labels: Sequence[Hashable]
    edges: Sequence[tuple[int, int, Amount]]
    weights: Mapping[int, Amount] = {}

    def vertex_weights(self) -> Iterator[Amount]:
        return (self.weights.get(vertex, 1) for vertex in range(1, len(self.labels) + 1))


class MaxCut(Encoding):
    """
    >>> triangle = MaxCut(Graph("abc", [(1, 2, 1), (2, 3, 5), (1, 3, 2)]))
    >>> print(triangle.decode([3]))
    a cut of 2 edges with weight 7: vertices c against the rest
    """

    meaning = "Max-Cut: a variable tells its vertex's side, and the cost is the weight of the uncut edges"

    def __init__(self, graph: Graph) -> None:
        super().__init__(graph.labels, (amount for _, _, amount in graph.edges))
        self._edges = graph.edges
        for (u, v, _), weight in zip(graph.edges, self._weights, strict=True):
            if weight:
                # A negative edge costs when it is cut.
                other = v if weight > 0 else -v
                self.add((u, other), abs(weight))
                self.add((-u, -other), abs(weight))

    def _counted(self, variables: list[int]) -> list[int]:
        side = set(variables)
        return [place for place, (u, v, _) in enumerate(self._edges) if (u in side) != (v in side)]

    def _describe(self, count: int, value: str | None, chosen: str) -> str:
        return f"a cut of {counted(count, 'edge')}{_with_weight(value)}: vertices {chosen} against the rest"


class Clique(Encoding):
    meaning = "Max-Clique: a true variable's vertex is in the clique, and the cost is the weight of the others"

    def __init__(self, graph: Graph) -> None:
        adjacent = {(min(u, v), max(u, v)) for u, v, _ in graph.edges if u != v}
        require_room(2 * (math.comb(len(graph.labels), 2) - len(adjacent)))
        super().__init__(graph.labels, graph.vertex_weights())
        for u, v in itertools.combinations(range(1, len(graph.labels) + 1), 2):
            if (u, v) not in adjacent:
                self.add_hard((-u, -v))
        self._prefer(1)

    def _describe(self, count: int, value: str | None, chosen: str) -> str:
        return f"a clique of {count}{_with_weight(value)}: vertices {chosen}"


class Cover(Encoding):
    meaning = "Vertex cover: a true variable's vertex is in the cover, and the cost is the cover's weight"

    def __init__(self, graph: Graph) -> None:
        require_room(len(graph.labels) + 2 * len(graph.edges))
        super().__init__(graph.labels, graph.vertex_weights())
        for u, v, _ in graph.edges:
            self.add_hard((u, v))
        self._prefer(-1)

    def _describe(self, count: int, value: str | None, chosen: str) -> str:
        return f"a cover of {count}{_with_weight(value)}: vertices {chosen}"


def _with_weight(value: str | None) -> str:
    return "" if value is None else f" with weight {value}"
