"""Shows a stream of steps to a reader.

`story` replays the steps as `frames`, `words` says what each does, and `lineage` traces where each clause came from.
`terminal`, `page`, `latex`, `dot` and `notebook` only lay that out.
"""
