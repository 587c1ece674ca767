"""The real timber behind a member's end, as flat plates and straight fasteners find it. Lengths are in metres.

Each figure is rounded to the safe side in a few steps, so that ends which differ a little share a type.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...units import MM
from ..sizes import ROUNDING
from ..values import Quantity

_DOWEL_STEP = 5 * MM
_FOR_TURNED_GRAIN = 1.02  # 1 / cos 11°


def rounded_up(length: Quantity, step: float = MM) -> Quantity:
    """To the next whole number of steps."""
    return np.round(np.ceil((length - ROUNDING) / step) * step, 6)


def rounded_down(length: Quantity, step: float = MM) -> Quantity:
    """To the last whole number of steps."""
    return np.round(np.floor((length + ROUNDING) / step) * step, 6)


def stock_dowel(width: float) -> float:
    """The longest dowel that is made within a width."""
    return max(float(rounded_down(width, _DOWEL_STEP)), _DOWEL_STEP)


class PlateRoom(NamedTuple):
    """A box that stays within the timber, whatever its bend, twist, bevel and taper. It is centred on the end face."""

    length: float  # behind the middle of the end face
    depth: float
    width: float  # a stock length of dowel
    depth_change: float = 0.0  # the most by which a taper changes the member's depth over that length
    lean: float = 0.0  # how far a splice's turned face runs along the member, for each metre of depth
    skew: float = 0.0  # likewise, for each metre of width


def least_spacing(spacing: Quantity, depth: float, room: PlateRoom) -> Quantity:
    """In whole millimetres, and a little more where the box loses depth, as the grain may turn against its rows."""
    return rounded_up(spacing * (_FOR_TURNED_GRAIN if room.depth < depth - ROUNDING else 1))


def straight_room(width: float, depth: float, length: float = math.inf) -> PlateRoom:
    """In a straight member of constant section."""
    return PlateRoom(length, depth, stock_dowel(width))


class HubEnd(NamedTuple):
    """A member's end at a node where all the members end."""

    width: float
    depth: float
    rooms: tuple[PlateRoom, ...]  # each longer than the one before, and less deep or less wide
    free_length: float  # along the member, from the node to the middle of the end face
    lean: float = 0.0  # how far the end face runs along the member, for each metre of depth
    skew: float = 0.0  # likewise, for each metre of width
    plate_width: float = math.inf  # of the widest end plate that keeps clear of its neighbours' plates
    draft: float = 0.0  # how far a fin runs into its slot as the two slide together, for each metre of depth


def square_end(width: float, depth: float, free_length: float) -> HubEnd:
    """Of a straight member with ample room."""
    return HubEnd(width, depth, (straight_room(width, depth),), free_length)
