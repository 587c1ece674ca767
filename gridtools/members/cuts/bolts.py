"""The bolt through each lap and woven node: the size that the timber has room for, its hole, and its washers' seats.

Lengths are in metres, and arrays have a row for each node. Places and levels are those of `Stacks`.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...findings import Finding, finding
from ...geometry.vectors import dot
from ...joints.components.node_bolts import bolt_distances, bolt_hole, seat_diameter, smaller_holes, thread_in
from ...settings import Settings
from ...units import MM, FloatArray, Mask
from ..values import END, FLOOR, Cut, WasherSeat
from ..washer_faces import WasherFaces
from .bodies import prisms
from .faces import LEAST_GLANCING
from .stacks import Stacks
from .values import MemberCut

_HOLE_SIDES = 12
_NEAR_END = 1.5  # m along the axis: further off, a curved member may cross the plane of its end
_SIDE_TOLERANCE = 0.237 * MM
_DEEPEST_SEAT = 2 / 3  # of the timber that it is cut in
_LOWEST = 0


class _Room(NamedTuple):
    """The least distances (node,) from the bolt's axis to the faces of any of its members."""

    along: FloatArray  # the grain, to an end
    across: FloatArray  # the grain, to a skew end
    square: FloatArray  # to an end, by the shortest way
    side: FloatArray


class _Bearing(NamedTuple):
    """The timber that the lower or the upper washers lie on."""

    place: int
    faces: WasherFaces
    thickness: float | FloatArray
    in_lath: bool


def bolt_holes(
    stacks: Stacks, at_ends: Sequence[MemberCut], notches: Sequence[MemberCut], settings: Settings
) -> tuple[list[MemberCut], list[Finding]]:
    """One hole through all the members of each node, along the line where their middle planes cross.

    Near one of the members' end cuts, `at_ends`, or a cheek among their `notches`, an unset size is reduced. A node
    with no room has a finding instead.
    """
    if settings.joints.bolt_hole_mm == 0:
        return [], []
    room = _room(stacks, at_ends)
    room = room._replace(side=np.minimum(room.side, _to_cheeks(stacks, notches)))
    bearings = _bearings(stacks, settings)
    diameters = _diameters(stacks, room, bearings, settings)
    seat_radii = np.array([seat_diameter(thread_in(hole)) / 2 if hole else 0.0 for hole in diameters.tolist()])
    washers = [(bearing.place, bearing.faces.seats(seat_radii, bearing.in_lath)) for bearing in bearings]

    # The waste runs on, so as to leave a face that it passes through at a slant.
    margin = stacks.bundle.widths.max()
    under_all = stacks.at(stacks.bottoms.min(axis=1) - margin)
    over_all = stacks.at(stacks.tops.max(axis=1) + margin)
    waste = prisms(under_all, over_all, stacks.frames.sides[:, 0], diameters / 2, _HOLE_SIDES)
    holes = []
    for place in range(stacks.count):
        holes += _holes_in(stacks, place, waste, diameters, [seats for holder, seats in washers if holder == place])
    findings = [_no_bolt(stacks, row, room, settings) for row in np.flatnonzero(diameters == 0).tolist()]
    return holes, findings


def _room(stacks: Stacks, at_ends: Sequence[MemberCut]) -> _Room:
    bundle = stacks.bundle
    points, normals, stations, outward = _end_planes(len(bundle.members), at_ends)
    levels = np.stack([stacks.bottoms, stacks.tops], axis=-1)
    # (node, place, bottom and top, 3)
    pierced = stacks.points[:, None, None] + levels[..., None] * stacks.axes[:, None, None]
    frames = stacks.frames
    off_middle = np.abs(dot(pierced - frames.points[:, :, None], frames.sides[:, :, None])).max(axis=2)
    to_side = bundle.sizes(stacks.which, stacks.stations).width / 2 - off_middle

    # (node, place, end cut)
    normals = normals[stacks.which]
    inside = dot(points[stacks.which][:, :, :, None] - pierced[:, :, None], normals[:, :, :, None]).min(axis=3)
    to_end = (stations[stacks.which] - stacks.stations[..., None]) * outward[stacks.which]
    inside = np.where(to_end < _NEAR_END, inside, np.inf)
    along = inside / np.maximum(np.abs(dot(normals, frames.tangents[:, :, None])), LEAST_GLANCING)
    across = inside / np.maximum(np.abs(dot(normals, frames.sides[:, :, None])), LEAST_GLANCING)
    return _Room(along.min(axis=(1, 2)), across.min(axis=(1, 2)), inside.min(axis=(1, 2)), to_side.min(axis=1))


def _to_cheeks(stacks: Stacks, notches: Sequence[MemberCut]) -> FloatArray:
    """(node,): from the bolt's axis to the nearest cheek, at the face of the neck where that is deepest."""
    distances = np.full(len(stacks.ids), np.inf)
    row_of = {node: row for row, node in enumerate(stacks.ids)}
    cheeks = [(member, cut) for member, cut, _ in notches if cut.kind == "cheek" and cut.at in row_of]
    if not cheeks:
        return distances
    floors = defaultdict(list)
    for member, cut, _ in notches:
        if cut.kind == "lap":
            floors[member, cut.at].append(cut.faces[FLOOR])
    # Each cheek with each floor of its member at its node.
    pairs = [(number, floor) for number, (member, cut) in enumerate(cheeks) for floor in floors[member, cut.at]]
    numbers = np.array([number for number, _ in pairs])
    rows = np.array([row_of[cut.at] for _, cut in cheeks])
    points, normals = np.array([cut.faces[FLOOR] for _, cut in cheeks])[numbers].swapaxes(0, 1)
    floor_points, floor_normals = np.array([floor for _, floor in pairs]).swapaxes(0, 1)
    # A floor's point lies on the bolt's axis. The neck ends at the deepest of the floors that face as the cheek does.
    axes = stacks.axes[rows[numbers]]
    rises = dot(normals, axes)
    across = dot(points - floor_points, normals) / np.sqrt(1 - rises**2)
    by_cheek = np.full(len(cheeks), -np.inf)
    np.maximum.at(by_cheek, numbers, np.where(rises * dot(floor_normals, axes) > 0, across, -np.inf))
    np.minimum.at(distances, rows, np.where(np.isfinite(by_cheek), by_cheek, np.inf))
    return distances


def _end_planes(count: int, at_ends: Sequence[MemberCut]) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """(member, end cut, ...): point, normal, station, and 1 at an end or -1 at a start. Spares lie far off."""
    most = max(Counter(member_cut.member for member_cut in at_ends).values())
    points = np.zeros((count, most, 3))
    normals = np.zeros((count, most, 3))
    stations = np.full((count, most), np.inf)
    outward = np.ones((count, most))
    filled = [0] * count
    for member, cut, _ in at_ends:
        slot = member, filled[member]
        points[slot], normals[slot] = cut.faces[0]
        stations[slot] = cut.station
        outward[slot] = 1 if cut.end == END else -1
        filled[member] += 1
    return points, normals, stations, outward


def _bearings(stacks: Stacks, settings: Settings) -> list[_Bearing]:
    """The lowest member's underside; and the highest one's top, or that of a lath, which is flush with the lowest."""
    is_woven = settings.members.system == "woven"
    has_lath = not is_woven and settings.joints.lap != "plain" and stacks.count == 2
    lath = settings.joints.lath_thickness_mm * MM if has_lath else 0.0
    depths = stacks.bundle.sizes(stacks.which, stacks.stations).depth
    in_one_lap = stacks.count / settings.members.layers
    kept = depths if is_woven else depths - depths.min(axis=1, keepdims=True) * (1 - 1 / in_one_lap)
    top = _LOWEST if has_lath else stacks.count - 1
    under = WasherFaces(
        stacks.bundle, stacks.which[:, _LOWEST], stacks.stations[:, _LOWEST], stacks.points, stacks.axes
    )
    over = WasherFaces(stacks.bundle, stacks.which[:, top], stacks.stations[:, top], stacks.points, -stacks.axes)
    return [
        _Bearing(_LOWEST, under, np.maximum(kept[:, _LOWEST] - lath, 0), False),
        _Bearing(top, over, lath or kept[:, top], has_lath),
    ]


def _diameters(stacks: Stacks, room: _Room, bearings: Sequence[_Bearing], settings: Settings) -> FloatArray:
    """Of each node's hole; 0 for none. The user's size is never reduced, and a narrow member does not stop it."""
    is_loaded = settings.members.system == "woven"
    is_given = settings.joints.bolt_hole_mm is not None
    widths = np.round(stacks.bundle.sizes(stacks.which, stacks.stations).width.min(axis=1), 3)
    usual = np.array([bolt_hole(width, is_loaded, settings) for width in widths.tolist()])
    diameters = np.zeros(len(usual))
    for first in np.unique(usual).tolist():
        for hole in [first] if is_given else [first, *smaller_holes(first)]:
            fits = _has_room(thread_in(hole), is_loaded, room, bearings)
            if not is_given:
                fits &= room.side > bolt_distances(thread_in(hole), is_loaded).edge - _SIDE_TOLERANCE
            diameters[fits & (usual == first) & (diameters == 0)] = hole
    return diameters


def _has_room(thread: float, is_loaded: bool, room: _Room, bearings: Sequence[_Bearing]) -> Mask:
    """Whether a bolt keeps its distances from the ends, and its washers' seats leave enough timber."""
    least = bolt_distances(thread, is_loaded)
    radius = seat_diameter(thread) / 2
    fits: Mask = (room.along >= least.end) & (room.across >= least.edge) & (room.square >= radius)
    for bearing in bearings:
        fits &= bearing.faces.deepest(radius) <= _DEEPEST_SEAT * bearing.thickness
    return fits


def _no_bolt(stacks: Stacks, row: int, room: _Room, settings: Settings) -> Finding:
    is_woven = settings.members.system == "woven"
    outcome = "nothing joins its flanges, in the analysis either" if is_woven else "only its notches hold it"
    distance = float(min(room.along[row], room.across[row]))
    message = "It lies too near a member's end for a bolt"
    if distance > stacks.bundle.widths[stacks.which[row]].max():
        message = "Its timber is too narrow for a bolt, or too thin for a washer's seat on this slope"
    return finding("no-bolt", stacks.ids[row], stacks.points[row], f"{message}, so {outcome}.")


def _holes_in(
    stacks: Stacks, place: int, waste: FloatArray, diameters: FloatArray, washers: Sequence[list[WasherSeat]]
) -> list[MemberCut]:
    """The hole in the member in one place of each stack. `washers` has a list for each that lies on that member."""
    entries = stacks.at(stacks.bottoms[:, place])
    exits = stacks.at(stacks.tops[:, place])
    hole_axes = np.stack([entries, exits], axis=1)
    other_places = [other for other in range(stacks.count) if other != place]
    mates = list(zip(*map(stacks.member_ids, other_places)))
    stations = stacks.stations[:, place].tolist()
    no_edges = np.zeros((0, 4))
    holes = []
    for row, (member, diameter) in enumerate(zip(stacks.which[:, place].tolist(), diameters.tolist())):
        if not diameter:
            continue
        cut = Cut(
            kind="hole",
            at=stacks.ids[row],
            mates=mates[row],
            station=stations[row],
            faces=(),
            edge_stations=no_edges,
            corners=waste[row],
            axis=hole_axes[row],
            diameter=diameter,
            washers=tuple(seats[row] for seats in washers),
        )
        holes.append(MemberCut(member, cut))
    return holes
