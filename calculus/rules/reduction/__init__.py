"""Reductions to a formula with the same optimum. The engine `branching` and `simplify` share them."""
