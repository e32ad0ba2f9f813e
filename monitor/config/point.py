"""`[[slopes.points]]`: one instrument, and how its readings become slip."""

from monitor.config.base import Duration, LengthUnit, Name, NotNegative, Positive, Table


class Point(Table):
    id: Name
    chainage_m: NotNegative | None = None
    noise_mm: Positive = 2.0
    initial_slip_mm: NotNegative = 0.0
    column: Name | None = None
    # Where a file names no unit. Left out, the source's unit holds, and failing that millimetres.
    unit: LengthUnit | None = None
    # The id of a stable point of the same slope, whose apparent movement is taken off this one's.
    reference: Name | None = None
    # Left out, it follows from how often the point has been reporting.
    stale_after: Duration | None = None
    # Its readings stay, but it is no longer assessed or missed.
    retired: bool = False
