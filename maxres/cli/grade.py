"""`maxres grade`: one row for each derivation, as a table, CSV or JSON."""

import argparse
import collections
import csv
import dataclasses
import io
import json
import re
import sys

from rich.console import Console
from rich.table import Table
from rich.text import Text

from maxres.cli import DONE, REJECTED
from maxres.teaching.exercise import Exercise
from maxres.teaching.grading import TIME_LIMIT, Grade, grade
from maxres.views.printers import TextPrinter

_STYLES = {"solved": "green", "unfinished": "yellow", "wrong": "red", "unmarked": "magenta"}
_MAX_TEXT = 500  # characters of a student's step, or of a reason, in a table or a cell
# What a spreadsheet would take for a formula, a number or a date. Some split cells at a semicolon too.
_ACTIVE_START = re.compile(r"""\s*([-=+@'"]|[\d.,/:%eE +-]+$|(?i:true|false)$)""")
_ACTIVE_PART = re.compile(r"""(;[\s"]*)(?=[-=+@])""")


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="an exercise, or any formula")
    parser.add_argument("derivations", metavar="DERIVATION", nargs="+", help="the files to mark")
    parser.add_argument("--rules", metavar="FILE", action="append", default=[], help="rules of your own")
    parser.add_argument(
        "--time-limit", type=float, metavar="SECONDS", default=TIME_LIMIT, help="for each file (default %(default)g)"
    )
    formats = parser.add_mutually_exclusive_group()
    formats.add_argument("--csv", action="store_true", help="print CSV for a spreadsheet")
    formats.add_argument("--json", action="store_true", help="print a JSON list")


def run(args: argparse.Namespace) -> int:
    exercise = Exercise(args.file, args.rules)
    grades = [grade(exercise, path, time_limit=args.time_limit) for path in args.derivations]
    if args.json:
        print(json.dumps([dataclasses.asdict(one) for one in grades]))
    elif args.csv:
        sys.stdout.buffer.write(_csv(grades))
    else:
        _table(grades)
    return DONE if all(one.status == "solved" for one in grades) else REJECTED


def _csv(grades: list[Grade]) -> bytes:
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(field.name for field in dataclasses.fields(Grade))
    for one in grades:
        cells = {name: _cell(value) if isinstance(value, str) else value for name, value in vars(one).items()}
        writer.writerow((cells | {"lower": _bound(one.lower), "upper": _bound(one.upper)}).values())
    text = stream.getvalue()
    # Without the mark, Excel reads UTF-8 as a local code page.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _cell(text: str) -> str:
    text = _ACTIVE_PART.sub(r"\1'", _plain(text))
    return f"'{text}" if _ACTIVE_START.match(text) else text


def _table(grades: list[Grade]) -> None:
    console = Console(highlight=False)
    if not console.is_terminal:
        console.width = 4 * _MAX_TEXT
    table = Table(box=None, pad_edge=False)
    table.add_column("file", overflow="fold")
    table.add_column("status", no_wrap=True)
    for name in ("lower", "upper", "steps"):
        table.add_column(name, justify="right", no_wrap=True)
    table.add_column("remark", overflow="fold")
    for one in grades:
        cells = (_plain(one.file), one.status, _bound(one.lower), _bound(one.upper), str(one.steps), _remark(one))
        table.add_row(*(Text(cell, _STYLES[cell] if i == 1 else "") for i, cell in enumerate(cells)))
    with console.capture() as capture:
        console.print(table)
    counts = collections.Counter[str](one.status for one in grades)
    rows = [*capture.get().splitlines(), ", ".join(f"{counts[name]} {name}" for name in _STYLES if name in counts)]
    text = "".join(row.rstrip() + "\n" for row in rows)
    sys.stdout.buffer.write(text.encode(console.encoding, "replace"))


def _remark(one: Grade) -> str:
    if one.line is not None:
        return f"line {one.line}, `{_plain(one.step)}`: {_plain(one.reason)}"
    if one.status != "solved" or one.par is None:
        return _plain(one.reason)
    over = one.steps - one.par
    return f"{abs(over)} {'over' if over > 0 else 'under'} par" if over else "at par"


def _bound(bound: int | None) -> str:
    return "inf" if bound is None else str(bound)


def _plain(text: str) -> str:
    return TextPrinter({}).text(text if len(text) <= _MAX_TEXT else text[:_MAX_TEXT] + "...")
