"""The demands of the lamellas: how tightly each member's line may bend, toward its top and sideways."""

from __future__ import annotations

import numpy as np

from ...fabrication.lamination import STACK_DIRECTIONS
from ...fabrication.values import Blank
from ...geometry.curves.strains import turns
from ...geometry.indexing import least_of_each
from ...geometry.vectors import cross, dot, unit
from ...grid.values import Line
from ...members.values import PLANAR_ORIENTATIONS
from ...units import FloatArray, IndexArray, Mask
from .demands import Demands

_SHORTEST_STEP = 1e-3  # m: a shorter one has no curvature to trust
_CLOSE = 0.053  # m between the demands along a line where it is near its limit,
_WIDE = 0.41  # and elsewhere
_NEAR_LIMIT = 0.45  # of the greatest curvature
_ASIDE = 0.01  # m: the step across the line over which the surface's roll is measured
_LEAST_SINE = 0.2  # between a line's plane and the surface
_DETAIL = 0.27  # of a bend's radius: the spacing of the bumps that can open it
_EXTENT = 0.7  # of the least radius: the spacing of the widest bumps
_MOST_SHORTENING = 0.2  # the least length of an axis, as a share of its line's


def bend_demands(blank: Blank, line: Line, least_radius: float, is_faulty: bool) -> list[Demands]:
    """The demands of one blank, for each way that it may bend. `least_radius` is that of an inner face, in metres.

    A straight blank only asks to be bent no more. So does a place where the line's plane grazes the surface, since
    the least movement there sends the line elsewhere.
    """
    member = blank.member
    lengths = np.diff(member.line_stations)
    steps = np.flatnonzero(lengths > _SHORTEST_STEP)
    if member.orientation == "faceted" or not len(steps):
        return []
    curvatures = turns(member.axis.frames)[steps, :2] / lengths[steps, None]
    can_be_cured = (np.abs(member.cross_slopes[steps]) <= 1 / _LEAST_SINE) & (blank.form != "straight")
    demands = []
    for direction in range(1 if member.orientation in PLANAR_ORIENTATIONS else 2):
        low, high = _limits(blank, steps, direction, least_radius)
        values = curvatures[:, direction]
        kept, is_spare = _extremes(member.line_stations[steps], np.maximum(values / high, values / low))
        points, vectors = _terms(blank, line, steps[kept], curvatures[kept], direction)
        size = np.minimum(-low, high)[kept]
        demand = Demands(
            places=points[:, 1],
            values=values[kept] / size,
            low=low[kept] / size,
            high=high[kept] / size,
            detail=_DETAIL / np.maximum(np.abs(values[kept]), size),
            extent=_EXTENT / size,
            is_bend=np.ones(len(kept), dtype=bool),
            is_faulty=is_faulty & can_be_cured[kept],
            is_spare=is_spare,
            demand=np.repeat(np.arange(len(kept)), points.shape[1]),
            points=points.reshape(-1, 3),
            vectors=(vectors / size[:, None, None]).reshape(-1, 3),
        )
        demands.append(demand)
    return demands


def _limits(blank: Blank, steps: IndexArray, direction: int, least_radius: float) -> tuple[FloatArray, FloatArray]:
    """The least and the greatest turn of the axis, in radians for each metre of line, at these steps."""
    member = blank.member
    bottom, top, right, left = blank.faces
    if STACK_DIRECTIONS[direction] == "depth":
        # The axis lies under the line, so a crest is tighter there and a valley wider.
        crest_radius = least_radius - bottom + member.under_surface
        valley_radius = max(least_radius + top - member.under_surface, _CLOSE)
        return np.full(len(steps), -1 / crest_radius), np.full(len(steps), 1 / valley_radius)
    stretch = np.diff(member.axis.stations)[steps] / np.diff(member.line_stations)[steps]
    stretch = np.maximum(stretch, _MOST_SHORTENING)
    return -stretch / (least_radius - right), stretch / (least_radius + left)


def _extremes(stations: FloatArray, shares: FloatArray) -> tuple[IndexArray, Mask]:
    """The steps that speak for their neighbours, and which of those are spare. `shares` are of their limits."""
    close = least_of_each((stations // _CLOSE).astype(int), -shares)
    wide = close[least_of_each((stations[close] // _WIDE).astype(int), -shares[close])]
    is_spare = shares < _NEAR_LIMIT
    is_spare[wide] = False
    return close, is_spare[close]


def _terms(
    blank: Blank, line: Line, steps: IndexArray, curvatures: FloatArray, direction: int
) -> tuple[FloatArray, FloatArray]:
    """Points (step, term, 3) and vectors for the change of curvature in one direction, at these steps of the axis.

    A displacement d changes the curvature κ toward a unit vector u by d″·u - 2 κ d′·t, where t is the tangent.
    """
    member = blank.member
    start = member.line_stations[steps, None]
    half = (member.line_stations[steps + 1, None] - start) / 2
    stations = start + half * np.array([1e-4, 1, 2 - 1e-4])  # within the step, since a break may bound it
    frames = line.curve.at(stations % line.length if line.curve.closed else stations)
    tangents = frames.tangents[:, 1]
    sides = unit(cross(member.axis.normals[steps] + member.axis.normals[steps + 1], tangents))
    toward = sides if direction else cross(tangents, sides)
    spans = (stations[:, 2:] - stations[:, 1:2])[..., None]
    second_difference = np.array([1, -2, 1])[:, None] / spans**2
    vectors = second_difference * toward[:, None]
    vectors -= np.array([-1, 0, 1])[:, None] * (curvatures[:, direction, None] * tangents)[:, None] / spans
    if line.plane_normal is not None:
        # The line stays in its plane, so it slides across the surface by what the displacement takes it out of that.
        across = frames.sides
        sines = across @ line.plane_normal
        slides = dot(vectors, across) * sines / np.maximum(sines**2, _LEAST_SINE**2)
        vectors -= slides[..., None] * line.plane_normal
    if member.orientation != "surface-normal":
        return frames.points, vectors

    # The section rolls with the surface, which turns some of the other curvature into this one.
    other = curvatures[:, 0] if direction else -curvatures[:, 1]
    per_roll = other[:, None, None] * np.array([0, 1, 0])[:, None]
    if direction:
        # It also swings the axis, which lies under the line, from side to side.
        per_roll = per_roll + member.under_surface * second_difference
    rolls = per_roll * frames.normals / _ASIDE
    aside = frames.points + _ASIDE * frames.sides
    return np.concatenate([frames.points, aside], axis=1), np.concatenate([vectors - rolls, rolls], axis=1)
