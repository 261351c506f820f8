"""The 3D views. `staging` turns a `Replay` into a `Mission`, and the rest draws that with no compiled kernel."""
