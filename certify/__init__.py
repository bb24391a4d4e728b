"""Checks proofs."""
