"""The model of Danso (2025), as its AMPL listing states it.

The `model` finds how many minutes each activity gets, and `ordering` finds an order for them.
`rules` checks a finished plan. `heart` and `session` hold all else in which it differs from the
other kinds, so that nothing outside this folder has to know.
"""
