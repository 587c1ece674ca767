"""The notches where members pass each other: half laps, three-way laps and the seats of laths.

Lengths are in metres, and arrays have a row for each node. Places and levels are those of `Stacks`.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...geometry.vectors import dot, reject, unit
from ...settings import Settings
from ...units import MM_PER_M, FloatArray
from ..play import play_of
from ..values import Cut, Plane
from .bodies import hexahedra
from .faces import LEAST_GLANCING, LEAST_SHALLOW, SidePatches, clearing_planes, edge_stations, signs
from .skewed_laps import Cheeks, cheek_cuts, skewed, wedge_widths
from .stacks import Stacks
from .values import MemberCut, NotchFaces

_LOWER, _UPPER = range(2)  # the places in a lap of two members
_OPENS_UP = 1
_OPENS_DOWN = -1
_NOTCH_LENGTH = 0.3  # m each way from a node, within which a tapered member's greatest section counts
_LEAST_WALL_HEIGHT = 1e-3  # m: a lower patch would give its plane no direction
# A notch's waste must stand out of the timber however the member leans. It runs to each side by a width and this many
# depths, and up from the floor by these many depths and widths.
_SIDE_DEPTHS = 0.2
_MOUTH_DEPTHS = 1.2
_MOUTH_WIDTHS = 2


class _Notches(NamedTuple):
    """A notch in the member in one place of each stack."""

    kind: str
    faces: NotchFaces
    depth_left: FloatArray  # of timber, at mid-width
    wedges: FloatArray | None = None  # (node, 2), as in `Cut`
    has_mate: bool = True  # the seat that holds a lath has none


def lap_cuts(stacks: Stacks, directions: FloatArray, settings: Settings) -> list[MemberCut]:
    """A notch in each member for each other one, their cheeks, and the seats of laths if joints.lap asks for them.

    Each member keeps an equal part of the height that they all share. `directions` are from `lap_directions`.
    """
    seats = None
    if settings.joints.lap != "plain" and stacks.count == 2:
        seats = _seat_levels(stacks, settings)
    floors, depths_left = _share_height(stacks, seats)
    clearance = settings.joints.clearance_mm / MM_PER_M
    all_faces = []
    all_cheeks = []
    for lower, upper in combinations(range(stacks.count), 2):
        under = _notch_faces(stacks, lower, upper, floors[:, upper], _OPENS_UP, clearance)
        over = _notch_faces(stacks, upper, lower, floors[:, upper], _OPENS_DOWN, clearance)
        ways = directions[stacks.which[:, upper]]
        if ways.any():
            under, over, cheeks = skewed(stacks, under, over, ways, clearance, play_of(settings))
            all_cheeks += cheeks
        all_faces += [under, over]

    wedges = _neck_wedges(stacks, all_cheeks, floors)
    cuts = []
    for faces in all_faces:
        place, _ = faces.places
        cuts += _notch_cuts(stacks, _Notches("lap", faces, depths_left[:, place], wedges[:, place]))
    for cheeks_of_one in all_cheeks:
        upper = max(cheeks_of_one.place, cheeks_of_one.mate_place)
        cuts += cheek_cuts(stacks, cheeks_of_one, floors[:, upper])
    if seats is not None:
        cuts += _notch_cuts(stacks, _lath_seats(stacks, seats, settings))
        cuts += _notches_under_laths(stacks, seats, depths_left[:, _UPPER], clearance)
    return cuts


def _neck_wedges(stacks: Stacks, all_cheeks: list[Cheeks], floors: FloatArray) -> FloatArray:
    """The most that each member's neck loses on its right and its left (node, place, 2).

    A cheek is widest at the face of the neck that its mate lies on.
    """
    wedges = np.zeros((*stacks.which.shape, 2))
    for cheeks in all_cheeks:
        place = cheeks.place
        levels = floors[:, place + 1 if cheeks.opens == _OPENS_UP else place]
        wedges[:, place] = np.maximum(wedges[:, place], wedge_widths(stacks, cheeks, levels))
    return wedges


def _seat_levels(stacks: Stacks, settings: Settings) -> FloatArray:
    """The level of each lath's underside. Its top is flush with the lower member's."""
    thickness = settings.joints.lath_thickness_mm / MM_PER_M
    cosines = np.maximum(dot(stacks.axes, stacks.normals), LEAST_SHALLOW)
    return stacks.tops[:, _LOWER] - thickness / cosines


def _share_height(stacks: Stacks, seats: FloatArray | None) -> tuple[FloatArray, FloatArray]:
    """The level of the floor under each member, and the depth of timber that it keeps. Both are (node, place)."""
    bottom = stacks.bottoms.max(axis=1)
    top = stacks.tops.min(axis=1)
    shared = top - bottom
    places = np.arange(stacks.count)
    floors = bottom[:, None] + shared[:, None] * places / stacks.count
    highest = stacks.tops[:, -1]
    if seats is not None:
        # The lower member and its lath together keep half of the shared height.
        floors[:, _UPPER] = np.minimum(seats, top) - shared / 2
        highest = np.minimum(seats, highest)
    kept_from = np.column_stack([stacks.bottoms[:, 0], floors[:, 1:]])
    kept_to = np.column_stack([floors[:, 1:], highest])
    cosines = dot(stacks.axes[:, None], stacks.frames.normals)
    return floors, (kept_to - kept_from) * cosines


def _notch_faces(
    stacks: Stacks, place: int, mate_place: int, floor_levels: FloatArray, opens: int, clearance: float
) -> NotchFaces:
    """The walls and the floor of the notch in one member for another, open upward (1) or downward (-1)."""
    floor = Plane(stacks.at(floor_levels), opens * stacks.normals)
    patches = _mate_patches(stacks, place, mate_place, floor.point, opens)
    away = -opens * stacks.axes
    # The mate's side that faces back along the member is met first.
    first_side = -signs(dot(stacks.frames_of(mate_place).sides, stacks.frames_of(place).tangents))
    first = clearing_planes(stacks.bundle, patches, first_side, away)
    second = clearing_planes(stacks.bundle, patches, -first_side, away)
    return NotchFaces(
        places=(place, mate_place),
        opens=opens,
        first=Plane(first.points + clearance * first.normals, -first.normals),
        second=Plane(second.points + clearance * second.normals, -second.normals),
        floor=floor,
        mouth_heights=patches.heights[:, 1],
        gaps=np.maximum(first.gaps, second.gaps),
        is_skewed=second.splayed,
    )


def _mate_patches(stacks: Stacks, place: int, mate_place: int, floor_points: FloatArray, opens: int) -> SidePatches:
    """The part of the mate's sides that lies in the notch: across the member, and from the floor to the mouth."""
    mates = stacks.which[:, mate_place]
    mate_stations = stacks.stations[:, mate_place]
    mate_frames = stacks.frames_of(mate_place)
    mate_sizes = stacks.bundle.sizes_around(mates, mate_stations, _NOTCH_LENGTH)
    sizes = stacks.bundle.sizes_around(stacks.which[:, place], stacks.stations[:, place], _NOTCH_LENGTH)

    mouth_levels = stacks.tops if opens == _OPENS_UP else stacks.bottoms
    mouth_points = stacks.at(mouth_levels[:, place])
    floor_heights = dot(floor_points - mate_frames.points, mate_frames.normals)
    floor_heights = np.clip(floor_heights, mate_sizes.bottom, mate_sizes.top)
    mouth_heights = dot(mouth_points - mate_frames.points, mate_frames.normals)
    mouth_heights = np.clip(mouth_heights, mate_sizes.bottom, mate_sizes.top)
    too_low = np.abs(mouth_heights - floor_heights) < _LEAST_WALL_HEIGHT
    mouth_heights = np.where(too_low, floor_heights + _LEAST_WALL_HEIGHT * opens, mouth_heights)

    sines = np.abs(dot(mate_frames.tangents, stacks.frames_of(place).sides))
    sines = np.maximum(sines, LEAST_GLANCING)
    cosines = np.sqrt(1 - np.minimum(sines, 1) ** 2)
    half_lengths = (sizes.width + mate_sizes.width * cosines) / 2 / sines
    return SidePatches(mates, mate_stations, half_lengths, np.stack([floor_heights, mouth_heights], axis=1))


def _lath_seats(stacks: Stacks, seats: FloatArray, settings: Settings) -> _Notches:
    """The seat in the top of each lower member, which holds the lath."""
    frames = stacks.frames_of(_LOWER)
    along = unit(reject(frames.tangents, stacks.normals))
    clearance = settings.joints.clearance_mm / MM_PER_M
    half_length = settings.joints.lath_length_mm / (2 * MM_PER_M) + clearance
    middles = stacks.at(seats)
    faces = NotchFaces(
        places=(_LOWER, _LOWER),
        opens=_OPENS_UP,
        first=Plane(middles - half_length * along, along),
        second=Plane(middles + half_length * along, -along),
        floor=Plane(middles, stacks.normals),
        mouth_heights=np.zeros(len(seats)),
        gaps=np.zeros(len(seats)),
        is_skewed=np.zeros(len(seats), dtype=bool),
    )
    depth_left = (seats - stacks.bottoms[:, _LOWER]) * dot(stacks.axes, frames.normals)
    return _Notches("lath-seat", faces, depth_left, has_mate=False)


def _notches_under_laths(
    stacks: Stacks, seats: FloatArray, depth_left: FloatArray, clearance: float
) -> list[MemberCut]:
    """The notch in the top of each upper member that the lath passes through, where that top lies over the seat."""
    faces = _notch_faces(stacks, _UPPER, _LOWER, seats, _OPENS_UP, clearance)
    cuts = _notch_cuts(stacks, _Notches("lath-seat", faces, depth_left))
    needed = stacks.tops[:, _UPPER] > seats
    return [cut for cut, is_needed in zip(cuts, needed) if is_needed]


def _notch_cuts(stacks: Stacks, notches: _Notches) -> list[MemberCut]:
    """The notches as cuts, one for each node."""
    walls = notches.faces
    place, mate_place = walls.places
    which = stacks.which[:, place]
    stations = stacks.stations[:, place]
    edges = np.stack([edge_stations(stacks.bundle, which, stations, wall) for wall in (walls.first, walls.second)], 1)
    waste = _notch_waste(stacks, walls)

    faces = list(zip(_each_plane(walls.first), _each_plane(walls.second), _each_plane(walls.floor)))
    mate_ids = stacks.member_ids(mate_place) if notches.has_mate else None
    depths_left = notches.depth_left.tolist()
    splayed = walls.is_skewed.tolist()
    wedges = [[0.0, 0.0]] * len(which) if notches.wedges is None else notches.wedges.tolist()
    cuts = []
    for row, station in enumerate(stations.tolist()):
        cut = Cut(
            kind=notches.kind,
            at=stacks.ids[row],
            mates=() if mate_ids is None else (mate_ids[row],),
            station=station,
            faces=faces[row],
            edge_stations=edges[row],
            corners=waste[row],
            left=depths_left[row],
            splayed=splayed[row],
            wedges=(wedges[row][0], wedges[row][1]),
        )
        cuts.append(cut)
    return list(map(MemberCut, which.tolist(), cuts, walls.gaps.tolist()))


def _notch_waste(stacks: Stacks, faces: NotchFaces) -> FloatArray:
    """The corners (node, 8, 3) of a body between the walls and over the floor, which stands out of the timber."""
    place, _ = faces.places
    which = stacks.which[:, place]
    widths = stacks.bundle.widths[which, None]
    depths = stacks.bundle.depths[which, None]
    centres = stacks.frames.points[:, place]
    sides = stacks.frames.sides[:, place]
    to_left = (widths + _SIDE_DEPTHS * depths) * sides
    flanks = (Plane(centres - to_left, sides), Plane(centres + to_left, sides))
    floor = faces.floor
    height = _MOUTH_DEPTHS * depths + _MOUTH_WIDTHS * widths
    mouth = Plane(floor.point + height * floor.normal, floor.normal)
    walls = (faces.first, faces.second)
    return hexahedra(centres, (walls, flanks, (floor, mouth)))


def _each_plane(planes: Plane) -> Iterator[Plane]:
    return map(Plane, planes.point, planes.normal)
