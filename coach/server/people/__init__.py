"""The people of one daemon.

The `roster` makes a `participant` of each athlete file. Each has a `library` of workouts and a
`publisher` for their topics. `choosing` and `past_sessions` answer their commands.
"""
