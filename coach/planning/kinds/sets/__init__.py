"""Workouts whose sets the coach chooses.

`openings` lists the ways to finish the set in hand, and `options` the sets that could follow.
`solve` has the `model` choose among them, and puts them in `order`. `rules` checks a finished plan,
and `repair` mends one with no solver. `kind` is what the rest of the coach sees.
"""
