"""Who has which station in each turn of a class.

The `keeper` makes a `request` whenever the room changes. `solve` answers it with CP-SAT, over
`groups` of people who are alike.
"""
