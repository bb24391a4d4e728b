"""Small changes to a module: each drops, forces or shifts one condition, effect or number."""

import ast
import copy
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

COMPARISONS = {
    ast.Lt: [ast.LtE],
    ast.LtE: [ast.Lt],
    ast.Gt: [ast.GtE],
    ast.GtE: [ast.Gt],
    ast.Eq: [ast.LtE, ast.GtE],
    ast.NotEq: [ast.Lt, ast.Gt],
}
OPERATORS = {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.BitAnd: ast.BitOr, ast.BitOr: ast.BitAnd, ast.BitXor: ast.BitOr}
NAMES = {"min": "max", "max": "min", "any": "all", "all": "any", "plus": "max"}


class Mutant(NamedTuple):
    name: str  # without a line number, so that an edit elsewhere leaves it as it is
    line: int
    owner: str  # the function's qualified name, or the constant's
    source: ast.stmt  # the mutated definition, within its class if it has one


def mutants(path):
    seen = Counter()
    for owner, definition, wrap in _definitions(ast.parse(path.read_text(encoding="utf-8"))):
        for parent, field, place, node in _places(definition):
            for changed in _changes(node, parent, field):
                name = f"{path.stem}.{owner}: {_short(node)} -> {_short(changed)}"
                if isinstance(node, ast.Constant | ast.Name):
                    name += f" in {_short(parent)}"
                seen[name] += 1
                _put(parent, field, place, changed)
                source = ast.fix_missing_locations(copy.deepcopy(wrap(definition)))
                _put(parent, field, place, node)
                yield Mutant(name + f" #{seen[name]}" * (seen[name] > 1), node.lineno, owner, source)


def _definitions(tree):
    for node in tree.body:
        if isinstance(node, ast.FunctionDef):
            yield node.name, node, lambda same: same
        elif isinstance(node, ast.ClassDef):
            for method in (child for child in node.body if isinstance(child, ast.FunctionDef)):
                yield f"{node.name}.{method.name}", method, lambda m, c=node: ast.ClassDef(c.name, [], [], [m], [])
        elif isinstance(node, ast.Assign) and ast.unparse(node.targets).startswith("MAX_"):
            yield ast.unparse(node.targets), node, lambda same: same


def _places(parent):
    """Every node that decides something. The wording of messages and the annotations do not."""
    for field, value in ast.iter_fields(parent):
        if field in ("annotation", "returns", "decorator_list", "exc") or isinstance(parent, ast.JoinedStr):
            continue
        if (field == "args" and isinstance(parent, ast.FunctionDef)) or getattr(parent, "arg", "") == "strict":
            continue
        for place, node in enumerate(value) if isinstance(value, list) else [(None, value)]:
            if isinstance(node, ast.AST) and not (isinstance(node, ast.Expr) and "super().__init__" in _short(node)):
                yield parent, field, place, node
                yield from _places(node)


def _changes(node, parent, field) -> Iterator[ast.AST]:
    if field in ("test", "ifs"):
        yield ast.Constant(False)
        if not (isinstance(parent, ast.If) and isinstance(parent.body[0], ast.Raise)):  # That would only be stricter.
            yield ast.Constant(True)
    match node:
        case ast.Expr(value=ast.Call(func=ast.Attribute(value=ast.Call(func=ast.Name("super") as name)))):
            yield ast.Expr(name)  # The name keeps the method's closure, which swapped code must fit.
        case ast.Expr(value=ast.Call()) | ast.AugAssign() | ast.Break() | ast.Continue():
            yield ast.Pass()
        case ast.Assign(targets=[ast.Attribute() | ast.Subscript()]):
            yield ast.Pass()
        case ast.BoolOp(op, values):
            for dropped in values:
                rest = [value for value in values if value is not dropped]
                yield ast.BoolOp(op, rest) if len(rest) > 1 else rest[0]
        case ast.Compare(left, ops, comparators):
            for place, op in enumerate(ops):
                # Against the end of a range, `==` and `>=` are one test.
                at_end = isinstance(op, ast.Eq | ast.NotEq) and _short(comparators[place]) in ("HARD", "0")
                for other in [] if at_end else COMPARISONS.get(type(op), []):
                    yield ast.Compare(left, [*ops[:place], other(), *ops[place + 1 :]], comparators)
        case ast.UnaryOp(operand=operand):
            yield operand
        case ast.BinOp(left, op, right) if type(op) in OPERATORS:
            yield ast.BinOp(left, OPERATORS[type(op)](), right)
        case ast.Name(name) if name in NAMES and field == "func":
            yield ast.Name(NAMES[name], ast.Load())
        case ast.Constant(bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(int(value)):
            yield from (ast.Constant(value + 1), ast.Constant(value - 1))


def _put(parent, field, place, node):
    if place is None:
        setattr(parent, field, node)
    else:
        getattr(parent, field)[place] = node


def _short(node):
    text = ast.unparse(ast.fix_missing_locations(node)).partition("\n")[0]
    return text if len(text) <= 70 else f"{text[:45]} ... {text[-20:]}"
