"""Makes proofs: formulas, steps, derivations, rules, solvers and file formats."""
