"""What one person's heart does: a model that learns it, and what a planner is told of it."""
