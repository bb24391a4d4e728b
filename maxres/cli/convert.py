"""`maxres convert`: a formula between WCNF and the notation, or a proof into a certificate of either encoding."""

import argparse
import warnings
from collections.abc import Iterable
from typing import BinaryIO

from calculus.errors import IllegalStepError, InputError, InputWarning
from calculus.formats import certificate, files, names, packing, wcnf
from calculus.steps import Step
from maxres import proofs
from maxres.cli import DONE, complain
from maxres.problem import Problem

_FORMULAS, _PROOFS = ("wcnf", "notation"), ("text", "binary")


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a formula or a certificate; - is standard input")
    parser.add_argument("proof", metavar="PROOF", nargs="?", help="convert this derivation or certificate for FILE")
    parser.add_argument("-o", "--output", metavar="OUT", required=True, help="- is standard output")
    parser.add_argument(
        "--to",
        choices=(*_FORMULAS, *_PROOFS, "lrat"),
        help="by default: the notation if OUT ends in .maxsat, else WCNF; a lone certificate's other encoding; "
        "LRAT if OUT ends in .lrat, else text for a PROOF",
    )
    parser.add_argument("--header", action="store_true", help="write the older WCNF, with a `p wcnf` line")
    parser.add_argument("--expand", action="store_true", help="turn the PROOF's derived steps into plain Max-RES")
    parser.add_argument("--rules", metavar="FILE", action="append", default=[], help="rules that PROOF may name")


def run(args: argparse.Namespace) -> int:
    if args.proof is None and (args.expand or args.rules or args.to == "lrat"):
        raise InputError("that needs a formula and its proof: maxres convert FILE PROOF -o OUT")
    if not args.to and (flag := {"opb": "--opb", "pbp": "--veripb"}.get(packing.extension(args.output))):
        raise InputError(f"`maxres export {flag}` writes that format", args.output)
    if args.file == args.proof == "-":
        raise InputError("only one file can come from standard input")
    with files.writing(args.output, *filter(None, (args.file, args.proof, *args.rules))) as output:
        if args.proof is not None:
            _proof(Problem(args.file), args, output)
            return DONE
        with files.reading(args.file) as file:
            stream = packing.unpacked_stream(file, files.name_of(args.file))
            if stream.peek().startswith(certificate.MAGIC):
                reader = certificate.Reader(stream, files.name_of(args.file))
                _write(reader, output, _encoding(args, "binary" if reader.encoding == "text" else "text"))
            else:
                output.write(_formula(Problem(args.file, stream.read()), args))
    return DONE


def _formula(problem: Problem, args: argparse.Namespace) -> bytes:
    formula = problem.formula
    target = args.to or ("notation" if packing.extension(args.output) == "maxsat" else "wcnf")
    if target not in _FORMULAS:
        raise InputError(f"--to {target} is for proofs, and this is a formula", problem.name)
    if target == "notation":
        if args.header:
            raise InputError("--header is for WCNF, not for the notation")
        from calculus.notation import formulas

        return formulas.dump(formula).encode()
    comments = names.comments(formula)
    if formula.top is not None:
        comments.insert(0, f"solve with --top {formula.top}")
        warnings.warn(f"WCNF has no cap on the cost; give `solve` --top {formula.top}", InputWarning, stacklevel=1)
    return wcnf.dump(formula, comments, header=args.header)


def _proof(problem: Problem, args: argparse.Namespace, output: BinaryIO) -> None:
    lrat = args.to == "lrat" or (args.to is None and packing.extension(args.output) == "lrat")
    with proofs.open_steps(problem, args.proof, args.rules) as steps:
        try:
            if args.expand or lrat:
                steps = _expanded(problem, steps, args.expand)
            if lrat:
                from calculus.theorems.classical import refutation, write_lrat

                write_lrat(refutation(problem.formula, steps), output)
            else:
                _write(steps, output, _encoding(args, "text"))
        except IllegalStepError as error:
            raise InputError(error.reason, files.name_of(args.proof)) from None


def _expanded(problem: Problem, steps: Iterable[Step], report: bool) -> Iterable[Step]:
    from calculus.rules.narrowing import Expansion

    expansion = Expansion(problem.formula)
    for count, step in enumerate(steps, 1):
        try:
            yield from expansion.of(step)
        except IllegalStepError as error:
            raise IllegalStepError(f"step {count}: {error.reason}") from None
    if report:
        complain(f"replace steps: {expansion.expanded} expanded, {expansion.kept} left as they are")


def _encoding(args: argparse.Namespace, default: certificate.Encoding) -> certificate.Encoding:
    if args.header or args.to in _FORMULAS:
        flag = "--header" if args.header else f"--to {args.to}"
        raise InputError(f"{flag} is for formulas, and this is a certificate", files.name_of(args.proof or args.file))
    encoding: certificate.Encoding = args.to or default
    return encoding


def _write(steps: Iterable[Step], output: BinaryIO, encoding: certificate.Encoding) -> None:
    writer = certificate.Writer(output, encoding)
    for step in steps:
        writer.append(step)
