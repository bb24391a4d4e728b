"""Core-guided Max-SAT resolution. docs/core.md has the method and the steps that prove each part of it."""
