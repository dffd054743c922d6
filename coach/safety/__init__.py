"""From readings and an athlete file to the most that may be cued.

`monitor` joins the parts. The `guard` answers a high pulse, and `easing` tries to come before it.
`trust` doubts a pulse that is too low, and `effort_limit` caps the work whatever the pulse says.
Their verdict is a `CueLimits`, which every cue passes through last. None of them needs a plan.
"""
