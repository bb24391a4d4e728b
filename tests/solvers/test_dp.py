"""Max-DP and its elimination orders. networkx is the independent judge of widths and of min-fill."""

import itertools

import networkx as nx
import pytest

import maxres
from calculus import steps
from calculus.formats.certificate import Reader
from calculus.solvers.order import elimination_order
from maxres import generators
from tests.helpers import assignments, brute_force, cost, random_formula, run


def graph_of(formula):
    graph = nx.Graph()
    for literals, _ in formula.clauses:
        graph.add_nodes_from(map(abs, literals))
        graph.add_edges_from(itertools.combinations(set(map(abs, literals)), 2))
    return graph


def fill(graph, vertex):
    return nx.complement(graph.subgraph(graph[vertex])).number_of_edges()


def read(path):
    with path.open("rb") as stream:
        return list(Reader(stream))


@pytest.mark.parametrize("seed", range(12))
def test_each_choice_has_the_least_fill_and_the_width_is_right(seed):
    formula = generators.ksat(variables=18, clauses=14 + 2 * seed, length=2 + seed % 2, seed=seed)
    order, graph, width = elimination_order(formula, 18), graph_of(formula), 0
    for variable in order.variables:
        assert fill(graph, variable) == min(fill(graph, vertex) for vertex in graph)
        width = max(width, graph.degree(variable))
        graph.add_edges_from(itertools.combinations(graph[variable], 2))
        graph.remove_node(variable)
    assert (len(graph), order.width) == (0, width)
    assert elimination_order(formula, 1) is None


@pytest.mark.parametrize("seed", range(30))
def test_any_order_ends_in_the_optimum_and_a_satisfiable_rest(seed, tmp_path):
    formula = random_formula(seed, variables=6).with_top(None)
    order = sorted(range(1, formula.variables + 1), key=lambda variable: hash((seed, variable)))
    maxres.solve(formula, order=order, proof=tmp_path / "proof")
    derivation, taken = maxres.Derivation(formula), read(tmp_path / "proof")
    list(derivation.replay(taken))
    buckets = [int(step.text.split()[1]) for step in taken if isinstance(step, steps.Note)]
    assert buckets == [variable for variable in order if variable in buckets]
    rows, top = list(assignments(formula.variables)), formula.soft_sum + 1
    assert [cost(derivation.clauses(), row, top) for row in rows] == [cost(formula.clauses, row, top) for row in rows]
    if (optimum := brute_force(formula)) is not None:
        assert derivation.state.empty_weight == optimum


def test_the_width_comes_first_and_follows_the_order(tmp_path):
    (star := tmp_path / "star.wcnf").write_text("".join(f"1 1 {leaf} 0\n1 -{leaf} 0\n" for leaf in range(2, 7)))
    assert run("solve", star, "--engine", "dp").lines[:2] == ["c engine dp", "c induced width 1"]
    assert run("solve", star, "--order", "1").lines[:2] == ["c engine dp", "c induced width 5"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"engine": "dp"}, "the induced width is more than 20.*--engine auto"),
        ({"max_width": -1}, "a number from 0, not -1"),
        ({"order": [1, 1]}, "the variable 1 twice"),
        ({"order": [101]}, "the order names 101"),
        ({"engine": "core", "order": [1]}, "a setting of the engine dp"),
    ],
)
def test_refusals(settings, message):
    with pytest.raises(maxres.InputError, match=message):
        maxres.solve(generators.ksat(variables=100, clauses=1000), **settings)


def test_the_steps_grow_linearly_at_a_fixed_width():
    formulas = (generators.fixed_width(variables=n, clauses=5 * n, width=3, seed=1) for n in (100, 1000))
    small, large = (maxres.solve(formula, engine="dp").statistics["resolutions"] for formula in formulas)
    assert 5 * small < large < 15 * small


def test_pret150(shared, tmp_path):
    path = shared / "instances/unsatisfiable/pret150_25.cnf"
    assert maxres.solve(path, engine="dp", proof=tmp_path / "proof").cost == 1
    assert maxres.check(path, tmp_path / "proof", reference=True).cost_preserving
