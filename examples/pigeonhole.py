"""How Max-SAT refutations of the pigeonhole principle grow, and the classical refutations inside them.

Theorem 17 of Bonet, Levy and Manyà makes the second column an upper bound on the third. Classical refutations of these
formulas are exponential, so no choice of steps can keep the second column small.

    python examples/pigeonhole.py [MOST_HOLES]
"""

import sys
import tempfile
from pathlib import Path

import maxres
from calculus.formats.certificate import Reader
from calculus.theorems import classical, saturation


def main(most_holes: int = 4) -> None:
    print(f"{'holes':>5} {'Max-RES steps':>14} {'classical steps':>16} {'n m 2^n':>14}")
    for holes in range(1, most_holes + 1):
        formula = maxres.generators.pigeonhole(holes=holes, all_soft=True)
        with tempfile.TemporaryDirectory() as folder:
            proof = Path(folder) / "proof"
            result = maxres.solve(formula, engine="dp", max_width=formula.variables, proof=proof)
            with proof.open("rb") as stream:
                refutation = classical.refutation(formula, Reader(stream))
        steps = result.statistics["resolutions"]
        print(f"{holes:>5} {steps:>14,} {len(refutation):>16,} {saturation.step_bound(formula):>14,}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]))
