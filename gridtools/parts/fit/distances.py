"""End and edge distances, measured to the real faces over all of a shank that lies in a timber. In metres.

An end distance runs along the grain, and an edge distance square to both the grain and the shank. A screw that is only
pulled has them measured at the middle of its thread, EN 1995-1-1 table 8.6.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...geometry.vectors import cross, dot, lerp, unit
from ...units import MM, FloatArray, IndexArray, Mask
from .bodies import TOLERANCE
from .embedment import Embedment
from .limits import Limits
from .lines import rows_of, where_positive
from .scene import Faults, Scene
from .timbers import BOTTOM, FIRST_END, LAST_END, LEFT, RIGHT, TOP
from .waste import CHEEK, END_CUT, NOTCH, SEAT

_GLANCING = 0.02  # a smaller cosine to a face's normal never reaches the face
_OVER_FLOOR = 1 * MM  # a shank that rises no further over a notch's floor is not beside its walls
_TO_EDGE = "The {part} is {value} from an edge of {other}, and needs {limit}."
_TO_END = "The {part} is {value} from an end of {other} along the grain, and needs {limit}."
_TO_WALL = "The {part} is {value} from the wall of a notch in {other} along the grain, and needs {limit}."
_TO_FLOOR = "The {part} is {value} from the floor of a notch in {other}, and needs {limit}."


class _Gauge(NamedTuple):
    """Measures the embedded shanks."""

    scene: Scene
    embedded: Embedment
    limits: Limits
    at_middle: Mask  # for each of the embedded
    edge_limits: FloatArray  # likewise

    def faults(
        self, rows: IndexArray, points: FloatArray, values: FloatArray, limits: FloatArray, message: str
    ) -> Faults:
        """Of these of the embedded, those that lack their distance."""
        embedded = self.embedded
        values = np.maximum(values, 0)
        faults = Faults(
            embedded.part[rows], points, values, limits, message, embedded.timber[rows], self.scene.timber_name
        )
        return faults.where(values < limits - TOLERANCE)


def end_and_edge_distances(scene: Scene, embedded: Embedment, limits: Limits) -> Iterator[Faults]:
    """The shanks that are too near a face, an end cut or a notch."""
    part = embedded.part
    is_threaded = scene.parts.is_screw[part] & (scene.parts.loading[part] == "axial")
    edge_limits = np.where(embedded.is_along_grain, limits.end_grain_edge[part], limits.edge[part])
    gauge = _Gauge(scene, embedded, limits, is_threaded & ~embedded.is_along_grain, edge_limits)
    yield from _to_faces(gauge)

    waste = scene.wood.waste
    row, wedge = rows_of(waste.first_wedge, embedded.timber)
    stations = np.array([scene.timbers.stations_from(embedded.box, ends) for ends in (embedded.start, embedded.end)])
    search = 2 * np.maximum(limits.end[part], edge_limits)
    spans = waste.wedges.spans[wedge]
    near = (spans[:, 0] < (stations.max(axis=0) + search)[row]) & (spans[:, 1] > (stations.min(axis=0) - search)[row])
    is_end = near & (waste.wedges.kind[wedge] == END_CUT) & ~embedded.is_along_grain[row]
    yield from _to_end_cuts(gauge, row[is_end], wedge[is_end])
    is_notch = near & np.isin(waste.wedges.kind[wedge], (NOTCH, CHEEK))
    # Table 8.6 measures from the middle of a thread, which lies far under a seat.
    is_notch |= near & (waste.wedges.kind[wedge] == SEAT) & ~gauge.at_middle[row]
    yield from _to_walls(gauge, row[is_notch], wedge[is_notch])
    yield from _to_floors(gauge, row[is_notch], wedge[is_notch])


def _measured_ends(gauge: _Gauge, rows: IndexArray) -> tuple[FloatArray, FloatArray]:
    """The two points (n, 3) of each that its distances are measured between."""
    start = gauge.embedded.start[rows]
    end = gauge.embedded.end[rows]
    shares = 0.5 * gauge.at_middle[rows]
    return lerp(start, end, shares), lerp(end, start, shares)


def _to_faces(gauge: _Gauge) -> Iterator[Faults]:
    """To the two long faces that a shank does not point at, or to all four; and to a fitting's ends."""
    embedded = gauge.embedded
    steps = gauge.scene.wood.steps(*_measured_ends(gauge, np.arange(len(embedded.part))), embedded.box)
    row = steps.lines.owner
    directions = embedded.direction[row]
    is_level = np.abs(dot(directions, steps.left)) > np.abs(dot(directions, cross(steps.grain, steps.left)))
    is_along = embedded.is_along_grain[row]
    is_fitting = steps.timber >= len(gauge.scene.timbers.members)
    for points, inside in ((steps.lines.start, steps.at_start), (steps.lines.end, steps.at_end)):
        to_sides = np.minimum(inside[RIGHT], inside[LEFT])
        to_top_or_bottom = np.minimum(inside[BOTTOM], inside[TOP])
        to_edge = np.where(is_level, to_top_or_bottom, to_sides)
        to_edge = np.where(is_along, np.minimum(to_sides, to_top_or_bottom), to_edge)
        yield gauge.faults(row, points, to_edge, gauge.edge_limits[row], _TO_EDGE)
        to_end = np.where(is_fitting & ~is_along, np.minimum(inside[FIRST_END], inside[LAST_END]), np.inf)
        yield gauge.faults(row, points, to_end, gauge.limits.end[embedded.part[row]], _TO_END)


def _across(embedded: Embedment, rows: IndexArray) -> FloatArray:
    """The direction (n, 3) of each one's edge distance."""
    return unit(cross(embedded.grain[rows], embedded.direction[rows]))


def _along(heights: FloatArray, normals: FloatArray, directions: FloatArray) -> FloatArray:
    """How far it is, along a line either way, from points at these heights before planes to the planes."""
    cosines = np.abs(dot(normals, directions))
    return np.where(cosines > _GLANCING, -heights / np.maximum(cosines, _GLANCING), np.inf)


def _to_end_cuts(gauge: _Gauge, rows: IndexArray, cuts: IndexArray) -> Iterator[Faults]:
    """A very slanted end is an edge too."""
    embedded = gauge.embedded
    wedges = gauge.scene.wood.waste.wedges
    normals = wedges.normals[cuts, 0]
    across = _across(embedded, rows)
    for points in _measured_ends(gauge, rows):
        heights = wedges.heights(cuts, points)[0]
        to_end = _along(heights, normals, embedded.grain[rows])
        yield gauge.faults(rows, points, to_end, gauge.limits.end[embedded.part[rows]], _TO_END)
        yield gauge.faults(rows, points, _along(heights, normals, across), gauge.edge_limits[rows], _TO_EDGE)


def _to_walls(gauge: _Gauge, rows: IndexArray, notches: IndexArray) -> Iterator[Faults]:
    """For so much of a shank as lies over the notch's floor."""
    embedded = gauge.embedded
    wedges = gauge.scene.wood.waste.wedges
    at_start = wedges.heights(notches, embedded.start[rows])
    at_end = wedges.heights(notches, embedded.end[rows])
    first, last = where_positive(at_start[2:] - _OVER_FLOOR, at_end[2:] - _OVER_FLOOR)
    beside = np.flatnonzero((last > first) & ~embedded.is_along_grain[rows])
    rows = rows[beside]
    middles = np.clip(0.5, first[beside], last[beside])
    for shares in (first[beside], last[beside]):
        points = lerp(embedded.start[rows], embedded.end[rows], np.where(gauge.at_middle[rows], middles, shares))
        heights = wedges.heights(notches[beside], points)[:2]
        normals = wedges.normals[notches[beside], heights.argmin(axis=0)]
        to_wall = _along(heights.min(axis=0), normals, embedded.grain[rows])
        yield gauge.faults(rows, points, to_wall, gauge.limits.wall[embedded.part[rows]], _TO_WALL)


def _to_floors(gauge: _Gauge, rows: IndexArray, notches: IndexArray) -> Iterator[Faults]:
    """For so much of a shank as lies between the notch's walls, unless it points at the floor."""
    embedded = gauge.embedded
    wedges = gauge.scene.wood.waste.wedges
    normals = wedges.normals[notches, 2]
    passes = embedded.is_along_grain[rows] | (np.abs(dot(_across(embedded, rows), normals)) > np.sqrt(0.5))
    # A lap's own bolt goes through the floor, however steeply the roof tilts that.
    passes &= (gauge.scene.parts.loading[embedded.part[rows]] != "none") | (wedges.kind[notches] == CHEEK)
    rows = rows[passes]
    notches = notches[passes]
    start, end = _measured_ends(gauge, rows)
    first, last = where_positive(wedges.heights(notches, start)[:2], wedges.heights(notches, end)[:2])
    under = np.flatnonzero(last > first)
    for shares in (first, last):
        points = lerp(start[under], end[under], shares[under])
        to_floor = -wedges.heights(notches[under], points)[2]
        # A cheek leans, and the edge distance runs square to the shank.
        to_cheek = _along(-to_floor, wedges.normals[notches[under], 2], _across(embedded, rows[under]))
        to_floor = np.where(wedges.kind[notches[under]] == CHEEK, to_cheek, to_floor)
        yield gauge.faults(rows[under], points, to_floor, gauge.edge_limits[rows[under]], _TO_FLOOR)
