"""`maxres.explain`: a proof in the papers' notation, for a terminal, a page, LaTeX or Graphviz."""

import io
import os
import shutil
import tempfile
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, get_args

from calculus.derivation import Derivation
from calculus.errors import InputError
from calculus.formats import files
from calculus.formats.certificate import Reader
from calculus.steps import Step
from maxres.problem import Problem, Source, load
from maxres.views.story import Detail, Graph, Story, Summary, Window

if TYPE_CHECKING:
    from rich.console import Console

Proof = files.PathLike | bytes | Derivation


def explain(
    formula: Source | Problem | Derivation,
    proof: Proof | None = None,
    *,
    detail: Detail = "steps",
    steps: tuple[int, int | None] | None = None,
    **solving: Any,
) -> "Explanation":
    """Explains a proof, given as a path, as its bytes or as a derivation, which may also stand alone.

    Without a proof it solves first, and passes `solving` on to `maxres.solve`.
    `steps` is the first and the last step to show; None as the last is the end.
    """
    if detail not in get_args(Detail):
        raise InputError(f"the detail is one of {', '.join(get_args(Detail))}, not {detail!r}")
    window = None if steps is None else Window(*steps)
    if window and not 1 <= window.first <= (window.first if window.last is None else window.last):
        raise InputError(f"steps count from 1 and a range runs upwards, so {window.first}-{window.last or 0} is empty")
    if isinstance(formula, Derivation):
        proof = formula if proof is None else proof
        formula = formula.formula
    if proof is not None and solving:
        raise InputError(f"{next(iter(solving))} is a setting for solving, but a proof is given")
    return Explanation(load(formula), proof, detail, window, solving)


class Explanation:
    """Each view replays the proof anew, so none of it is held in memory. `summary` is that of the last replay."""

    def __init__(
        self, problem: Problem, proof: Proof | None, detail: Detail, window: Window | None, solving: dict[str, Any]
    ) -> None:
        self._problem, self._detail, self._window = problem, detail, window
        self._summary: Summary | None = None
        self._name = "the proof" if proof is None or isinstance(proof, bytes | Derivation) else files.name_of(proof)
        self._proof: files.PathLike | bytes | list[Step]
        if proof is None:
            from maxres.solving import solve

            self._proof = self._scratch_file()
            options = {"notes": True, **(solving.pop("options", None) or {})}
            solve(problem, proof=self._proof, options=options, **solving)
        elif isinstance(proof, Derivation):
            self._proof = list(proof.steps)
        elif isinstance(proof, bytes) or (proof != "-" and os.path.isfile(proof)):
            self._proof = proof
        else:  # a pipe can be read only once
            self._proof = self._scratch_file()
            with files.reading(proof) as stream, open(self._proof, "wb") as copy:
                shutil.copyfileobj(stream, copy)

    @property
    def summary(self) -> Summary:
        if self._summary is None:
            with self._story() as story:
                story.begin()
                for _ in story.frames(0):
                    pass
            return story.summary
        return self._summary

    def print(self, console: "Console | None" = None) -> None:
        """Writes each step as soon as it is replayed."""
        from maxres.views import terminal

        with self._story() as story:
            terminal.Narration(story, console or terminal.Screen(), self._detail).print()

    def html(self) -> str:
        from maxres.views import page

        with self._story() as story:
            return page.render(story)

    def latex(self) -> str:
        from maxres.views import latex

        with self._story() as story:
            return "".join(latex.render(story, self._detail))

    def dot(self, graph: Graph = "derivation") -> str:
        from maxres.views import dot

        if graph not in get_args(Graph):
            raise InputError(f"the graph is one of {', '.join(get_args(Graph))}, not {graph!r}")
        with self._story() as story:
            return "".join(dot.render(story, graph))

    def __str__(self) -> str:
        from rich.console import Console

        text = io.StringIO()
        self.print(Console(file=text, width=100, color_system=None, force_jupyter=False))
        return text.getvalue().rstrip("\n")

    def __repr__(self) -> str:
        return f"<Explanation of {self._problem.name}>"

    def _repr_html_(self) -> str:
        from maxres.views.notebook import framed

        return framed(self.html())

    @contextmanager
    def _story(self) -> Iterator[Story]:
        with self._steps() as steps:
            story = Story(self._problem.formula, steps, os.path.basename(self._problem.name), self._window)
            yield story
        self._summary = story.summary

    @contextmanager
    def _steps(self) -> Iterator[Iterator[Step]]:
        if isinstance(self._proof, list):
            yield iter(self._proof)
        else:
            with io.BytesIO(self._proof) if isinstance(self._proof, bytes) else files.reading(self._proof) as stream:
                yield iter(Reader(stream, self._name))

    def _scratch_file(self) -> str:
        folder = tempfile.mkdtemp(prefix="maxres-")
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        return os.path.join(folder, "proof")
