"""`maxres encode`: another problem as a formula, and the answer in that problem's own terms."""

import argparse
import json
import os

from calculus.encodings.encoding import Encoding, Solution
from calculus.errors import InputError
from calculus.formats import files
from calculus.formats.answer import read_answer
from maxres.cli import DONE, REJECTED, complain, saving
from maxres.encoding import PROBLEMS, encode

_STATUSES = {
    "OPTIMUM": "this is optimal: certificate verified",
    "UNSATISFIABLE": "there is no solution: certificate verified",
    "SATISFIABLE": "this is a solution; whether it is optimal was not checked",
    "UNKNOWN": "no solution was found",
}


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("problem", choices=PROBLEMS)
    parser.add_argument("file", metavar="FILE", help="a DIMACS graph, a CNF or a CATS auction; - is standard input")
    parser.add_argument("-o", "--output", metavar="OUT", help="save the formula; - is standard output")
    parser.add_argument("--header", action="store_true", help="write the older WCNF, with a `p wcnf` line")
    parser.add_argument("--unweighted", action="store_true", help="ignore the graph's weights")
    answers = parser.add_argument_group("the answer in the problem's own terms")
    source = answers.add_mutually_exclusive_group()
    source.add_argument("--solve", action="store_true", help="find it, prove it and check the proof")
    source.add_argument("--solution", metavar="ANSWER", help="read it from a solver's output; - is standard input")
    answers.add_argument("--json", action="store_true", help="print it as one JSON object")


def run(args: argparse.Namespace) -> int:
    answers = args.solve or args.solution is not None
    _check_usage(args, answers)
    formula = encode(args.problem, args.file, weight=None if args.unweighted else "weight")
    if args.output is not None or not answers:
        path = args.output or "-"
        with files.writing(path, args.file, args.solution or args.file) as output:
            output.write(saving.dump(formula, path, _comments(args, formula), header=args.header))
    if args.solve:
        return _solve(formula, args.json)
    if args.solution is not None:
        _report("SATISFIABLE", _read_solution(formula, args.solution), args.json)
    return DONE


def _check_usage(args: argparse.Namespace, answers: bool) -> None:
    if answers and args.output == "-":
        raise InputError("standard output is for the answer; give -o a file")
    if args.file == args.solution == "-":
        raise InputError("only one file can come from standard input")
    if args.json and not answers:
        raise InputError("--json prints an answer, so it needs --solve or --solution")
    if args.unweighted and args.problem in ("maxone", "auction"):
        raise InputError("--unweighted is for graphs")


def _comments(args: argparse.Namespace, formula: Encoding) -> list[str]:
    name = "".join(c if c.isprintable() else "?" for c in os.path.basename(args.file))
    command = f"maxres encode {args.problem} {name}{' --unweighted' if args.unweighted else ''}"
    scale = [f"Weights are the input's times {formula.scale}."] if formula.scale > 1 else []
    return [command, f"{formula.meaning}.", *scale, "Add --solve or --solution ANSWER for the answer in these terms."]


def _solve(formula: Encoding, as_json: bool) -> int:
    from maxres.solving import RejectedError, solve

    try:
        result = solve(formula)
    except RejectedError as error:
        complain(f"error: {error}\nThis is a fault in maxres; please report it with the input.")
        return REJECTED
    _report(result.status, None if result.model is None else formula.decode(result.model), as_json)
    return DONE


def _read_solution(formula: Encoding, path: str) -> Solution:
    answer = read_answer(path, formula.variables)
    try:
        solution = formula.decode(answer.true)
    except InputError as error:
        raise InputError(error.cause, files.name_of(path)) from None
    cost = formula.cost(answer.true or ())
    if answer.cost not in (None, cost):
        cause = f"it claims the cost {answer.cost}, but its model costs {cost}; is it the answer to another formula?"
        raise InputError(cause, files.name_of(path))
    return solution


def _report(status: str, solution: Solution | None, as_json: bool) -> None:
    if not as_json:
        print(_STATUSES[status] if solution is None else f"{solution}\n{_STATUSES[status]}")
        return
    # A float would round the value, so its digits are written as they are.
    value = "null" if solution is None else solution.value
    print(f'{{"status": "{status}", "value": {value}, "chosen": {json.dumps(solution and solution.chosen)}}}')
