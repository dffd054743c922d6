"""Real processes, clients and databases to measure and test against."""
