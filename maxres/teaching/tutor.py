"""The tutor answers one typed line at a time: a step, which is checked at once, or one of its own commands."""

import difflib
import os
from collections.abc import Callable

from rich.console import Console
from rich.text import Text

from calculus.costs import row_literals
from calculus.errors import IllegalStepError, InputError
from calculus.formats import files
from calculus.notation.lines import CONTINUATIONS, STEPS
from calculus.steps import Model
from maxres.teaching import hints, workbook
from maxres.teaching.attempt import Attempt, Move
from maxres.teaching.exercise import RULE_OF_STEP, Exercise
from maxres.teaching.grading import shortfall
from maxres.views import frames, terminal, words

_MAX_VARIABLES = 7  # of a cost table
_MAX_EFFECTS = 12  # shown of one line
_EXAMPLES = 3  # lines that `rules` shows for each rule
_SYNONYMS = {"?": "help", "table": "costs", "cost": "costs", "rule": "rules"}
_STATED = RULE_OF_STEP | {"harden": "hardening", "unit": "unit_clause_reduction"}  # the rule behind a step

_HELP = """\
Steps name clauses by their numbers:
  resolve 2 5 on x      Max-SAT resolution; `on x` may be left out
  chain 1 3 4           a rule of the catalogue
  resolve 1 2 => (y, 1), (x | ~y, 1)
                        the same with the new clauses written out, which are checked
  aggregate 1 2         add up equal clauses; `aggregate 0 2` pays for a falsified one
  harden 3, unit 3      make a clause hard; fix the literal of a hard unit clause
  assume x, close       open a case; end it when its bound reaches top
  model x ~y            an assignment, whose cost is an upper bound
  top 4                 lower top
Commands:"""


class Tutor:
    def __init__(self, exercise: Exercise, console: Console, output: str | None = None) -> None:
        """`output` is resumed if it exists, and rewritten after every change."""
        self.exercise, self.console, self.output = exercise, console, output
        self.printer = terminal.printer_for(exercise.formula.names, console)
        self.attempt = Attempt(exercise)
        self.refusals = 0
        self.unsaved = False
        self._preamble = workbook.resume(self.attempt, output) if output else ""
        self._written = {output}
        self._hints = list(exercise.hints)
        self._nudged: hints.Hint | None = None
        self._why: list[Text] = []
        self.commands: dict[str, tuple[Callable[[str], None], str]] = {
            "show": (self._show, "the numbered formula"),
            "costs": (self._costs, "the cost of each assignment, in the input and now"),
            "why": (self._explain, "why the last step was sound, with its own cost table"),
            "rules": (self._rules, "the steps that fit now; `rules NAME` states a rule"),
            "hint": (self._hint, "a nudge, and when asked again the step"),
            "undo": (self._undo, "take back the last step"),
            "history": (self._history, "the steps so far"),
            "task": (self._task, "the exercise again"),
            "save": (self._save, "`save FILE` writes the derivation"),
            "help": (self._help, "this list; `quit` leaves"),
        }

    def begin(self) -> None:
        if self.output and self.attempt.moves:
            self.say(f"Going on with {self.output}.", "dim")
        elif self.output:
            workbook.save(self.attempt, self.output, self._preamble)
        self._task()
        self._show()
        if self.attempt.moves:
            self._announce()

    def answer(self, line: str) -> None:
        word, *rest = line.partition(" #")[0].split(None, 1) or [""]
        command = _SYNONYMS.get(word.lower(), word.lower())
        try:
            if command in self.commands:
                self.commands[command][0]("".join(rest).strip())
            else:
                self._require_known(word)
                self._step(line.strip())
        except (InputError, IllegalStepError) as error:
            self._refuse(str(error))

    def end(self) -> None:
        self.say(f"s {self.attempt.verdict()}", "bold")

    def say(self, text: str, style: str = "") -> None:
        self._print(Text("\n".join(map(self.printer.text, text.split("\n"))), style))

    def names(self) -> list[str]:
        """The words that a line may start with."""
        names = (*STEPS, *(rule.name for rule in self.exercise.rules))
        return [*self.commands, "quit", *filter(self.exercise.allows, names)]

    # Steps

    def _require_known(self, word: str) -> None:
        """The parser would only suggest rules, allowed or not, where a command may have been meant."""
        if word.startswith(CONTINUATIONS):
            raise InputError("here a step stands on one line, from its name to its clauses; `undo` takes back a step")
        if word.isalpha() and word not in STEPS and not self.exercise.rules.get(word):
            close = difflib.get_close_matches(word.lower(), self.names(), 1)
            advice = f"did you mean {close[0]}?" if close else "try `help`"
            raise InputError(f"there is no command or rule {files.quoted(word)}; {advice}")

    def _step(self, line: str) -> None:
        attempt = self.attempt
        before, solved = frames.Bounds.of(attempt.derivation), self._looks_solved()
        move = attempt.play(line)
        if move is None:
            return
        for effect in move.effects[:_MAX_EFFECTS]:
            text = terminal.effect(effect, self.printer)
            text.rstrip()
            if isinstance(effect.step, Model):
                text.append(f": it costs {self.exercise.formula.cost(effect.step.true)}")
            self._print(text)
        if len(move.effects) > _MAX_EFFECTS:
            self.say(f"and {words.count(len(move.effects) - _MAX_EFFECTS, 'more step')}", "dim")
        elif not move.effects:
            self.say("Nothing fits, so nothing changed.")
        self._review(move, before)
        self._bounds()
        self._changed()
        if not solved:
            self._announce()

    def _review(self, move: Move, before: frames.Bounds) -> None:
        """Prepares the answer to `why`, and warns of a step that is legal but loses cost."""
        derivation = self.attempt.derivation
        self._why = [Text(reason) for reason in dict.fromkeys(map(words.justification, move.effects))]
        if len(move.effects) != 1:
            return
        frame = frames.Frame(0, move.effects[0], before, frames.Bounds.of(derivation))
        if table := frames.step_table(frame, derivation.state, _MAX_VARIABLES):
            self._why.append(terminal.costs(table, self.printer))
            was, now = table.columns.values()
            row = next((row for row in table.order() if now[row] < was[row]), None)
            if row is not None and frame.kind != "unit":
                where = self.printer.assignment(row_literals(row, table.variables)) or "every assignment"
                self.say(f"Legal, but cost is lost: with {where} it falls from {was[row]} to {now[row]}.", "yellow")

    def _looks_solved(self) -> bool:
        """Spares the checker a run after each step. Only its verdict is ever announced."""
        derivation, goal = self.attempt.derivation, self.exercise.lower
        enough = min(derivation.upper, self.exercise.formula.top or derivation.upper) if goal is None else goal
        return not derivation.state.scopes and derivation.lower >= min(enough, derivation.formula.soft_sum + 1)

    def _announce(self) -> None:
        if self._looks_solved() and not shortfall(self.attempt, verdict := self.attempt.verdict()):
            par = "" if self.exercise.par is None else f" (par {self.exercise.par})"
            steps = words.count(self.attempt.length, "step")
            self.say(f"Solved in {steps}{par}. The checker says: {verdict}", "bold green")

    def _changed(self) -> None:
        self._nudged, self.unsaved = None, bool(self.attempt.moves)
        if self.output:
            self._save("", quiet=True)

    def _refuse(self, reason: str) -> None:
        self.refusals += 1
        self.say(f"No: {reason}", "red")

    def _bounds(self) -> None:
        derivation = self.attempt.derivation
        scopes = derivation.state.scopes
        cases = ", ".join(self.printer.literal(scope.literal) if scope.literal else "scratch" for scope in scopes)
        text = words.bounds(frames.Bounds.of(derivation), bool(scopes), self.printer)
        self.say(f"{text}, within {cases}" if scopes else text, "blue")

    def _print(self, text: Text) -> None:
        # A terminal gets whole words on each line, and a pipe whole lines.
        self.console.print(text, soft_wrap=not self.console.is_terminal)

    # Commands

    def _task(self, _: str = "") -> None:
        exercise = self.exercise
        self.say(exercise.title or exercise.problem.name, "bold")
        if exercise.task:
            self.say(" ".join(exercise.task))
        terms = ["Goal: the optimum." if exercise.lower is None else f"Goal: the lower bound {exercise.lower}."]
        terms += [f"Allowed: {', '.join(exercise.allowed)}."] if exercise.allowed else []
        terms += ["Write out the new clauses."] if exercise.claims else []
        terms += [] if exercise.par is None else [f"Par: {words.count(exercise.par, 'step')}."]
        self.say(" ".join(terms), "cyan")

    def _show(self, _: str = "") -> None:
        self._print(terminal.formula(self.attempt.derivation, self.printer))
        self._bounds()

    def _costs(self, _: str) -> None:
        table = frames.formula_table(self.attempt.derivation, _MAX_VARIABLES)
        if table is None:
            self.say(f"A table of more than {_MAX_VARIABLES} variables is too long; `why` shows the last step's.")
        else:
            self._print(terminal.costs(table, self.printer))

    def _explain(self, _: str) -> None:
        for text in self._why or [Text("Take a step first.")]:
            self._print(text)

    def _rules(self, name: str) -> None:
        if name in STEPS and name not in _STATED:
            raise InputError(f"{name} is a step of the proof system, and no rule; `why` justifies one that you took")
        if name:
            self.say(self.exercise.rules.find(_STATED.get(name, name)).text)
            return
        found = hints.applicable(self.exercise, self.attempt.derivation, _EXAMPLES + 1)
        for lines in found.values():
            self.say("  " + ";  ".join([*lines[:_EXAMPLES], *["..."] * len(lines[_EXAMPLES:])]))
        if not found:
            self.say("No allowed rule fits any clauses.")

    def _hint(self, _: str) -> None:
        if self._looks_solved():
            self.say("The exercise is solved.")
        elif self._hints:
            self.say(self._hints.pop(0))
        elif self._nudged and self._nudged.line:
            self.say(f"Try: {self._nudged.line}")
        else:
            self._nudged = hints.next_step(self.exercise, self.attempt.derivation)
            self.say(self._nudged.nudge)

    def _undo(self, rest: str) -> None:
        if rest or not self.attempt.moves:
            raise InputError(
                "`undo` takes back one step, and stands alone" if rest else "there is no step to take back"
            )
        self.say(f"Took back: {self.attempt.undo().line}")
        self._why = []
        self._show()
        self._changed()

    def _history(self, _: str) -> None:
        self.say("\n".join(move.line for move in self.attempt.moves) or "No step yet.")

    def _save(self, name: str, *, quiet: bool = False) -> None:
        path = os.path.expanduser(name.strip("'\"")) or self.output
        if path is None or path == "-":
            raise InputError("name a file, as in `save mine.steps`")
        if os.path.exists(path) and path not in self._written:
            raise InputError("it exists already; choose another name", files.name_of(path))
        try:
            workbook.save(self.attempt, path, self._preamble)
        except OSError as error:
            raise InputError(f"cannot write it: {error.strerror}", path) from None
        self._written.add(path)
        self.unsaved = False
        if not quiet:
            self.say(f"Saved {path}.")

    def _help(self, _: str) -> None:
        self.say("\n".join([_HELP, *(f"  {name:<22}{summary}" for name, (_, summary) in self.commands.items())]))
