"""How time and memory grow with the formula and with the proof. Each run reads, solves and checks, on two cores."""

import argparse
import statistics
import subprocess
import tempfile
from pathlib import Path

from measure import MAXRES, Measure, measure

# A label, the engine, and how to generate the small and the large formula.
PAIRS = (
    (
        "Max-DP at width 4: 1,000 and 10,000 variables",
        "dp",
        [f"fixed-width --variables {n} --clauses {3 * n} --width 4" for n in (1000, 10_000)],
    ),
    (
        "satisfiable 3-SAT: 100,000 and 1,000,000 clauses",
        "auto",
        [f"ksat --variables {n // 2} --clauses {n} --length 3" for n in (100_000, 1_000_000)],
    ),
    (
        "many small cores: 100,000 and 1,000,000 unit clauses",
        "auto",
        [f"ksat --variables {n} --clauses {n} --length 1" for n in (100_000, 1_000_000)],
    ),
    (
        "a longer proof: Max-3-SAT, 500 and 850 clauses on 60 variables",
        "bnb",
        [f"ksat --variables 60 --clauses {n} --length 3" for n in (500, 850)],
    ),
)


def solved(family: str, engine: str, cpu: bool) -> tuple[Measure, float]:
    """The run, and its certificate's megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        formula, proof = Path(folder, "formula.wcnf"), Path(folder, "proof")
        subprocess.run([*MAXRES, "generate", *family.split(), "-o", formula], check=True, stdout=subprocess.DEVNULL)
        run = measure([*MAXRES, "solve", formula, "--engine", engine, "--proof", proof], cpu=cpu)
        if not run.solved or "c certificate verified" not in run.output:
            raise SystemExit(f"{family}: {run.answer}")
        return run, proof.stat().st_size / 1e6


def growth(small: float, large: float, digits: int) -> str:
    return f"{small:.{digits}f} to {large:.{digits}f} ({large / small:.1f}x)"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cpu", action="store_true", help="measure CPU time, for a busy machine")
    cpu = parser.parse_args().cpu
    tiny = [solved("ksat --variables 6 --clauses 20", "auto", cpu)[0].seconds for _ in range(9)]
    print(f"A tiny file takes {statistics.median(tiny):.2f} s.\n")
    print("| From the small formula to the large | Seconds | Peak MB | Certificate MB |\n|---|---|---|---|")
    for label, engine, families in PAIRS:
        (small, short), (large, long) = (solved(family, engine, cpu) for family in families)
        cells = growth(small.seconds, large.seconds, 2), growth(small.megabytes, large.megabytes, 0)
        print(f"| {label} |", " | ".join(cells), f"| {short:.1f} to {long:.1f} |", flush=True)


if __name__ == "__main__":
    main()
