"""What one person's heart does, and what it will do next.

`model` is the interface, `kalman` is the model behind it, and `factory` joins the two. In a session
the `learner` feeds the model only with readings that can be believed. A planner is given the
simpler `forecast`, and a bike that is set is steered by `steering`.
"""
