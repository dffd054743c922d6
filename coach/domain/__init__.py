"""Athletes, exercises and plans as typed values, and reading them from files.

An `Athlete` and the catalogue's `Exercise`s come from TOML, through `parsing`. An exercise at an
effort is a `Step`, a step with a length is a `Bout`, and bouts in a row are a timeline. A `Plan` is
a timeline with the pulse that is expected of it. Nothing here knows how a plan is made.
"""
