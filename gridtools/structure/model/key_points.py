"""The places along each member that need a node of the frame: its ends, grid nodes, shear blocks, loads, supports."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...geometry.indexing import clusters, components, least_of_each
from ...geometry.vectors import dot, norm
from ...members.bundle import MemberBundle
from ...members.cuts.meetings import NodeIncidence, find_meetings
from ...members.values import Fitting, Framing, Member
from ...units import FloatArray, IndexArray

SEARCH_RADIUS = 1.0  # m: a load or a support that is further from every member is refused
NO_GRID_NODE = -1
_SNAP = 0.0513  # m: a load or a support that is nearer to a key point goes to that
_SHORTEST = 0.0313  # m: key points nearer than this on one member are one
_SAMPLE_SPACING = 0.1  # m along the members, in the search for the nearest place
_LEAST_TANGENT_SQUARED = 0.1  # in plan, the tangent of a steep member is short
_CREASE_GAP = 0.1  # m: ends at a crease that are nearer than this meet


class KeyPoint(NamedTuple):
    """A place on a member where the frame has a node."""

    member: int  # its index in the framing
    station: float  # m along its axis
    frame_node: int  # key points that share one are joined
    grid_node: int  # or NO_GRID_NODE
    at: str  # the id of the grid node, splice or block; empty at a bare end, a load or a support
    member_end: int | None  # 0 at the member's start, 1 at its end, None between them
    restrains: bool = False  # on a glulam edge beam: whether one of the grid's ends or a support holds it here
    is_tied: bool = False  # whether it is there for a tie to another layer


def find_key_points(
    framing: Framing,
    points: Sequence[FloatArray] = (),
    detached: Collection[tuple[int, int]] = (),
    tied: Mapping[int, Sequence[float]] | None = None,
) -> list[KeyPoint]:
    """Every member's key points, in order of member and station. Each flange or layer has its own frame nodes.

    Each of the `points` of loads and supports, in space or in plan, gets a key point on the nearest member. The ends
    in `detached`, by member and end, are not joined to the grid node that they reach. `tied` has the stations of
    each member's ties, by its index.
    """
    finder = _Finder(framing, points, detached)
    key_points: list[KeyPoint] = []
    merged: list[tuple[int, int]] = []
    for index, member in enumerate(framing.members):
        (start, end), inner = finder.on_member(index, (tied or {}).get(index, ()))
        key_points.append(start)
        for key_point in sorted(inner):
            previous = key_points[-1]
            if key_point.station > member.length - _SHORTEST:
                merged.append((key_point.frame_node, end.frame_node))
            elif key_point.station < previous.station + _SHORTEST:
                merged.append((key_point.frame_node, previous.frame_node))
            else:
                key_points.append(key_point)
        key_points.append(end)
    merged += _meeting_at_creases(framing, key_points)
    return _renumbered(key_points, merged, len(finder.frame_nodes))


class _Finder:
    """Lists what lies on each member, and gives out frame nodes as they are first asked for."""

    def __init__(self, framing: Framing, points: Sequence[FloatArray], detached: Collection[tuple[int, int]]) -> None:
        self.framing = framing
        self.detached = detached
        self.frame_nodes: dict[Hashable, int] = {}
        self.point_stations = _stations_near(framing, points)

        self.incidences: dict[int, list[tuple[int, NodeIncidence]]] = defaultdict(list)
        for grid_node, incidences in find_meetings(framing.grid, framing.members).items():
            for incidence in incidences:
                self.incidences[incidence.member].append((grid_node, incidence))

        self.splice_ids: dict[tuple[str, int], str] = {}
        for splice in framing.splices:
            before, after = splice.members
            self.splice_ids[before, 1] = splice.id
            self.splice_ids[after, 0] = splice.id

        self.blocks: dict[str, list[Fitting]] = defaultdict(list)
        for fitting in framing.fittings:
            if fitting.kind == "shear-block":
                for member_id in fitting.members:
                    self.blocks[member_id].append(fitting)

    def on_member(self, index: int, tied: Sequence[float]) -> tuple[list[KeyPoint], list[KeyPoint]]:
        """The key points at a member's start and end, and those between them in no order."""
        member = self.framing.members[index]
        ends = [self._at_end(index, 0), self._at_end(index, 1)]
        inner = []
        for block in self.blocks[member.id]:
            station = _station_of(member, block.base)
            frame_node = self._frame_node("block", block.id, index)
            inner.append(KeyPoint(index, station, frame_node, NO_GRID_NODE, block.id, None))
        self._add_grid_nodes(index, ends, inner)
        for number, station in enumerate([*tied, *self.point_stations[index]]):
            if all(abs(station - other.station) > _SNAP for other in ends + inner):
                frame_node = self._frame_node("point", index, station)
                inner.append(KeyPoint(index, station, frame_node, NO_GRID_NODE, "", None, is_tied=number < len(tied)))
        return ends, inner

    def _frame_node(self, *key: Hashable) -> int:
        return self.frame_nodes.setdefault(key, len(self.frame_nodes))

    def _at_end(self, index: int, end: int) -> KeyPoint:
        member = self.framing.members[index]
        splice_id = self.splice_ids.get((member.id, end), "")
        key: tuple[Hashable, ...] = ("splice", splice_id) if splice_id else ("end", index, end)
        edge_end = member.edge_ends[end]
        if edge_end is not None and not edge_end.is_free:
            key = ("shoe", edge_end.landing.tobytes(), _flange(self.framing, member))
        return KeyPoint(index, end * member.length, self._frame_node(*key), NO_GRID_NODE, splice_id, end)

    def _add_grid_nodes(self, index: int, ends: list[KeyPoint], inner: list[KeyPoint]) -> None:
        """Join each of `ends` to the nearest grid node at which it ends, and add the member's others to `inner`."""
        member = self.framing.members[index]
        flange = _flange(self.framing, member)
        cut_stations = {cut.at: cut.station for cut in member.cuts if cut.kind in ("lap", "hole")}

        def distance_to_end(pair: tuple[int, NodeIncidence]) -> float:
            station = pair[1].station
            return min(station, member.length - station)

        for grid_node, incidence in sorted(self.incidences[index], key=distance_to_end):
            node_id = self.framing.grid.nodes[grid_node].id
            frame_node = self._frame_node("node", grid_node, flange)
            end = incidence.end
            if (index, end) in self.detached or (end is not None and _has_shoe(member, end)):
                continue
            if end is not None and ends[end].grid_node == NO_GRID_NODE:
                ends[end] = ends[end]._replace(frame_node=frame_node, grid_node=grid_node, at=node_id)
            elif end is not None or -_SHORTEST < incidence.station < member.length + _SHORTEST:
                station = cut_stations.get(node_id, incidence.station)
                inner.append(KeyPoint(index, station, frame_node, grid_node, node_id, None))


def _has_shoe(member: Member, end: int) -> bool:
    edge_end = member.edge_ends[end]
    return edge_end is not None and not edge_end.is_free


def _flange(framing: Framing, member: Member) -> int:
    """Members share frame nodes only with those of the same flange of a woven system, or of the same layer.

    An edge beam counts as a flange of its own.
    """
    return member.layer if framing.system == "woven" or member.is_edge_beam else member.course


def _renumbered(key_points: list[KeyPoint], merged: list[tuple[int, int]], node_count: int) -> list[KeyPoint]:
    """With each `merged` pair of frame nodes made one, and all numbered from 0 with no gap."""
    pairs = np.array(merged, dtype=int).reshape(-1, 2)
    groups = components(node_count, pairs[:, 0], pairs[:, 1])
    used = groups[[key_point.frame_node for key_point in key_points]]
    _, numbers = np.unique(used, return_inverse=True)
    return [key_point._replace(frame_node=number) for key_point, number in zip(key_points, numbers.tolist())]


def _stations_near(framing: Framing, points: Sequence[FloatArray]) -> dict[int, list[float]]:
    """By member, the stations nearest to points that lie on the master surface (x, y, z) or in plan (x, y)."""
    found: dict[int, list[float]] = defaultdict(list)
    if not points:
        return found
    axes = MemberBundle(framing.members).axes
    member_of, stations = axes.spread(_SAMPLE_SPACING)
    frames = axes.at(member_of, stations)
    under_surface = np.array([member.under_surface for member in framing.members])
    surface = frames.points + under_surface[member_of, None] * frames.normals
    for point in points:
        offsets = point - surface[:, : len(point)]
        for sample in _nearest_samples(member_of, norm(offsets)):
            index = int(member_of[sample])
            along = _distance_along(offsets[sample], frames.tangents[sample, : len(point)])
            station = np.clip(stations[sample] + along, 0, axes.lengths[index])
            found[index].append(float(station))
    return found


def _nearest_samples(member_of: IndexArray, distances: FloatArray) -> list[int]:
    """The nearest sample of the nearest member, or of more than one where flanges lie over each other."""
    limit = min(float(distances.min()) + _SNAP, SEARCH_RADIUS)
    near = np.flatnonzero(distances < limit)
    return near[least_of_each(member_of[near], distances[near])].tolist()


def _distance_along(offset: FloatArray, tangent: FloatArray) -> float:
    """From a sample to the foot of a point at this offset from it, but no further than the next sample."""
    tangent_squared = max(float(dot(tangent, tangent)), _LEAST_TANGENT_SQUARED)
    along = dot(offset, tangent) / tangent_squared
    return float(np.clip(along, -_SAMPLE_SPACING, _SAMPLE_SPACING))


def _station_of(member: Member, point: FloatArray) -> float:
    """Where the perpendicular from a point meets the member's axis."""
    axis = member.axis
    nearest = int(norm(axis.points - point).argmin())
    beyond = dot(point - axis.points[nearest], axis.tangents[nearest])
    return float(axis.stations[nearest] + beyond)


def _meeting_at_creases(framing: Framing, key_points: list[KeyPoint]) -> list[tuple[int, int]]:
    """Pairs of frame nodes that are one, as their members' ends meet at a crease."""
    frame_nodes = []
    places = []
    for key_point in key_points:
        member = framing.members[key_point.member]
        end = key_point.member_end
        if end is not None and member.ends[end] == "crease":
            point = member.surface_points[-1 if end else 0]
            frame_nodes.append(key_point.frame_node)
            places.append([*point, _flange(framing, member)])
    if not places:
        return []
    labels = clusters(np.array(places), _CREASE_GAP)
    _, firsts = np.unique(labels, return_index=True)
    first_nodes = [frame_nodes[first] for first in firsts[labels].tolist()]
    return list(zip(frame_nodes, first_nodes))
