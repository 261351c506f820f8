"""The window. It holds no physics: every figure comes from `analysis`."""
