"""From the steps of a valid certificate to VeriPB's rules, one step at a time.

The bound to be proved is known from the start, and takes the place of every top: what holds under a top holds under any
lower one. So a scope is refuted as soon as L reaches the bound, and the rest of its steps are skipped.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import compress
from typing import Any, BinaryIO

from calculus import resolution, steps
from calculus.formula import Clause, Formula, Literals
from calculus.steps import EMPTY, Split, Step
from calculus.veripb import reading
from calculus.veripb.context import UNUSED, Context, Held
from calculus.veripb.foresight import ENTERING, LEAVING, Foresight
from calculus.veripb.proof import Proof, clause, negation
from calculus.veripb.replacement import replace
from calculus.weights import HARD, minus, plus


def translate(
    formula: Formula,
    certificate: Iterable[Step],
    lower: int | None,
    model: Iterable[int] | None,
    stream: BinaryIO,
    rewind: bool = False,
) -> None:
    """Writes a proof of the verified bound `lower`, where None is infinite, and of the cost of `model`.

    With `rewind`, the stream is a file of our own, from which the work before a restart can be taken back.
    """
    constraints = max((read.constraint for read in reading.inputs(formula)), default=0)
    proof, foresight = Proof(stream, constraints), Foresight(certificate)
    while True:
        proof.enter()
        context = Context(formula, formula.soft_sum + 1 if lower is None else lower, proof, foresight.needs)
        if _refutes(context, foresight.steps):
            break
        if rewind:
            stream.seek(0)
            stream.truncate()
            proof = Proof(stream, constraints)
        else:
            proof.leave_all()
    bound = proof.add(f"pol {context.otherwise} {context.refuted} {formula.soft_sum + 1} * +")
    upper = "INF"
    if model is not None:
        true = set(model)
        upper = f"{formula.cost(true)} : {' '.join(reading.solution(formula, true)) or 'g0'}"
    proof.write("output NONE")
    proof.write(f"conclusion BOUNDS {'INF' if lower is None else lower} : {bound} {upper}")
    proof.write("end pseudo-Boolean proof")


def _refutes(context: Context, certificate: Iterator[Step]) -> bool:
    """Translates up to the next restart. Returns whether that part proves the bound."""
    skipped = 0  # open scopes within a refuted one
    while context.scopes or not context.refuted:
        step = next(certificate)
        kind = type(step)
        if kind is steps.Restart:
            return False
        if type(step) is steps.Top and step.top < context.bound:
            while type(next(certificate)) is not steps.Restart:
                pass
            return False
        if not context.refuted or (kind in LEAVING and not skipped):
            if translator := _TRANSLATORS.get(kind):
                translator(context, step)
        else:
            skipped += (kind in ENTERING) - (kind in LEAVING)
    return True


def _resolve(context: Context, step: steps.Resolve) -> None:
    """Any two conclusions clash. So, given the transfer's negation, each one's cost leads to a conflict."""
    proof, m, hints = context.proof, step.weight, [context.chain]
    premises = context.premise(step.first, hints), context.premise(step.second, hints)
    first, second = (Clause(held.literals, held.weight) for held in premises)
    every = resolution.conclusions(first, second, step.pivot, step.order)
    wanted = context.wanted(every)
    conclusions = list(compress(every, wanted))
    if m == HARD:
        made = [Held(literals, m, context.derive(literals, hints[1:])) for literals in conclusions]
    elif conclusions:
        gates = [context.falsity(literals) for literals in conclusions]
        made = [Held(literals, m, gate.up, gate.literal) for literals, gate in zip(conclusions, gates, strict=True)]
        hints += [gate.down for gate in gates]
        true = [negation(gate.literal) for gate in gates]
        terms = " 1 ".join([context.unguarded, *(held.cost for held in premises if held.cost), *true])
        transfer = f"{len(true)} {terms} >= {len(true)}"
        if len(true) == 1:
            context.ledger.add(proof.rup(transfer, hints), m)
        else:
            hints.insert(0, proof.suppose(transfer))
            hints += [proof.rup(clause([literal]), hints) for literal in true[1:]]
            context.ledger.add(proof.contradict(hints), m)
    else:
        made = []
    context.reweigh(step.first, minus(first.weight, m))
    context.reweigh(step.second, minus(second.weight, m))
    context.conclude(every, wanted, made)


def _imply(context: Context, step: steps.Imply) -> None:
    m, literals = step.weight, context.unassigned(step.literals)
    hints, soft = [context.chain], {}
    course: list[tuple[int, Literals | Split]] = []  # each hint under the units, after so many of `hints`
    for hint in step.hints:
        if isinstance(hint, Split):
            course.append((len(hints), hint))
        elif (read := context.read(held := context.clauses[hint], hints)) is not None:
            course.append((len(hints), read))
            if held.weight != HARD:
                soft[hint] = held
    if literals is None or not context.wanted([step.literals])[0]:
        made = UNUSED
    elif m == HARD:
        goal = context.guarded(map(context.names.__getitem__, literals))
        made = Held(literals, m, _propagated(context, goal, literals, hints, course))
    else:
        gate = context.falsity(literals)
        goal = context.guarded([held.cost for held in soft.values()] + [negation(gate.literal)] * bool(step.literals))
        context.ledger.add(_propagated(context, goal, literals, hints, course, gate.down), m)
        made = Held(literals, m, gate.up, gate.literal)
    for number, held in soft.items():
        context.reweigh(number, held.weight - m)
    context.conclude([step.literals], [True], [made])


def _propagated(
    context: Context,
    goal: str,
    literals: Literals,
    hints: list[int],
    course: list[tuple[int, Literals | Split]],
    falsified: int = 0,
) -> int:
    """Proves the goal of an imply. The conflict that ends a split becomes a lemma."""
    proof = context.proof
    if not any(type(hint) is Split for _, hint in course):
        return proof.rup(goal, dict.fromkeys([falsified, *hints]))
    used = [proof.suppose(goal), falsified]
    true = dict.fromkeys(-literal for literal in literals)
    pending: list[tuple[int, int, int]] = []  # each split's literal, with the lengths of `true` and `used` before it
    start = 0
    for end, hint in course:
        used += hints[start:end]
        start = end
        if isinstance(hint, Split):
            pending.append((hint.literal, len(true), len(used)))
            true[hint.literal] = None
        elif left := [literal for literal in hint if -literal not in true]:
            if true.keys().isdisjoint(left):
                true[left[0]] = None
        elif pending:
            lemma = proof.rup(clause([context.names[-split] for split, _, _ in pending]), dict.fromkeys(used))
            split, size, length = pending.pop()
            while len(true) > size:
                true.popitem()
            true[-split] = None
            used[length:] = [lemma]
        else:
            break
    return proof.contradict(dict.fromkeys(used))


def _aggregate(context: Context, step: steps.Aggregate) -> None:
    if step.target == EMPTY:
        weight = context.clauses[step.source].weight
        _imply(context, steps.Imply(weight, (), (step.source,)))
        if weight == HARD:
            context.put(step.source, None)
        return
    hints: list[list[int]] = [[context.chain], [context.chain]]
    target, source = context.premise(step.target, hints[0]), context.premise(step.source, hints[1])
    if source.weight == HARD != target.weight:
        context.put(step.target, Held(source.literals, HARD, context.derive(source.literals, hints[1][1:])))
    elif target.weight != HARD:
        gate = context.falsity(target.literals)
        for held, own in zip((target, source), hints, strict=True):
            if held.cost != gate.literal:
                transfer = context.guarded([held.cost, negation(gate.literal)])
                context.ledger.add(context.proof.rup(transfer, [gate.down, *own]), held.weight)
        context.put(step.target, Held(target.literals, target.weight + source.weight, gate.up, gate.literal))
        if plus(target.weight, source.weight) == HARD:
            _harden(context, steps.Harden(step.target))
    context.put(step.source, None)


def _harden(context: Context, step: steps.Harden) -> None:
    hints: list[int] = []
    held = context.premise(step.clause, hints)
    if held.cost and context.needs(step.clause):
        constraint = context.derive(held.literals, [*hints, context.ledger.settled()])
        context.put(step.clause, Held(held.literals, HARD, constraint))


def _unit(context: Context, step: steps.Unit) -> None:
    hints: list[int] = []
    literals = context.premise(step.clause, hints).literals
    context.fix(literals[0], hints[0] if len(hints) == 1 else context.derive(literals, hints))


def _remove(context: Context, step: steps.Absorb | steps.Delete) -> None:
    """A soft clause's cost stays in the ledger, where it does no harm."""
    context.put(step.clause, None)


def _hand_up(context: Context, step: steps.Close | steps.Keep) -> None:
    for literal, constraint in context.leave(closing=True):
        context.fix(literal, constraint)


_TRANSLATORS: dict[type, Callable[[Context, Any], object]] = {
    steps.Resolve: _resolve,
    steps.Imply: _imply,
    steps.Replace: replace,
    steps.Aggregate: _aggregate,
    steps.Absorb: _remove,
    steps.Harden: _harden,
    steps.Unit: _unit,
    steps.Delete: _remove,
    steps.Assume: lambda context, step: context.enter(step.literal),
    steps.Close: _hand_up,
    steps.Scratch: lambda context, _: context.enter(),
    steps.Keep: _hand_up,
    steps.Abandon: lambda context, _: context.leave(),
}
