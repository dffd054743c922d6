"""What one person's heart does, and what it will do next.

`model` is the interface, `kalman` is the model behind it, and `factory` joins the two. In a session
the `learner` feeds the model only with readings that can be believed. It also runs a copy
that assumes the sensor is `pinned`. A planner is given the simpler `forecast`.
"""
