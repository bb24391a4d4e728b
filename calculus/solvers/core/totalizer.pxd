# Compiled for its loop over every clause of a totalizer.
