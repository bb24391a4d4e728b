"""`maxres export`: a formula for tools that do not speak Max-SAT."""

import argparse

from calculus.formats import files, opb
from maxres.cli import DONE
from maxres.problem import Problem


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the formula; - is standard input")
    targets = parser.add_mutually_exclusive_group(required=True)
    targets.add_argument("--opb", metavar="OUT", help="write a pseudo-Boolean problem; - is standard output")


def run(args: argparse.Namespace) -> int:
    formula = Problem(args.file).formula
    with files.writing(args.opb, args.file) as output:
        output.write(opb.dump(formula))
    return DONE
