"""Runs maxres beside its peers on files or folders, compares the optima, and prints times, sizes and memory.

Every figure is that of a whole process. All runs have one core, but `default`, which checks on a second one.
"""

import argparse
import importlib.util
import json
import os
import queue
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from measure import MAXRES, Measure, mean_ratio, measure
from peers import PACKAGES

ENGINES = ("dp", "bnb", "core")
PATIENCE = 6  # maxres gets so many times the limit where a peer has an answer, to show how far behind it is


@dataclass
class Row:
    path: Path
    runs: dict[str, Measure] = field(default_factory=dict)
    certificate: int = 0  # bytes

    def time(self, name: str) -> float | None:
        run = self.runs.get(name)
        return run.seconds if run and run.solved and name not in self.refuted else None

    @property
    def refuted(self) -> list[str]:
        """The runs whose answer is not the verified one. They count as unsolved."""
        check = self.runs.get("check")
        solved = {name: run.answer for name, run in self.runs.items() if run.solved}
        return [name for name, answer in solved.items() if check and check.solved and answer != check.answer]

    @property
    def answers(self) -> set[str]:
        return {run.answer for run in self.runs.values() if run.solved}


class Comparison:
    def __init__(self, args: argparse.Namespace) -> None:
        self.args = args
        adapter = [sys.executable, Path(__file__).resolve().with_name("peers.py")]
        found = {name: [*adapter, name] for name, package in PACKAGES.items() if importlib.util.find_spec(package)}
        named = {Path(binary).name: [Path(binary).resolve()] for binary in args.peer}
        self.peers = {name: command for name, command in (found | named).items() if name not in args.without}
        self.engines = ENGINES if args.each_engine else ()
        self.columns = [*self.peers, *self.engines, "no-proof", "logging", "check", "default"]

    def run(self, paths: list[Path]) -> list[Row]:
        cores = queue.SimpleQueue()
        for core in sorted(os.sched_getaffinity(0)):
            cores.put(core)
        workers = min(self.args.workers, cores.qsize())
        with ThreadPoolExecutor(workers, initializer=lambda: os.sched_setaffinity(0, {cores.get()})) as pool:
            rows = list(pool.map(self.on_one_core, paths))
        print("instance", "answer", *self.columns, "proof MB", "solver MB", "checker MB", sep="\t")
        for row in rows:
            if row.time("logging"):
                row.runs["default"] = measure(self.solve(row), self.limit(row), self.args.cpu)
            print(row.path.name, *self.cells(row), sep="\t", flush=True)
        return rows

    def on_one_core(self, path: Path) -> Row:
        row, limit, cpu = Row(path), self.args.limit, self.args.cpu
        with tempfile.TemporaryDirectory() as folder:
            old, proof = Path(folder, "old.wcnf"), Path(folder, "proof")
            subprocess.run([*MAXRES, "convert", path, "--header", "-o", old], check=True, capture_output=True)
            for name, command in self.peers.items():
                row.runs[name] = measure([*command, old], limit, cpu)
            limit = self.limit(row)
            row.runs["logging"] = logging = measure(self.solve(row, "--no-check", "--proof", proof), limit, cpu)
            if logging.solved:
                row.certificate = proof.stat().st_size
                row.runs["check"] = measure([*MAXRES, "check", path, proof], 10 * limit, cpu)
                row.runs["no-proof"] = measure(self.solve(row, "--no-proof"), 2 * limit, cpu)
                # An engine that is slower than this run cannot be the best one.
                for engine in self.engines:
                    command = [*MAXRES, "solve", path, "--engine", engine, "--no-check", "--proof", proof]
                    row.runs[engine] = measure(command, 1.2 * logging.seconds + 0.1, cpu)
        print(f"{path.name}: {' or '.join(row.answers) or 'no answer'}", file=sys.stderr, flush=True)
        return row

    def solve(self, row: Row, *flags: object) -> list[object]:
        return [*MAXRES, "solve", row.path, "--engine", self.args.engine, *flags]

    def limit(self, row: Row) -> float:
        return self.args.limit * (PATIENCE if any(map(row.time, self.peers)) else 1)

    def cells(self, row: Row) -> list[str]:
        runs = [row.runs.get(name) for name in self.columns]
        times = ["-" if run is None else f"{run.seconds:.2f}" if run.solved else run.answer for run in runs]
        memory = [f"{row.runs[name].megabytes:.0f}" if row.time(name) else "-" for name in ("logging", "check")]
        return [" or ".join(sorted(row.answers)) or "-", *times, f"{row.certificate / 1e6:.2f}", *memory]

    def summarise(self, rows: list[Row]) -> None:
        limit, floor = self.args.limit, self.args.floor

        def ratio(ours: str, other: str, gauge: str) -> str:
            chosen = [row for row in rows if row.time(ours) and row.time(other) and (row.time(gauge) or 0) >= floor]
            return mean_ratio([(row.time(ours), row.time(other)) for row in chosen])

        print(f"\nSolved in {limit:g} s, of {len(rows)}:")
        for name in ["default", *self.peers]:
            label = "maxres, proved and checked" if name == "default" else name
            print(f"  {label}: {sum((row.time(name) or limit) < limit for row in rows)}")
        known = [row for row in rows if any(map(row.time, self.peers))]
        missed = [row.path.name for row in known if not row.time("default")]
        print(f"  any peer: {len(known)}; of those, unproved after {PATIENCE * limit:g} s: {missed or 'none'}")
        print(f"Geometric means, where the peer needs {floor:g} s or more:")
        for peer in self.peers:
            print(f"  logging against {peer}: {ratio('logging', peer, peer)}")
        gauge = self.args.gauge or "logging"
        print(f"Geometric means, where {gauge} needs {floor:g} s or more:")
        for ours, other in (("logging", "no-proof"), ("check", "logging"), ("default", "logging")):
            print(f"  {ours} against {other}: {ratio(ours, other, gauge)}")
        if self.engines:
            print(f"auto against the best engine, start-up aside: {self.against_engines(rows)}")
        peak = max((run.megabytes for row in rows for name, run in row.runs.items() if name in OURS), default=0)
        print(f"Peak memory: {peak:.0f} MB. Largest certificate: {max(row.certificate for row in rows) / 1e6:.0f} MB.")

    def against_engines(self, rows: list[Row]) -> str:
        """A tenth of the start-up stays in both times, or the ratio of two instant runs would be noise."""
        start = 0.9 * min(row.time(name) or 1 for row in rows for name in ("logging", *self.engines))
        bests = [(row, min(filter(None, map(row.time, self.engines)), default=row.time("logging"))) for row in rows]
        return mean_ratio([(row.time("logging") - start, best - start) for row, best in bests if best])

    def plot(self, rows: list[Row], path: str) -> None:
        import matplotlib.pyplot as plt

        figure, axes = plt.subplots(figsize=(7, 4.2), layout="constrained")
        for name, marker in zip(["default", *self.peers], "os^Dv<>p*h", strict=False):
            times = sorted(time for row in rows if (time := row.time(name)) and time < self.args.limit)
            label = "maxres, proved and checked" if name == "default" else f"{name}, no proof"
            width = 2.5 if name == "default" else 1
            axes.plot(range(1, len(times) + 1), times, marker=marker, markersize=3, linewidth=width, label=label)
        axes.set(xlabel=f"instances solved, of {len(rows)}", ylabel="seconds for each", yscale="log")
        axes.grid(alpha=0.25)
        axes.legend(frameon=False)
        figure.savefig(path, dpi=110)


OURS = ("logging", "check", "default")


def instances(names: list[Path]) -> list[Path]:
    paths = [path for name in names for path in (sorted(name.rglob("*")) if name.is_dir() else [name])]
    return [path.resolve() for path in paths if {".cnf", ".wcnf"} & set(path.suffixes)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="+", type=Path, help="WCNF and CNF files, or folders of them")
    parser.add_argument("--engine", default="auto")
    parser.add_argument("--each-engine", action="store_true", help="also hold that engine against dp, bnb and core")
    parser.add_argument("--peer", action="append", default=[], metavar="BINARY", help="takes a file with `p wcnf`")
    parser.add_argument("--without", nargs="+", default=[], choices=PACKAGES, help="installed peers to leave out")
    parser.add_argument("--limit", type=float, default=10, metavar="SECONDS")
    parser.add_argument("--floor", type=float, default=0.5, metavar="SECONDS", help="quicker runs enter no ratio")
    parser.add_argument("--gauge", metavar="PEER", help="whose time the floor applies to in maxres's own ratios")
    parser.add_argument("--workers", type=int, default=1, help="one-core runs at a time")
    parser.add_argument("--cpu", action="store_true", help="measure CPU time, for a busy machine")
    parser.add_argument("--plot", metavar="PNG", help="draw a cactus plot")
    parser.add_argument("--save", metavar="JSON", help="keep every measurement")
    args = parser.parse_args()
    if not (paths := instances(args.instances)):
        parser.error("no WCNF or CNF file was found")
    comparison = Comparison(args)
    rows = comparison.run(paths)
    if args.save:
        table = {str(row.path): {name: run[:3] for name, run in row.runs.items()} for row in rows}
        Path(args.save).write_text(json.dumps(table))
    comparison.summarise(rows)
    if args.plot:
        comparison.plot(rows, args.plot)
    faults = [row.path.name for row in rows if len(row.answers) > 1 or (row.time("logging") and not row.time("check"))]
    for row in rows:
        for name in row.refuted:
            print(f"{row.path.name}: {name} says {row.runs[name].answer}, but {row.runs['check'].answer} is verified")
    print(f"Disagreements and refused certificates: {faults or 'none'}")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
