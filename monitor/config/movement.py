"""`[slopes.movement]`: the rules that need no material parameters."""

from monitor.config.base import Table


class MovementSettings(Table):
    pass
