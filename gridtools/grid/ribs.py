"""Ribs: sections of the surface by vertical half-planes about the origin. Lengths are in metres."""

from __future__ import annotations

import numpy as np

from ..geometry.curves.curve import Curve
from ..geometry.surfaces.master import MasterSurface
from ..geometry.tracing.sections import project
from ..geometry.vectors import IN_PLAN, heading, norm
from ..units import FloatArray
from .plan_lines import sorted_along_direction
from .values import Track

RIB_OVERRUN = 1  # m past the surface's furthest point


def furthest_radius(surface: MasterSurface, origin: FloatArray) -> float:
    """The greatest distance in plan from the origin to the surface."""
    return float(norm((surface.atlas.points - origin) * IN_PLAN).max())


def default_rib_count(outer_radius: float, spacing: float) -> int:
    """The multiple of four that puts the ribs about one spacing apart at two thirds of the radius."""
    circumference = 2 * np.pi * outer_radius * 2 / 3
    return 4 * max(round(circumference / spacing / 4), 1)


def whole_ribs(surface: MasterSurface, origin: FloatArray, count: int, first_angle: float) -> list[Track]:
    """As `ribs_between`, from the origin to the edge."""
    return ribs_between(surface, origin, count, first_angle, [0, furthest_radius(surface, origin) + RIB_OVERRUN])


def ribs_between(
    surface: MasterSurface, origin: FloatArray, count: int, first_angle: float, end_radii: list[float]
) -> list[Track]:
    """The tracks of family A, anticlockwise from `first_angle` and each directed outwards."""
    directions = [heading(first_angle + 2 * np.pi * rib / count) for rib in range(count)]
    rays = [Curve.polyline(origin + np.outer(end_radii, direction)) for direction in directions]
    tracks = []
    for rib, curves in project(surface, rays).items():
        for curve in sorted_along_direction(curves, origin, directions[rib]):
            tracks.append(Track("A", rib, curve))
    return tracks
