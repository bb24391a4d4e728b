"""The theorems of Bonet, Levy and Manyà (2007), as programs. docs/theorems.md states them."""
