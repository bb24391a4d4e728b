"""One self-contained page. The story goes in as JSON, and the scripts beside this file lay it out."""

import base64
import hashlib
import html
import json
from importlib.resources import files
from string import Template
from typing import Any

from calculus.formula import Clause
from calculus.steps import Replace, Resolve
from calculus.weights import HARD
from maxres.views import words
from maxres.views.frames import Bounds, Frame, rows, variables_of
from maxres.views.lineage import Change, Lineage
from maxres.views.printers import SubscriptPrinter
from maxres.views.story import Story

LIMIT = 20_000  # steps on a page when no range is asked for
MAX_INPUT = 20_000  # clauses; a larger input is not repeated for the cost table and the interaction graph
SCRIPTS = ("dom", "model", "step", "formula", "costs", "origins", "outline", "bounds", "graph", "main")
STYLES = ("layout", "views")


def render(story: Story) -> str:
    folder = files(__name__)
    script = "\n".join(folder.joinpath(f"{name}.js").read_text("utf-8") for name in SCRIPTS)
    data = json.dumps(content(story), ensure_ascii=False, separators=(",", ":"))
    return Template(folder.joinpath("page.html").read_text("utf-8")).substitute(
        title=html.escape(SubscriptPrinter({}).text(story.name)),
        style="\n".join(folder.joinpath(f"{name}.css").read_text("utf-8") for name in STYLES),
        script=script,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        data=data.replace("<", "\\u003c"),  # or a note could end the element
    )


def content(story: Story) -> dict[str, Any]:
    """What model.js reads. Weights are strings, since JavaScript's numbers stop at 53 bits."""
    printer = SubscriptPrinter(story.formula.names)
    story.begin()
    lineage = Lineage(story)
    frames = [_opening(story, lineage)]
    frames += (_frame(frame, lineage.record(frame), story, lineage, printer) for frame in story.frames(LIMIT))
    summary = story.summary
    if summary.fault and summary.fault.number <= story.shown + 1:
        frames.append(_fault(story, printer))
    whys = {why: index for index, why in enumerate(dict.fromkeys(frame["why"] for frame in frames))}
    clauses = story.formula.clauses if len(story.formula.clauses) <= MAX_INPUT else None
    named = variables_of([*(entry.clause for entry in lineage.entries), *(clauses or ())])
    named += [variable for frame in frames for variable in frame.get("local", ())]
    return {
        "size": words.size(story.formula),
        "outcome": words.outcome(summary, printer),
        "status": "rejected" if summary.rejected else "proved" if summary.conclusion else "open",
        "omission": words.omission(story),
        "names": {variable: printer.variable(variable) for variable in named},
        "input": None if clauses is None else list(map(_clause, clauses)),
        "entries": [[entry.number, *_clause(entry.clause), entry.step, entry.origin] for entry in lineage.entries],
        "whys": list(whys),
        "frames": [frame | {"why": whys[frame["why"]]} for frame in frames],
    }


def _opening(story: Story, lineage: Lineage) -> dict[str, Any]:
    number = story.summary.steps
    return {
        "number": number,
        "kind": "start",
        "rule": f"After step {number:,}" if number else "The input",
        "why": "Each clause costs its weight when it is false. Step forward to see what changes, and what stays.",
        "added": list(lineage.present.values()),
        "bounds": _bounds(story.summary.bounds),
        "scopes": len(story.scopes),
        "eliminated": sorted(story.eliminated),
        "bucket": story.bucket and story.bucket.variable,
    }


def _frame(frame: Frame, change: Change, story: Story, lineage: Lineage, printer: SubscriptPrinter) -> dict[str, Any]:
    rule, text = words.title(frame, printer)
    lines = []
    for index, row in enumerate(rows(frame.effect)):
        entry = change.used[index] if row.left is not None else lineage.present.get((row.number, 0))
        left = None if row.left is None else _weight(row.left)
        lines.append([row.role, entry, *_clause(row.clause), left, words.fate(row, printer)])
    optional = {
        "text": text,
        "remark": words.remark(frame, printer),
        "rows": lines,
        **change._asdict(),
        "scopes": len(story.scopes),
        "literal": frame.scope and frame.scope.literal,
        "pivot": abs(frame.step.pivot) if isinstance(frame.step, Resolve) else None,
        "local": sorted(set(frame.step.local)) if isinstance(frame.step, Replace) else None,
        "bucket": frame.bucket and frame.bucket.variable,
        "holds": frame.bucket and [lineage.present[number, 0] for number, _ in frame.bucket.clauses],
        "eliminated": frame.saturated and [frame.saturated.variable],
    }
    always = {"number": frame.number, "kind": frame.kind, "rule": rule, "why": words.why(frame)}
    return always | {"bounds": _bounds(frame.after)} | {name: value for name, value in optional.items() if value}


def _fault(story: Story, printer: SubscriptPrinter) -> dict[str, Any]:
    fault = story.summary.fault
    assert fault
    return {
        "number": fault.number,
        "kind": "illegal",
        "rule": "Not a legal step",
        "remark": words.fault(fault, printer),
        "why": "The formula stays as it was, and the explanation stops here.",
        "bounds": _bounds(story.summary.bounds),
        "scopes": len(story.scopes),
    }


def _weight(weight: int) -> str:
    return "h" if weight == HARD else str(weight)


def _clause(clause: Clause) -> list[Any]:
    return [clause.literals, _weight(clause.weight)]


def _bounds(bounds: Bounds) -> list[str]:
    return list(map(_weight, bounds))
