"""The people of one daemon.

The `books` have every athlete file. The `roster` makes a `participant` of each person who is here,
as the `front_desk` finds. Each has a `library` of workouts and a `publisher` for their topics.
`choosing` and `past_sessions` answer their commands.
"""
