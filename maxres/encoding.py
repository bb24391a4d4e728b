"""`maxres.encode`: from a file or a Python object to the encoding of its problem."""

import os
import re
from collections.abc import Hashable, Iterable, Mapping
from decimal import Decimal
from typing import Any

from calculus.encodings.auction import Auction, Bid
from calculus.encodings.encoding import Encoding
from calculus.encodings.graphs import Clique, Cover, Graph, MaxCut
from calculus.encodings.maxone import MaxOne
from calculus.errors import InputError
from calculus.formats import files, numbers, wcnf
from calculus.formats.cats import read_bids
from calculus.formats.graph import read_graph
from calculus.formula import Formula

PROBLEMS = ("maxcut", "clique", "cover", "maxone", "auction")


def encode(problem: str, source: Any, *, weight: str | None = "weight") -> Encoding:
    """A formula for one of `PROBLEMS`, whose `decode` gives a model back in the problem's own terms.

    `source` is a path; or a networkx graph, a list of clauses, or a list or dict of (price, goods).
    `weight` names the attribute that holds a networkx graph's weights. None ignores any graph's weights.

    >>> import maxres, networkx
    >>> formula = maxres.encode("cover", networkx.Graph([("hub", "a"), ("hub", "b")]))
    >>> print(formula.decode(maxres.solve(formula).model))
    a cover of 1: vertices hub
    """
    if problem not in PROBLEMS:
        raise InputError(f"the problem is one of {', '.join(PROBLEMS)}, not {problem!r}")
    is_path = isinstance(source, str | os.PathLike)
    try:
        if problem == "maxone":
            return MaxOne(_read_cnf(source) if is_path else _cnf(source))
        if problem == "auction":
            return Auction(read_bids(source) if is_path else _bids(source))
        graph = read_graph(source) if is_path else _graph(source, weight, on_edges=problem == "maxcut")
        if weight is None:
            graph = Graph(graph.labels, [(u, v, 1) for u, v, _ in graph.edges])
        return MaxCut(graph) if problem == "maxcut" else Clique(graph) if problem == "clique" else Cover(graph)
    except InputError as error:
        raise InputError(error.cause, files.name_of(source) if is_path else None, error.line) from None


def _graph(graph: Any, weight: str | None, *, on_edges: bool) -> Graph:
    if not hasattr(graph, "is_directed"):
        raise TypeError(f"expected a path or a networkx graph, not {type(graph).__name__}")
    if graph.is_directed():
        raise InputError("the graph is directed; pass `graph.to_undirected()` if the directions do not matter")
    attributes = [item[-1] for item in (graph.edges(data=True) if on_edges else graph.nodes(data=True))]
    if attributes and weight not in (None, "weight") and not any(weight in data for data in attributes):
        raise InputError(f"no {'edge' if on_edges else 'vertex'} has the attribute {weight!r}")
    places = {node: place for place, node in enumerate(graph, 1)}
    edges = [
        (places[u], places[v], _exact(data.get(weight, 1), f"the edge {u} {v}") if on_edges else 1)
        for u, v, data in graph.edges(data=True)
    ]
    nodes = () if on_edges else graph.nodes(data=True)
    weights = {places[node]: _exact(data.get(weight, 1), f"the vertex {node}") for node, data in nodes}
    return Graph(list(places), edges, weights)


def _bids(bids: Any) -> list[Bid]:
    labelled = bids.items() if isinstance(bids, Mapping) else enumerate(bids)
    return [_bid(label, bid) for label, bid in labelled]


def _bid(label: Hashable, bid: object) -> Bid:
    match bid:
        # A text would be read as a list of its letters.
        case (price, Iterable() as goods) if not isinstance(goods, str | bytes):
            return Bid(label, _exact(price, f"the bid {label}"), set(goods))
    raise InputError(f"a bid is a price and a list of goods, but the bid {label} is {bid!r}")


def _exact(number: object, owner: str) -> Decimal:
    """A float counts as the decimal that it prints as."""
    return numbers.amount(str(number), f"a decimal number for {owner}")


def _cnf(cnf: Any) -> Formula:
    if isinstance(cnf, Formula):
        return cnf
    if getattr(cnf, "atmosts", None):
        raise InputError("the CNF has cardinality constraints (`atmosts`); encode them with pysat.card.CardEnc first")
    if hasattr(cnf, "wght"):
        raise InputError("Max-One takes a plain CNF, not a WCNF; pass its `hard` clauses if those are meant")
    return Formula(hard=getattr(cnf, "clauses", cnf), variables=getattr(cnf, "nv", 0))


def _read_cnf(path: files.PathLike) -> Formula:
    data = files.read_text(path).encode()
    # Without the header, each clause's first literal would be read as a weight.
    if not re.search(rb"^[^\S\n]*p\s+cnf\s", data, re.MULTILINE):
        raise InputError("Max-One takes a CNF file, with the header `p cnf VARIABLES CLAUSES`")
    return wcnf.parse(data, files.name_of(path))
