# Compiled for its loop over every byte.
