"""A preprocessor: a smaller formula with the same optimum, by steps that hold in both directions."""
