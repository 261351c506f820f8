"""Work out a `Mission` from a `Replay`. This needs the kernels, and may run on any thread."""
