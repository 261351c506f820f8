"""The control problem, its solvers and the model predictive control loop."""
