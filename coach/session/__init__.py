"""One person doing one workout: a state machine with no clock and no I/O.

The `engine` takes readings, seconds, commands and plans. It counts time in a `schedule`, holds its
plan in a `plan_tracker`, and lets `commands` decide what a button does. It gives out a `state` for
screens and a `log` for the record. `api` wraps it for Python programs.
"""
