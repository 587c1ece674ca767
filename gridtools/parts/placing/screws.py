"""The head and the pilot hole of a fully threaded screw in timber. Lengths are in metres."""

from __future__ import annotations

from ...members.drillings import Drilling
from ..values import Fastener

_HEAD = 1.4  # diameters: a cylindrical head, which is driven flush
_PILOT = 0.7  # diameters, EN 1995-1-1 10.4.5(2)


def head_diameter(diameter: float) -> float:
    """Of a screw of this diameter, to a millimetre."""
    return round(_HEAD * diameter, 3)


def pilot_hole(screw: Fastener, start: float, end: float) -> Drilling:
    """Between two distances from its head. Drills go in half millimetres."""
    diameter = round(2 * _PILOT * screw.diameter, 3) / 2
    entry = screw.start + start * screw.direction
    return Drilling("pilot-hole", screw.connection, "", entry, screw.direction, end - start, diameter)
