"""The one table of what the search can do. An engine is a choice from it."""

from collections.abc import Mapping
from typing import NamedTuple

from calculus.errors import InputError


class Option(NamedTuple):
    name: str
    level: int | None  # the first level of Max-DPLL that has it
    summary: str


OPTIONS = (
    Option("neighbourhood", 2, "neighbourhood resolution on unit and binary clauses"),
    Option("chain", 3, "chain resolution"),
    Option("cycle", 4, "cycle resolution on three variables"),
    Option("notes", None, "name each rule in the certificate, for people to read"),
)
LEVELS = (1, 2, 3, 4)


def chosen_options(level: int, changes: Mapping[str, bool]) -> dict[str, bool]:
    if level not in LEVELS:
        raise InputError(f"Max-DPLL's levels are 1 to 4, not {level!r}")
    options = {option.name: option.level is not None and option.level <= level for option in OPTIONS}
    for name, value in changes.items():
        if name not in options:
            raise InputError(f"the search has no option {name!r}; choose from {', '.join(options)}")
        if not isinstance(value, bool):
            raise InputError(f"the option {name} is True or False, not {value!r}")
    return options | dict(changes)
