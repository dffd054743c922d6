"""A room of people with a trainer. It has no socket or thread of its own.

The `controller` carries out what the trainer asks. On one clock it runs a `session`, which gives
every `member` the same `clock`, a class's `workout` and their stations from the `rotation`. The
`wall` gathers `alarms` and `results` into the `message` that screens show. A class that has been
held is read back from the `past`, and written out by `exports`.
"""
