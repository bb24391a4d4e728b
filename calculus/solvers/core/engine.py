"""The core-guided loop: OLL (Morgado, Dodaro and Marques-Silva, 2014), with the additions of RC2.

A *goal* is a soft unit that the oracle is asked to satisfy. A core of goals gets a totalizer, whose first output the
oracle then refutes by itself. So all that the certificate ever needs from the oracle is a unit clause.
"""

import time
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import closing, suppress

from calculus.formula import Formula
from calculus.solvers.core.exclusions import Graph, cliques
from calculus.solvers.core.softs import FinishedError, Softs
from calculus.solvers.core.totalizer import Totalizer
from calculus.solvers.run import Outcome, Run
from calculus.weights import HARD

SLICE = 3000  # conflicts between two looks at `stopped`; fewer where they take more than SLOW seconds
SLOW = 0.3
MINIMISE = 100  # conflicts for an attempt to drop a literal from a core
PATIENCE = 30_000  # variables that the models of failed attempts in a row may assign, before the core is left as it is
EXHAUST = 10_000  # conflicts for an attempt to refute a totalizer's next output
MANY = 2000  # goals from which small cores are found by propagation, many at a time


def solve(formula: Formula, run: Run) -> Outcome:
    softs = Softs(formula, run)
    with closing(softs.prover.oracle):
        loop = Loop(softs, formula, run)
        with suppress(FinishedError):
            loop.run()
        softs.prover.finish(loop.model)
        statistics = {"cores": loop.cores, "conflicts": softs.prover.oracle.statistics()["conflicts"]}
    if run.certificate:
        statistics |= {"lemmas": softs.prover.lemmas.learned, "lemmas_written": softs.prover.lemmas.written}
    return Outcome(min(softs.lower, loop.top), loop.upper, loop.model, statistics)


class Loop:
    def __init__(self, softs: Softs, formula: Formula, run: Run) -> None:
        self.softs, self.prover, self.weights, self._run = softs, softs.prover, softs.weights, run
        self.top, self.upper = formula.soft_sum + 1, HARD
        self.model: tuple[int, ...] | None = None
        self.cores = 0
        self._totalizers: dict[int, Totalizer] = {}  # by their last output, while they can grow
        self._delayed: set[int] = set()  # new outputs wait until the other goals have no core left
        self._probed: set[int] = set()
        self._reported, self._soft_sum = 0, formula.soft_sum
        self._slice = max(MINIMISE, min(SLICE, 10**8 // (1 + len(formula.clauses))))
        if formula.top is not None:
            self._lower_top(formula.top)

    def run(self) -> None:
        self.softs.load()
        self._ask(())
        self._improve()
        least, stride, lower = HARD, 1, -1
        while True:
            self._harden()
            if self._delayed:
                self._delayed.clear()
            else:
                # Each stratum costs a pass over all goals, so where they are many and give no core, take more at once.
                stride = 4 * stride if len(self.weights) >= 5 * MANY and self.softs.lower == lower else 1
                lower = self.softs.lower
                least = self._next_stratum(least, stride)
                self._exclude(least)
            self._sweep(least)
            while not self._ask(goals := self._goals(least)):
                self._relax(self._minimised(self.prover.oracle.core(goals)), EXHAUST)
            self._improve()

    def _goals(self, least: int) -> list[int]:
        return [literal for literal, weight in self.weights.items() if weight >= least and literal not in self._delayed]

    def _next_stratum(self, least: int, stride: int) -> int:
        """The least weight of the goals that many strata on (Ansótegui, Bonet, Gabàs and Levy, 2012)."""
        counts = Counter(weight for weight in self.weights.values() if weight < least)
        units, total = counts.total(), sum(weight * count for weight, count in counts.items())
        for place, weight in enumerate(sorted(counts, reverse=True), 1):
            units, total = units - counts[weight], total - weight * counts[weight]
            stride -= weight > total or units / (len(counts) - place) > len(counts) / 2
            if not stride:
                return weight
        return 1

    def _ask(self, assumptions: Sequence[int], conflicts: int = HARD) -> bool | None:
        """Whether the oracle can satisfy `assumptions`; None if so many conflicts do not tell."""
        while conflicts > 0:
            self._poll()
            started = time.thread_time()
            answer = self.prover.solve(assumptions, min(conflicts, self._slice))
            if answer is False and not self.prover.oracle.core(assumptions):
                if self.prover.unit(0):
                    self.softs.lower = HARD
                raise FinishedError
            if answer is not None:
                return answer
            conflicts -= self._slice
            if time.thread_time() - started > SLOW:
                self._slice = max(MINIMISE, self._slice // 2)
        return None

    def _poll(self) -> None:
        if (ceiling := self._run.ceiling()) < self.top:
            self._lower_top(ceiling)
        lower = min(self.softs.lower, self.top)
        if self._reported < lower <= self._soft_sum:
            self._reported = lower
            self._run.observer.lower(lower)
        if lower == self.top:
            raise FinishedError
        self._run.observer.progress(lower / self.top)
        self.softs.poll()

    def _improve(self) -> None:
        model = self.prover.oracle.model()
        cost = self.softs.cost(model)
        if cost < self.top:
            self.upper, self.model = cost, self.softs.true_variables(model)
            self._lower_top(cost)
            self._run.observer.model(cost)
        self._poll()

    def _lower_top(self, top: int) -> None:
        self.top = min(self.top, top)
        self.prover.top(top)

    def _harden(self) -> None:
        gap = self.top - self.softs.lower
        for literal in [literal for literal, weight in self.weights.items() if weight >= gap]:
            self.softs.harden(literal)

    def _sweep(self, least: int) -> None:
        """The input's variables come before the names of clauses, which then meet their conflicts without a detour."""
        while len(goals := self._goals(least)) >= MANY and (
            cores := self.prover.propagator.cores(sorted(goals, key=abs))
        ):
            for core in cores:
                self._relax(core, 0)

    def _minimised(self, core: list[int]) -> list[int]:
        """Tries to drop literals, the lightest first, and more at once while that succeeds."""
        needed: list[int] = []
        core.sort(key=self.weights.__getitem__, reverse=True)
        streak = 0  # successes in a row, or failures below 0
        while core and len(core) + len(needed) > 1 and -streak <= PATIENCE // len(self.softs.variables):
            dropped = 1 << max(0, streak - 1)
            answer = self._ask(rest := needed + core[: -min(dropped, max(1, len(core) // 2))], MINIMISE)
            if answer is False:
                used = set(self.prover.oracle.core(rest))
                needed, core = [*filter(used.__contains__, needed)], [*filter(used.__contains__, core)]
                streak = max(streak, 0) + 1
            elif dropped > 1:
                streak = 0
            elif answer:
                needed.append(core.pop())
                streak = min(streak, 0) - 1
            else:
                break
        return needed + core

    def _relax(self, core: list[int], conflicts: int) -> None:
        """Pays for the core, and for further outputs while each is refuted within so many conflicts (exhaustion)."""
        self.cores += 1
        if len(core) > 1:
            core.sort(key=abs)  # neighbours in the input tend to belong together
            totalizer = Totalizer(self.softs, core, min(map(self.weights.__getitem__, core)))
            first = self._grow(totalizer)
            for literal in core:
                self._succeed(literal)
        else:
            first = core[0]
        output = self._refuted(first, HARD)
        while output:
            output = self._refuted(output, conflicts)

    def _refuted(self, literal: int, conflicts: int) -> int:
        """Pays for a soft unit if it is refuted. Returns the output that follows it then, if there is one."""
        self._poll()
        if not (opposite := self.prover.propagator.refute(literal)):
            if self._ask((literal,), conflicts) is not False:
                return 0
            if not (opposite := self.prover.unit(-literal)):
                raise FinishedError
        self.prover.give((-literal,), opposite)
        self.softs.pay(literal, opposite, self.weights[literal])
        return self._succeed(literal)

    def _succeed(self, literal: int) -> int:
        """An output that has lost weight no longer bounds its totalizer, so the next one becomes a goal."""
        totalizer = self._totalizers.pop(literal, None)
        return self._grow(totalizer) if totalizer else 0

    def _grow(self, totalizer: Totalizer) -> int:
        output = totalizer.grow()
        if len(totalizer.outputs) <= totalizer.size:
            self._totalizers[output] = totalizer
        self._delayed.add(output)
        return output

    def _exclude(self, least: int) -> None:
        """Of n goals that exclude each other, n - 1 are paid for at once, and their disjunction stays a goal."""
        graph: Graph = defaultdict(set)
        goals = dict.fromkeys(literal for literal in self._goals(least) if literal not in self._totalizers)
        failed = []
        for literal in goals:
            if literal in self._probed:
                continue
            self._poll()
            self._probed.add(literal)
            implied = self.prover.propagator.implied(literal)
            if implied is None:
                failed.append(literal)
            for other in implied or ():
                if -other in goals:
                    graph[literal].add(-other)
                    graph[-other].add(literal)
        for literal in failed:
            for other in graph.pop(literal, ()):
                graph[other].discard(literal)
        for clique in cliques(graph):
            self._poll()
            held, *others = sorted(clique, key=self.weights.__getitem__, reverse=True)
            for literal in others:
                pair = Totalizer(self.softs, (held, literal), self.weights[literal])
                failed.append(pair.grow())
                held = pair.grow()
        for literal in failed:
            self._refuted(literal, MINIMISE)
