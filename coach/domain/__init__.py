"""Athletes, exercises, workouts and plans as typed values, and reading them from files."""
