"""Max-DPLL's four levels on random instances, as in figure 12 of Larrosa, Heras and de Givry (2008).

The instances are smaller than the paper's, so that a run takes about a minute. It needs matplotlib.
"""

import argparse
import statistics
import time
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import matplotlib.pyplot as plt

import maxres
from maxres import generators

LEVELS = {1: "1: basic", 2: "2: + neighbourhood", 3: "3: + chain", 4: "4: + cycle"}
STYLES = {1: ("#d55e00", "o"), 2: ("#e69f00", "s"), 3: ("#0072b2", "^"), 4: ("#009e73", "D")}


class Family(NamedTuple):
    title: str
    axis: str
    points: Sequence[int]
    make: Callable[[int, int], maxres.Formula]


class Point(NamedTuple):
    at: int
    nodes: float
    seconds: float


FAMILIES = [
    Family(
        "Max-2-SAT, 50 variables",
        "clauses",
        [60, 80, 100, 120, 140, 160, 200, 250, 300, 350, 400, 500, 600, 700, 800],
        lambda clauses, seed: generators.ksat(variables=50, clauses=clauses, length=2, seed=seed),
    ),
    Family(
        "Max-3-SAT, 35 variables",
        "clauses",
        [150, 175, 200, 225, 250, 300, 350, 400, 450, 500],
        lambda clauses, seed: generators.ksat(variables=35, clauses=clauses, length=3, seed=seed),
    ),
    Family(
        "Max-Clique, 70 vertices",
        "connectivity (%)",
        [20, 40, 60, 70, 80, 85, 90, 94, 97],
        lambda percent, seed: generators.clique(vertices=70, edges=70 * 69 // 2 * percent // 100, seed=seed),
    ),
]


def measure(family: Family, level: int, samples: int, limit: float, optima: dict[object, object]) -> Iterator[Point]:
    """Means over the samples. A level is not run past the first point whose mean time exceeds `limit`."""
    for at in family.points:
        nodes, seconds = [], []
        for seed in range(samples):
            formula = family.make(at, seed)
            start = time.process_time()
            result = maxres.solve(formula, engine="dpll", level=level, prove=False)
            seconds.append(time.process_time() - start)
            nodes.append(result.statistics["nodes"])
            if optima.setdefault((family.title, at, seed), result.cost) != result.cost:
                raise SystemExit(f"the levels disagree on {family.title}, {at} {family.axis}, seed {seed}")
        yield Point(at, statistics.mean(nodes), statistics.mean(seconds))
        if statistics.mean(seconds) > limit:
            return


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", default="docs/levels.png")
    parser.add_argument("--samples", type=int, default=5, help="instances for each point")
    parser.add_argument("--limit", type=float, default=0.7, help="mean CPU seconds at which a level stops")
    args = parser.parse_args()
    maxres.solve(FAMILIES[0].make(10, 0), engine="dpll", prove=False)  # imports are not to be timed
    figure, axes = plt.subplots(2, len(FAMILIES), figsize=(11, 6), sharex="col", layout="constrained")
    optima: dict[object, object] = {}
    for family, (upper, lower) in zip(FAMILIES, axes.T, strict=True):
        for level, label in LEVELS.items():
            points = list(measure(family, level, args.samples, args.limit, optima))
            for point in points:
                print(f"{family.title}\t{level}\t{point.at}\t{point.nodes:.0f}\t{point.seconds:.4f}", flush=True)
            at, nodes, seconds = zip(*points, strict=True)
            color, marker = STYLES[level]
            for panel, values in ((upper, nodes), (lower, seconds)):
                panel.semilogy(at, values, color=color, marker=marker, markersize=8 - level, label=label)
                panel.grid(alpha=0.25)
        upper.set_title(family.title)
        lower.set_xlabel(family.axis)
    axes[0, 0].set_ylabel("nodes")
    axes[1, 0].set_ylabel("CPU seconds")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    figure.savefig(args.output, dpi=100)


if __name__ == "__main__":
    main()
