"""3D actors made from a `Replay`. Touch them from one thread only."""
