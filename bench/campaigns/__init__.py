"""Seeded runs under random faults, each with what must hold throughout."""
