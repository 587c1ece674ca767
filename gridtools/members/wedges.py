"""The wedges that a direction of assembly takes from the necks of a lap. Lengths are in metres.

The upper member of a lap lifts off along a direction d. A wall that would run into the mate is made to hold d. Where
the mate's side has the normal b and its top the normal n, a wall of height h then leans by e = h |d·b| / (d·n), and
the mate's neck loses a wedge that is e wide at the floor.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..geometry.curves.frames import Frames
from ..geometry.vectors import dot
from ..settings import Settings
from ..units import MM_PER_M, FloatArray, Mask

_IN_PLANE = 2e-4  # rad, by which a plane beam's direction may leave its plane
_LEAST_COSINE = 0.1
_UPRIGHT = 1e-4  # the rise of a side's normal, up to which the side is vertical


class LapSides(NamedTuple):
    """The two members of each of some laps, as (lap, 2) with the lower first."""

    frames: Frames
    widths: FloatArray
    surface_normals: FloatArray  # (lap, 3)
    depths: FloatArray  # (lap,): the height that they share
    floor_shares: FloatArray  # (lap,): of that height, under the floor
    upper_is_plane: Mask  # (lap,)


class WedgeRules(NamedTuple):
    """Four half-spaces (lap, 4, 3) for each lap.

    A direction d keeps the lap's wedges within a share of the width if `(fixed + share * per_share) @ d >= 0`.
    """

    fixed: FloatArray
    per_share: FloatArray


def stand_upright(sides: FloatArray) -> bool:
    """Whether all of the side faces with these normals (..., 3) are vertical, so that their laps need no wedge."""
    return bool((np.abs(sides[..., 2]) < _UPRIGHT).all())


def wedge_rules(laps: LapSides, settings: Settings) -> WedgeRules:
    """The rules of these laps. A plane beam comes in along its own plane, which leaves no void."""
    under_floor = laps.depths * laps.floor_shares
    if settings.joints.lap != "plain":
        under_floor = under_floor - settings.joints.lath_thickness_mm / MM_PER_M
    heights = np.stack([under_floor, laps.depths - under_floor], axis=1)
    # A wedge runs on past the floor, and must stay within the notch's length there too.
    heights = np.maximum(heights, laps.depths[:, None] / 2)
    # Under a cross slope the floor is not square to the sides.
    sides = laps.frames.sides
    ups = laps.frames.normals
    surface = laps.surface_normals[:, None]
    cross_slopes = dot(surface, sides) / np.maximum(dot(surface, ups), _LEAST_COSINE)
    heights += np.abs(cross_slopes) * laps.widths / 2

    in_plane = np.stack([np.zeros_like(laps.upper_is_plane), laps.upper_is_plane], axis=1)
    per_share = np.where(in_plane, 0, laps.widths / heights)[..., None] * ups
    allowance = (_IN_PLANE * in_plane)[..., None] * ups
    fixed = np.concatenate([allowance - sides, allowance + sides], axis=1)
    return WedgeRules(fixed, np.concatenate([per_share, per_share], axis=1))
