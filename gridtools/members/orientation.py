"""Orientation: from a line on the surface to an axis with a section that stands on it. Lengths are in metres."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from ..geometry.curves.curve import Curve
from ..geometry.curves.fitting import vertical_plane
from ..geometry.indexing import runs
from ..geometry.vectors import cross, dot, norm, reject, square_to, unit
from ..grid.values import Line
from ..units import FloatArray
from .tapers import Taper

_LEAST_STRETCH = 0.02  # of the line's length: an axis that would fold back, in a bend tighter than the beam, keeps this
_LEAST_COSINE = 1e-3  # between a section's up and the surface's normal: keeps the cross slope finite
_SLIVER = 0.7  # of the next step: a shorter one at the end of a curve is a sliver
_MOST_STEPS_KEPT_WHOLE = 4  # a stretch with no more steps has no sample to spare
_NO_DIRECTION = 1e-6  # the length under which a sum of unit vectors gives no direction


class Section(NamedTuple):
    """The section that a line has outside all zones, and where it lies. A woven line has two: one for each flange."""

    width: float
    depth: float
    under_surface: float  # from the axis up to the master surface
    layer: int  # lower layers go up first, and lie underneath in a lap
    suffix: str = ""  # in the members' ids; tells the flanges of a woven line apart
    course: int = 0  # which of a layered line's layers it is, from 0 for the lowest
    is_covered: bool = False  # another layer lies on it, so its top is never milled


@dataclass(frozen=True, eq=False)
class Beam:
    """A smooth stretch of a line with its section. A closed one goes round twice, so any part can be cut from it."""

    line: Line
    section: Section
    orientation: str
    axis: Curve  # through the middle of the section, with its normals up
    line_stations: FloatArray  # at the axis's samples
    cross_slopes: FloatArray  # the surface's rise toward the left over its run, at the same samples
    taper: Taper | None = None  # in the axis's stations

    @property
    def is_milled(self) -> bool:
        """Whether its top follows the cross slope."""
        return self.orientation == "planar-milled" and not self.section.is_covered

    def tapered(self, along_line: Taper | None) -> Beam:
        """The beam with its part of a taper that is given in the line's stations."""
        if along_line is None:
            return self
        start = self.line_stations[0]
        end = self.line_stations[-1]
        taper = along_line.between(start, end)
        axis_knots = self.axis_station(taper.knots + start)
        return replace(self, taper=Taper(axis_knots, taper.sizes))

    def axis_station(self, line_station: FloatArray | float) -> FloatArray:
        """The stations on the axis that lie under these stations of the line."""
        return np.asarray(np.interp(line_station, self.line_stations, self.axis.stations))

    def line_station(self, axis_station: FloatArray | float) -> FloatArray:
        """The stations on the line that lie over these stations of the axis."""
        return np.asarray(np.interp(axis_station, self.axis.stations, self.line_stations))


def orient(line: Line, start: float, end: float, section: Section, orientation: str) -> Beam:
    """The beam between two stations of a line, for a value of beam.orientation.

    A line that has no plane, or lies on a wall, cannot have a planar beam, and gets a `surface-normal` one.
    """
    curve = line.curve.between(start, end)
    if orientation == "faceted":
        return _faceted_beam(line, curve, start, section)
    plane_normal = line.plane_normal
    if plane_normal is None:
        plane_normal = vertical_plane(curve)
    if orientation == "surface-normal" or plane_normal is None or line.is_on_wall((start + end) / 2):
        orientation = "surface-normal"
        axis = _offset(curve, curve.normals, section.under_surface, twists=True)
    else:
        axis = _planar_axis(curve, plane_normal, section.under_surface)
    cross_slopes = _cross_slopes(axis, curve.normals)
    return Beam(line, section, orientation, axis, curve.stations + start, cross_slopes)


def _planar_axis(curve: Curve, plane_normal: FloatArray, under_surface: float) -> Curve:
    """The axis of a beam whose sides are parallel to the plane that the curve lies in."""
    tangents = unit(reject(curve.tangents, plane_normal))
    ups = cross(tangents, plane_normal)
    if dot(ups, curve.normals).sum() < 0:
        ups = -ups
    in_plane = replace(curve, tangents=tangents)
    return _offset(in_plane, ups, under_surface, twists=False)


def _cross_slopes(axis: Curve, surface_normals: FloatArray) -> FloatArray:
    """The surface's rise toward the left over its run, at each of the axis's samples."""
    leftward = dot(surface_normals, axis.frames.sides)
    upward = dot(surface_normals, axis.normals)
    return -leftward / np.maximum(upward, _LEAST_COSINE)


def _offset(curve: Curve, ups: FloatArray, distance: float, twists: bool) -> Curve:
    """The curve moved against `ups` (n, 3) by `distance`. `twists` says whether they also turn about the curve."""
    steps = np.diff(curve.stations)
    turns = np.diff(ups, axis=0)
    # From the chord of each turn to its arc.
    turns *= (1 + dot(turns, turns) / 24)[:, None]
    mean_tangents = unit(curve.tangents[1:] + curve.tangents[:-1])
    shortening = distance * dot(turns, mean_tangents)
    offset_steps = np.maximum(steps - shortening, _LEAST_STRETCH * steps)
    tangents = curve.tangents
    if twists:
        sideways = distance * norm(reject(turns, mean_tangents))
        offset_steps = np.hypot(offset_steps, sideways)
        tangents = _offset_tangents(curve, ups, distance)
    # A break stays a break.
    offset_steps = np.where(steps > 0, offset_steps, 0)
    stations = np.append(0, np.cumsum(offset_steps))
    return Curve(stations, curve.points - distance * ups, tangents, ups)


def _offset_tangents(curve: Curve, ups: FloatArray, distance: float) -> FloatArray:
    """The tangents (n, 3) of a twisting offset. They come from the frames, which are exact, not from the points."""
    is_break = np.diff(curve.stations) == 0
    stretch_numbers = np.append(0, np.cumsum(is_break))
    turn_rates = np.zeros_like(ups)
    for stretch in runs(stretch_numbers):
        turn_rates[stretch] = _derivative(curve.stations[stretch], ups[stretch])
    forward = np.maximum(1 - distance * dot(turn_rates, curve.tangents), _LEAST_STRETCH)
    twist_rates = reject(reject(turn_rates, curve.tangents), ups)
    return unit(forward[:, None] * curve.tangents - distance * twist_rates)


def _derivative(stations: FloatArray, values: FloatArray) -> FloatArray:
    """The derivative of values (n, 3) along one smooth stretch.

    An end that is close to the next sample is left out: it was interpolated, and its small error over that sliver
    would pass for a sharp bend.
    """
    steps = np.diff(stations)
    if len(steps) < 1 or steps.min() <= 0:
        return np.zeros_like(values)
    used = np.ones(len(stations), dtype=bool)
    if len(steps) > _MOST_STEPS_KEPT_WHOLE:
        used[0] = steps[0] > _SLIVER * steps[1]
        used[-1] = steps[-1] > _SLIVER * steps[-2]
    spline = CubicSpline(stations[used], values[used])
    return np.asarray(spline(stations, 1))


def _faceted_beam(line: Line, curve: Curve, start: float, section: Section) -> Beam:
    """A straight beam along the curve's chord, which stands midway between the surface's normals at its ends."""
    end_points = curve.points[[0, -1]]
    end_normals = curve.normals[[0, -1]]
    tangent = unit(end_points[1] - end_points[0])
    up = reject(end_normals.sum(axis=0), tangent)
    up = unit(up) if norm(up) > _NO_DIRECTION else square_to(tangent)
    axis = Curve.through(
        end_points - section.under_surface * up,
        np.array([tangent, tangent]),
        np.array([up, up]),
    )
    line_stations = start + np.array([0, curve.length])
    return Beam(line, section, "faceted", axis, line_stations, cross_slopes=np.zeros(2))
