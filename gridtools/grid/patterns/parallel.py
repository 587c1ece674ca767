"""Quad, triangular and kagome grids: two or three families of lines that are parallel in plan, or fan from a point."""

from __future__ import annotations

import numpy as np

from ...errors import InputError
from ...geometry.surfaces.master import MasterSurface
from ...geometry.tracing.cutters import ParallelPlanes
from ...geometry.tracing.sections import section
from ...geometry.vectors import UP, cross, heading
from ...model import Model
from ...settings import FAMILIES, Settings, spacing_of
from ...units import FloatArray
from ..plan_lines import sorted_along_direction, wall_findings
from ..projection_point import Projected, best_projection
from ..registry import PATTERNS
from ..surface_lines import start_point
from ..values import LaidPattern, Track, required_surface

_FLATTEST_TRIANGLE = 0.999  # the longest side over half the perimeter; at 1 a triangle has no area
_LEAST_GAIN = np.radians(1.03)  # in the greatest cross slope, without which the planes stay vertical
_STEEP = np.radians(60.3)


def lay(model: Model, origin: FloatArray, settings: Settings) -> LaidPattern:
    """Family A at `grid.angle_deg`, and the others square to it or at the angles of a triangle."""
    surface = required_surface(model, settings)
    vertical = parallel_lines(surface, origin, settings)
    if settings.grid.projection != "central":
        return vertical
    projected = best_projection(surface, cross(UP, _directions(settings)), settings)
    central = _central_lines(surface, origin, projected, settings)
    return central if _is_better(_cross_slopes(central, settings), _cross_slopes(vertical, settings)) else vertical


def parallel_lines(surface: MasterSurface, origin: FloatArray, settings: Settings) -> LaidPattern:
    """Each family's lines, cut from the surface by vertical planes one spacing apart, counted from `origin`."""
    pattern = PATTERNS[settings.grid.pattern]
    tracks = []
    for family, direction in zip(pattern.families, _directions(settings)):
        left = cross(UP, direction)
        spacing = spacing_of(settings, family)
        shift = 0.5 if family in pattern.staggered_families else 0.0
        spacings_left = (surface.atlas.points - origin) @ left / spacing
        places = np.arange(np.floor(spacings_left.min()) - 1, np.ceil(spacings_left.max()) + 1)
        planes = ParallelPlanes(origin, left, (places + shift) * spacing)
        for plane, curves in section(surface, planes).items():
            for curve in sorted_along_direction(curves, origin, direction):
                tracks.append(Track(family, int(places[plane]), curve))
    return LaidPattern(tracks, wall_findings(surface))


def _central_lines(surface: MasterSurface, origin: FloatArray, projected: Projected, settings: Settings) -> LaidPattern:
    """Each family's lines, cut by planes through one point, and counted from the surface's point over `origin`."""
    pattern = PATTERNS[settings.grid.pattern]
    projection = projected.projection
    directions = _directions(settings)
    start = origin + UP * start_point(surface, origin, directions[0]).points[0, 2]
    tracks = []
    for index, family in enumerate(pattern.families):
        step = projected.step * spacing_of(settings, family)
        shift = 0.5 if family in pattern.staggered_families else 0.0
        first = projection.coordinates(index, start[None])[0] + shift * step
        steps_left = (projection.coordinates(index, surface.atlas.points) - first) / step
        places = np.arange(np.floor(steps_left.min()), np.ceil(steps_left.max()) + 1)
        planes = projection.planes(index, first + places * step)
        for plane, curves in section(surface, planes).items():
            for curve in sorted_along_direction(curves, origin, directions[index]):
                tracks.append(Track(family, int(places[plane]), curve, planes.normals[plane]))
    return LaidPattern(tracks, [], projection.point)


def _is_better(slopes: FloatArray, others: FloatArray) -> bool:
    """Whether the greatest cross slope is clearly less. Where both are too steep, it must not be so on more lines."""
    if not len(slopes) or not len(others):
        return len(slopes) > len(others)
    return bool(slopes.max() < others.max() - _LEAST_GAIN and (slopes > _STEEP).sum() <= (others > _STEEP).sum())


def _cross_slopes(laid: LaidPattern, settings: Settings) -> FloatArray:
    """The greatest along each line, in radians."""
    lefts = dict(zip(FAMILIES, cross(UP, _directions(settings))))
    sines = []
    for track in laid.tracks:
        plane_normal = lefts[track.family] if track.plane_normal is None else track.plane_normal
        sines.append(np.abs(track.curve.normals @ plane_normal).max())
    return np.asarray(np.arcsin(np.minimum(sines, 1)))


def _directions(settings: Settings) -> FloatArray:
    """The level unit vector (families, 3) along each family."""
    is_quad = len(PATTERNS[settings.grid.pattern].families) == 2
    turns = (0, np.pi / 2) if is_quad else _triangle_angles(settings)
    return np.array([heading(np.radians(settings.grid.angle_deg) + turn) for turn in turns])


def _triangle_angles(settings: Settings) -> tuple[float, float, float]:
    """The directions from A, in radians, at which three families meet in common points.

    The spacings are a triangle's heights, so its sides a, b and c go as their inverses.
    """
    a, b, c = (1 / spacing_of(settings, family) for family in FAMILIES)
    if 2 * max(a, b, c) > _FLATTEST_TRIANGLE * (a + b + c):
        raise InputError(
            "No triangle has the spacings of family.A, family.B and family.C as its heights. Make them more alike."
        )
    cos_ab = (a * a + b * b - c * c) / (2 * a * b)
    cos_ac = (a * a + c * c - b * b) / (2 * a * c)
    return 0.0, np.arccos(cos_ab), np.pi - np.arccos(cos_ac)
