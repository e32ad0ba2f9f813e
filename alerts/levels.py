"""The five warning levels."""

from enum import IntEnum


class Level(IntEnum):
    """Ordered by danger, so that `max` gives the worse of two."""

    GREEN = 0
    BLUE = 1
    YELLOW = 2
    ORANGE = 3
    RED = 4

    @property
    def label(self) -> str:
        """The name used in station files and in output."""
        return self.name.lower()

    @classmethod
    def from_label(cls, label: str) -> "Level":
        return cls[label.upper()]
