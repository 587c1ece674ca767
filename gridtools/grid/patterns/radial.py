"""The radial grid: ribs (A) and rings (B) about the origin. The rings are circles in plan, or level."""

from __future__ import annotations

import numpy as np

from ...errors import InputError
from ...findings import finding
from ...geometry.curves.curve import Curve
from ...geometry.surfaces.master import MasterSurface
from ...geometry.tracing.sections import project
from ...geometry.vectors import IN_PLAN, UP, cross, norm
from ...model import Model
from ...settings import Settings, section_of, spacing_of
from ...units import FloatArray
from ..level_rings import crown, level_rings, past_level, ring_levels
from ..plan_lines import sorted_along_guide, wall_findings
from ..ribs import RIB_OVERRUN, default_rib_count, furthest_radius, ribs_between, whole_ribs
from ..values import LaidPattern, Track, required_surface

_FURTHEST_ORIGIN = 20  # from the surface, in its sizes
_RING_TOLERANCE = 1e-6  # in spacings, so that a ring on the surface's edge is kept
_CIRCLE_SAMPLES = 361  # one to a degree


def lay(model: Model, origin: FloatArray, settings: Settings) -> LaidPattern:
    """Ribs and rings. The ribs start at the first ring where there is room for them."""
    surface = required_surface(model, settings)
    if settings.grid.projection != "central":
        return _in_plan(surface, origin, settings)
    laid = _with_level_rings(surface, origin if settings.grid.origin_m else crown(surface), settings)
    if laid is not None:
        return laid
    laid = _in_plan(surface, origin, settings)
    message = "The surface does not fall or rise all round the grid's origin, so the rings are circles in plan."
    return laid._replace(findings=[*laid.findings, finding("rings-not-level", "grid", origin, message)])


def _with_level_rings(surface: MasterSurface, origin: FloatArray, settings: Settings) -> LaidPattern | None:
    """None if the surface's levels are no rings. The ribs' planes hold the vertical through the origin, as in plan."""
    rib_count = settings.grid.ribs or default_rib_count(furthest_radius(surface, origin), spacing_of(settings, "A"))
    first_angle = np.radians(settings.grid.angle_deg)
    ribs = whole_ribs(surface, origin, rib_count, first_angle)
    least_radius = _least_radius(rib_count, settings)
    levels = ring_levels([rib.curve for rib in ribs], origin, spacing_of(settings, "B"), least_radius)
    if levels is None:
        return None
    ribs = [rib._replace(curve=part) for rib in ribs for part in past_level(rib.curve, levels)]
    rings = level_rings(surface, origin, levels, "B", seam=first_angle + np.pi / rib_count)
    return LaidPattern(ribs + rings, [], origin=origin)


def _in_plan(surface: MasterSurface, origin: FloatArray, settings: Settings) -> LaidPattern:
    radii = norm((surface.atlas.points - origin) * IN_PLAN)
    inner_radius = float(radii.min())
    outer_radius = float(radii.max())
    if inner_radius > _FURTHEST_ORIGIN * surface.size:
        raise InputError("grid.origin_m is too far from the surface to be the centre of a radial grid.")
    ring_spacing = spacing_of(settings, "B")
    rib_count = settings.grid.ribs or default_rib_count(outer_radius, spacing_of(settings, "A"))
    first_ring = _first_ring_with_room(rib_count, settings)
    first_angle = np.radians(settings.grid.angle_deg)

    rib_start = max(first_ring * ring_spacing, inner_radius - surface.size / 10)
    rib_end = max(outer_radius, first_ring * ring_spacing) + RIB_OVERRUN
    ribs = ribs_between(surface, origin, rib_count, first_angle, [rib_start, rib_end])

    innermost = max(first_ring, int(inner_radius / ring_spacing) - 1)
    outermost = int(outer_radius / ring_spacing + _RING_TOLERANCE)
    seam_angle = first_angle + np.pi / rib_count  # midway between two ribs
    rings = _rings(surface, origin, range(innermost, outermost + 1), ring_spacing, seam_angle)
    return LaidPattern(ribs + rings, wall_findings(surface))


def _first_ring_with_room(rib_count: int, settings: Settings) -> int:
    """The number of the first ring, from 1, on which the ribs are two widths apart or more."""
    return max(int(np.ceil(_least_radius(rib_count, settings) / spacing_of(settings, "B"))), 1)


def _least_radius(rib_count: int, settings: Settings) -> float:
    """The radius, in metres, at which the ribs are two widths apart."""
    rib_width, _ = section_of(settings, "A")
    return rib_count * 2 * rib_width / (2 * np.pi)


def _rings(surface: MasterSurface, origin: FloatArray, rings: range, spacing: float, seam_angle: float) -> list[Track]:
    """The tracks of family B. Ring n has a radius of n spacings."""
    circles = [_circle(origin, ring * spacing, seam_angle) for ring in rings]
    tracks = []
    for index, curves in project(surface, circles).items():
        for curve in sorted_along_guide(curves, circles[index]):
            tracks.append(Track("B", rings[index], curve))
    return tracks


def _circle(centre: FloatArray, radius: float, start_angle: float) -> Curve:
    """A level circle that runs anticlockwise."""
    angles = start_angle + np.linspace(0, 2 * np.pi, _CIRCLE_SAMPLES)
    outward = np.stack([np.cos(angles), np.sin(angles), 0 * angles], axis=1)
    return Curve.through(centre + radius * outward, cross(UP, outward), closed=True)
