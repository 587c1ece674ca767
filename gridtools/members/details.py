"""What two of the orientations leave for other trades: upstands on `planar` beams, node angles for `faceted` ones."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..geometry.vectors import cross, dot, reject, unit
from ..settings import Settings
from ..units import MM_PER_M, FloatArray
from .values import Framing, Member

_COUNT_ROUNDING = 1e-6  # of a spacing: a beam that is longer by no more than this gets no further upstand
_ANGLE_ROUNDING = 1e-12  # rad: keeps an angle of just under 0 from becoming a full turn


class Upstand(NamedTuple):
    """A block from a beam's square top to the skin. Lengths are in metres."""

    member: str
    station: float  # on the member's axis
    left: float  # its height at the member's left edge
    height: float  # at mid-width
    right: float
    bevel: float  # rad, of its top; positive where that rises to the left
    width: float


class NodeAngles(NamedTuple):
    """How a member leaves a node, against the surface's tangent plane there. In radians."""

    node: str
    member: str
    horizontal: float  # anticlockwise about the normal, from the node's first member
    vertical: float  # above the tangent plane
    twist: float  # of the section from upright, right-handed about the direction that the member leaves in


class _HubEnd(NamedTuple):
    """A faceted member's end at a steel node."""

    node: str
    member: Member
    sign: int  # 1 if its axis runs away from the node, else -1


def upstands(framing: Framing, settings: Settings) -> tuple[float, list[Upstand]]:
    """How far the skin must lie over the master surface to clear every beam's corner, and the upstands under it.

    Only `planar` beams have upstands. The distance is in metres, along the surface's normal.
    """
    on_top = [member for member in framing.members if member.course == framing.courses - 1 or member.is_edge_beam]
    beams = [member for member in on_top if member.orientation == "planar" and member.workable]
    if not beams:
        return 0.0, []
    corner_heights = np.concatenate([_corner_heights(beam) for beam in beams])
    skin_offset = max(float(corner_heights.max()), 0.0)
    spacing = settings.beam.upstand_spacing_mm / MM_PER_M
    blocks = []
    for beam in beams:
        blocks += _upstands_on(beam, skin_offset, spacing)
    return skin_offset, blocks


def _corner_heights(beam: Member) -> FloatArray:
    """How far the beam's higher top corner stands out of the master surface, at each sample and each knot."""
    sizes = beam.sizes(np.append(beam.axis.stations, beam.knots))
    slopes_at_knots = np.interp(beam.knots, beam.axis.stations, beam.cross_slopes)
    slopes = np.append(beam.cross_slopes, slopes_at_knots)
    along_depth = sizes.top - beam.under_surface + sizes.width / 2 * np.abs(slopes)
    return along_depth / np.hypot(1, slopes)


def _upstands_on(beam: Member, skin_offset: float, spacing: float) -> list[Upstand]:
    """One in the middle of each of the beam's equal parts, which are at most `spacing` long."""
    count = int(np.ceil(beam.length / spacing - _COUNT_ROUNDING))
    stations = (np.arange(count) + 0.5) * beam.length / count
    slopes = np.interp(stations, beam.axis.stations, beam.cross_slopes)
    sizes = beam.sizes(stations)
    heights = skin_offset * np.hypot(1, slopes) + beam.under_surface - sizes.top
    rise_to_left = slopes * sizes.width / 2
    left_heights = heights + rise_to_left
    right_heights = heights - rise_to_left
    columns = [stations, left_heights, heights, right_heights, np.arctan(slopes), sizes.width]
    return [Upstand(beam.id, *row) for row in np.stack(columns, axis=1).tolist()]


def node_angles(framing: Framing) -> list[NodeAngles]:
    """The angles of each faceted member's end at a steel node, in the order of the nodes' ids."""
    ends = _hub_ends(framing)
    if not ends:
        return []
    normal_at = {node.id: node.normal for node in framing.grid.nodes}
    node_ids = [end.node for end in ends]
    normals = np.array([normal_at[node] for node in node_ids])
    leaving = np.array([end.member.axis.tangents[0] * end.sign for end in ends])
    ups = np.array([end.member.axis.normals[0] for end in ends])

    in_tangent_plane = unit(reject(leaving, normals))
    first_at_node = np.searchsorted(node_ids, node_ids)
    horizontal = _angle_about(normals, in_tangent_plane[first_at_node], in_tangent_plane)
    horizontal = (horizontal + _ANGLE_ROUNDING) % (2 * np.pi)
    vertical = np.arcsin(np.clip(dot(leaving, normals), -1, 1))
    upright = unit(reject(normals, leaving))
    twist = _angle_about(leaving, upright, ups)

    rows = np.stack([horizontal, vertical, twist], axis=1).tolist()
    return [NodeAngles(end.node, end.member.id, *row) for end, row in zip(ends, rows)]


def _hub_ends(framing: Framing) -> list[_HubEnd]:
    ends = []
    for member in framing.members:
        if member.orientation != "faceted":
            continue
        for cut in member.cuts:
            if cut.kind == "steel-node":
                ends.append(_HubEnd(cut.at, member, -1 if cut.end else 1))
    return sorted(ends, key=lambda end: end.node)


def _angle_about(axes: FloatArray, start: FloatArray, end: FloatArray) -> FloatArray:
    """The right-handed angle about each axis from one unit vector to another, from -π to π. All are (n, 3)."""
    sines = dot(cross(start, end), axes)
    return np.arctan2(sines, dot(start, end))
