"""Derived rules: each finds its premises in a derivation and applies the steps that it stands for."""
