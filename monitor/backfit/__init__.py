"""Back-fits how far weakening has advanced from measured slip, in SI units.

Positions are distances from the end where weakening starts, so both modes are one problem.
"""
