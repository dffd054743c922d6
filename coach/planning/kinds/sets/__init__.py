"""Workouts made of sets, planned against the personal heart model."""
