"""Measures `maxres export --veripb` on public instances of each family, or on the files that are named.

Needs `veripb` on PATH and the instances in ../shared. Times are CPU seconds of whole processes, start-up included.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from measure import MAXRES, measure

INSTANCES = Path(__file__).resolve().parents[2] / "shared" / "instances"
# The engine is named, since `auto` goes by the clock, and its certificates differ from run to run.
CASES = [
    ("max2sat/s2v100c1200-1.cnf", "bnb"),
    ("max3sat/uuf100-01.cnf", "bnb"),
    ("maxcut/t4pm3-6666.spn.cnf", "bnb"),
    ("maxcut/brock200_2.clq.cnf", "bnb"),
    ("random-weighted/file_rwpms_wcnf_L2_V150_C1000_H150_0.wcnf", "bnb"),
    ("ramsey/ram_k3_n9.ra1.wcnf", "bnb"),
    ("clique/johnson8_4_4.wcnf", "bnb"),
    ("clique/frb15-9-1.wcnf", "core"),
    ("auctions/cat_paths_60_80_0003.txt.wcnf", "core"),
    ("wcsp/driverlog04bc.wcsp.wcnf", "core"),
    ("circuits/s15850-bug-onevec-gate-0.dimacs.seq.filtered.cnf", "core"),
    ("applications/large_industrial.wcnf", "core"),
    ("unsatisfiable/bf0432-007.cnf", "core"),
    ("unsatisfiable/pret150_25.cnf", "dp"),
]


def measured(*command):
    """The output, the CPU seconds and the peak megabytes of one command."""
    answer, seconds, megabytes, output = measure(command, cpu=True)
    if answer == "timeout":
        sys.exit(f"{' '.join(map(str, command))} took too long")
    return output, seconds, megabytes


def maxres(*arguments):
    return measured(*MAXRES, *arguments)


def row(instance, engine, limit, folder):
    formula, certificate, proof = folder / "formula.wcnf", folder / "certificate", folder / "proof.pbp"
    maxres("convert", instance, "-o", formula)  # VeriPB reads no `p` header
    maxres("solve", formula, "--engine", engine, "--proof", certificate, "--no-check", "--time-limit", limit)
    ours, checking, _ = maxres("check", formula, certificate)
    exported, exporting, memory = maxres("export", formula, certificate, "--veripb", proof)
    theirs, verifying, _ = measured("veripb", formula, proof)
    lower, upper = theirs.split()[-5::4]
    verdict = "UNSATISFIABLE" if lower == "INF" else f"OPTIMUM {lower}" if lower == upper else f"BOUNDS {lower} {upper}"
    if ours.splitlines()[-1].upper() != f"S VERIFIED {verdict}":
        sys.exit(f"the verdicts on {instance} differ:\n{ours}{exported}{theirs}")
    sizes = [f"{path.stat().st_size / 1e6:.2f}" for path in (certificate, proof)]
    times = [f"{seconds:.2f}" for seconds in (checking, verifying, exporting)]
    name = f"{instance.parent.name}/{instance.name.split('.')[0]}"
    return [
        name,
        engine,
        verdict.removeprefix("OPTIMUM "),
        f"{int(ours.split()[1]):,}",
        *sizes,
        *times,
        f"{memory:.0f}",
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--engine", default="auto", help="for the files that are named")
    parser.add_argument("--time-limit", default="20", help="seconds for each solver run")
    args = parser.parse_args()
    cases = [(file.resolve(), args.engine) for file in args.files] or [
        (INSTANCES / name, engine) for name, engine in CASES
    ]
    head = ["Instance", "Engine", "Optimum", "Steps", "Certificate MB", "VeriPB proof MB"]
    head += ["`check` s", "VeriPB s", "`export` s", "`export` peak MB"]
    print(f"| {' | '.join(head)} |\n|---|---|{'--:|' * (len(head) - 2)}")
    with tempfile.TemporaryDirectory() as folder:
        for instance, engine in cases:
            print(f"| {' | '.join(row(instance, engine, args.time_limit, Path(folder)))} |", flush=True)


if __name__ == "__main__":
    main()
