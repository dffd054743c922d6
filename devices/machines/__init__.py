"""Fitness machines and power meters: their packets, their link, and setting a bike's load."""
