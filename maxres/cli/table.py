"""What `solve` prints for several files: one table, or one JSON list."""

import json
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from calculus.errors import InputError
from maxres.batch import Entry
from maxres.cli import BAD_INPUT, DONE, REJECTED, complain
from maxres.solving import RejectedError

COLUMNS = ("file", "status", "cost", "lower", "verified", "engine", "seconds")
NUMBERS = ("cost", "lower", "seconds")


def report(paths: Sequence[str], entries: Iterable[Entry], as_json: bool) -> int:
    """Rows are in the order of `paths`. Returns the exit status."""
    rows = {path: dict.fromkeys(COLUMNS) | {"file": path, "status": "SKIPPED", "verified": False} for path in paths}
    for count, entry in enumerate(entries, 1):
        rows[entry.path] |= _row(entry, as_json)
        if entry.error:
            named = isinstance(entry.error, InputError) and entry.error.source == entry.path
            complain(f"error: {'' if named else f'{entry.path}: '}{rows[entry.path]['error']}")
        if sys.stderr.isatty():
            done = f"{count} of {len(paths)} files done"
            print(done if count < len(paths) else " " * len(done), end="\r", file=sys.stderr, flush=True)
    statuses = Counter(row["status"] for row in rows.values())
    if as_json:
        print(json.dumps(list(rows.values())))
    else:
        print(_table(list(rows.values())))
        print(", ".join(f"{count} {status}" for status, count in statuses.most_common()))
    return REJECTED if statuses["REJECTED"] else BAD_INPUT if statuses["ERROR"] else DONE


def _row(entry: Entry, full: bool) -> dict[str, Any]:
    seconds = {"seconds": round(entry.seconds, 2)}
    if entry.result is None:
        status = "REJECTED" if isinstance(entry.error, RejectedError) else "ERROR"
        return seconds | {"status": status, "error": _cause(entry.error)}
    fields = (*COLUMNS[1:-1], *(("model", "statistics") if full else ()))
    return seconds | {name: getattr(entry.result, name) for name in fields}


def _cause(error: Exception | None) -> str:
    if isinstance(error, MemoryError):
        return "out of memory"
    if isinstance(error, InputError | RejectedError | OSError):
        return str(error)
    return f"{error!r}. This is a fault in maxres; please report it with the formula"


def _table(rows: list[dict[str, Any]]) -> str:
    lines = [COLUMNS, *([_cell(row[name]) for name in COLUMNS] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    pads = [str.rjust if name in NUMBERS else str.ljust for name in COLUMNS]
    return "\n".join("  ".join(map(lambda pad, cell, width: pad(cell, width), pads, line, widths)) for line in lines)


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    text = "-" if value is None else f"{value:.2f}" if isinstance(value, float) else str(value)
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
