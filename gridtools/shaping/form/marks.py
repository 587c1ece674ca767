"""What the marks on the supports' layer hold: stretches and points of the edge, funnels and walls."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ...errors import InputError
from ...geometry.curves.curve import Curve
from ...geometry.indexing import running_total
from ...geometry.vectors import norm
from ...model import Outline
from ...repair.outline_pieces import is_closed
from ...units import FloatArray
from .rings import check_ring, joined_in_space, place, plan_polygon, turned
from .values import Plan

ON_EDGE = 0.103  # m in plan: a mark that is nearer to the edge is on it, as in the analysis
CORNER = np.radians(10.3)

_STEP = 0.05  # m between the points that stand for a mark
_ALONG_SHARE = 0.8  # of a curve's part in the roof, which must be on the edge for it to mark the edge
_LEVEL = 1e-3  # m
_SAME_HEIGHT = 0.02  # m
_CIRCLE_POINTS = 33


class Marks(NamedTuple):
    """The marks by what they hold."""

    on_edge: list[FloatArray]  # each (point, 3)
    funnels: list[Curve]  # clockwise
    columns: FloatArray  # (column, 3): the points that some of the funnels are drawn round
    walls: list[Curve]


def sorted_marks(plan: Plan, rings: Sequence[Curve], column_radius: float) -> Marks:
    """The plan's marks, by where they lie between these rings. Raises InputError for one that can hold nothing."""
    area = shapely.Polygon(plan_polygon(rings[0]).exterior, [plan_polygon(ring).exterior for ring in rings[1:]])
    band = area.boundary.buffer(ON_EDGE)
    shapely.prepare([area, band])
    on_edge = []
    inner = []
    for mark in plan.support_curves:
        points = mark.curve.subdivided(_STEP).points
        is_on_edge = shapely.contains_xy(band, points[:, :2])
        is_in_roof = is_on_edge | shapely.contains_xy(area, points[:, :2])
        if not is_in_roof.any():
            raise _outside(f"curve {mark.label}", points[0])
        if is_on_edge.sum() >= _ALONG_SHARE * is_in_roof.sum():
            on_edge.append(points[is_on_edge])
        else:
            inner.append(mark)

    points = np.unique(plan.support_points, axis=0)
    is_foot = shapely.contains_xy(band, points[:, :2])
    on_edge += list(points[is_foot, None])
    columns = points[~is_foot]
    for column in columns[~shapely.contains_xy(area, columns[:, :2])]:
        raise _outside("point", column)

    chains = joined_in_space(inner)
    funnels = [chain for chain in chains if is_closed(chain.curve)]
    funnels += [Outline(f"round {place(column)}", _circle(column, column_radius)) for column in columns]
    for funnel in funnels:
        area = _without_funnel(area, funnel)
    walls = [chain.curve for chain in chains if not is_closed(chain.curve)]
    return Marks(on_edge, [turned(funnel.curve, False) for funnel in funnels], columns, walls)


def held_spans(ring: Curve, marks: Sequence[FloatArray]) -> list[tuple[float, float]]:
    """The (start, end) stations that the marks hold, in order. The last may end in the ring's second lap."""
    samples = ring.subdivided(_STEP)
    corners = np.concatenate([ring.kinks(CORNER), [0.0, ring.length]])
    spans = []
    for mark in marks:
        stations = np.sort(_stations_near(samples, mark))
        if not len(stations):
            continue
        if len(mark) == 1:  # a point beside a corner means the corner
            nearest = corners[np.abs(corners - stations[0]).argmin()]
            stations = np.array([nearest]) if abs(nearest - stations[0]) < ON_EDGE else stations
        parts = np.split(stations, np.flatnonzero(np.diff(stations) > 2 * ON_EDGE) + 1)
        spans += [(float(part[0]), float(part[-1])) for part in parts]
    return _merged(sorted(spans), ring.length)


def at_marked_heights(curve: Curve, marks: Sequence[FloatArray]) -> Curve:
    """A held stretch of the edge, lifted to its marks if they do not lie on it already."""
    points = np.concatenate(marks)
    samples = curve.subdivided(_STEP)
    # Each mark's point gives a height at its own station, so that a slope does not come out in steps.
    is_near = cKDTree(samples.points[:, :2]).query(points[:, :2])[0] < ON_EDGE + _STEP
    stations = _projected(samples, points[is_near])
    order = np.argsort(stations)
    lifted = samples.points.copy()
    lifted[:, 2] = np.interp(samples.stations, stations[order], points[is_near, 2][order])
    if np.abs(lifted - samples.points).max() < _SAME_HEIGHT:
        return curve
    return replace(Curve.polyline(lifted), closed=curve.closed)


def give_heights(marks: Sequence[FloatArray], rings: Sequence[Curve]) -> bool:
    """Whether the edge's marks say how high it is. Level ones under an edge that is not level are only a plan."""
    mark_heights = np.concatenate(marks)[:, 2]
    ring_heights = np.concatenate([ring.points for ring in rings])[:, 2]
    return bool(np.ptp(mark_heights) > _LEVEL or np.ptp(ring_heights) <= _LEVEL)


def furthest_off(marks: Sequence[FloatArray], rings: Sequence[Curve]) -> float:
    """How far the edge's marks lie from it in space, at most, in metres; 0 if they are on it."""
    edge = np.concatenate([ring.subdivided(_STEP).points for ring in rings])
    distance = cKDTree(edge).query(np.concatenate(marks))[0].max()
    return float(distance) if distance > ON_EDGE + _STEP else 0.0


def _stations_near(samples: Curve, mark: FloatArray) -> FloatArray:
    """The stations of a finely sampled ring that a mark's points lie at, for those that are on it."""
    distances, _ = cKDTree(samples.points[:, :2]).query(mark[:, :2])
    return _projected(samples, mark[distances < ON_EDGE + _STEP])


def _projected(samples: Curve, points: FloatArray) -> FloatArray:
    """The station of a finely sampled curve that is nearest in plan to each point."""
    steps = norm(np.diff(samples.points[:, :2], axis=0))
    distinct = np.flatnonzero(np.append(True, steps > 0))
    line = samples.points[distinct, :2]
    _, nearest = cKDTree(line).query(points[:, :2])
    # Only the two segments beside the nearest sample are searched, as a whole ring takes long.
    window = np.clip(nearest[:, None] + [-1, 0, 1], 0, len(line) - 1)
    with np.errstate(invalid="ignore"):  # at an end, one of the two has no length
        within = shapely.line_locate_point(shapely.linestrings(line[window]), shapely.points(points[:, :2]))
    along_plan = running_total(steps)[distinct]
    return np.asarray(np.interp(along_plan[window[:, 0]] + within, along_plan, samples.stations[distinct]))


def _merged(spans: Sequence[tuple[float, float]], length: float) -> list[tuple[float, float]]:
    """Sorted spans of a ring, with those that touch made one."""
    merged: list[tuple[float, float]] = []
    for start, end in spans:
        if merged and start - merged[-1][1] < 2 * ON_EDGE:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    if merged and merged[0][0] + length - merged[-1][1] < 2 * ON_EDGE:
        if len(merged) == 1:
            return [(0.0, length)]
        merged[-1] = (merged[-1][0], merged[0][1] + length)
        del merged[0]
    return merged


def _circle(centre: FloatArray, radius: float) -> Curve:
    angles = np.linspace(0, 2 * np.pi, _CIRCLE_POINTS)
    outward = np.column_stack([np.cos(angles), np.sin(angles), np.zeros_like(angles)])
    tangents = np.column_stack([-np.sin(angles), np.cos(angles), np.zeros_like(angles)])
    return Curve.through(centre + radius * outward, tangents, closed=True)


def _without_funnel(area: shapely.Polygon, funnel: Outline) -> shapely.Polygon:
    check_ring(funnel, "support")
    foot = plan_polygon(funnel.curve)
    if not area.contains_properly(foot):
        raise InputError(
            f"The funnel's foot {funnel.label} meets an edge, a hole or another foot. Move it, or draw a smaller ring."
        )
    return area.difference(foot)


def _outside(what: str, point: FloatArray) -> InputError:
    return InputError(f"The support {what} at {place(point)} lies outside the roof in plan. Move it onto the boundary.")
