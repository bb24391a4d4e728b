"""Writes formulas with many hard clauses or variables, sized to take RC2 about a second or more, for `compare.py`."""

import argparse
import subprocess
from pathlib import Path

from measure import MAXRES

FAMILIES = {
    "clique": "clique --vertices 100 --edges 3700",
    "weighted-clique": "clique --vertices 90 --edges 2800 --max-weight 20",
    "sparse-cover": "clique --vertices 170 --edges 13850",
    "partial-3sat": "ksat --variables 150 --hard 560 --clauses 150 --length 3",
    "weighted-partial-3sat": "ksat --variables 150 --hard 540 --clauses 200 --length 3 --max-weight 100",
    "sparse-2sat": "ksat --variables 400 --hard 100 --clauses 760 --length 2 --max-weight 10",
    "band": "fixed-width --variables 3000 --hard 2000 --clauses 9000 --width 12 --max-weight 10",
    "pigeonhole": "pigeonhole --holes 8 --pigeons 10 --max-weight 10",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path, help="a folder")
    parser.add_argument("--graphs", type=Path, help="a folder of DIMACS graphs, whose cliques are encoded too")
    parser.add_argument("--samples", type=int, default=2, help="instances of each family")
    args = parser.parse_args()
    args.output.mkdir(parents=True, exist_ok=True)
    commands = {
        f"{name}-{seed}": ["generate", *family.split(), "--seed", str(seed)]
        for name, family in FAMILIES.items()
        for seed in range(args.samples)
    }
    for graph in sorted(args.graphs.iterdir()) if args.graphs else ():
        commands[graph.stem] = ["encode", "clique", graph, "--unweighted"]
        commands[f"weighted-{graph.stem}"] = ["encode", "clique", graph]
    for name, command in commands.items():
        subprocess.run([*MAXRES, *command, "-o", args.output / f"{name}.wcnf"], check=True, stdout=subprocess.DEVNULL)


if __name__ == "__main__":
    main()
