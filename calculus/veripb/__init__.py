"""Translates certificates into proofs for VeriPB 3. docs/veripb.md gives the method.

Nothing here is trusted: a fault can only make VeriPB refuse the proof.
"""
