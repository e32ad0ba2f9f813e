"""The errors that are shown to users without a traceback."""


class UserError(Exception):
    """Something the user can mend. The message names the place and the cause."""


class StoreError(UserError):
    """The database is locked, full, damaged or out of reach. The same work may succeed later."""
