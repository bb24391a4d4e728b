"""Finds sets of soft units of which at most one holds, as RC2 does (Ignatiev, Morgado and Marques-Silva, 2019)."""

import heapq
from collections.abc import Iterator

Graph = dict[int, set[int]]


def cliques(graph: Graph) -> Iterator[list[int]]:
    """Disjoint cliques, greedily, from the vertex with the fewest neighbours left. Uses up the graph."""
    heap = [(len(neighbours), vertex) for vertex, neighbours in graph.items()]
    heapq.heapify(heap)
    while heap:
        degree, vertex = heapq.heappop(heap)
        if not degree or len(graph.get(vertex, ())) != degree:
            continue
        clique, common = [vertex], set(graph[vertex])
        for other in sorted(common, key=lambda other: (len(graph[other]), other)):
            if other in common:
                clique.append(other)
                common &= graph[other]
        members = set(clique)
        for other in set().union(*map(graph.pop, clique)) - members:
            graph[other] -= members
            heapq.heappush(heap, (len(graph[other]), other))
        yield clique
