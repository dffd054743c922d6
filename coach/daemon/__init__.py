"""The wiring of `coach run` and `coach demo`."""
