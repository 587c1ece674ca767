"""Which joint the members make at each node and crease: laps, a hub, butts or mitres. Lengths are in metres."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...geometry.vectors import dot
from ...grid.values import Grid
from ...settings import Settings
from ...units import FloatArray
from ..bundle import MemberBundle
from ..values import END, START, Member, Plane
from .ends import butt_ends, mitre_ends
from .faces import edge_stations
from .hubs import Hub
from .meetings import Meetings, NodeIncidence, least_crossing_angle
from .stacks import Crossing
from .tips import member_of, tip_frames, tip_of, tip_stations
from .values import Butts, EndPlanes

_NEAR_TIP = 1.5  # m: a node this near to a member's end is that end's joint with the node's other members
_SAME_CREASE = 0.1  # m between two ends, on the surface
_OPPOSITE = -0.2  # the cosine between two ends' directions, under which they come from opposite sides


class _Butt(NamedTuple):
    """One row of `Butts`."""

    tip: int
    passing: int
    station: float
    at: str


class _Mitre(NamedTuple):
    """Two ends that meet."""

    first_tip: int
    second_tip: int
    at: str  # the node's id; empty at a crease
    has_passing: bool  # whether they also butt against a member that passes there


class NodeJoints:
    """The joints of all nodes and creases, sorted by their kind.

    `crossings` has the nodes that members pass, by the number of those. `hubs` has the steel nodes. `joined` holds each
    (tip, member) for which there is a joint near that tip. Layered members have a crossing for each course, and
    `through_layers` has the same nodes with the members of all courses.
    """

    def __init__(self, grid: Grid, bundle: MemberBundle, meetings: Meetings, settings: Settings) -> None:
        self.crossings: dict[int, list[Crossing]] = defaultdict(list)
        self.through_layers: dict[int, list[Crossing]] = defaultdict(list)
        self.hubs: list[Hub] = []
        self.joined: set[tuple[int, int]] = set()
        self._bundle = bundle
        self._members = bundle.members
        self._settings = settings
        self._woven = settings.members.system == "woven"
        self._butts: list[_Butt] = []
        self._mitres: list[_Mitre] = []
        least_angle = least_crossing_angle(settings)
        for index, incidences in sorted(meetings.items()):
            if not any(self._members[incidence.member].workable for incidence in incidences):
                continue
            self._note_joined(incidences)
            node = grid.nodes[index]
            if node.crossing_angle >= least_angle:
                self._add_courses(index, node.id, incidences)
        self._add_creases()

    def end_planes(self) -> list[EndPlanes]:
        """The planes of the butts and the mitres."""
        planes = []
        if self._butts:
            planes.append(butt_ends(self._bundle, self._butt_arrays(), self._settings))
        if self._mitres:
            pairs = np.array([(mitre.first_tip, mitre.second_tip) for mitre in self._mitres])
            _, outward = tip_frames(self._bundle, pairs.ravel())
            outward = outward.reshape(-1, 2, 3)
            from_one_side = dot(outward[:, 0], outward[:, 1]) > _OPPOSITE
            has_passing = np.array([mitre.has_passing for mitre in self._mitres])
            # A passing member already keeps apart the ends that come from its two sides.
            needed = from_one_side | ~has_passing
            node_ids = [mitre.at for mitre, is_needed in zip(self._mitres, needed) if is_needed]
            planes.append(mitre_ends(self._bundle, pairs[needed], node_ids, self._settings))
        return planes

    def abutments(self) -> list[tuple[tuple[float, float], ...]]:
        """For each member, the stations between which others butt against it, and their bores may pass through it."""
        spans: list[list[tuple[float, float]]] = [[] for _ in self._members]
        if self._butts:
            butts = self._butt_arrays()
            edges = _flank_stations(self._bundle, butts)
            starts = edges.min(axis=1).tolist()
            ends = edges.max(axis=1).tolist()
            for passing, start, end in zip(butts.passing.tolist(), starts, ends):
                spans[passing].append((start, end))
        return [tuple(member_spans) for member_spans in spans]

    def _butt_arrays(self) -> Butts:
        tips, passing, stations, node_ids = zip(*self._butts)
        return Butts(np.array(tips), np.array(passing), np.array(stations), node_ids)

    def _note_joined(self, incidences: list[NodeIncidence]) -> None:
        for incidence in incidences:
            to_end = self._members[incidence.member].length - incidence.station
            for end, distance in ((START, incidence.station), (END, to_end)):
                if distance < _NEAR_TIP:
                    tip = tip_of(incidence.member, end)
                    self.joined.update((tip, other.member) for other in incidences)

    def _add_courses(self, node: int, node_id: str, incidences: list[NodeIncidence]) -> None:
        """Each course of layered members makes its own joint, and one bolt passes through them all."""
        count = self._settings.members.layers
        if count == 1:
            self._add_node(node, node_id, incidences)
            return
        for course in range(count):
            in_course = [incidence for incidence in incidences if self._members[incidence.member].course == course]
            self._add_node(node, node_id, in_course)
        passing = [incidence for incidence in incidences if incidence.end is None]
        for stack in _stacks(passing, self._members):
            if len(stack) > count:
                self.through_layers[len(stack)].append(Crossing(node, stack))

    def _add_node(self, node: int, node_id: str, incidences: list[NodeIncidence]) -> None:
        passing = []
        tips = []
        for incidence in incidences:
            end = incidence.end
            # Woven flanges pass over each other, even where one goes no further.
            if end is None or (self._woven and self._members[incidence.member].ends[end] != "crease"):
                passing.append(incidence)
            else:
                tips.append(tip_of(incidence.member, end))

        for stack in _stacks(passing, self._members):
            self.crossings[len(stack)].append(Crossing(node, stack))
        if self._settings.members.system == "segmented" and not passing and len(tips) > 1:
            self.hubs.append(Hub(node, tips))
            return
        butted = [] if self._woven else passing
        for tip in tips:
            self._butts += [_Butt(tip, other.member, other.station, node_id) for other in butted]
        for first, second in combinations(tips, 2):
            if not self._woven or self._layer(first) == self._layer(second):
                self._mitres.append(_Mitre(first, second, node_id, has_passing=bool(butted)))

    def _layer(self, tip: int) -> int:
        return self._members[tip // 2].layer

    def _add_creases(self) -> None:
        """Mitre the pairs of ends at creases that are not at a node."""
        at_nodes: set[int] = set()
        for mitre in self._mitres:
            at_nodes.update((mitre.first_tip, mitre.second_tip))
        for hub in self.hubs:
            at_nodes.update(hub.tips)

        starting = defaultdict(list)
        ending = []
        for index, member in enumerate(self._members):
            if member.ends[START] == "crease" and tip_of(index, START) not in at_nodes:
                starting[member.line, member.layer].append(index)
            if member.ends[END] == "crease" and tip_of(index, END) not in at_nodes:
                ending.append(index)

        for before in ending:
            member = self._members[before]
            for after in starting[member.line, member.layer]:
                if _follows_on(member, self._members[after]):
                    end_tip = tip_of(before, END)
                    start_tip = tip_of(after, START)
                    self._mitres.append(_Mitre(end_tip, start_tip, "", has_passing=False))
                    self.joined.update({(end_tip, after), (start_tip, before)})


def _follows_on(before: Member, after: Member) -> bool:
    """Whether one member starts where another of its line and layer ends, on the surface."""
    end = before.axis.points[-1] + before.under_surface * before.axis.normals[-1]
    start = after.axis.points[0] + before.under_surface * after.axis.normals[0]
    return bool(np.linalg.norm(end - start) < _SAME_CREASE)


def _stacks(passing: list[NodeIncidence], members: Sequence[Member]) -> list[list[NodeIncidence]]:
    """A node's passing members from the lowest up; no stack if fewer than two cross.

    Where a splice had to go into the node, there is a stack for each of its members.
    """
    if len(passing) < 2:
        return []
    passing = sorted(passing, key=lambda incidence: (members[incidence.member].layer, incidence.member))
    # The two members of a splice take one place between them.
    by_place: dict[object, list[NodeIncidence]] = {}
    for incidence in passing:
        member = members[incidence.member]
        to_nearer_end = min(incidence.station, member.length - incidence.station)
        place = (member.line, member.layer) if to_nearer_end < member.width else incidence
        by_place.setdefault(place, []).append(incidence)
    if len(by_place) < 2:
        return []
    places = list(by_place.values())
    stacks = []
    for turn in range(max(map(len, places))):
        stacks.append([sharing[min(turn, len(sharing) - 1)] for sharing in places])
    return stacks


def _flank_stations(bundle: MemberBundle, butts: Butts) -> FloatArray:
    """Where the planes of each butting member's two sides meet the passing member's four edges: stations (n, 8)."""
    frames, _ = tip_frames(bundle, butts.tips)
    sides = frames.sides
    widths = bundle.sizes(member_of(butts.tips), tip_stations(bundle, butts.tips)).width
    to_left = widths[:, None] / 2 * sides
    right = edge_stations(bundle, butts.passing, butts.stations, Plane(frames.points - to_left, sides))
    left = edge_stations(bundle, butts.passing, butts.stations, Plane(frames.points + to_left, sides))
    return np.hstack([right, left])
