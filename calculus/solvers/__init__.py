"""The engines. Each takes a formula and a `Run`, writes its steps there, and returns an `Outcome`."""
