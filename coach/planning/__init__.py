"""Turning a request into a checked plan."""
