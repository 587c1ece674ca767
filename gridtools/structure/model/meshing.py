"""The members divided into straight elements.

A segment is the stretch of a member from one key point to the next. Each is divided into elements of equal length.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...geometry.curves.strains import bundle_turns
from ...geometry.indexing import components, expand, pairs_of_equals, sum_by
from ...geometry.vectors import norm
from ...members.bundle import MemberBundle
from ...members.values import Framing
from ...settings import Settings
from ...timber.grades import grade_of
from ...units import FloatArray, IndexArray, Mask
from ..fem.frame import TIMBER, Elements, rectangles
from .key_points import NO_GRID_NODE, KeyPoint

NO_ELEMENT = -1
_LONGEST_ELEMENT = 1.27  # m
_SHORTEST_DIVIDED = 0.203  # m: structure.divisions does not apply to a shorter segment
_MOST_DIVISIONS = 40
_MOST_ELEMENTS = 150_000
# A chord of length L that turns by θ bends under its own share of the load, by N L θ / 12. With L θ under this share
# of the depth, that is 2 % of the axial stress.
_CHORD_SHARE = 0.04


class Timber(NamedTuple):
    """The frame's first elements, which are the members', in order of member and station. Metres."""

    member: IndexArray  # (element,): its index in the framing
    stations: FloatArray  # (element, 2): of its ends, on the member's axis
    bay: IndexArray  # (element,): a label for the timber from one grid node or end to the next
    width: FloatArray  # (element, 2)
    depth: FloatArray  # (element, 2)
    curvature: FloatArray  # (element, 2): toward the top and toward the left, 1/m

    @property
    def lengths(self) -> FloatArray:
        """(element,): along the curved axis."""
        return np.diff(self.stations)[:, 0]

    @property
    def bay_lengths(self) -> FloatArray:
        """(bay,): the length between restraints. A splice or a shear block is none."""
        return np.asarray(np.bincount(self.bay, self.lengths), dtype=float)


class MemberMesh(NamedTuple):
    """The members as nodes and elements."""

    points: FloatArray  # (node, 3): the key points' nodes first
    surface: FloatArray  # (node, 3): each node's point on the master surface
    elements: Elements
    timber: Timber
    beside: IndexArray  # (key point, 2): the elements before and after it, or NO_ELEMENT


class _Segments(NamedTuple):
    first: IndexArray  # (segment,): the key point at its start; the next is at its end
    member: IndexArray  # (segment,)
    stations: FloatArray  # (segment, 2)
    nodes: IndexArray  # (segment, 2): of the frame
    lengths: FloatArray  # (segment,)
    is_tied: Mask  # (segment,): whether it ends at a tie, so that the ties have divided its bay already


class _Division(NamedTuple):
    segment: IndexArray  # (element,)
    member: IndexArray  # (element,)
    stations: FloatArray  # (element, 2)
    ends: IndexArray  # (element, 2): nodes
    beside: IndexArray  # as in `MemberMesh`


def mesh_members(framing: Framing, key_points: list[KeyPoint], settings: Settings) -> MemberMesh:
    """Divide the members between their key points, finely enough that the chords stand for the curves."""
    bundle = MemberBundle(framing.members)
    segments = _segments(key_points)
    turns = bundle_turns(bundle.axes)[:, :2]  # toward the top and the left, from each sample to the next
    counts = _division_counts(bundle, segments, turns, settings)
    _check_size(int(counts.sum()), settings)
    division = _divide(segments, counts, len(key_points))

    member_at_ends = np.stack([division.member, division.member], axis=1)
    frames = bundle.axes.at(member_at_ends, division.stations)
    width, depth, lift = bundle.sizes(member_at_ends, division.stations)
    tips = frames.points + lift[..., None] * frames.normals
    end_axes = np.stack([frames.tangents, frames.sides, frames.normals], axis=2)
    timber = Timber(
        member=division.member,
        stations=division.stations,
        bay=_bays(key_points, segments)[division.segment],
        width=width,
        depth=depth,
        curvature=_turn_between(bundle, turns, division.member, division.stations) / np.diff(division.stations),
    )
    return MemberMesh(
        points=_mean_at_nodes(division.ends, tips),
        surface=_surface_points(framing, key_points, division, frames.points, frames.normals),
        elements=_timber_elements(division.ends, tips, end_axes, timber, settings),
        timber=timber,
        beside=division.beside,
    )


def _segments(key_points: list[KeyPoint]) -> _Segments:
    members = np.array([key_point.member for key_point in key_points])
    stations = np.array([key_point.station for key_point in key_points])
    nodes = np.array([key_point.frame_node for key_point in key_points])
    first = np.flatnonzero(np.diff(members) == 0)
    both = np.stack([first, first + 1], axis=1)
    return _Segments(
        first=first,
        member=members[first],
        stations=stations[both],
        nodes=nodes[both],
        lengths=np.diff(stations)[first],
        is_tied=np.array([key_point.is_tied for key_point in key_points])[both].any(axis=1),
    )


def _turn_between(bundle: MemberBundle, turns: FloatArray, members: IndexArray, stations: FloatArray) -> FloatArray:
    """(n, 2): the sums of the samples' `turns` between pairs of stations (n, 2) on these members, rad."""
    cumulative = np.cumsum(np.vstack([[0, 0], turns]), axis=0)
    sums = []
    for angles in cumulative.T:
        at_ends = bundle.axes.interpolate(angles, members[:, None], stations)
        sums.append(np.diff(at_ends)[:, 0])
    return np.stack(sums, axis=1)


def _division_counts(bundle: MemberBundle, segments: _Segments, turns: FloatArray, settings: Settings) -> IndexArray:
    """How many elements each segment needs."""
    lengths = segments.lengths
    sizes = np.stack([bundle.depths, bundle.widths], axis=1)[segments.member]
    bends = _turn_between(bundle, np.abs(turns), segments.member, segments.stations)
    for_curvature = np.sqrt(lengths * norm(bends / sizes) / _CHORD_SHARE)
    needed = np.ceil(np.maximum(for_curvature, lengths / _LONGEST_ELEMENT))
    least = np.where((lengths > _SHORTEST_DIVIDED) & ~segments.is_tied, settings.structure.divisions, 1)
    counts = np.maximum(np.minimum(needed, _MOST_DIVISIONS), least).astype(int)
    # An even number, so that the middle of a bay is checked.
    return counts + counts % 2 * (counts > 1)


def _check_size(element_count: int, settings: Settings) -> None:
    if element_count > _MOST_ELEMENTS:
        raise InputError(
            f"The frame would have {element_count:,} timber elements, and the analysis takes {_MOST_ELEMENTS:,} at "
            f"most. Lower structure.divisions, which is {settings.structure.divisions} (2 is enough for most roofs), "
            "widen grid.spacing_m, or analyse the roof in parts."
        )


def _divide(segments: _Segments, counts: IndexArray, key_point_count: int) -> _Division:
    """The elements, with new nodes between them that are numbered after the key points'."""
    segment, place = expand(counts)
    element_lengths = (segments.lengths / counts)[segment, None]
    steps = place[:, None] + np.array([0, 1])
    stations = segments.stations[segment, :1] + element_lengths * steps

    is_first = place == 0
    is_last = place == counts[segment] - 1
    new_nodes = segments.nodes.max() + np.cumsum(~is_last)
    start_nodes = np.where(is_first, segments.nodes[segment, 0], np.roll(new_nodes, 1))
    end_nodes = np.where(is_last, segments.nodes[segment, 1], new_nodes)
    ends = np.stack([start_nodes, end_nodes], axis=1)

    beside = np.full((key_point_count, 2), NO_ELEMENT)
    beside[segments.first, 1] = np.flatnonzero(is_first)
    beside[segments.first + 1, 0] = np.flatnonzero(is_last)
    return _Division(segment, segments.member[segment], stations, ends, beside)


def _mean_at_nodes(ends: IndexArray, points: FloatArray) -> FloatArray:
    """(node, 3): the mean of the points (element, 2, 3) at the elements' ends that meet there."""
    nodes = ends.ravel()
    counts = np.bincount(nodes)
    return sum_by(nodes, points.reshape(-1, 3), len(counts)) / counts[:, None]


def _surface_points(
    framing: Framing, key_points: list[KeyPoint], division: _Division, on_axes: FloatArray, normals: FloatArray
) -> FloatArray:
    """(node, 3), from the points and normals (element, 2, 3) of the members' axes. A grid node has its own point."""
    under_surface = np.array([member.under_surface for member in framing.members])
    at_ends = on_axes + under_surface[division.member, None, None] * normals
    surface = _mean_at_nodes(division.ends, at_ends)

    on_grid = [key_point for key_point in key_points if key_point.grid_node != NO_GRID_NODE]
    nodes = np.array([key_point.frame_node for key_point in on_grid], dtype=int)
    points = [framing.grid.nodes[key_point.grid_node].point for key_point in on_grid]
    surface[nodes] = np.reshape(points, (-1, 3))
    return surface


def _timber_elements(
    ends: IndexArray, tips: FloatArray, end_axes: FloatArray, timber: Timber, settings: Settings
) -> Elements:
    grade = grade_of(settings)
    count = len(ends)
    return Elements(
        ends=ends,
        tips=tips,
        end_axes=end_axes,
        kinds=np.full(count, TIMBER),
        sections=rectangles(timber.width.mean(axis=1), timber.depth.mean(axis=1)),
        moduli=np.tile([grade.e_mean, grade.g_mean], (count, 1)),
        density=np.full(count, float(grade.density_mean)),
    )


def _bays(key_points: list[KeyPoint], segments: _Segments) -> IndexArray:
    """(segment,): its bay. Two segments are in one where they alone meet, and not at a grid node or a crease."""
    count = len(segments.first)
    # The segments' starts, then their ends.
    nodes = segments.nodes.T.ravel()
    key_point_of = np.append(segments.first, segments.first + 1)
    unrestrained = np.array([_is_unrestrained(key_point) for key_point in key_points])
    continues = unrestrained[key_point_of] & (np.bincount(nodes)[nodes] == 2)
    unmatched = -1 - np.arange(len(nodes))
    one, other = pairs_of_equals(np.where(continues, nodes, unmatched))
    return components(count, one % count, other % count)


def _is_unrestrained(key_point: KeyPoint) -> bool:
    """Whether it is only a splice, a shear block, or the point of a load or a support."""
    if key_point.grid_node != NO_GRID_NODE or key_point.restrains:
        return False
    return key_point.member_end is None or bool(key_point.at)
