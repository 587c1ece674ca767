"""The lines divided by the grid system into runs of timber, each from one joint to the next."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..findings import Finding, finding
from ..geometry.curves.fitting import vertical_plane
from ..geometry.vectors import angle_between, cross, norm
from ..grid.registry import PATTERNS
from ..grid.values import Grid, Line
from ..settings import Settings, section_of
from ..units import MM_PER_M, FloatArray, Mask
from .edge_ends.values import EdgeEnds
from .orientation import Beam, Section, orient
from .system_rules import SystemRules
from .tapers import Taper
from .values import END, START
from .zones import line_tapers

_SAME_PLACE = 1e-3  # m along a line: a node this near to a crease or to the line's end makes no joint of its own
_LEAST_CHORD = 1e-3  # m: a piece with a shorter chord comes back to its start
_JUST_BEFORE = 1e-7  # m before a kink, where the frame has yet to jump
_ROUNDING = 1e-9  # m
_FEWEST_IN_GRID = 3  # lines; fewer are single beams

_Joint = tuple[float, str]  # a station on a line, and why the timber ends there


class HeldEnd(NamedTuple):
    """An end of a run that is joined to a member which goes up before it."""

    station: float  # on the line
    away: FloatArray  # (3,): the unit vector out of that member's face


class Run(NamedTuple):
    """Timber from one joint to the next, before any splice. A ring has no ends."""

    beam: Beam
    start: float  # stations on the line, in metres
    end: float
    ends: tuple[str, str]  # why it ends: edge, free, crease or node; a ring has splice for both
    continuous: bool  # only continuous timber is spliced
    held_ends: tuple[HeldEnd, ...] = ()  # given only where they have been found to hinder a member

    @property
    def is_ring(self) -> bool:
        """Whether it goes right round a closed line, so that only splices will part it."""
        return self.ends[START] == "splice"


class _Piece(NamedTuple):
    """A part of a line between two joints, before it has a section. The fields are those of a run."""

    start: float
    end: float
    ends: tuple[str, str]


def divide(grid: Grid, settings: Settings, edge_ends: EdgeEnds | None = None) -> tuple[list[Run], list[Finding]]:
    """The runs of every line, and findings for the creases and for the pieces that make no member.

    The timber stops at `edge_ends`. Raises InputError if the system does not suit the grid, or the zones' sections
    cannot be used.
    """
    rules = SystemRules(grid, settings)
    ends_on_edge = _ends_on_edge(grid)
    tapers, findings = line_tapers(grid, settings)
    findings += _unjoined_findings(grid)
    runs: list[Run] = []
    for line, on_edge in zip(grid.lines, ends_on_edge):
        tips = _tips(line, on_edge, edge_ends or {})
        if tips[START][0] == tips[END][0]:
            continue  # it is left out, with a finding of its own
        role = rules.role(line)
        pieces, piece_findings = _member_pieces(grid, line, role.ends_at, tips, settings)
        findings += piece_findings
        width, depth, taper = _line_sizes(line, tapers.get(line.id), settings)
        for section in rules.sections(line.family, width, depth, role.rank):
            if settings.beam.orientation == "faceted":
                beams, facet_findings = _straight_beams(line, pieces, section, taper)
                findings += facet_findings
            else:
                beams = _curved_beams(line, pieces, section, taper, settings)
            runs += _runs(beams, role.continuous)
    return runs, findings


def _unjoined_findings(grid: Grid) -> list[Finding]:
    """A finding if several drawn lines make no node at all, unless each may have a surface to itself."""
    if grid.nodes or not PATTERNS[grid.pattern].drawn:
        return []
    surface = grid.model.surface
    outline_count = 0 if surface is None else len(surface.edges)
    has_error = any(missed.code == "crossing-missed" for missed in grid.findings)
    if has_error or len(grid.lines) < _FEWEST_IN_GRID or len(grid.lines) <= outline_count:
        return []
    first = grid.lines[0]
    message = f"None of the {len(grid.lines)} lines meets another, so nothing is joined and each stands alone."
    return [finding("lone-line", first.id, first.curve.points[0], message)]


def _runs(beams: list[tuple[_Piece, Beam]], continuous: bool) -> list[Run]:
    runs = []
    for piece, beam in beams:
        # A ring has to be spliced in any system.
        is_ring = piece.ends[START] == "splice"
        runs.append(Run(beam, piece.start, piece.end, piece.ends, continuous or is_ring))
    return runs


def _ends_on_edge(grid: Grid) -> Mask:
    """Whether each line's start and end (line, 2) lie on the surface's edge."""
    surface = grid.model.surface
    if surface is None or not grid.lines:
        return np.zeros((len(grid.lines), 2), dtype=bool)
    end_points = [line.curve.points[[0, -1]] for line in grid.lines]
    nearest = surface.edges.locate(np.reshape(end_points, (-1, 3)))
    on_edge = nearest.distance < grid.edge_tolerance
    return on_edge.reshape(-1, 2)


def _line_sizes(line: Line, taper: Taper | None, settings: Settings) -> tuple[float, float, Taper | None]:
    """The width and depth of the section whose middle the axis follows, and the line's taper if it needs one."""
    if taper is not None and not taper.between(0, line.length).varies:
        # A line that has one section all along keeps its axis in the middle of that.
        sizes = taper.at(0)
        return float(sizes.width), float(sizes.depth), None
    width, depth = section_of(settings, line.family, line.is_primary)
    return width, depth, taper


def _tips(line: Line, on_edge: Mask, edge_ends: EdgeEnds) -> list[_Joint]:
    """Where and why the timber of an open line starts and ends. `on_edge` (2,) says which ends lie on the edge."""
    tips = []
    for end, station in ((START, 0.0), (END, line.length)):
        set_back = edge_ends.get((line.id, end))
        tips.append((station if set_back is None else set_back.station, "edge" if on_edge[end] else "free"))
    return tips


def _member_pieces(
    grid: Grid, line: Line, ends_at: Mask, tips: list[_Joint], settings: Settings
) -> tuple[list[_Piece], list[Finding]]:
    """The pieces of a line that are long enough for a member, and the line's findings.

    `ends_at` says at which of its nodes the timber ends, and `tips` are from `_tips`.
    """
    stops = grid.stops[line.id]
    kinks = line.curve.kinks(grid.crease_angle)
    findings = _crease_findings(line, kinks)
    least = settings.members.min_length_m
    pieces = []
    for piece in _pieces(line, stops.stations[ends_at], kinks, tips):
        length = max(piece.end - piece.start, 0.0)
        if length >= least:
            pieces.append(piece)
            continue
        message = "{value} of line here make no member; the least is {limit}."
        point = line.curve.at([piece.start]).points[0]
        findings.append(finding("short-piece", line.id, point, message, length, least, "m"))
    if pieces and grid.nodes and not len(stops.nodes):
        message = "The line has no node, so nothing in the grid holds it."
        point = line.curve.at([pieces[0].start]).points[0]
        findings.append(finding("lone-line", line.id, point, message))
    return pieces, findings


def _crease_findings(line: Line, kinks: FloatArray) -> list[Finding]:
    if not len(kinks):
        return []
    before = line.curve.at((kinks - _JUST_BEFORE) % line.length)
    after = line.curve.at(kinks)
    line_turns = angle_between(before.tangents, after.tangents)
    surface_turns = angle_between(before.normals, after.normals)
    turns = np.maximum(line_turns, surface_turns)
    message = "The line or its surface turns by {value} here."
    return [
        finding("crease", line.id, point, message, np.degrees(turn), None, "°")
        for point, turn in zip(after.points, turns)
    ]


def _pieces(line: Line, node_stations: FloatArray, kinks: FloatArray, tips: list[_Joint]) -> list[_Piece]:
    """The line parted at these nodes and at its kinks."""
    joints = [(station, "crease") for station in kinks.tolist()]
    for station in node_stations.tolist():
        at_crease = (np.abs(kinks - station) < _SAME_PLACE).any()
        if not at_crease:
            joints.append((station, "node"))
    joints.sort()

    if not line.curve.closed:
        first = tips[START][0] + _SAME_PLACE
        last = tips[END][0] - _SAME_PLACE
        inner = [(station, kind) for station, kind in joints if first < station < last]
        joints = [tips[START], *inner, tips[END]]
    elif joints:
        first_station, first_kind = joints[0]
        joints.append((first_station + line.length, first_kind))
    else:
        joints = [(0.0, "splice"), (line.length, "splice")]

    pieces = []
    for (start, start_kind), (end, end_kind) in zip(joints, joints[1:]):
        pieces.append(_Piece(start, end, (start_kind, end_kind)))
    return pieces


def _straight_beams(
    line: Line, pieces: list[_Piece], section: Section, taper: Taper | None
) -> tuple[list[tuple[_Piece, Beam]], list[Finding]]:
    """A faceted beam for each piece that has a chord, and findings for the rest and for beams far from their line."""
    beams = []
    findings = []
    for piece in pieces:
        points = line.curve.between(piece.start, piece.end).points
        chord = points[-1] - points[0]
        chord_length = norm(chord)
        if chord_length < _LEAST_CHORD:
            message = "The line comes back to its start with no other node, so it makes no straight member."
            findings.append(finding("short-piece", line.id, points[0], message))
            continue
        deviations = norm(cross(points - points[0], chord)) / chord_length
        if deviations.max() > section.depth / 2:
            message = "The member lies {value} from its line, over half its depth of {limit}."
            point = points[deviations.argmax()]
            deviation_mm = deviations.max() * MM_PER_M
            depth_mm = section.depth * MM_PER_M
            findings.append(finding("facet-deviation", line.id, point, message, deviation_mm, depth_mm, "mm"))
        beam = orient(line, piece.start, piece.end, section, "faceted")
        beams.append((piece, beam.tapered(taper)))
    return beams, findings


def _curved_beams(
    line: Line, pieces: list[_Piece], section: Section, taper: Taper | None, settings: Settings
) -> list[tuple[_Piece, Beam]]:
    """The beam that each piece is cut from. One beam serves every piece up to the next crease."""
    beams = []
    beam = None
    for piece in pieces:
        if beam is None or piece.end > beam.line_stations[-1] + _ROUNDING:
            end = _beam_end(line, piece, pieces[-1].end, settings)
            reaches_edge = piece.ends[START] == "edge", end == pieces[-1].end and pieces[-1].ends[END] == "edge"
            is_plane = _is_plane_to_edge(line, piece.start, end, reaches_edge)
            orientation = settings.beam.orientation if is_plane else "surface-normal"
            beam = orient(line, piece.start, end, section, orientation).tapered(taper)
        beams.append((piece, beam))
    return beams


def _is_plane_to_edge(line: Line, start: float, end: float, reaches_edge: tuple[bool, bool]) -> bool:
    """False for a set-back beam that lay in no plane before, since its joints were measured as it then stood."""
    first = 0.0 if reaches_edge[START] else start
    last = line.length if reaches_edge[END] else end
    if line.plane_normal is not None or (first, last) == (start, end):
        return True
    return vertical_plane(line.curve.between(first, last)) is not None


def _beam_end(line: Line, first_piece: _Piece, last_station: float, settings: Settings) -> float:
    """The station on the line where a beam ends: at the next crease, at `last_station`, or twice round a ring."""
    if first_piece.ends[START] == "splice":
        return 2 * first_piece.end
    kinks = line.curve.kinks(np.radians(settings.source.crease_angle_deg))
    kinks = np.append(kinks, kinks + line.length)
    kinks_ahead = kinks[kinks >= first_piece.end - _ROUNDING]
    return min([last_station, *kinks_ahead])
