"""Laps whose walls are shaped for the direction that the upper member comes in along. Lengths are in metres.

A wall that would run into the mate is turned about the mate's edge at the notch's mouth, until it holds that direction.
The member then keeps a wedge of timber, and the mate loses as much from the side of its neck: that cut is its cheek.
Arrays have a row for each node.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...geometry.vectors import cross, dot, reject, unit
from ...units import FloatArray, IndexArray, Mask
from ..play import USED_SLACK
from ..values import Cut, Plane
from .bodies import hexahedra
from .faces import LEAST_OBLIQUE, edge_stations, signed_floor
from .stacks import Stacks
from .values import MemberCut, NotchFaces

_NEGLIGIBLE = 2e-4  # m
_PAST_EDGE = 0.1  # of the depth: how far a cheek's waste runs on where it has come out of the side


class _TurnedWall(NamedTuple):
    """The one wall of each notch that is turned, if any."""

    is_turned: Mask
    is_second: Mask  # which of the two it is
    cheek: Plane  # the face that it leaves on the mate, with its normal out of the mate
    wall: Plane
    far_wall: Plane  # parallel to it, and clear of the mate's whole depth
    leans: FloatArray  # the sine of the angle that it is turned by


class Cheeks(NamedTuple):
    """The cheeks that the member in one place of each stack has for one mate."""

    place: int
    mate_place: int
    opens: int  # 1 if its notch for that mate opens upward, and -1 if downward
    is_cut: Mask
    first: Plane
    second: Plane
    floor: Plane


def skewed(
    stacks: Stacks, lower: NotchFaces, upper: NotchFaces, directions: FloatArray, clearance: float, play: float
) -> tuple[NotchFaces, NotchFaces, list[Cheeks]]:
    """The two notches of each lap with their walls turned, and the cheeks of both members.

    The upper member lifts off along `directions` (node, 3); where that is zero, nothing changes.
    """
    in_lower = _turned_wall(stacks, lower, -directions, clearance, play)
    in_upper = _turned_wall(stacks, upper, directions, clearance, play)
    # Where both are turned, the two wedges would sweep through each other at one corner. The thinner cheek runs on.
    lower_runs_on = in_upper.leans < in_lower.leans
    cheeks = []
    turned_notches = []
    for notches, turned, mates_wall, runs_on in (
        (lower, in_lower, in_upper, lower_runs_on),
        (upper, in_upper, in_lower, ~lower_runs_on),
    ):
        first, second = _with_wall(notches, turned, turned.wall)
        is_skewed = notches.is_skewed | turned.is_turned
        turned_notches.append(notches._replace(first=first, second=second, is_skewed=is_skewed))
        place, mate_place = notches.places
        mates_corners = _corners_on(stacks, mate_place, mates_wall.cheek)
        upright = notches._replace(first=_clear_of(notches.first, mates_corners))
        upright = upright._replace(second=_clear_of(notches.second, mates_corners))
        ends = _with_wall(upright, turned, _chosen(runs_on, _clear_of(turned.far_wall, mates_corners), turned.wall))
        cheeks.append(Cheeks(place, mate_place, notches.opens, mates_wall.is_turned, *ends, mates_wall.cheek))
    return turned_notches[0], turned_notches[1], cheeks


def _corners_on(stacks: Stacks, place: int, planes: Plane) -> FloatArray:
    """The points (node, 4, 3) where the long edges of the member in this place meet a plane at each node."""
    which = stacks.which[:, place]
    corners, _ = stacks.bundle.edges(which, edge_stations(stacks.bundle, which, stacks.stations[:, place], planes))
    return corners


def _clear_of(walls: Plane, corners: FloatArray) -> Plane:
    """The walls, moved back to any of the mate's corners (node, 4, 3) that stand past them.

    A notch's wall clears only its own half of the mate's depth. A twisted mate may stand out further in the other.
    """
    protrusions = dot(walls.point[:, None] - corners, walls.normal[:, None]).max(axis=1)
    shifts = np.where(protrusions > _NEGLIGIBLE, protrusions, 0)
    return Plane(walls.point - shifts[:, None] * walls.normal, walls.normal)


def _turned_wall(stacks: Stacks, notches: NotchFaces, moves: FloatArray, clearance: float, play: float) -> _TurnedWall:
    """For notches whose member comes off its mate along `moves`."""
    place, mate_place = notches.places
    is_second = dot(notches.second.normal, moves) > dot(notches.first.normal, moves)
    upright = _chosen(is_second, notches.second, notches.first)
    leans = dot(upright.normal, moves)
    depths = stacks.bundle.sizes(stacks.which[:, place], stacks.stations[:, place]).depth
    is_turned = leans > USED_SLACK * 2 * play / depths

    mate = stacks.frames_of(mate_place)
    hinges = unit(reject(mate.tangents, upright.normal))
    across_hinges = unit(reject(moves, hinges))
    outward = -unit(reject(upright.normal, across_hinges))
    on_side = upright.point + clearance * upright.normal
    up_side = unit(cross(upright.normal, hinges))
    rises = signed_floor(dot(up_side, mate.normals), LEAST_OBLIQUE)

    def edge_at(heights: FloatArray) -> FloatArray:
        to_height = heights - dot(on_side - mate.points, mate.normals)
        return on_side + (to_height / rises)[:, None] * up_side

    mouth_edges = edge_at(notches.mouth_heights)
    far_edges = edge_at(_far_heights(stacks, mate_place, notches.opens))
    return _TurnedWall(
        is_turned=is_turned,
        is_second=is_second,
        cheek=Plane(mouth_edges, outward),
        wall=Plane(mouth_edges + clearance * outward, -outward),
        far_wall=Plane(far_edges + clearance * outward, -outward),
        leans=leans * is_turned,
    )


def _far_heights(stacks: Stacks, mate_place: int, opens: int) -> FloatArray:
    """Over the mate's axis: its face that lies furthest from the mouth of a notch that opens this way."""
    which = stacks.which[:, mate_place]
    stations = stacks.stations[:, mate_place]
    sizes = stacks.bundle.sizes(which, stations)
    if opens > 0:
        return sizes.bottom
    return sizes.top + np.abs(stacks.bundle.bevels(which, stations)) * sizes.width / 2


def _with_wall(notches: NotchFaces, turned: _TurnedWall, wall: Plane) -> tuple[Plane, Plane]:
    """The first and the second wall, with `wall` for the one that is turned."""
    first = _chosen(turned.is_turned & ~turned.is_second, wall, notches.first)
    second = _chosen(turned.is_turned & turned.is_second, wall, notches.second)
    return first, second


def _chosen(condition: Mask, planes: Plane, others: Plane) -> Plane:
    return Plane(*(np.where(condition[:, None], own, other) for own, other in zip(planes, others)))


def wedge_widths(stacks: Stacks, cheeks: Cheeks, levels: FloatArray) -> FloatArray:
    """What the cheeks take from the right and the left of their member (node, 2), at a level on each node's axis."""
    frames = stacks.frames_of(cheeks.place)
    widths = stacks.bundle.sizes(stacks.which[:, cheeks.place], stacks.stations[:, cheeks.place]).width
    leftward = dot(cheeks.floor.normal, frames.sides)
    # Along the level to the side that is cut.
    to_side = reject(frames.sides, stacks.normals)
    to_side /= np.maximum(dot(to_side, frames.sides), LEAST_OBLIQUE**2)[:, None]
    on_side = stacks.at(levels) + (np.sign(leftward) * widths / 2)[:, None] * to_side
    cut_off = dot(on_side - cheeks.floor.point, cheeks.floor.normal) / np.maximum(np.abs(leftward), LEAST_OBLIQUE)
    cut_off = np.maximum(cut_off, 0) * cheeks.is_cut
    return np.column_stack([cut_off * (leftward < 0), cut_off * (leftward > 0)])


def cheek_cuts(stacks: Stacks, cheeks: Cheeks, floor_levels: FloatArray) -> list[MemberCut]:
    """The cheeks that are needed, as cuts. `floor_levels` are those of their laps' floors."""
    rows: IndexArray = np.flatnonzero(cheeks.is_cut)
    if not len(rows):
        return []
    which = stacks.which[:, cheeks.place]
    stations = stacks.stations[:, cheeks.place]
    edges = [edge_stations(stacks.bundle, which, stations, wall) for wall in (cheeks.first, cheeks.second)]
    all_edges = np.stack(edges, axis=1)
    waste = _cheek_waste(stacks, cheeks)
    wedges = wedge_widths(stacks, cheeks, floor_levels).tolist()
    mate_ids = stacks.member_ids(cheeks.mate_place)
    planes = (cheeks.first, cheeks.second, cheeks.floor)
    cuts = []
    for row in rows.tolist():
        cut = Cut(
            kind="cheek",
            at=stacks.ids[row],
            mates=(mate_ids[row],),
            station=float(stations[row]),
            faces=tuple(Plane(plane.point[row], plane.normal[row]) for plane in planes),
            edge_stations=all_edges[row],
            corners=waste[row],
            wedges=(wedges[row][0], wedges[row][1]),
        )
        cuts.append(MemberCut(int(which[row]), cut))
    return cuts


def _cheek_waste(stacks: Stacks, cheeks: Cheeks) -> FloatArray:
    """The corners (node, 8, 3) of a body from where each cheek comes out of the side, to past the notch's mouth."""
    which = stacks.which[:, cheeks.place]
    widths = stacks.bundle.widths[which, None]
    depths = stacks.bundle.depths[which, None]
    frames = stacks.frames_of(cheeks.place)
    floor = cheeks.floor
    to_mouth = cheeks.opens * frames.normals
    thin_end = Plane(floor.point - _PAST_EDGE * depths * to_mouth, to_mouth)
    thick_end = Plane(floor.point + (depths + widths) * to_mouth, to_mouth)
    outward = np.sign(dot(floor.normal, frames.sides))[:, None] * frames.sides
    outside = Plane(frames.points + widths * outward, outward)
    pairs = ((cheeks.first, cheeks.second), (floor, outside), (thin_end, thick_end))
    return hexahedra(frames.points, pairs)
