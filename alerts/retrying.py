"""How long a message that could not be delivered waits."""

from datetime import timedelta

_FIRST_WAIT = timedelta(seconds=5)
_LONGEST_WAIT = timedelta(minutes=15)
# An urgent message passes a stuck one at the first try after this long: within four minutes in all.
_LONGEST_URGENT_WAIT = timedelta(minutes=2)
_PATIENCE = timedelta(hours=1)


def retry_wait(attempts: int, *, urgent: bool) -> timedelta:
    wait: timedelta = _FIRST_WAIT * 2 ** min(attempts - 1, 20)
    return min(wait, _LONGEST_URGENT_WAIT if urgent else _LONGEST_WAIT)


def may_overtake(held_for: timedelta, *, urgent: bool) -> bool:
    """Whether a message has waited long enough behind one that the server keeps putting off."""
    return held_for >= (_LONGEST_URGENT_WAIT if urgent else _PATIENCE)
