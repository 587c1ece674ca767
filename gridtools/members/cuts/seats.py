"""The flat seats where timbers lie on each other with no notch. Lengths are in metres, with a row for each seat.

A member's top and underside are straight across it. So on a curved roof two that cross, and touch in the middle of the
crossing, would overlap toward its corners. Each is milled back to the plane through that middle.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ...geometry.vectors import cross, dot, reject, unit
from ...units import MM, FloatArray, IndexArray, Mask
from ..bundle import MemberBundle
from ..values import Cut, Plane
from ..washer_faces import face_levels
from .bodies import hexahedra
from .faces import LEAST_GLANCING, edge_stations, signed_floor, signs
from .stacks import Stacks
from .values import MemberCut

_LEAST_OVERLAP = 0.137 * MM  # timbers that share less need no seat
_LEAST_DEPTH = 0.0537 * MM  # a shallower seat is not milled
_RUN_OUT = 5 * MM  # past what lies in the seat, so that its walls hold nothing
_SAMPLES = 5  # along each edge of a seat
_PLACES = np.array(list(product((-0.5, 0.0, 0.5), repeat=2)))  # on a crossing, in the two members' widths


class Bearings(NamedTuple):
    """Flat strips that bear on members' tops or undersides."""

    which: IndexArray  # the members
    stations: FloatArray
    floor: Plane  # through the strip's middle, with its normal out of the member
    across: FloatArray  # (n, 3): the unit normal of the walls at the strip's two edges
    half_widths: FloatArray  # from its middle to those
    at: Sequence[str]  # the node's id
    mates: Sequence[tuple[str, ...]]  # the member that lies there, if it is one


def crossing_seats(
    stacks: Stacks, lower: int, upper: int, touching: Mask, ups: FloatArray, lead_in: float = 0.0
) -> list[MemberCut]:
    """The seats between the members in two places of each stack, at the nodes where they are `touching`.

    Their floors are square to `ups` (node, 3). Their walls stand further off by `lead_in` times the members' overlap.
    """
    middles = stacks.at((stacks.tops[:, lower] + stacks.bottoms[:, upper]) / 2)
    overlaps = _overlaps(stacks, lower, upper, middles)
    is_needed = touching & (overlaps > _LEAST_OVERLAP)
    seats = []
    for place, mate_place, opens in ((lower, upper, 1), (upper, lower, -1)):
        across = unit(reject(stacks.frames_of(mate_place).sides, stacks.axes))
        bearings = Bearings(
            which=stacks.which[:, place],
            stations=stacks.stations[:, place],
            floor=Plane(middles, opens * ups),
            across=across,
            half_widths=_swept_half_widths(stacks, place, mate_place, middles, across) + lead_in * overlaps,
            at=stacks.ids,
            mates=[(mate,) for mate in stacks.member_ids(mate_place)],
        )
        seats += seat_cuts(stacks.bundle, bearings, is_needed)
    return seats


def seat_cuts(bundle: MemberBundle, bearings: Bearings, wanted: Mask) -> list[MemberCut]:
    """A seat for each `wanted` strip that its member stands into. Its `left` is the depth at its deepest corner."""
    which = bearings.which
    floor = bearings.floor
    frames = bundle.middles(which, bearings.stations)
    ahead = bearings.across * signs(dot(bearings.across, frames.tangents))[:, None]
    to_wall = (bearings.half_widths + _RUN_OUT)[:, None] * ahead
    walls = (Plane(floor.point - to_wall, ahead), Plane(floor.point + to_wall, -ahead))
    edges = np.stack([edge_stations(bundle, which, bearings.stations, wall) for wall in walls], axis=1)

    stations = np.linspace(edges[:, 0], edges[:, 1], _SAMPLES, axis=1)
    corners, _ = bundle.edges(np.repeat(which[:, None], _SAMPLES, axis=1), stations)
    milled = dot(corners - floor.point[:, None, None], floor.normal[:, None, None]).max(axis=(1, 2))
    depths_left = bundle.sizes(which, bearings.stations).depth - milled

    widths = bundle.widths[which, None]
    to_left = widths * frames.sides
    flanks = (Plane(frames.points - to_left, frames.sides), Plane(frames.points + to_left, frames.sides))
    mouth = Plane(floor.point + (milled[:, None] + widths) * floor.normal, floor.normal)
    waste = hexahedra(frames.points, (walls, flanks, (floor, mouth)))

    seats = []
    for row in np.flatnonzero(wanted & (milled > _LEAST_DEPTH)).tolist():
        cut = Cut(
            kind="seat",
            at=bearings.at[row],
            mates=bearings.mates[row],
            station=float(bearings.stations[row]),
            faces=tuple(Plane(face.point[row], face.normal[row]) for face in (*walls, floor)),
            edge_stations=edges[row],
            corners=waste[row],
            left=float(depths_left[row]),
        )
        seats.append(MemberCut(int(which[row]), cut))
    return seats


def crossing_half_lengths(stacks: Stacks, place: int, mate_place: int) -> FloatArray:
    """How far along the member in one place, each way from the node, its mate lies over some of its width."""
    widths = stacks.bundle.sizes(stacks.which, stacks.stations).width
    cosines = np.abs(dot(stacks.frames_of(place).tangents, stacks.frames_of(mate_place).tangents))
    sines = np.maximum(np.sqrt(1 - np.minimum(cosines, 1) ** 2), LEAST_GLANCING)
    return np.asarray((widths[:, mate_place] + widths[:, place] * cosines) / 2 / sines)


def _overlaps(stacks: Stacks, lower: int, upper: int, middles: FloatArray) -> FloatArray:
    """The most that the lower member's top stands over the upper one's underside, within each crossing."""
    widths = stacks.bundle.sizes(stacks.which, stacks.stations).width
    below = stacks.frames_of(lower)
    above = stacks.frames_of(upper)
    sines = signed_floor(dot(cross(below.tangents, above.tangents), stacks.axes), LEAST_GLANCING)
    sides = np.stack([widths[:, upper, None] * below.tangents, widths[:, lower, None] * above.tangents])
    points = middles + np.einsum("pk,kni->pni", _PLACES, sides / sines[:, None])
    tops = -face_levels(stacks.bundle, stacks.which[:, lower], stacks.stations[:, lower], points, -stacks.axes)
    bottoms = face_levels(stacks.bundle, stacks.which[:, upper], stacks.stations[:, upper], points, stacks.axes)
    return np.asarray((tops - bottoms).max(axis=0))


def _swept_half_widths(
    stacks: Stacks, place: int, mate_place: int, middles: FloatArray, across: FloatArray
) -> FloatArray:
    """How far `across` from the node the mate's sides get while it crosses. It may bend sideways."""
    half_lengths = crossing_half_lengths(stacks, mate_place, place)
    stations = stacks.stations[:, mate_place, None] + np.outer(half_lengths, [-1, 0, 1])
    corners = stacks.bundle.corners(np.broadcast_to(stacks.which[:, mate_place, None], stations.shape), stations)
    return np.asarray(np.abs(dot(corners - middles[:, None, None], across[:, None, None])).max(axis=(1, 2)))
