"""The diagrid: level rings (C), and two families of diagonals (A and B) that cross each other on the rings."""

from __future__ import annotations

import numpy as np
from scipy.interpolate import CubicSpline

from ...errors import InputError
from ...geometry.surfaces.master import MasterSurface
from ...geometry.tracing.sections import section
from ...geometry.tracing.spirals import Spirals, Winding
from ...model import Model
from ...settings import Settings, section_of, spacing_of
from ...units import FloatArray
from ..coverage import coverage_findings
from ..level_rings import Levels, crown, level_rings, past_level, ring_levels
from ..ribs import default_rib_count, furthest_radius, whole_ribs
from ..values import LaidPattern, Track, required_surface

_SIDE_OVER_HEIGHT = 2 / np.sqrt(3)  # of an equilateral triangle
_CROSSING_MARGIN = np.radians(5.3)  # over `grid.min_crossing_angle_deg`
_LEAST_BAY_WIDTHS = 4  # between the nodes of the first ring, where two diagonals end at each
_LAST_BAY = 0.5  # in spacings, over a level foot: the diagonals end there evenly apart, each with room for its shoe
_LEAST_DEPTH = 1e-6  # m under the crown
_PAST_CROWN = 0.1  # of the first ring's depth under the crown: the diagonals are traced from this far above that ring


def lay(model: Model, origin: FloatArray, settings: Settings) -> LaidPattern:
    """The rings are evenly spaced along the surface. The diagonals start at the first ring with room for them."""
    surface = required_surface(model, settings)
    origin = origin if settings.grid.origin_m else crown(surface)
    bay = _SIDE_OVER_HEIGHT * (spacing_of(settings, "A") + spacing_of(settings, "B")) / 2
    count = settings.grid.ribs or default_rib_count(furthest_radius(surface, origin), bay)
    first_angle = np.radians(settings.grid.angle_deg)
    ribs = [rib.curve for rib in whole_ribs(surface, origin, count, first_angle)]
    levels = ring_levels(ribs, origin, spacing_of(settings, "C"), _least_radius(count, settings), _LAST_BAY)
    if levels is None or len(levels.heights) < 2:
        raise InputError(
            "A diagrid needs a dome or a bowl, which falls or rises all round the origin, with room for two rings. "
            "Lower grid.spacing_m, move grid.origin_m to the crown, or set grid.pattern to triangular."
        )
    pitch = 2 * np.pi / count
    tracks = []
    for family, turn in (("A", pitch / 2), ("B", -pitch / 2)):
        spirals = _spirals(origin, count, _winding(levels, first_angle, turn), levels)
        tracks += _diagonals(surface, spirals, levels, family)
    # A beam with level sides could not slide onto diagonals that follow the normal, so the rings follow it too.
    rings = level_rings(surface, origin, levels, "C", seam=first_angle + pitch / 4)
    tracks += [ring._replace(plane_normal=None) for ring in rings]
    findings = coverage_findings(surface, tracks, [], settings, "The diagonals have no room at the crown.")
    return LaidPattern(tracks, findings, origin=origin)


def _least_radius(count: int, settings: Settings) -> float:
    """The radius, in metres, from which the diagonals cross squarely enough, and have room for their ends."""
    crossing = np.radians(settings.grid.min_crossing_angle_deg) + _CROSSING_MARGIN
    width = max(section_of(settings, family)[0] for family in ("A", "B"))
    bay = max(2 * spacing_of(settings, "C") * np.tan(crossing / 2), _LEAST_BAY_WIDTHS * width)
    return float(count * bay / (2 * np.pi))


def _winding(levels: Levels, first_angle: float, turn: float) -> Winding:
    """The plan angle of a diagonal that turns by `turn` from each ring to the next.

    It is smooth in the root of the depth under the crown, which goes as the distance from there.
    """

    def root_depths(heights: FloatArray) -> FloatArray:
        return np.sqrt(np.maximum(levels.downward * (levels.crown - heights), _LEAST_DEPTH))

    spline = CubicSpline(root_depths(levels.heights), first_angle + turn * np.arange(len(levels.heights)))

    def winding(heights: FloatArray) -> tuple[FloatArray, FloatArray]:
        roots = root_depths(heights)
        return spline(roots), -levels.downward * spline(roots, 1) / (2 * roots)

    return winding


def _spirals(origin: FloatArray, count: int, winding: Winding, levels: Levels) -> Spirals:
    start = float(levels.heights[0] + _PAST_CROWN * (levels.crown - levels.heights[0]))
    return Spirals(origin, count, winding, (-np.inf, start) if levels.downward > 0 else (start, np.inf))


def _diagonals(surface: MasterSurface, spirals: Spirals, levels: Levels, family: str) -> list[Track]:
    """The tracks of one family, each directed away from the crown."""
    tracks = []
    for place, curves in section(surface, spirals).items():
        parts = []
        for curve in curves:
            runs_inward = levels.downward * (curve.points[-1, 2] - curve.points[0, 2]) > 0
            parts += past_level(curve.reversed() if runs_inward else curve, levels)
        parts.sort(key=lambda part: -levels.downward * part.points[0, 2])
        tracks += [Track(family, place, part) for part in parts]
    return tracks
