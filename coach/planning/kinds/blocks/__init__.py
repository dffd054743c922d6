"""Workouts whose author fixes the shape, and leaves the rest to the planner."""
