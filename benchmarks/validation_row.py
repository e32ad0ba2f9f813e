"""A line of the validation table."""

from typing import NamedTuple


class Row(NamedTuple):
    record: str
    target: str
    result: str
    # None where the row has no target, and is only there to show the limits.
    met: bool | None
    # What plain inverse velocity makes of the same record.
    baseline: str = ""
