"""The errors that a person is shown, with no traceback."""


class InputError(ValueError):
    """Bad input. The message names the file, the place and the cure."""


class CannotError(Exception):
    """The input was fine, but something stands in the way. The message says what to do."""
