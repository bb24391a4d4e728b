# Compiled for its loops over every clause.
