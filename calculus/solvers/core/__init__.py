"""Core-guided Max-SAT resolution. docs/engines.md has the method and the steps that prove each part of it."""
