"""One certificate from many processes.

The `coordinator` gives `tasks` to `workers`, which are `local` processes or a Dask `cluster`. A task that runs long
ends early and returns its open nodes as cubes. Its steps are one of the `pieces`, with a hole for each such cube.
A checkpoint keeps them in a `folder`.
"""
