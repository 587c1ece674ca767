"""Ends that run into a member although their lines make no node, as where two cross just outside the edge.

Lengths are in metres. `extents` (member, 2) gives the stations that each member's timber lies between.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...geometry.curves.frames import Frames
from ...geometry.indexing import least_of_each, pairs_within
from ...geometry.vectors import dot, norm
from ...units import FloatArray, IndexArray, Mask
from ..bundle import MemberBundle
from .boxes import HALF_STRAIGHT, Boxes, box_axes, greatest_diagonal, overlap
from .faces import LEAST_SHALLOW, signed_floor
from .tips import end_of, member_of, outward_directions, tip_stations
from .values import Butts


class _Encounters(NamedTuple):
    """Tips, each with a member that it comes near."""

    tips: IndexArray
    points: FloatArray  # (n, 3): the middle of the tip's section
    outward: FloatArray  # (n, 3): out of its timber
    sides: FloatArray  # (n, 3): to its member's left
    others: IndexArray  # the index of the other member
    stations: FloatArray  # on that one's axis, near the tip

    def only(self, kept: Mask) -> _Encounters:
        """The rows for which `kept` is true."""
        return _Encounters._make(column[kept] for column in self)


def find_near_misses(
    bundle: MemberBundle, extents: FloatArray, tips: IndexArray, joined: set[tuple[int, int]]
) -> tuple[IndexArray, Butts]:
    """Of these tips, the pairs (n, 2) to mitre, and those that run into another member's side.

    `joined` holds each (tip, member) for which there is a joint near that tip already.
    """
    found = _touching(bundle, extents, tips, joined)
    other_frames = bundle.middles(found.others, found.stations)
    crossings = _crossing_stations(found, other_frames)
    pairs, is_mitred = _corners(bundle, found, crossings, tips)
    butting = ~is_mitred & _runs_into_side(bundle, extents, found, other_frames)
    no_nodes = [""] * int(butting.sum())
    return pairs, Butts(found.tips[butting], found.others[butting], crossings[butting], no_nodes)


def find_leaning_tips(
    bundle: MemberBundle, extents: FloatArray, tips: IndexArray, joined: set[tuple[int, int]]
) -> Butts:
    """Of these mitred tips, those that stop just short of a member that passes, and lean into its side."""
    found = _touching(bundle, extents, tips, joined)
    other_frames = bundle.middles(found.others, found.stations)
    crossings = _crossing_stations(found, other_frames)
    half_widths = bundle.sizes(member_of(found.tips), _timber_ends(extents, found.tips)).width / 2
    passes = np.minimum(crossings, bundle.lengths[found.others] - crossings) > half_widths
    butting = passes & _runs_into_side(bundle, extents, found, other_frames)
    return Butts(found.tips[butting], found.others[butting], crossings[butting], [""] * int(butting.sum()))


def _touching(bundle: MemberBundle, extents: FloatArray, tips: IndexArray, joined: set[tuple[int, int]]) -> _Encounters:
    """Each tip with each other member that it may run into, and has no joint with there."""
    found = _unjoined_neighbours(bundle, tips, joined)
    tip_boxes = _boxes_round(bundle, extents, member_of(found.tips), _timber_ends(extents, found.tips))
    other_boxes = _boxes_round(bundle, extents, found.others, found.stations)
    return found.only(overlap(tip_boxes, other_boxes))


def _unjoined_neighbours(bundle: MemberBundle, tips: IndexArray, joined: set[tuple[int, int]]) -> _Encounters:
    """Each tip with each other member that is near enough to touch it, and has no joint with it there."""
    frames = bundle.middles(member_of(tips), tip_stations(bundle, tips))
    rows, others, stations = _nearest_stations(bundle, tips, frames.points)
    near_tips = tips[rows]
    unjoined = [pair not in joined for pair in zip(near_tips.tolist(), others.tolist())]
    kept = (others != member_of(near_tips)) & np.array(unjoined, dtype=bool)
    # A layer meets only its like.
    courses = np.array([member.course for member in bundle.members])
    kept &= courses[others] == courses[member_of(near_tips)]
    rows = rows[kept]
    return _Encounters(
        tips=tips[rows],
        points=frames.points[rows],
        outward=outward_directions(frames.tangents, tips)[rows],
        sides=frames.sides[rows],
        others=others[kept],
        stations=stations[kept],
    )


def _nearest_stations(
    bundle: MemberBundle, tips: IndexArray, points: FloatArray
) -> tuple[IndexArray, IndexArray, FloatArray]:
    """For each member near each tip: the tip's row, the member's index, and its nearest sampled station."""
    sample_members, sample_stations = bundle.axes.spread(HALF_STRAIGHT / 2)
    sample_points = bundle.middles(sample_members, sample_stations).points
    radius = greatest_diagonal(bundle) + HALF_STRAIGHT
    rows, samples = pairs_within(cKDTree(sample_points), points, radius)
    others = sample_members[samples]
    # Both ends of a short member are near whatever it meets, but only the nearer is cut for it.
    near_tips = tips[rows]
    is_short = bundle.lengths[member_of(near_tips)] < 2 * radius
    start_tips = near_tips - end_of(near_tips)
    labels = np.where(is_short, start_tips, near_tips) * len(bundle.lengths) + others
    nearest = least_of_each(labels, norm(sample_points[samples] - points[rows]))
    return rows[nearest], others[nearest], sample_stations[samples[nearest]]


def _timber_ends(extents: FloatArray, tips: IndexArray) -> FloatArray:
    """The station at which each tip's timber stops."""
    return extents[member_of(tips), end_of(tips)]


def _boxes_round(bundle: MemberBundle, extents: FloatArray, which: IndexArray, near: FloatArray) -> Boxes:
    """A box round a short length of each member, about the station `near`."""
    starts = np.maximum(near - 2 * HALF_STRAIGHT, extents[which, 0])
    ends = np.minimum(near + 2 * HALF_STRAIGHT, extents[which, 1])
    frames = bundle.middles(which, (starts + ends) / 2)
    axes = box_axes(frames)
    sizes = bundle.tapers.greatest(which, starts, ends)
    half_sections = np.stack([0 * sizes.width, sizes.width, sizes.depth], axis=1) / 2
    # The sections at both ends show how far a bend or a twist takes the timber out of a straight box.
    both_ends = np.stack([starts, ends], axis=1)
    corners = bundle.corners(np.stack([which, which], axis=1), both_ends)
    offsets = corners.reshape(-1, 8, 3) - frames.points[:, None]
    to_corners = np.abs(np.einsum("nci,nki->nck", offsets, axes)).max(axis=1)
    return Boxes(frames.points, axes, np.maximum(to_corners, half_sections))


def _crossing_stations(found: _Encounters, other_frames: Frames) -> FloatArray:
    """Where each other member crosses the middle plane of the tip's; its nearest station if they run side by side."""
    sines = dot(other_frames.tangents, found.sides)
    to_plane = dot(found.points - other_frames.points, found.sides)
    to_plane = np.where(np.abs(sines) > LEAST_SHALLOW, to_plane, 0)
    return found.stations + to_plane / signed_floor(sines, LEAST_SHALLOW)


def _corners(
    bundle: MemberBundle, found: _Encounters, crossings: FloatArray, free_tips: IndexArray
) -> tuple[IndexArray, Mask]:
    """The pairs of tips (n, 2) that share a corner, and which of the encounters are between such a pair.

    Two do so if the other member gets little past the crossing, and its end there is one of the `free_tips`.
    """
    other_lengths = bundle.lengths[found.others]
    nearer_ends = (crossings > other_lengths / 2).astype(int)
    overruns = np.where(nearer_ends, other_lengths - crossings, crossings)
    other_tips = 2 * found.others + nearer_ends
    other_widths = bundle.sizes(found.others, crossings).width
    is_corner = (overruns < other_widths) & np.isin(other_tips, free_tips)

    tip_pairs = np.sort(np.stack([found.tips, other_tips], axis=1), axis=1)
    corner_pairs = np.unique(tip_pairs[is_corner], axis=0).reshape(-1, 2)
    mitred = set(map(tuple, corner_pairs.tolist()))
    is_mitred = [tuple(pair) in mitred for pair in tip_pairs.tolist()]
    return corner_pairs, np.array(is_mitred, dtype=bool)


def _runs_into_side(bundle: MemberBundle, extents: FloatArray, found: _Encounters, other_frames: Frames) -> Mask:
    """Whether each tip heads into the other member's side. One that is itself past the crossing is butted against."""
    other_sides = other_frames.sides
    sines = dot(found.outward, other_sides)
    to_crossing = dot(other_frames.points - found.points, other_sides) / signed_floor(sines, LEAST_SHALLOW)
    widths = bundle.sizes(member_of(found.tips), _timber_ends(extents, found.tips)).width
    return (to_crossing > -widths) & (np.abs(sines) > LEAST_SHALLOW)
