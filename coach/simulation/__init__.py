"""Virtual people doing a workout, under the coach and under its rivals.

`api` is `coach.simulate`. Each of the `people` becomes a `trainee`, who is led through one `run`
by each leader in turn: the coach (`coached`), the `oracle`, and any `controllers`. All but the
coach keep to the `prescription`. A `study` makes the runs, `scores` judges them on the true pulse,
and `results` gives them out.
"""
