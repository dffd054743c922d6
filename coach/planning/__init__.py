"""Turning a request into a checked plan.

`workout_files` reads a file as a `Workout` of one of the `kinds`. `inputs` adds the person, to make
a `Request`. The `planner` has the kind draft its bouts, and `dose` chooses how hard they are. The
`checker`, which has no solver, passes the answer or refuses it. `message` and `cue_text` put a plan
into JSON and into words.
"""
