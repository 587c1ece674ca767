"""The ties between the layers of layered members. Lengths are in metres.

Each layer has its own elements. The joint between two is divided into lengths of about the whole depth, and a short,
stiff element at the middle of each has that length's springs. So the frame solves the equations from which
EN 1995-1-1 annex B takes its γ, for any load, and with the screws only where they are placed.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...geometry.indexing import runs
from ...joints.components.layer_screws import layer_screws
from ...joints.types.layer_joint import Tie
from ...members.bundle import MemberBundle
from ...members.cuts.lap_screws import lap_walls
from ...members.cuts.layer_screws import ScrewRun, bay_bounds, joined_pairs, joint_room, runs_of
from ...members.stacked_pairs import StackedPair
from ...members.values import END, START, Framing, Member
from ...settings import Settings
from ...timber.grades import grade_of
from ...units import MM, FloatArray, IndexArray
from ..fem.frame import TIE, Elements, rectangles, straight_elements
from .element_ends import ElementEnd
from .meshing import MemberMesh

_LENGTH = 2.13  # depths of the whole member, over structure.divisions
_SHORTEST_GLUE_LINE = 0.113  # a shorter one, between a lap and an end or another lap, is not counted on
_TIE_WIDTHS = 2  # a tie is a square of this many layers' widths, so that only its springs give
_LARGEST_UNCOUNTED_HOLE = 6.001 * MM  # EN 1995-1-1 5.2(3)
# Glued lengths go in steps, so that like ones are one joint. Each is rounded to the weaker side.
_LENGTH_STEP = 5 * MM
_STRETCH_STEP = 0.5
_ROW_STEP = 0.25
_STEP_TOLERANCE = 0.0137  # of a step


class TiePlace(NamedTuple):
    """Where one tie joins two members."""

    lower: int  # their indices in the framing
    upper: int
    on_lower: float  # stations on their axes
    on_upper: float
    tie: Tie


class _Break(NamedTuple):
    """Stations on a line between which its layers have no glue."""

    start: float
    end: float
    is_splice: bool


class _GlueLine(NamedTuple):
    start: float  # stations on the line
    end: float
    at_splices: tuple[bool, bool]  # whether each end is beside a splice


def tie_places(framing: Framing, settings: Settings) -> list[TiePlace]:
    """Screws tie the layers where their rows stand, and glue wherever the layers touch."""
    if framing.courses == 1:
        return []
    bounds = bay_bounds(framing.grid)
    places = []
    for pair in joined_pairs(framing):
        under = framing.members[pair.lower]
        over = framing.members[pair.upper]
        longest = _LENGTH * framing.courses * under.depth / settings.structure.divisions
        screw_runs = list(runs_of(framing, pair, bounds))
        if settings.joints.layer_joint == "glued":
            ties = list(_glued_ties(under, _glue_lines(under, over, pair), screw_runs, longest))
        else:
            ties = [placed for run in screw_runs for placed in _screwed_ties(under, run, longest)]
        stations = np.array([station for station, _ in ties])
        on_lower = np.interp(stations, under.line_stations, under.axis.stations).tolist()
        on_upper = np.interp(stations - pair.shift, over.line_stations, over.axis.stations).tolist()
        for lower_station, upper_station, (_, tie) in zip(on_lower, on_upper, ties):
            places.append(TiePlace(pair.lower, pair.upper, lower_station, upper_station, tie))
    return places


def tied_stations(places: Sequence[TiePlace]) -> dict[int, list[float]]:
    """By the member's index: the stations at which it needs a node."""
    stations = defaultdict(list)
    for place in places:
        stations[place.lower].append(place.on_lower)
        stations[place.upper].append(place.on_upper)
    return stations


def _screwed_ties(member: Member, run: ScrewRun, longest: float) -> Iterator[tuple[float, Tie]]:
    """Each tie's station on the line, and the tie. They share the run's rows equally."""
    rows = len(run.line_stations)
    stretch = rows * run.screws.pitch
    count = min(math.ceil(stretch / longest), rows)
    start, _ = _extent(run)
    tie = Tie(member.width, member.depth, stretch / count, run.screws, rows / count, stretch, is_glued=False)
    for number in range(count):
        yield start + (number + 0.5) * tie.length, tie


def _extent(run: ScrewRun) -> tuple[float, float]:
    """The stations on the line over which its screws are taken as spread."""
    half_pitch = run.screws.pitch / 2
    return float(run.line_stations[0]) - half_pitch, float(run.line_stations[-1]) + half_pitch


def _glued_ties(
    member: Member, glue_lines: Iterable[_GlueLine], screw_runs: Sequence[ScrewRun], longest: float
) -> Iterator[tuple[float, Tie]]:
    """As `_screwed_ties`, along the glue lines."""
    screws = layer_screws(round(member.width, 6), round(member.depth, 6))
    assert screws is not None  # `check_layers` refuses such a section
    screwed = np.reshape([_extent(run) for run in screw_runs], (-1, 2))
    for start, end, at_splices in glue_lines:
        count = math.ceil((end - start) / longest)
        edges = np.linspace(start, end, count + 1)
        overlaps = np.minimum(edges[1:, None], screwed[:, 1]) - np.maximum(edges[:-1, None], screwed[:, 0])
        all_rows = np.maximum(overlaps, 0).sum(axis=1) / screws.pitch
        length = max(_steps_down((end - start) / count, _LENGTH_STEP), _LENGTH_STEP)
        stretch = math.ceil((end - start) / _STRETCH_STEP - _STEP_TOLERANCE) * _STRETCH_STEP
        for number, rows in enumerate(all_rows.tolist()):
            is_beside_splice = (number == 0 and at_splices[START]) or (number == count - 1 and at_splices[END])
            rows = _steps_down(rows, _ROW_STEP)
            tie = Tie(member.width, member.depth, length, screws, rows, stretch, True, is_beside_splice)
            yield float(edges[number : number + 2].mean()), tie


def _steps_down(value: float, step: float) -> float:
    return math.floor(value / step + _STEP_TOLERANCE) * step


def _glue_lines(under: Member, over: Member, pair: StackedPair) -> Iterator[_GlueLine]:
    """The stretches over which the two touch over their whole width, and are glued."""
    breaks = sorted([*_breaks(under, 0.0), *_breaks(over, pair.shift)])
    behind = breaks[0]
    for ahead in breaks[1:]:
        if ahead.start > behind.end + _SHORTEST_GLUE_LINE:
            yield _GlueLine(behind.end, ahead.start, (behind.is_splice, ahead.is_splice))
        behind = max(behind, ahead, key=lambda each: each.end)


def _breaks(member: Member, shift: float) -> list[_Break]:
    """At a member's laps and seats, and all that lies beyond its ends. `shift` is added to its stations on the line.

    Beside a splice the joint is left dry. Glue there would take the force round the splice, and tear from its gap.
    """

    def on_line(station: float) -> float:
        return float(np.interp(station, member.axis.stations, member.line_stations)) + shift

    is_spliced = [kind == "splice" for kind in member.ends]
    dry = [joint_room(member.depth) * spliced for spliced in is_spliced]
    start = max(float(cut.edge_stations.max()) for cut in member.cuts if cut.end == START) + dry[START]
    end = min(float(cut.edge_stations.min()) for cut in member.cuts if cut.end == END) - dry[END]
    notches = [walls.farthest for walls in lap_walls(member).values()]
    seats = [cut.edge_stations for cut in member.cuts if cut.kind == "seat"]
    notches += [(float(edges.min()), float(edges.max())) for edges in seats]
    return [
        _Break(-np.inf, on_line(start), is_spliced[START]),
        *(_Break(on_line(first), on_line(second), is_splice=False) for first, second in notches),
        _Break(on_line(end), np.inf, is_spliced[END]),
    ]


def layer_ties(
    framing: Framing, places: Sequence[TiePlace], mesh: MemberMesh, settings: Settings
) -> tuple[Elements, list[ElementEnd]]:
    """The ties, and the end of each that has its springs. They are numbered on from the mesh's elements."""
    members = np.array([(place.lower, place.upper) for place in places])
    stations = np.array([(place.on_lower, place.on_upper) for place in places])
    frames = MemberBundle(framing.members).axes.at(members[:, 1], stations[:, 1])
    widths, depths = np.array([(place.tie.width, place.tie.depth) for place in places]).T
    # Each starts at the face between the layers.
    faces = frames.points - depths[:, None] / 2 * frames.normals
    modulus = grade_of(settings).e_mean
    elements = straight_elements(
        ends=_nearest_nodes(mesh, members, stations),
        tips=np.stack([faces, frames.points], axis=1),
        up=frames.tangents,
        kind=TIE,
        sections=rectangles(_TIE_WIDTHS * widths, _TIE_WIDTHS * widths),
        moduli=(modulus, modulus),
        density=0.0,
    )
    ends = [
        ElementEnd(
            element=number,
            side=0,
            role="layer",
            at=framing.members[place.upper].id,
            member=place.lower,
            member_end=None,
            width=place.tie.width,
            depth=place.tie.depth,
            other_width=place.tie.width,
            hole=_holes(place.tie),
            tie=place.tie,
        )
        for number, place in enumerate(places, len(mesh.timber.member))
    ]
    return elements, ends


def _holes(tie: Tie) -> float:
    """The width that a row of its screws takes of each layer."""
    is_counted = tie.rows and tie.screws.diameter > _LARGEST_UNCOUNTED_HOLE
    return tie.screws.number * tie.screws.diameter if is_counted else 0.0


def _nearest_nodes(mesh: MemberMesh, members: IndexArray, stations: FloatArray) -> IndexArray:
    """The node that is nearest to each station of a member's axis. All three arrays have one shape."""
    nodes = np.zeros_like(members)
    for index, elements in enumerate(runs(mesh.timber.member)):
        wanted = members == index
        distances = np.abs(stations[wanted][:, None] - mesh.timber.stations[elements].ravel())
        nodes[wanted] = mesh.elements.ends[elements].ravel()[distances.argmin(axis=1)]
    return nodes
