"""CaDiCaL, through the private calls of python-sat, whose public ones give no LRAT. No other module makes them."""

import mmap
import os
import tempfile
from collections.abc import Iterable, Sequence

import cython
import pysolvers
from cython.cimports.cpython.pycapsule import PyCapsule_GetPointer
from cython.cimports.libc.stdio import _IOFBF, FILE, ferror, setvbuf

OPTIONS = {
    "factor": 0,  # it invents variables, and its steps are no implications
    "ilb": 2,  # a call keeps the assumptions that it shares with the one before
    # The rest leaves plain CDCL with VSIDS. Its other methods suit one long call, and slow down many short ones.
    "stabilizeonly": 1,
    **dict.fromkeys(("lucky", "preprocesslight", "inprocessing", "target", "rephase", "shrink"), 0),
    "eagersubsume": 0,
}
HUGE = 80_000  # clauses from which a long backjump undoes so much that chronological backtracking pays
NO_SIGNALS = 0  # otherwise Ctrl-C jumps out of the solver and leaves it broken


class Oracle:
    def __init__(self, traced: bool, clauses: int) -> None:
        self.solver = pysolvers.cadical300_new()
        for name, value in (OPTIONS | {"lrat": int(traced), "binary": 1, "chrono": int(clauses > HUGE)}).items():
            pysolvers.cadical300_set(self.solver, name, value)
        self.file = tempfile.TemporaryFile() if traced else None  # noqa: SIM115 - `close` does
        self.mapped: mmap.mmap | None = None
        if self.file:
            self.stream = pysolvers.cadical300_tracepr(self.solver, self.file)
            setvbuf(_file(self.stream), cython.NULL, _IOFBF, 1 << 16)  # python-sat asks for a write at each byte 10

    def add(self, clause: Iterable[int]) -> None:
        pysolvers.cadical300_add_cl(self.solver, clause)

    def solve(self, assumptions: Sequence[int], conflicts: int) -> bool | None:
        """None if so many conflicts do not decide it."""
        pysolvers.cadical300_cbudget(self.solver, conflicts)
        status = pysolvers.cadical300_solve_lim(self.solver, assumptions, NO_SIGNALS)
        return status > 0 if status else None

    def core(self, assumptions: Sequence[int]) -> list[int]:
        """Those of the last call's assumptions that its refutation used."""
        return pysolvers.cadical300_core(self.solver, list(assumptions)) or []

    def model(self) -> list[int]:
        return pysolvers.cadical300_model(self.solver) or []

    def statistics(self) -> dict[str, int]:
        return pysolvers.cadical300_acc_stats(self.solver)

    def trace(self) -> mmap.mmap | bytes:
        """The binary LRAT trace so far, valid until the next call. It stays on disk, since it grows without end."""
        assert self.file
        pysolvers.flushpr(self.stream)
        if ferror(_file(self.stream)):
            raise OSError(f"cannot write the SAT solver's trace to {tempfile.gettempdir()}; set TMPDIR to more room")
        size = os.fstat(self.file.fileno()).st_size
        if size > len(self.mapped or b""):
            self.mapped = mmap.mmap(self.file.fileno(), size, access=mmap.ACCESS_READ)
        return self.mapped or b""

    def close(self) -> None:
        if self.file:
            pysolvers.flushpr(self.stream)  # or C would write the rest at exit, to whatever has the descriptor then
        pysolvers.cadical300_del(self.solver, self.file)
        self.mapped = None
        if self.file:
            self.file.close()


@cython.cfunc
def _file(capsule: object) -> cython.pointer[FILE]:
    return cython.cast(cython.pointer[FILE], PyCapsule_GetPointer(capsule, cython.NULL))
