"""Translates a replace step: finds its shape, and writes out the plan for that with the step's own names."""

from math import gcd

from calculus.formula import Clause, Literals
from calculus.steps import Replace
from calculus.veripb.context import Context, Held
from calculus.veripb.plan import Goal, Premise, Shape, plan
from calculus.veripb.proof import clause, linear, negation
from calculus.weights import HARD


def replace(context: Context, step: Replace) -> None:
    local = dict.fromkeys(step.local)
    hints: list[list[int]] = [[] for _ in step.premises]  # for each constraint of the plan
    held = [context.premise(number, own) for (number, _), own in zip(step.premises, hints, strict=True)]
    # A premise that turns soft, or whose variables change their meaning, is spent in full and concluded anew.
    renewed, kept = {}, {}
    for (number, weight), premise in zip(step.premises, held, strict=True):
        changed = premise.weight == HARD != weight or not local.keys().isdisjoint(map(abs, premise.literals))
        kept[number] = 0 if changed else weight
        if changed and weight:
            renewed[number] = Clause(premise.literals, weight)
    written = [literals for literals, _ in step.conclusions]
    conclusions, wanted = [*renewed.values()], context.wanted(written)
    for place, (literals, weight) in enumerate(step.conclusions):
        if wanted[place] and (unassigned := context.unassigned(literals)) is not None:
            conclusions.append(Clause(unassigned, weight))
        else:
            wanted[place] = False
    premises = [
        Premise(premise.literals, HARD) if premise.weight == HARD else Premise(premise.literals, premise.weight - k, k)
        for premise, k in zip(held, kept.values(), strict=True)
    ]

    made = iter(_prove(context, premises, conclusions, [*local], [premise.cost for premise in held], hints))
    for number, weight in kept.items():
        if number in renewed:
            context.put(number, next(made))
        else:
            context.reweigh(number, weight)
    context.conclude(written, wanted, made)


def _prove(
    context: Context,
    premises: list[Premise],
    conclusions: list[Clause],
    local: list[int],
    costs: list[str],
    hints: list[list[int]],
) -> list[Held]:
    proof = context.proof
    # Variables are numbered as they come, and signed so that they come positive. That makes more steps alike.
    first: dict[int, int] = {}
    for literals in [premise.literals for premise in premises] + [conclusion.literals for conclusion in conclusions]:
        for literal in literals:
            first.setdefault(abs(literal), literal)
    last = [first.pop(variable) for variable in local if variable in first]
    variables = [*first.values(), *last]
    code = {sign * literal: sign * number for number, literal in enumerate(variables, 1) for sign in (1, -1)}

    def coded(literals: Literals) -> Literals:
        return tuple([code[literal] for literal in literals])

    def shape(unit: int, room: int | None) -> Shape:
        return Shape(
            tuple([Premise(coded(c), w if w == HARD else w // unit, 0 if room is None else k) for c, w, k in premises]),
            tuple([Clause(coded(c), w if w == HARD else w // unit) for c, w in conclusions]),
            len(first),
            len(last),
            room,
        )

    weights = [premise.spent for premise in premises] + [weight for _, weight in conclusions]
    unit, ledger = gcd(*[weight for weight in weights if weight != HARD]) or 1, 0
    if (found := plan(shape(unit, None))) is None:
        unit, ledger = 1, context.ledger.settled()
        found = plan(shape(unit, context.bound - 1 - context.lower))
    assert found is not None

    names = ["", *(context.names[literal] for literal in variables), *costs]

    def name(literal: int) -> str:
        return names[literal] if literal > 0 else negation(names[-literal])

    ups = {}
    for inputs in found.gates:
        gate = proof.conjunction(map(name, inputs))
        ups[len(names)] = gate.up
        names.append(gate.literal)
        hints += [gate.up], [gate.down]
    hints.append([ledger])

    def derived(goal: Goal) -> int:
        (terms, degree), (*lemmas, last) = goal
        text = linear([(degree, context.unguarded), *((c, name(literal)) for c, literal in terms)], degree)
        negated = proof.suppose(text) if lemmas else 0
        ids = [*hints, []]

        def cited(places: tuple[int, ...]) -> dict[int, None]:
            return dict.fromkeys([negated, context.chain, *(id for place in places for id in ids[place])])

        for literals, places in lemmas:
            ids.append([proof.rup(clause(map(name, literals)), cited(places))])
        return proof.contradict(cited(last.hints)) if lemmas else proof.rup(text, cited(last.hints))

    made = [
        Held(literals, weight, ups[way], names[way]) if isinstance(way, int) else Held(literals, weight, derived(way))
        for (literals, weight), way in zip(conclusions, found.conclusions, strict=True)
    ]
    if found.transfer:
        context.ledger.add(derived(found.transfer), unit)
    for literal, value in zip(last, found.values, strict=True):
        context.rename(literal, name(value))
        context.rename(-literal, name(-value))
    return made
