"""How a lap bends about its major axis, and the share of the moment that a lath takes.

The spring is what one side of the notch adds to the flexibility of a whole member. Behind a wall the stress spreads,
which is as flexible as a further length of net section. The constants are fitted to orthotropic finite elements in
plane stress, for notches that leave 0.2 to 0.9 of the depth.
"""

from __future__ import annotations

from typing import NamedTuple

from ...timber.grades import Grade
from ...units import MM
from .lap_shape import Lap

_SPREAD = 0.485  # the factor of `_spread_length`
# A notch in the other face too shortens the spread, by up to this share. Half of that is reached at this ratio of the
# two notches' depths.
_OPPOSITE_RELIEF = 0.42
_OPPOSITE_RATIO = 0.11
_ANCHORAGE = 0.2  # over G b: the flexibility with which the timber under a lath takes up its force
# For a glued lath: the factors on the spread behind the wall, on that at the lath's end, and on the seat's shear.
_GLUED_WALL = 0.36
_GLUED_END = 1.84
_GLUED_SEAT = 0.24


class Bending(NamedTuple):
    """One side of a lap under a moment about the centroid of its net section."""

    spring: float  # Nm/rad
    lath_force: float = 0.0  # N for each Nm
    net_share: float = 1.0  # of the moment, which the net section keeps


def plain_bending(lap: Lap, grade: Grade) -> Bending:
    """With no lath."""
    shallow, deep = sorted((lap.upper_notch, lap.lower_notch))
    ratio = shallow / max(deep, MM)
    relief = _OPPOSITE_RELIEF * ratio / (ratio + _OPPOSITE_RATIO)
    length = lap.length / 2 + (1 - relief) * _spread_length(lap.net_depth, lap.depth, grade)
    # A notch that takes nothing off still gets a spring.
    added = _net_curvature(lap, grade) - _curvature(lap, max(lap.depth, lap.net_depth + MM), grade)
    return Bending(1 / (length * added))


def lath_bending(lap: Lap, seat_length: float, slip: float | None, grade: Grade) -> Bending:
    """By the force method, with the lath's force as the redundant.

    The lath lies `seat_length` m on the member. `slip` is its screws' stiffness in N/m, or None if it is glued.
    """
    seat_depth = max(lap.depth - lap.lath, lap.net_depth)
    net_curvature = _net_curvature(lap, grade)
    seat_curvature = _curvature(lap, seat_depth, grade)
    whole_curvature = _curvature(lap, lap.depth, grade)
    stretching = 1 / (grade.e_mean * lap.width)  # over a depth, the strain under 1 N
    seat_lever = lap.depth / 2

    # From the node: the net section, then the seat up to the middle of the lath's fixing, and on past the lath's end.
    net_length = lap.length / 2 + _spread_length(lap.net_depth, seat_depth, grade)
    lath_length = (lap.length + seat_length) / 2
    to_fixing = lath_length - net_length
    to_whole = lap.length / 2 + seat_length + _spread_length(seat_depth, lap.depth, grade)

    rotation = net_length * (net_curvature - seat_curvature) + to_whole * (seat_curvature - whole_curvature)
    coupling = net_length * lap.lath_lever * net_curvature + to_fixing * seat_lever * seat_curvature
    opening = net_length * (lap.lath_lever**2 * net_curvature + stretching / (lap.neck().area * lap.net_depth))
    opening += to_fixing * (seat_lever**2 * seat_curvature + stretching / seat_depth)
    opening += lath_length * stretching / lap.lath + _ANCHORAGE / (grade.g_mean * lap.width)

    flexibility = min(_glued_flexibility(lap, seat_length, grade), rotation)
    if slip is not None:
        opening += 1 / slip
        flexibility = max(rotation - coupling**2 / opening, flexibility)
    lath_force = min(coupling / opening, 1 / lap.lath_lever)
    return Bending(1 / flexibility, lath_force, 1 - lath_force * lap.lath_lever)


def _glued_flexibility(lap: Lap, seat_length: float, grade: Grade) -> float:
    """In rad/Nm. The net section and the lath bend as one, but the lath's square ends carry nothing."""
    seat_depth = max(lap.depth - lap.lath, lap.net_depth)
    neck = lap.neck()
    # For each metre of width.
    net_area = neck.area * lap.net_depth
    reduced_depth = net_area * lap.lath / (net_area + lap.lath)
    inertia = (neck.major_inertia * lap.net_depth**3 + lap.lath**3) / 12 + reduced_depth * lap.lath_lever**2
    lath_force = reduced_depth * lap.lath_lever / inertia
    whole_curvature = _curvature(lap, lap.depth, grade)

    notch_length = lap.length / 2 + _GLUED_WALL * _spread_length(lap.net_depth, seat_depth, grade)
    in_notch = notch_length * (1 / (grade.e_mean * lap.width * inertia) - whole_curvature)
    end_length = _GLUED_END * _spread_length(seat_depth, lap.depth, grade)
    at_end = end_length * (_curvature(lap, seat_depth, grade) - whole_curvature)
    seat_shear = (seat_depth - lap.net_depth) / (grade.g_mean * lap.width * max(seat_length, MM))
    return in_notch + at_end + _GLUED_SEAT * lath_force**2 * seat_shear


def _spread_length(net_depth: float, depth: float, grade: Grade) -> float:
    """The length in m of net section that is as flexible as the spread of its stress into the whole `depth`."""
    orthotropy = (grade.e_mean / grade.g_mean) ** 0.3 * (grade.e_mean / grade.e_90) ** 0.1
    removed = max(1 - (net_depth / depth) ** 2, 0.0)
    return _SPREAD * orthotropy * net_depth * removed**0.8


def _net_curvature(lap: Lap, grade: Grade) -> float:
    """1 / EI of the timber that remains."""
    return _curvature(lap, lap.net_depth, grade) / lap.neck().major_inertia


def _curvature(lap: Lap, depth: float, grade: Grade) -> float:
    """1 / EI of a section of the lap's width and this depth."""
    return 12 / (grade.e_mean * lap.width * depth**3)
