"""Max-One: a model of a CNF with as many true variables as possible."""

from calculus.encodings.encoding import Encoding, counted, require_room
from calculus.errors import InputError
from calculus.formula import Formula
from calculus.weights import HARD


class MaxOne(Encoding):
    meaning = "Max-One: the variables are the CNF's own, and the cost is the number of false ones"

    def __init__(self, cnf: Formula) -> None:
        if {clause.weight for clause in cnf.clauses} not in (set(), {1}, {HARD}):
            raise InputError("Max-One takes a plain CNF, and would lose this formula's weights")
        require_room(cnf.variables)
        super().__init__(
            [cnf.names.get(variable, variable) for variable in range(1, cnf.variables + 1)], [1] * cnf.variables
        )
        self.names = dict(cnf.names)
        for clause in cnf.clauses:
            self.add_hard(clause.literals)
        self._prefer(1)

    def _describe(self, count: int, value: str | None, chosen: str) -> str:
        return f"a model with {counted(count, 'true variable')}: {chosen}"
