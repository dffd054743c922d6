"""Workouts whose author fixes the shape, and leaves the rest to the planner.

`progress` says what is left of each block, and `options` lists the ways to do it, from `efforts`
and `rounds`. `solve` chooses one way for each, and `layout` turns those into bouts. `rules` checks
a finished plan. `kind` is what the rest of the coach sees.
"""
