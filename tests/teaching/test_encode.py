import gzip
import itertools
import json
import random
from decimal import Decimal

import networkx as nx
import pytest
from pysat.examples.rc2 import RC2
from pysat.formula import CNF, WCNF, CNFPlus

import maxres
from tests.helpers import ROOT, assignments, run

PROBLEMS = ROOT / "examples" / "problems"
GRAPH, AUCTION, SWITCHES = (PROBLEMS / name for name in ("committee.clq", "slots.cats", "switches.cnf"))
WEIGHTS = [[1], range(1, 9), range(-4, 5), [Decimal("0.25"), Decimal("1.1"), 3]]


def subsets(items):
    return (set(chosen) for size in range(len(items) + 1) for chosen in itertools.combinations(items, size))


def random_graph(seed):
    """With loops, parallel edges, lone vertices and labels of mixed types."""
    rng = random.Random(seed)
    weights, graph = WEIGHTS[seed % 4], nx.MultiGraph()
    for node in rng.sample([0, 1, 5, "a", "b", (1, 2), -3], rng.randint(1, 7)):
        graph.add_node(node, weight=rng.choice(weights))
    for _ in range(rng.randint(0, 14)):
        graph.add_edge(*rng.choices(list(graph), k=2), weight=rng.choice(weights))
    return graph


def graph_value(problem, graph, chosen):
    if problem == "maxcut":
        return nx.cut_size(graph, chosen, weight="weight")
    if problem == "clique" and not all(graph.has_edge(*pair) for pair in itertools.combinations(chosen, 2)):
        return None
    if problem == "cover" and not all(u in chosen or v in chosen for u, v in graph.edges()):
        return None
    return sum(graph.nodes[node]["weight"] for node in chosen)


def solved(formula):
    return formula.decode(maxres.solve(formula).model)


@pytest.mark.parametrize("problem", ["maxcut", "clique", "cover"])
def test_graph_problems_agree_with_brute_force(problem):
    for seed in range(60):
        graph = random_graph(seed)
        values = {graph_value(problem, graph, chosen) for chosen in subsets(list(graph))} - {None}
        solution = solved(maxres.encode(problem, graph))
        assert solution.value == (min if problem == "cover" else max)(values), seed
        assert graph_value(problem, graph, set(solution.chosen)) == solution.value


@pytest.mark.parametrize("problem", ["maxcut", "clique", "cover"])
def test_every_assignment_costs_what_is_documented(problem):
    for seed in range(1, 40, 4):
        graph = random_graph(seed)
        formula = maxres.encode(problem, graph)
        total = graph.size("weight") if problem == "maxcut" else sum(dict(graph.nodes("weight")).values())
        for model in assignments(len(graph)):
            value = graph_value(problem, graph, {node for i, node in enumerate(graph, 1) if i in model})
            assert formula.cost(model) == (value if value is None or problem == "cover" else total - value)


def test_auctions_agree_with_brute_force():
    for seed in range(60):
        rng = random.Random(seed)
        bids = [(rng.choice(WEIGHTS[seed % 4]), rng.sample("abcde", rng.randint(0, 3))) for _ in range(7)]
        revenues = {
            frozenset(won): sum(bids[i][0] for i in won)
            for won in subsets(range(7))
            if all(set(bids[i][1]).isdisjoint(bids[j][1]) for i, j in itertools.combinations(won, 2))
        }
        solution = solved(maxres.encode("auction", bids))
        assert solution.value == revenues[frozenset(solution.chosen)] == max(revenues.values())


def test_max_one_agrees_with_brute_force():
    for seed in range(40):
        rng = random.Random(seed)
        clauses = [[rng.choice((-1, -1, 1)) * rng.randint(1, 6) for _ in range(2)] for _ in range(11)]
        cnf = CNF(from_clauses=clauses)
        cnf.nv = 7
        ones = [sum(x > 0 for x in model) for model in assignments(7) if all(model & set(c) for c in clauses)]
        formula = maxres.encode("maxone", cnf)
        result = maxres.solve(formula)
        assert result.cost == (7 - max(ones) if ones else None)
        assert not ones or formula.decode(result.model).value == max(ones)


def peer_answer(path):
    with RC2(WCNF(from_file=str(path)), adapt=True, exhaust=True, minz=True) as solver:
        model = solver.compute()
        return f"o {solver.cost}\nv {' '.join(map(str, model))}\n"


@pytest.mark.parametrize(("name", "weight"), [("MANN_a9", 372), ("johnson8-4-4", 511)])
def test_a_peer_finds_the_known_clique(shared, tmp_path, name, weight):
    graph = shared / "instances" / "graphs" / f"{name}.clq"
    assert run("encode", "clique", graph, "-o", tmp_path / "f.wcnf").err == ""
    (tmp_path / "answer").write_text(peer_answer(tmp_path / "f.wcnf"))
    answer = json.loads(run("encode", "clique", graph, "--solution", tmp_path / "answer", "--json").out)
    assert (answer["status"], answer["value"]) == ("SATISFIABLE", weight)


@pytest.mark.parametrize(("name", "weight"), [("brock200_2", 1428), ("p_hat300-1", 1057)])
def test_the_clique_of_networkx_is_a_model_of_the_known_weight(shared, name, weight):
    path = shared / "instances" / "graphs" / f"{name}.clq"
    rows = [line.split() for line in path.read_text().splitlines()]
    graph = nx.Graph((int(row[1]), int(row[2])) for row in rows if row[0] == "e")
    nx.set_node_attributes(graph, {int(row[1]): int(row[2]) for row in rows if row[0] == "n"}, "weight")
    clique, _ = nx.max_weight_clique(graph)
    formula = maxres.encode("clique", path)
    assert formula.decode(clique).value == weight == formula.soft_sum - formula.cost(clique)


@pytest.mark.parametrize(
    ("arguments", "answer"),
    [
        (["clique", GRAPH], "a clique of 3 with weight 12: vertices 4 5 6"),
        (["clique", GRAPH, "--unweighted"], "a clique of 4: vertices 1 2 3 4"),
        (["cover", GRAPH], "a cover of 5 with weight 10: vertices 2 3 4 6 7"),
        (["auction", AUCTION], "3 winning bids with revenue 605.49: bids 0 2 5"),
    ],
)
def test_the_answer_comes_in_the_problems_terms(arguments, answer, tmp_path):
    assert run("encode", *arguments, "--solve").lines == [answer, "this is optimal: certificate verified"]
    run("encode", *arguments, "-o", tmp_path / "f.wcnf")
    (tmp_path / "answer").write_text(run("solve", tmp_path / "f.wcnf").out)
    lines = run("encode", *arguments, "--solution", tmp_path / "answer").lines
    assert lines == [answer, "this is a solution; whether it is optimal was not checked"]


def test_a_lone_last_vertex_does_not_spoil_the_answer(tmp_path):
    (tmp_path / "g").write_text("p edge 3 1\ne 1 2 2.5\n")
    for flags in [], ["--header"]:
        run("encode", "maxcut", tmp_path / "g", "-o", tmp_path / "f", *flags)
        (tmp_path / "answer").write_text(run("solve", tmp_path / "f").out)
        out = run("encode", "maxcut", tmp_path / "g", "--solution", tmp_path / "answer").out
        assert out.startswith("a cut of 1 edge with weight 2.5: vertices ")
    assert "c Weights are the input's times 10." in (tmp_path / "f").read_text()


def test_an_unsatisfiable_cnf_has_no_solution(tmp_path):
    (tmp_path / "f").write_text("p cnf 1 2\n1 0\n-1 0\n")
    assert run("encode", "maxone", tmp_path / "f", "--solve").lines == ["there is no solution: certificate verified"]
    answer = json.loads(run("encode", "maxone", tmp_path / "f", "--solve", "--json").out)
    assert answer == {"status": "UNSATISFIABLE", "value": None, "chosen": None}


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ("v 1000100", "falsifies the encoding's hard clause"),
        ("v 000111", "6 values"),
        ("o 1\nv 0001110", "claims the cost 1, but its model costs 7"),
        ("s UNSATISFIABLE", "no model"),
    ],
)
def test_a_wrong_answer_is_not_decoded(answer, cause, tmp_path):
    (tmp_path / "answer").write_text(answer)
    result = run("encode", "clique", GRAPH, "--solution", tmp_path / "answer")
    assert (result.status, result.out) == (2, "")
    assert cause in result.err


@pytest.mark.parametrize(("problem", "path"), [("clique", GRAPH), ("auction", AUCTION), ("maxone", SWITCHES)])
def test_files_as_people_save_them(problem, path, tmp_path):
    text = path.read_text()
    for data in (
        text.replace("\n", "\r\n").encode("utf-16"),
        text.replace("\n", "\r").replace(" ", " \t").encode("utf-8-sig"),
        text.replace(".", ". Größe", 1).rstrip().encode("latin-1"),
        gzip.compress(text.encode()),
    ):
        (tmp_path / "saved").write_bytes(data)
        assert maxres.encode(problem, tmp_path / "saved") == maxres.encode(problem, path)


@pytest.mark.parametrize(
    ("problem", "text", "message"),
    [
        ("clique", "", "there is no header"),
        ("clique", "1 2\n2 3", "line 1: a DIMACS graph starts with"),
        ("clique", "p cnf 2 1\n1 2 0", "line 1: a DIMACS graph starts with"),
        ("clique", "p edge 2 1\ne 0 1", "line 2: there is no vertex 0"),
        ("clique", "p edge 2 1\ne 1 3", "line 2: there is no vertex 3"),
        ("clique", "p edge 2 1\ne 1", "line 2: expected `e U V"),
        ("clique", "p edge 2 0\np edge 2 0", "line 2: a header may stand only once"),
        ("clique", "p edge 2 0\nn 1 2\nn 1 3", "line 3: the vertex 1 has another weight"),
        ("clique", "p edge 90000000 0", "past the limit"),
        ("cover", "p edge 2000000000 0", "line 1: 2000000000 vertices are past the limit"),
        ("cover", "p edge 1 0\nn 1 1e30", "past the limit of 2^63 - 1"),
        ("cover", "p edge 2 0\nn 1 1e-25", "round them"),
        ("maxcut", "p edge 2 2\ne 1 2 3\ne 2 1 4", "line 3: the edge 2 1 has the weight 3 already"),
        ("maxcut", "p edge 2 1\ne 1 2 1,5", "line 2: expected the edge's weight, but found '1,5'; write a decimal"),
        ("maxcut", "p edge 2 1\ne 1 2 nan", "line 2: expected the edge's weight"),
        ("maxone", "1 2 0\n1 -2 0", "takes a CNF file"),
        ("maxone", "p cnf 2 1\n1 x 0", "line 2: expected a literal"),
        ("auction", "0 1 0 #", "line 1: a CATS file starts with"),
        ("auction", "goods 2\nbids 1\n0 1.5 0 1", "line 3: a bid is"),
        ("auction", "goods 2\nbids 1\n0 1.5 2 #", "line 3: there is no good 2"),
        ("auction", "goods 2\nbids 2\n0 1 0 # 1 1 1 #", "line 3: expected a good"),
        ("auction", "goods 2\nbids 2\n0 1 0 #\n0 1 1 #", "line 4: there is a bid 0 already"),
    ],
)
def test_bad_files_are_refused_with_their_place(problem, text, message, tmp_path):
    (tmp_path / "bad").write_text(text)
    result = run("encode", problem, tmp_path / "bad", "-o", tmp_path / "out")
    assert result.status == 2
    assert str(tmp_path / "bad") in result.err
    assert message in result.err
    assert not (tmp_path / "out").exists()


def test_repeated_and_missing_edges_get_a_warning(tmp_path):
    (tmp_path / "g").write_text("p col 3 4\ne 1 2\ne 2 1\n")
    result = run("encode", "maxcut", tmp_path / "g", "--solve")
    assert result.out.startswith("a cut of 1 edge:")
    assert "declares 4 edges, but the file has 1" in result.err
    assert "repeats: 1" in result.err


def test_python_objects_are_not_misread():
    with pytest.raises(maxres.InputError, match="directed"):
        maxres.encode("clique", nx.DiGraph([(1, 2)]))
    with pytest.raises(maxres.InputError, match="the edge 1 2, but found 'inf'"):
        maxres.encode("maxcut", nx.Graph([(1, 2, {"weight": float("inf")})]))
    with pytest.raises(maxres.InputError, match="weights"):
        maxres.encode("maxone", maxres.Formula(hard=[[1]], soft=[([2], 1)]))
    cnf = CNFPlus()
    cnf.append([[1, 2], 1], is_atmost=True)
    with pytest.raises(maxres.InputError, match="cardinality"):
        maxres.encode("maxone", cnf)
    graph = nx.Graph([(1, 2, {"length": 0.1}), (2, 3, {"length": 0.2})])
    assert solved(maxres.encode("maxcut", graph, weight="length")).value == Decimal("0.3")


@pytest.mark.parametrize(
    ("problem", "source", "options", "message"),
    [
        ("auction", {"ann": (5, "tv"), "bo": (3, "table")}, {}, "a list of goods, but the bid ann is"),
        ("auction", [(5, 3)], {}, "a list of goods, but the bid 0 is"),
        ("auction", [5], {}, "a list of goods, but the bid 0 is 5"),
        ("maxcut", nx.Graph([(1, 2, {"cost": 5})]), {"weight": "cots"}, "no edge has the attribute 'cots'"),
        ("clique", nx.Graph([(1, 2, {"cost": 5})]), {"weight": "cost"}, "no vertex has the attribute 'cost'"),
        ("maxone", WCNF(), {}, "not a WCNF"),
    ],
)
def test_an_object_of_another_shape_is_refused(problem, source, options, message):
    with pytest.raises(maxres.InputError, match=message):
        maxres.encode(problem, source, **options)


@pytest.mark.parametrize("model", [[1, 0, 1], [True, False, True], [True, True, True]])
def test_truth_values_are_not_read_as_literals(model):
    with pytest.raises(maxres.InputError, match="signed variables"):
        maxres.encode("maxcut", nx.path_graph(3)).decode(model)


def test_max_one_answers_under_the_formulas_names():
    cnf = maxres.Formula(hard=[[-1], [2]], names={1: "rain", 2: "sun"})
    assert solved(maxres.encode("maxone", cnf)).chosen == ("sun",)


def test_an_encoding_in_the_notation_keeps_its_vertices_numbers(tmp_path):
    (tmp_path / "g").write_text("p edge 4 1\ne 4 2 3\n")
    assert run("encode", "maxcut", tmp_path / "g", "-o", tmp_path / "g.maxsat").status == 0
    assert (tmp_path / "g.maxsat").read_text().endswith("terms.\n(x2 | x4, 3)\n(~x2 | ~x4, 3)\n")
    assert maxres.read(tmp_path / "g.maxsat").clauses == maxres.encode("maxcut", tmp_path / "g").clauses
