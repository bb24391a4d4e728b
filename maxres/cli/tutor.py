"""`maxres tutor`: reads lines from a keyboard, with editing and completion, or from a pipe."""

import argparse
import codecs
import sys
from collections.abc import Iterator
from contextlib import suppress

from rich.console import Console

from calculus.errors import InputError
from calculus.formats import files
from maxres.cli import DONE, REJECTED
from maxres.teaching.exercise import Exercise
from maxres.teaching.tutor import Tutor

PROMPT = "> "
_QUIT = ("quit", "exit")


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="an exercise, or any formula")
    parser.add_argument("-o", "--output", metavar="OUT", help="save every step here; if it exists, go on with it")
    parser.add_argument("--rules", metavar="FILE", action="append", default=[], help="rules of your own")


def run(args: argparse.Namespace) -> int:
    if "-" in (args.file, args.output, *args.rules):
        raise InputError("the standard streams are for the dialogue; name a file")
    tutor = Tutor(Exercise(args.file, args.rules), Console(highlight=False), args.output)
    tutor.begin()
    typed = sys.stdin.isatty()
    if typed:
        _converse(tutor)
    else:
        _follow(tutor)
    tutor.end()
    return REJECTED if tutor.refusals and not typed else DONE


def _follow(tutor: Tutor) -> None:
    """The output is a transcript, with each line under a prompt."""
    for line in _piped_lines():
        if line.partition("#")[0]:
            tutor.say(PROMPT + line.expandtabs(1), "dim")
            if line.lower() in _QUIT:
                return
            tutor.answer(line)


def _piped_lines() -> Iterator[str]:
    """Each as soon as it comes, so that a program can hold a dialogue."""
    for data in sys.stdin.buffer:
        if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            data += sys.stdin.buffer.read()
        yield from map(str.strip, files.decoded(data, "standard input").split("\n"))


def _converse(tutor: Tutor) -> None:
    _enable_editing(tutor.names())
    tutor.say("Type a step, or `help`.", "dim")
    warned = False
    while True:
        try:
            line = _typed_line()
            if line.strip().lower() not in _QUIT:
                warned = False
                tutor.answer(line)
            elif tutor.unsaved and not warned:
                warned = True
                tutor.say("Your steps are not saved. Type `save FILE`, or quit again to drop them.", "yellow")
            else:
                return
        except KeyboardInterrupt:
            tutor.say("\nInterrupted; `quit` leaves.", "dim")
        except UnicodeError:
            tutor.say("That line is not in the terminal's encoding.", "red")


def _typed_line() -> str:
    try:
        return input(PROMPT)
    except EOFError:
        print()
        return "quit"


def _enable_editing(names: list[str]) -> None:
    with suppress(ImportError):
        import readline

        def complete(start: str, index: int) -> str | None:
            found = [name + " " for name in names if name.startswith(start)]
            return found[index] if index < len(found) else None

        readline.set_completer(complete)
        readline.parse_and_bind("bind ^I rl_complete" if "libedit" in str(readline.__doc__) else "tab: complete")
