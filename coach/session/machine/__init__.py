"""A session on a machine.

The `meter` says what work was done, and `load` says what a bike is to be set to. The
`tracker` holds them for the engine.
"""
