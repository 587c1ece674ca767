"""Steel nodes: a round hub, and the ends of the members that stop against it. Lengths are in metres."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...geometry.indexing import pairs_of_equals
from ...geometry.vectors import UP, angle_between, cross, dot, reject, unit
from ...grid.values import Grid, Node
from ...settings import Settings
from ...units import MM_PER_M, FloatArray, IndexArray
from ..bundle import MemberBundle
from ..values import PLANAR_ORIENTATIONS, Fitting
from .bodies import prisms
from .faces import LEAST_SHALLOW, signs
from .tips import greatest_sizes_at, member_of, tip_frames, tip_members, tip_stations
from .values import EndPlanes

_HUB_SIDES = 24
_LEAST_ANGLE = 0.05  # rad between two members: keeps the hub's radius finite


class Hub(NamedTuple):
    """A node at which every member ends."""

    node: int  # its index
    tips: Sequence[int]


class _Arms(NamedTuple):
    """The member ends round all the hubs, hub by hub."""

    hub: IndexArray  # the index of the hub that each is at
    outward: FloatArray  # (n, 3): along the member, out of the timber
    to_hub: FloatArray  # (n, 3): the same, but square to the hub's axis
    corners: FloatArray  # (n, 4, 3): of the member's greatest section at its tip, from the node


class _Cylinders(NamedTuple):
    """The hubs' bodies."""

    centres: FloatArray  # (hub, 3): the nodes
    axes: FloatArray  # (hub, 3)
    radii: FloatArray
    bottoms: FloatArray  # along the axis, from the node
    tops: FloatArray


def steel_nodes(
    grid: Grid, bundle: MemberBundle, hubs: Sequence[Hub], settings: Settings
) -> tuple[EndPlanes, list[Fitting]]:
    """The planes of the ends round each hub, far enough out that no two members touch; and the hubs themselves."""
    nodes = [grid.nodes[hub.node] for hub in hubs]
    tips = np.concatenate([hub.tips for hub in hubs])
    tip_counts = [len(hub.tips) for hub in hubs]
    hub_of_tip = np.repeat(np.arange(len(hubs)), tip_counts)
    centres = np.array([node.point for node in nodes])
    axes = _hub_axes(grid, hubs, bundle, tips, hub_of_tip)
    arms = _arms(bundle, tips, hub_of_tip, centres, axes)

    clearance = settings.joints.clearance_mm / MM_PER_M
    radii = _radii(arms, axes, settings.joints.steel_node_radius_mm / MM_PER_M, clearance)
    face_points = centres[arms.hub] - (radii[arms.hub] + clearance)[:, None] * arms.to_hub
    cylinders = _cylinders(arms, face_points, centres, axes, radii)

    fittings = _fittings(nodes, _member_ids(bundle, hubs), cylinders, arms)
    return _end_planes(fittings, tips, face_points, arms.to_hub), fittings


def _hub_axes(
    grid: Grid, hubs: Sequence[Hub], bundle: MemberBundle, tips: IndexArray, hub_of_tip: IndexArray
) -> FloatArray:
    """In the sides of all a hub's members, where those are plane beams; and else along the surface's normal."""
    normals = np.array([grid.nodes[hub.node].normal for hub in hubs])
    is_planar = np.array([member.orientation in PLANAR_ORIENTATIONS for member in tip_members(bundle, tips)])
    all_planar = np.bincount(hub_of_tip, ~is_planar) == 0
    crossings = grid.plane_crossings[[hub.node for hub in hubs]]
    # A plane beam on a line that has no plane as a whole stands upright.
    in_sides = np.where(crossings.any(axis=1, keepdims=True), crossings, UP * signs(normals[:, 2:]))
    return np.where(all_planar[:, None], in_sides, normals)


def _arms(
    bundle: MemberBundle, tips: IndexArray, hub_of_tip: IndexArray, centres: FloatArray, axes: FloatArray
) -> _Arms:
    _, outward = tip_frames(bundle, tips)
    to_hub = unit(reject(outward, axes[hub_of_tip]))
    corners = bundle.corners(member_of(tips), tip_stations(bundle, tips), greatest_sizes_at(bundle, tips))
    return _Arms(hub_of_tip, outward, to_hub, corners - centres[hub_of_tip, None])


def _radii(arms: _Arms, axes: FloatArray, least_radius: float, clearance: float) -> FloatArray:
    """The radius of each hub at which every two of its members keep clear of the plane that halves their angle."""
    sideways = cross(axes[arms.hub], arms.to_hub)
    half_widths = np.abs(dot(arms.corners, sideways[:, None])).max(axis=1)
    first, second = pairs_of_equals(arms.hub)
    angles = np.maximum(angle_between(arms.to_hub[first], arms.to_hub[second]), _LEAST_ANGLE)
    wider = np.maximum(half_widths[first], half_widths[second])
    radii = np.full(len(axes), least_radius)
    np.maximum.at(radii, arms.hub[first], (wider + clearance) / np.tan(angles / 2))
    return radii


def _cylinders(
    arms: _Arms, face_points: FloatArray, centres: FloatArray, axes: FloatArray, radii: FloatArray
) -> _Cylinders:
    """Each hub reaches from the lowest corner of its members' end faces to the highest."""
    corner_to_face = face_points[:, None] - centres[arms.hub, None] - arms.corners
    cosines = np.maximum(dot(arms.outward, arms.to_hub), LEAST_SHALLOW)
    along_member = dot(corner_to_face, arms.to_hub[:, None]) / cosines[:, None]
    face_corners = arms.corners + along_member[..., None] * arms.outward[:, None]
    heights = dot(face_corners, axes[arms.hub, None])
    bottoms = np.full(len(centres), np.inf)
    tops = np.full(len(centres), -np.inf)
    np.minimum.at(bottoms, arms.hub, heights.min(axis=1))
    np.maximum.at(tops, arms.hub, heights.max(axis=1))
    return _Cylinders(centres, axes, radii, bottoms, tops)


def _member_ids(bundle: MemberBundle, hubs: Sequence[Hub]) -> list[tuple[str, ...]]:
    """The ids of the members at each hub, in the order of its tips."""
    member_ids = []
    for hub in hubs:
        members = [bundle.members[tip // 2] for tip in hub.tips]
        member_ids.append(tuple(member.id for member in members))
    return member_ids


def _end_planes(hubs: list[Fitting], tips: IndexArray, points: FloatArray, normals: FloatArray) -> EndPlanes:
    """Each end has all the other members at its hub for mates."""
    node_ids = []
    mates = []
    for hub in hubs:
        for member_id in hub.members:
            node_ids.append(hub.at)
            mates.append(tuple(other for other in hub.members if other != member_id))
    return EndPlanes("steel-node", tips, points, normals, node_ids, mates)


def _fittings(
    nodes: list[Node], member_ids: list[tuple[str, ...]], cylinders: _Cylinders, arms: _Arms
) -> list[Fitting]:
    first_arms = np.searchsorted(arms.hub, np.arange(len(nodes)))
    references = arms.to_hub[first_arms]
    bases = cylinders.centres + cylinders.bottoms[:, None] * cylinders.axes
    lids = cylinders.centres + cylinders.tops[:, None] * cylinders.axes
    corners = prisms(bases, lids, references, cylinders.radii, _HUB_SIDES)
    fitting_axes = np.stack([references, cylinders.axes], axis=1)
    diameters = (2 * cylinders.radii).tolist()
    heights = (cylinders.tops - cylinders.bottoms).tolist()
    return [
        Fitting(
            id=f"{node.id}-hub",
            kind="steel-node",
            at=node.id,
            members=member_ids[row],
            size=(diameters[row], diameters[row], heights[row]),
            corners=corners[row],
            base=bases[row],
            axes=fitting_axes[row],
        )
        for row, node in enumerate(nodes)
    ]
