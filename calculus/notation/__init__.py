"""The papers' notation for formulas, rules and hand-written derivations. docs/notation.md describes it."""
