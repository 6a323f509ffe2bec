"""The dock's widgets. They show and ask, and decide nothing."""
