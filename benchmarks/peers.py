"""Gives the peers that are Python packages the command line of a solver: `python peers.py NAME FILE.wcnf`."""

import sys

PACKAGES = {"rc2": "pysat", "toulbar2": "pytoulbar2", "wmaxcdcl": "hermax"}


def rc2(path: str) -> int | None:
    from pysat.examples.rc2 import RC2, RC2Stratified
    from pysat.formula import WCNF

    formula = WCNF(from_file=path)
    # As in RC2's own command line, equal weights are not stratified.
    kind = RC2Stratified if len(set(formula.wght)) > 1 else RC2
    with kind(formula, adapt=True, exhaust=True, minz=True) as solver:
        return None if solver.compute() is None else solver.cost


def toulbar2(path: str) -> int | None:
    import pytoulbar2

    network = pytoulbar2.CFN()
    network.Read(path)
    solution = network.Solve()
    return None if solution is None else round(solution[1])


def wmaxcdcl(path: str) -> int | None:
    from hermax.core.wmaxcdcl import WMaxCDCL
    from pysat.formula import WCNF

    # The package's own wrapper turns each soft clause into a unit first, which slows this solver down.
    formula, solver = WCNF(from_file=path), WMaxCDCL()
    for _ in range(formula.nv):
        solver.newVar()
    solver.setNInputVars(formula.nv)
    for clause, weight in zip(formula.hard + formula.soft, [None] * len(formula.hard) + formula.wght, strict=True):
        solver.addClause(clause, weight)
    return solver.getCost() if solver.solve() else None


if __name__ == "__main__":
    cost = {"rc2": rc2, "toulbar2": toulbar2, "wmaxcdcl": wmaxcdcl}[sys.argv[1]](sys.argv[2])
    print("\ns UNSATISFIABLE" if cost is None else f"\no {cost}\ns OPTIMUM FOUND")
