"""Exercises, the tutor and grading. docs/teaching.md describes them."""
