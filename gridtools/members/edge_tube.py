"""The size of the steel tube along the edge. The timber is cut back to clear it, so no analysis may be needed."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..geometry.surfaces.outlines import Outlines
from ..grid.registry import PATTERNS
from ..model import Model
from ..settings import FAMILIES, Settings, section_of
from ..units import MM_PER_M, Mask

# Hot-finished circular hollow sections, EN 10210-2, in mm.
TUBE_DIAMETERS = (
    88.9,
    101.6,
    114.3,
    139.7,
    168.3,
    193.7,
    219.1,
    244.5,
    273.0,
    323.9,
    355.6,
    406.4,
    457.0,
    508.0,
    610.0,
)
TUBE_WALLS = (5.0, 6.3, 8.0, 10.0, 12.5, 16.0, 20.0, 25.0)
_SPAN_RATIO = 83  # the edge's free span over the diameter
_DEPTH_SHARE = 0.5  # of the members' depth: the least diameter that their cleats can be welded to
_THREE_WAY_WEAVE = 1.5  # times that, so that the cleats of a line's two flanges land clear of each other
_WALL = 3.0  # mm, and this much for each metre of span, so that the wall carries the shoe at a foot:
_WALL_PER_METRE = 0.33
_GREATEST_SLENDERNESS = 40  # d / t: class 2 up to S355, as EN 1993-1-8 7.1.2(2) asks at a welded joint
_LEAST_SLENDERNESS = 10  # d / t, EN 1993-1-8 table 7.1
_ON_GROUND = 0.05  # m over the edge's lowest point
_ON_MARK = 0.5  # m in plan


def tube_size(model: Model, settings: Settings) -> tuple[float, float]:
    """The outer diameter and the wall, in metres. Those that are unset come from stock, for the section and the span.

    It reads `[edge_beam]`, the families' and primaries' depths, and the supports in `[structure]`.
    """
    diameter = settings.edge_beam.diameter_mm
    wall = settings.edge_beam.wall_mm
    span = _free_span(model, settings)
    if diameter is None:
        depth = max(section_of(settings, family)[1] for family in FAMILIES) * MM_PER_M
        if settings.members.system == "progressive":
            depth = max(depth, settings.members.primary_depth_mm or 0)
        if settings.members.system == "woven" and PATTERNS[settings.grid.pattern].families == FAMILIES:
            depth *= _THREE_WAY_WEAVE
        for_span = span * MM_PER_M / _SPAN_RATIO
        diameter = _from_stock(TUBE_DIAMETERS, max(for_span, _DEPTH_SHARE * depth, _LEAST_SLENDERNESS * (wall or 0)))
    if wall is None:
        for_feet = min(_WALL + _WALL_PER_METRE * span, diameter / _LEAST_SLENDERNESS)
        wall = _from_stock(TUBE_WALLS, max(for_feet, diameter / _GREATEST_SLENDERNESS))
    return diameter / MM_PER_M, wall / MM_PER_M


def _from_stock(sizes: tuple[float, ...], least: float) -> float:
    """The smallest that is as large as this, or else the largest."""
    return next((size for size in sizes if size >= least), sizes[-1])


def _free_span(model: Model, settings: Settings) -> float:
    """Twice the greatest distance in plan from the edge to where it is held, in metres. Holes hang in the roof."""
    if model.surface is None or not len(model.surface.edges):
        return 0.0
    edges = model.surface.edges
    plan = edges.points[:, :2]
    held = _held(edges, model, settings)
    if not held.any():
        return float(np.ptp(plan, axis=0).max())
    distances, _ = cKDTree(plan[held]).query(plan[np.isin(edges.loop, edges.loop[held])])
    return 2 * float(distances.max())


def _held(edges: Outlines, model: Model, settings: Settings) -> Mask:
    """(point,): roughly where the edge is supported. Only its lowest points are taken for feet."""
    structure = settings.structure
    heights = edges.points[:, 2]
    marks = [*model.supports, *(np.array([point]) for point in structure.support_points_m)]
    if structure.supports == "edge":
        return np.ones(len(heights), dtype=bool)
    if structure.supports == "ground" or (not marks and structure.support_height_m is None):
        return np.asarray(heights <= heights.min() + _ON_GROUND)

    held = np.zeros(len(heights), dtype=bool)
    if structure.support_height_m is not None:
        held |= heights <= structure.support_height_m + _ON_GROUND
    if marks:
        distances, nearest = cKDTree(edges.points[:, :2]).query(np.vstack(marks)[:, :2])
        held[nearest[distances < _ON_MARK]] = True
    return held
