"""The screws that reinforce laps, set out in their members. Lengths are in metres.

Stations come for the section's four long edges: bottom right, bottom left, top left and top right.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...geometry.vectors import dot
from ...joints.components.node_bolts import seat_diameter, thread_in
from ...units import MM, FloatArray, Mask
from ..values import END, FIRST_WALL, FLOOR, SECOND_WALL, START, Cut, Framing, LapScrews, Member
from .faces import LEAST_GLANCING

_RIGHT_EDGES = [0, 3]
_LEFT_EDGES = [1, 2]
_BOTTOM_EDGES = [0, 1]
_TOP_EDGES = [3, 2]  # over those
_BEND_SAMPLES = 5
_LEAST_INSIDE_SHARE = 0.5
# The thinnest screws stand 60 mm behind a wall, so they clear a washer that comes this far past it by 2 d.
_WASHER_PAST_WALL = 48 * MM
_AWAY = np.array([-1, 1])  # along the member, from the first wall and from the second


class Walls(NamedTuple):
    """The walls of a member's notches at one node, with whatever else screws must stand behind."""

    station: float  # of the node
    edges: FloatArray  # (notch, wall, edge): their stations
    to_end: FloatArray  # (wall,): the whole timber behind each, up to the member's end
    to_notch: FloatArray  # (wall,): likewise up to the next notch; inf for none

    @property
    def farthest(self) -> tuple[float, float]:
        """The least station of the first wall, and the greatest of the second."""
        return float(self.edges[:, FIRST_WALL].min()), float(self.edges[:, SECOND_WALL].max())


def lap_walls(member: Member) -> dict[str, Walls]:
    """By the node's id. The seat that holds a lath is no obstacle, as screws are driven from its floor."""
    notches = [cut for cut in member.cuts if cut.left is not None and cut.mates and cut.kind != "seat"]
    if not notches:
        return {}
    notches += _cheeks_as_notches(member)
    numbers_at = defaultdict(list)
    for number, cut in enumerate(notches):
        numbers_at[cut.at].append(number)
    wall_corners = _wall_corners(member, notches)
    washers = _washer_walls(member)
    by_node = [_with_washer(wall_corners[numbers], washers.get(at)) for at, numbers in numbers_at.items()]
    firsts = np.array([edges[:, FIRST_WALL].min(axis=0) for edges in by_node])
    seconds = np.array([edges[:, SECOND_WALL].max(axis=0) for edges in by_node])
    start = np.max([cut.edge_stations[0] for cut in member.cuts if cut.end == START], axis=0)
    end = np.min([cut.edge_stations[0] for cut in member.cuts if cut.end == END], axis=0)
    to_ends = np.column_stack([_between(start, firsts), _between(seconds, end)])
    gaps = np.concatenate([[np.inf], _between(seconds[:-1], firsts[1:]), [np.inf]])
    return {
        at: Walls(notches[numbers[0]].station, by_node[index], to_ends[index], gaps[index : index + 2])
        for index, (at, numbers) in enumerate(numbers_at.items())
    }


def _cheeks_as_notches(member: Member) -> list[Cut]:
    """Each cheek's lap, with the cheek's walls: one may run on past the lap's own."""
    cheeks = [cut for cut in member.cuts if cut.kind == "cheek"]
    return [replace(member.lap_of(cheek), edge_stations=cheek.edge_stations) for cheek in cheeks]


def _washer_walls(member: Member) -> dict[str, tuple[float, float]]:
    """By the node's id: the stations of two walls that would keep screws off the seat of the bolt's washer.

    On a slope the bolt leans in the member, and its washer may lie well behind the lap's wall.
    """
    seats = [(cut, seat) for cut in member.cuts for seat in cut.washers if seat.depth > 0 and not seat.in_lath]
    if not seats:
        return {}
    stations = np.array([cut.station for cut, _ in seats])
    frames = member.axis.at(stations)
    entries = np.array([seat.entry for _, seat in seats])
    middles = stations + dot(entries - frames.points, frames.tangents)
    leans = np.abs(dot(np.array([seat.inward for _, seat in seats]), frames.tangents))
    radii = np.array([seat_diameter(thread_in(cut.diameter or 0.0)) / 2 for cut, _ in seats])
    halves = radii / np.sqrt(np.maximum(1 - leans**2, LEAST_GLANCING**2)) - _WASHER_PAST_WALL
    return {cut.at: walls for (cut, _), walls in zip(seats, zip(middles - halves, middles + halves))}


def _with_washer(edges: FloatArray, washer: tuple[float, float] | None) -> FloatArray:
    """The stations (notch, wall, edge) of one node's walls, each moved back as far as its washer needs."""
    if washer is None:
        return edges
    first, second = washer
    return np.stack([np.minimum(edges[:, FIRST_WALL], first), np.maximum(edges[:, SECOND_WALL], second)], axis=1)


def _between(before: FloatArray, after: FloatArray) -> FloatArray:
    """The least length between two faces, given as stations (..., edge), that is whole through the member's depth."""
    lengths = [after[..., side].min(axis=-1) - before[..., side].max(axis=-1) for side in (_RIGHT_EDGES, _LEFT_EDGES)]
    return np.asarray(np.minimum(*lengths))


def lath_extent(member: Member, seat: Cut, clearance: float) -> tuple[float, float]:
    """The stations between which the lath in this seat is whole, short of its own ends and its member's."""
    first_wall, second_wall = _wall_corners(member, [seat])[0]
    starts = [cut.edge_stations.max() for cut in member.cuts if cut.end == START]
    ends = [cut.edge_stations.min() for cut in member.cuts if cut.end == END]
    return float(max(first_wall.max() + clearance, *starts)), float(min(second_wall.min() - clearance, *ends))


def inside_share(member: Member, start: float, end: float) -> float:
    """The least length of a fibre between two stations, on the inside of a bend, for each metre of the axis."""
    frames = member.axis.at(np.linspace(start, end, _BEND_SAMPLES))
    turns = np.diff(frames.tangents, axis=0)
    shortening = np.abs(dot(turns, frames.normals[1:])) * member.depth
    shortening += np.abs(dot(turns, frames.sides[1:])) * member.width
    step = max(end - start, MM) / (_BEND_SAMPLES - 1)
    return max(1 - float(shortening.max()) / 2 / step, _LEAST_INSIDE_SHARE)


def on_top(member: Member, stations: FloatArray, offsets: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The points (n, 3) of the uncut top at stations and offsets to the left of its middle; and the normals there."""
    frames = member.axis.at(stations)
    heights = member.sizes(stations).top + offsets * member.bevels(stations)
    return frames.points + offsets[:, None] * frames.sides + heights[:, None] * frames.normals, frames.normals


def over_floor(seat: Cut, points: FloatArray, ups: FloatArray) -> FloatArray:
    """How far points (n, 3) lie over the floor of a lath's seat, along the directions `ups` (n, 3)."""
    floor = seat.faces[FLOOR]
    return dot(points - floor.point, floor.normal) / dot(ups, floor.normal)


def lath_seat(member: Member, node: str) -> Cut:
    """The seat of the member's lath at this node."""
    return next(cut for cut in member.cuts if cut.at == node and cut.kind == "lath-seat")


def _wall_corners(member: Member, notches: Sequence[Cut]) -> FloatArray:
    """(notch, wall, edge): the stations of the walls, from the notched face or a lath's seat to the floor."""
    seats = {cut.at: cut for cut in member.cuts if cut.kind == "lath-seat" and not cut.mates}
    is_under_lath = np.array([bool(cut.mates) and cut.at in seats for cut in notches])[:, None, None]
    floor_shares, opens_up = _floor_shares(member, notches)
    mouth_shares = _floor_shares(member, [seats.get(cut.at, cut) for cut in notches])[0] if seats else 1.0

    edges = np.array([cut.edge_stations for cut in notches])
    bottoms = edges[..., _BOTTOM_EDGES]
    tops = edges[..., _TOP_EDGES]
    at_floor = bottoms + floor_shares * (tops - bottoms)
    at_mouth = np.where(is_under_lath, bottoms + mouth_shares * (tops - bottoms), tops)
    edges[..., _BOTTOM_EDGES] = np.where(opens_up, at_floor, bottoms)
    edges[..., _TOP_EDGES] = np.where(opens_up, at_mouth, at_floor)
    return edges


def _floor_shares(member: Member, notches: Sequence[Cut]) -> tuple[FloatArray, Mask]:
    """(notch, 1, side): how far up the right and left side each floor lies, from 0 to 1; and whether it faces up."""
    corners = member.sections(np.array([cut.station for cut in notches]))
    points, normals = np.array([cut.faces[FLOOR] for cut in notches]).transpose(1, 0, 2)[:, :, None]
    rises = dot(corners[:, _TOP_EDGES] - corners[:, _BOTTOM_EDGES], normals)
    shares = dot(points - corners[:, _BOTTOM_EDGES], normals) / rises
    return np.clip(shares, 0, 1)[:, None], (rises > 0)[:, None]


def with_lap_screws(framing: Framing, lap_screws: Sequence[LapScrews]) -> Framing:
    """The framing with these screws placed in its members."""
    if not lap_screws:
        return framing
    by_member = defaultdict(list)
    for screws in lap_screws:
        by_member[screws.member].append(screws)
    members = []
    for member in framing.members:
        if member.id not in by_member:
            members.append(member)
            continue
        walls = lap_walls(member)
        placed = []
        for screws in sorted(by_member[member.id], key=lambda screws: walls[screws.at].station):
            stations, offsets = _setting_out(member, screws, walls[screws.at])
            placed.append(screws._replace(axes=_axes(member, screws, stations, offsets)))
        members.append(replace(member, screws=tuple(placed)))
    return replace(framing, members=tuple(members))


def _setting_out(member: Member, screws: LapScrews, walls: Walls) -> tuple[FloatArray, FloatArray]:
    """Each screw's station, and its offset to the left of the member's middle.

    A row follows a skew wall, and keeps its distance from the nearest height of one that leans.
    """
    row = screws.row
    width, _ = member.section_at(walls.station)
    offsets = np.arange(row.number) * row.gauge - row.breadth / 2
    shares = 0.5 + offsets / width
    # The timber on the inside of a bend is shorter than the axis.
    start = float(walls.edges.min()) - row.setback
    end = float(walls.edges.max()) + row.setback
    setback = row.setback / inside_share(member, start, end)
    stations = []
    for wall in screws.walls:
        outward = _AWAY[wall] * walls.edges[:, wall]
        at_right = np.outer(1 - shares, outward[:, _RIGHT_EDGES])
        at_left = np.outer(shares, outward[:, _LEFT_EDGES])
        stations.append(_AWAY[wall] * ((at_right + at_left).max(axis=1) + setback))
    return np.concatenate(stations), np.tile(offsets, len(screws.walls))


def _axes(member: Member, screws: LapScrews, stations: FloatArray, offsets: FloatArray) -> FloatArray:
    """(screw, 2, 3): the heads, flush with the face that they enter, and the points."""
    tops, ups = on_top(member, stations, offsets)
    if screws.face == "bottom":
        depths = member.sizes(stations).depth + offsets * member.bevels(stations)
        bottoms = tops - depths[:, None] * ups
        return np.stack([bottoms, bottoms + screws.row.length * ups], axis=1)
    if screws.face == "seat":
        tops = tops - np.maximum(over_floor(lath_seat(member, screws.at), tops, ups), 0)[:, None] * ups
    return np.stack([tops, tops - screws.row.length * ups], axis=1)
