"""Straps and machines, from their names to their readings.

`straps` and `machines` make the source that a name stands for. The `machine_pool` gives each person
an `assignment`, and `nearby` lists what is in range during set-up.
"""
