"""The one kind of error that is shown to users without a traceback."""


class UserError(Exception):
    """Something the user can mend. The message names the place and the cause."""
