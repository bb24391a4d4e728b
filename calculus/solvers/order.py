"""Elimination orders on the interaction graph, and their induced width (Larrosa, Heras and de Givry, section 2.1).

networkx has min-fill too, but it scans the whole graph for each variable and cannot give up early.
This one is near linear at a fixed width; the tests hold its choices against networkx.
"""

import heapq
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, combinations, takewhile
from typing import NamedTuple

from calculus.errors import InputError
from calculus.formula import Clause, Formula, is_tautology

Graph = dict[int, set[int]]


class Order(NamedTuple):
    variables: list[int]  # the first is eliminated first
    width: int


def interaction_graph(clauses: Iterable[Clause]) -> Graph:
    """Two variables are neighbours if they share a clause."""
    graph: Graph = {}
    for clause in clauses:
        variables = set(map(abs, clause.literals))
        for variable in variables:
            graph.setdefault(variable, set()).update(variables - {variable})
    return graph


def elimination_order(
    formula: Formula, limit: int, start: Sequence[int] = (), stopped: Callable[[], bool] = lambda: False
) -> Order | None:
    """The variables of `start`, then the others by min-fill. None as soon as the width passes `limit`.

    After a stop, the order is only begun.
    """
    if limit < 0:
        raise InputError(f"the greatest width is a number from 0, not {limit}")
    for variable, count in Counter(start).items():
        if not 0 < variable <= formula.variables:
            raise InputError(f"the order names {variable}, but the variables run from 1 to {formula.variables}")
        if count > 1:
            raise InputError(f"the order names the variable {variable} twice")
    clauses = [clause for clause in formula.clauses if clause.weight and not is_tautology(clause.literals)]
    if any(len(set(clause.literals)) > limit + 1 for clause in clauses):
        return None
    graph = interaction_graph(takewhile(lambda _: not stopped(), clauses))
    variables, width = [], 0
    for variable in chain(_given(graph, start), _min_fill(graph, limit, stopped)):
        width = max(width, len(graph[variable]))
        if width > limit:
            return None
        variables.append(variable)
    return None if graph and not stopped() else Order(variables, width)


def eliminate(graph: Graph, variable: int) -> set[int]:
    """Removes a vertex and joins its neighbours. Returns the vertices whose fill may have changed."""
    neighbours = graph.pop(variable)
    changed = set(neighbours)
    for neighbour in neighbours:
        graph[neighbour].remove(variable)
    for a, b in combinations(neighbours, 2):
        if b not in graph[a]:
            changed |= graph[a] & graph[b]
            graph[a].add(b)
            graph[b].add(a)
    return changed


def _given(graph: Graph, start: Sequence[int]) -> Iterator[int]:
    for variable in start:
        if variable in graph:
            yield variable
            eliminate(graph, variable)


def _min_fill(graph: Graph, limit: int, stopped: Callable[[], bool]) -> Iterator[int]:
    """Yields each vertex just before it is eliminated. One with more than `limit` neighbours has to wait."""
    heap: list[tuple[int, int, int]] = []
    current: dict[int, tuple[int, int, int]] = {}
    changed = set(graph)
    while True:
        for vertex in changed:
            if stopped():
                return
            neighbours = graph[vertex]
            current.pop(vertex, None)
            if len(neighbours) <= limit:
                fill = sum(len(neighbours) - 1 - len(neighbours & graph[other]) for other in neighbours) // 2
                current[vertex] = (fill, len(neighbours), vertex)
                heapq.heappush(heap, current[vertex])
        while heap and current.get(heap[0][2]) != heap[0]:
            heapq.heappop(heap)
        if not heap:
            return
        vertex = current.pop(heap[0][2])[2]
        yield vertex
        changed = eliminate(graph, vertex)
