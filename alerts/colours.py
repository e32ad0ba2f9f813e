"""The levels' colours in messages."""

from alerts.levels import Level

COLOURS = {
    Level.GREEN: "#1b7a3d",
    Level.BLUE: "#1d5fbf",
    Level.YELLOW: "#f7cf1e",
    Level.ORANGE: "#f58518",
    Level.RED: "#c3161c",
}

# Text that can be read on each of them.
INKS = {level: "#1a1a1a" if level in (Level.YELLOW, Level.ORANGE) else "#ffffff" for level in Level}
