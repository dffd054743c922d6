"""Recorded workouts, from tables, FIT, TCX and GPX, as one value a second."""
