"""The reference checker: one method for each step of docs/certificate.md.

Every inference ends in `exchange`, which compares the costs before and after by truth table. So a verdict does not
rest on the rules being right, except for an imply of more than 16 variables, which rests on its unit propagation.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import BinaryIO

from certify import decoder, table, wcnf
from certify.decoder import Split, Step
from certify.state import State, is_tautology, minus, plus
from certify.verdict import StepError, Verdict
from certify.wcnf import HARD, Clause, Weighted

MAX_TABLE = 16  # variables
MAX_WORK = 2**28  # a replace step's clauses times its rows
MAX_RESOLVED = 1000  # literals of a premise, since the compensation clauses have about their square


def verify(formula: bytes, proof: BinaryIO) -> Verdict:
    checker = Checker(wcnf.read(formula))
    try:
        binary, chunks = decoder.open_certificate(proof)
    except StepError as error:
        return error.verdict(0)
    return checker.run(decoder.binary_steps(chunks) if binary else decoder.text_steps(chunks))


class Checker:
    def __init__(self, formula: list[Weighted]) -> None:
        self.formula = formula
        self.soft_sum = sum(weight for _, weight in formula if weight != HARD)
        self.state = State(formula)
        self.cap = self.soft_sum + 1  # T
        self.upper = HARD  # U
        self.banked = 0  # B
        self.best: tuple[int, ...] | None = None  # a model that costs U
        self.steps = 0
        self.preserving = True
        self.verdict: Verdict | None = None

    def run(self, steps: Iterable[Step]) -> Verdict:
        name = ""
        try:
            for name, fields in steps:
                if self.verdict is not None:
                    raise StepError("no step may follow conclude")
                getattr(self, name)(*fields)
                self.steps, name = self.steps + 1, ""
            if self.verdict is None:
                raise StepError("the certificate ends without conclude; it may be cut off")
        except StepError as error:
            error.name = error.name or name
            return error.verdict(self.steps + 1)
        return self.verdict

    # Inferences

    def resolve(self, first: int, second: int, pivot: int, m: int, order: list[int]) -> None:
        (one, u), (other, w) = self.state.premise(first), self.state.premise(second)
        for number, clause, literal in (first, one, pivot), (second, other, -pivot):
            if literal not in clause:
                raise StepError(f"under the units, clause {number} lacks the literal {literal}")
            if len(clause) > MAX_RESOLVED:
                raise StepError(
                    f"clause {number} has {len(clause)} literals, and a resolved one may have {MAX_RESOLVED}"
                )
        if fault := self.too_light([first, second], m):
            raise StepError(fault)
        clauses = [(one - {pivot}) | (other - {-pivot})]
        if u != HARD:
            clauses += compensation(one, other - {-pivot}, order)
        if w != HARD:
            clauses += compensation(other, one - {pivot}, order)
        conclusions = [(clause, m) for clause in clauses if not is_tautology(clause)]
        self.exchange({first: minus(u, m), second: minus(w, m)}, conclusions, pivot=pivot)

    def imply(self, m: int, literals: list[int], hints: list[int | Split]) -> None:
        state, clause = self.state, spelled_out(literals)
        named = {hint: state.live(hint) for hint in hints if not isinstance(hint, Split)}
        used = {number: premise for number, premise in named.items() if not state.satisfies(premise[0])}
        kept = {number: minus(weight, m) for number, (_, weight) in used.items()}
        narrow = len(self.variables([*used.values(), (clause, m)])) <= MAX_TABLE
        if fault := self.too_light(used, m) or self.not_refuted(clause, hints):
            raise StepError(fault, table.counterexample(*self.sides(kept, [(clause, m)]), self.cap) if narrow else None)
        if narrow:
            self.exchange(kept, [(clause, m)])
        else:
            self.preserving &= all(weight == HARD for _, weight in used.values())
            self.commit(kept, [(clause, m)])

    def replace(
        self, premises: list[tuple[int, int]], spelled: list[tuple[list[int], int]], local: list[int], _: None
    ) -> None:
        kept: dict[int, int] = {}
        for number, keeps in premises:
            weight = self.state.premise(number)[1]
            if number in kept:
                raise StepError(f"clause {number} is named twice")
            if keeps > weight:
                raise StepError(f"clause {number} weighs {weight}, so it cannot keep {shown(keeps)}")
            kept[number] = keeps
        conclusions = [(spelled_out(literals), weight) for literals, weight in spelled]
        for variable in local:
            self.require_local(variable, kept)
        width = len(self.variables([*map(self.state.live, kept), *conclusions]).union(local))
        if width > MAX_TABLE:
            raise StepError(f"the step has {width} variables, and a truth table may have {MAX_TABLE}")
        if (count := len(kept) + len(conclusions)) > MAX_WORK >> width:
            raise StepError(f"the step has {count} clauses, and one of {width} variables may have {MAX_WORK >> width}")
        self.exchange(kept, conclusions, local)

    def aggregate(self, target: int, source: int) -> None:
        if target == source:
            raise StepError(f"clause {source} is named twice")
        clause, weight = self.state.premise(source)
        if target == 0:
            if clause:
                raise StepError(f"clause {source} is not falsified by the units")
            self.exchange({source: 0}, [(clause, weight)])
        else:
            twin, present = self.state.premise(target)
            if twin != clause:
                raise StepError(f"clauses {target} and {source} differ under the units")
            self.exchange({target: plus(present, weight), source: 0})

    def absorb(self, hard: int, number: int) -> None:
        if hard == number:
            raise StepError(f"clause {number} is named twice")
        if not self.hard_premise(hard) <= self.state.premise(number)[0]:
            raise StepError(f"under the units, clause {hard} is no subset of clause {number}")
        self.exchange({hard: HARD, number: 0})

    def harden(self, number: int) -> None:
        (clause, weight), lower = self.state.premise(number), self.state.lower
        if lower + weight < self.cap:
            falsifying = tuple(sorted((-literal for literal in clause), key=abs))
            raise StepError(
                f"clause {number} weighs {weight} and L is {lower}, which together stay below the top {self.cap}",
                (falsifying, lower + weight, self.cap),
            )
        self.exchange({number: HARD})

    def unit(self, number: int) -> None:
        clause = self.hard_premise(number)
        if len(clause) != 1:
            raise StepError(f"clause {number} has {len(clause)} unassigned literals, not one")
        self.state.fix(*clause)

    def delete(self, number: int) -> None:
        self.preserving &= self.state.satisfies(self.state.live(number)[0])
        self.state.reweigh(number, 0)

    # Scopes

    def assume(self, literal: int) -> None:
        self.preserving = False
        self.state.enter(literal)
        self.state.fix(literal)

    def close(self) -> None:
        state = self.state
        if not state.scopes or not (case := state.scopes[-1].case):
            raise StepError("the innermost scope must be a case")
        if state.lower < self.cap:
            raise StepError(f"in the case {case}, L is {state.lower}, which is below the top {self.cap}")
        state.leave()
        state.fix(-case)

    def scratch(self) -> None:
        self.preserving = False
        self.state.enter(0)

    def keep(self) -> None:
        state = self.state
        if not state.scopes or state.scopes[-1].case:
            raise StepError("the innermost scope must be a scratch scope")
        refuted = state.lower >= self.cap
        for literal in state.leave():
            state.fix(literal)
        if refuted:
            state.lower = HARD

    def abandon(self) -> None:
        if not self.state.scopes:
            raise StepError("no scope is open")
        self.state.leave()

    # Bounds

    def model(self, variables: list[int]) -> None:
        broken = wcnf.falsified(self.formula, set(variables))
        for number, weight in broken.items():
            if weight == HARD:
                raise StepError(f"the model falsifies the file's hard clause {number}")
        if (cost := sum(broken.values())) < self.upper:
            self.upper, self.best = cost, tuple(sorted(set(variables)))

    def top(self, n: int) -> None:
        self.preserving &= n >= self.cap
        self.cap = min(self.cap, n)

    def restart(self) -> None:
        self.banked = self.proved()
        self.state, self.cap, self.preserving = State(self.formula), self.soft_sum + 1, False

    def note(self, _: None) -> None:
        pass

    def conclude(self, lower: int, upper: int) -> None:
        bound, steps = self.proved(), self.steps + 1
        if upper != self.upper:
            raise StepError(f"the upper bound is {shown(self.upper)}, not {shown(upper)}")
        if lower == HARD:
            if bound <= self.soft_sum:
                raise StepError(f"the lower bound {bound} does not exceed the sum {self.soft_sum} of the soft weights")
            self.verdict = Verdict("UNSATISFIABLE", None, None, None, steps, self.preserving)
        elif lower > bound:
            raise StepError(f"the lower bound is {bound}, which is less than {lower}")
        elif lower == upper:
            self.verdict = Verdict("OPTIMUM", lower, upper, self.best, steps, self.preserving)
        else:
            self.verdict = Verdict("BOUNDS", lower, None if upper == HARD else upper, self.best, steps, self.preserving)

    def proved(self) -> int:
        """K, the lower bound for the file."""
        if self.state.scopes:
            raise StepError("a scope is still open")
        return max(self.banked, min(self.state.lower, self.cap))

    # Conditions

    def hard_premise(self, number: int) -> Clause:
        clause, weight = self.state.premise(number)
        if weight != HARD:
            raise StepError(f"clause {number} weighs {weight}, and must be hard")
        return clause

    def require_local(self, variable: int, premises: dict[int, int]) -> None:
        state = self.state
        if state.scopes and not state.scopes[-1].case:
            raise StepError("a scratch scope allows no local variables")
        if variable in state.units or -variable in state.units:
            raise StepError(f"the local variable {variable} is assigned by a unit")
        for number in sorted(state.containing(variable)):
            if number not in premises and not state.satisfies(state.live(number)[0]):
                raise StepError(f"the local variable {variable} occurs in clause {number}, which is no premise")

    def too_light(self, premises: Iterable[int], m: int) -> str | None:
        """Why the premises cannot each give the weight `m`, if so."""
        if m == 0:
            return "the step's weight must be above 0"
        for number in premises:
            if (weight := self.state.live(number)[1]) < m:
                return f"clause {number} weighs {weight}, which is less than {shown(m)}"
        return None

    def not_refuted(self, clause: Clause, hints: list[int | Split]) -> str | None:
        """Why the hints do not refute the negation of the clause, if so."""
        state = self.state
        if state.satisfies(clause):
            return None
        true = dict.fromkeys(-literal for literal in clause)  # beside the units, in order
        splits: list[tuple[int, int]] = []  # each pending literal, and how many were true before it
        for hint in hints:
            if isinstance(hint, Split):
                if any(x in true or x in state.units for x in (hint.literal, -hint.literal)):
                    return f"the split's literal {hint.literal} is assigned already"
                splits.append((hint.literal, len(true)))
                true[hint.literal] = None
                continue
            hinted = state.live(hint)[0]
            if state.satisfies(hinted) or not true.keys().isdisjoint(hinted):
                continue
            left = [x for x in hinted if -x not in true and -x not in state.units]
            if len(left) > 1:
                return f"the hinted clause {hint} has {len(left)} unassigned literals at its turn"
            if left:
                true[left[0]] = None
            elif splits:
                literal, size = splits.pop()
                while len(true) > size:
                    true.popitem()
                true[-literal] = None
            else:
                return None
        return "the hints end before they refute the negation of the clause"

    # The truth table

    def exchange(
        self, kept: dict[int, int], conclusions: Sequence[Weighted] = (), local: Sequence[int] = (), pivot: int = 0
    ) -> None:
        """Gives the premises their new weights and adds the conclusions, unless that raises a cost."""
        before, after = self.sides(kept, conclusions)
        wide = len({abs(literal) for clause, _ in before + after for literal in clause}) > MAX_TABLE

        def rise(old: list[Weighted], new: list[Weighted], local: Sequence[int] = ()) -> table.Counterexample | None:
            if wide:
                return table.wide_counterexample(old, new, self.cap, pivot)
            return table.counterexample(old, new, self.cap, local)

        if evidence := rise(before, after, local):
            raise StepError("the conclusions cost more than the premises give up", evidence)
        if self.preserving and (rise(after, before) or (local and rise(before, after))):
            self.preserving = False
        self.commit(kept, conclusions)

    def sides(self, kept: dict[int, int], conclusions: Sequence[Weighted]) -> tuple[list[Weighted], list[Weighted]]:
        """The clauses that a step touches, under the units and with L, before it and after it."""
        state = self.state
        empty: Weighted = frozenset(), state.lower
        before = [state.premise(number) for number in kept]
        after = [(clause, weight) for (clause, _), weight in zip(before, kept.values(), strict=True)]
        after += [(state.unassigned(clause), weight) for clause, weight in conclusions if not state.satisfies(clause)]
        return [empty, *before], [empty, *after]

    def commit(self, kept: dict[int, int], conclusions: Sequence[Weighted]) -> None:
        for number, weight in kept.items():
            self.state.reweigh(number, weight)
        for clause, weight in conclusions:
            self.state.add(clause, weight)

    def variables(self, clauses: list[Weighted]) -> set[int]:
        return {abs(literal) for clause, _ in clauses for literal in self.state.unassigned(clause)}


def compensation(premise: Clause, others: Clause, order: list[int]) -> Iterator[Clause]:
    """The clauses that are false where the premise is, each for another first true literal among `others`."""
    for literal in dict.fromkeys([*order, *sorted(others, key=abs)]):
        if literal in others:
            yield premise | {-literal}
            premise |= {literal}


def spelled_out(literals: list[int]) -> Clause:
    clause = frozenset(literals)
    if is_tautology(clause):
        raise StepError(f"the clause {' '.join(map(str, literals[:20]))}{' ...' * (len(literals) > 20)} is a tautology")
    return clause


def shown(weight: int) -> str:
    return "h" if weight == HARD else str(weight)
