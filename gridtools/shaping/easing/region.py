"""Where the surface may move: bumps round the trouble, and the points at which their sum is watched."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...geometry.indexing import expand
from ...geometry.meshes.triangles import half_edges
from ...geometry.surfaces.atlas import Atlas
from ...geometry.surfaces.editing import split_edges, with_triangles
from ...geometry.surfaces.master import MasterSurface
from ...geometry.vectors import IN_PLAN, UP, norm, unit
from ...units import FloatArray, IndexArray, Mask
from .demands import Demands
from .field import Bumps, EasingField

_RADIUS = 3.3  # of a bump, in spacings
_SPREAD = 1.9  # spacings: bumps stand this far round the trouble
_PACKING = 0.83  # spacings: no two bumps of one size are closer
_WATCHED = 0.47  # spacings between the points at which the movement is watched,
_HELD = 0.21  # and between those at which the edge is held
_FINEST = 0.061  # m between bumps
_MOST_BUMPS = 1300
_COARSENING = 1.23  # of the finest spacing, while there are too many bumps
_MOST_SPLITS = 18
_MESH_EDGE = 0.63  # spacings
_GUIDE_SPACING = 0.83  # m,
_MOST_GUIDES = 500  # or what gives about this many
_UPRIGHT_SLOPE = np.radians(30)  # a flatter part of the roof moves vertically, and one twice as steep along its normal
_PEAKS = 40  # vertices round which the greatest movement is looked for,
_PEAK_SPLITS = 5  # on a mesh that is halved this often


class Region(NamedTuple):
    """The part of a surface that may move. Lengths are in metres."""

    atlas: Atlas  # of the whole surface, with a mesh that is fine enough to show the change
    field: EasingField  # which moves nothing yet
    watched: FloatArray  # (n, 3): points all over the region
    areas: FloatArray  # (n,): the share of the region that each stands for
    edge: FloatArray  # (n, 3): points of the surface's edge
    supports: FloatArray  # (n, 3): points of the surface at the marks of supports


class _Level(NamedTuple):
    """Bumps of one size, and the places that need them."""

    spacing: float
    trouble: cKDTree

    def within(self, points: FloatArray, spacings: float) -> Mask:
        """Which points lie within so many spacings of the trouble."""
        distances, _ = self.trouble.query(points, distance_upper_bound=spacings * self.spacing)
        return np.isfinite(distances)

    def spread(self, points: FloatArray, apart: float, spacings: float = _SPREAD + _RADIUS) -> FloatArray:
        """Some of the points, `apart` spacings from each other, within `spacings` of the trouble."""
        near = points[self.within(points, spacings)]
        near = near[np.argsort(self.trouble.query(near)[0].round(6), kind="stable")]
        return near[_thinned(near, apart * self.spacing)]


def region_round(surface: MasterSurface, demands: Demands, marks: FloatArray) -> Region:
    """The region round the demands that are not met. `marks` (n, 3) are those of the supports."""
    unmet = demands.is_faulty & (demands.excess > 0)
    finest = max(float(demands.detail[unmet].min()), _FINEST)
    while True:
        levels = _levels(demands, unmet, finest)
        if sum(_bump_count(level, surface.area) for level in levels) <= _MOST_BUMPS:
            break
        finest *= _COARSENING
    atlas = _refined(surface.atlas, levels)
    points = atlas.points[np.unique(atlas.triangles)]
    centres = [level.spread(points, _PACKING, _SPREAD) for level in levels]
    radii = np.repeat([_RADIUS * level.spacing for level in levels], list(map(len, centres)))
    field = EasingField(Bumps(np.concatenate(centres), radii), np.zeros(len(radii)), *_guides(atlas, surface.area))

    edge = _edge_points(surface, _HELD * finest / 2)
    watched, areas = _graded(levels, points, _WATCHED)
    held, _ = _graded(levels, edge, _HELD)
    supports = atlas.closest(marks).points if len(marks) else marks
    supports = supports[_thinned(supports, _HELD * finest)]
    return Region(atlas, field, watched, areas / areas.sum(), held, supports)


def _levels(demands: Demands, unmet: Mask, finest: float) -> list[_Level]:
    """Sizes of bump, each twice the last, from the finest that any demand needs to the widest that may help."""
    levels = []
    spacing = finest
    while spacing <= max(float(demands.extent[unmet].max()), 2 * finest):
        served = unmet & (demands.detail < 2 * spacing) & (spacing <= np.maximum(demands.extent, 2 * finest))
        if served.any():
            levels.append(_Level(spacing, cKDTree(demands.places[served])))
        spacing *= 2
    return levels


def _bump_count(level: _Level, roof_area: float) -> float:
    """About how many bumps a level will have."""
    patches = len(_thinned(level.trouble.data, _SPREAD * level.spacing))
    return min(patches * 2.4 * _SPREAD**2, roof_area / level.spacing**2)


def _thinned(points: FloatArray, apart: float) -> IndexArray:
    """The rows of those points that lie at least `apart` from every earlier one that is kept."""
    tree = cKDTree(points)
    is_free = np.ones(len(points), dtype=bool)
    kept = []
    while is_free.any():
        kept.append(int(is_free.argmax()))
        is_free[tree.query_ball_point(points[kept[-1]], apart)] = False
    return np.array(kept, dtype=int)


def _graded(levels: list[_Level], points: FloatArray, apart: float) -> tuple[FloatArray, FloatArray]:
    """Points that lie `apart` spacings of the finest bumps that move them; and the square of that spacing."""
    chosen = []
    for level in levels:
        chosen.append(level.spread(points, apart))
        points = points[~level.within(points, _SPREAD + _RADIUS)]
    squares = np.repeat([level.spacing**2 for level in levels], list(map(len, chosen)))
    return np.concatenate(chosen), squares


def _refined(atlas: Atlas, levels: list[_Level]) -> Atlas:
    """The atlas with edges that are short beside the bumps that move them."""
    for _ in range(_MOST_SPLITS):
        start, end = half_edges(atlas.triangles)
        lengths = norm(atlas.points[end] - atlas.points[start])
        middles = (atlas.points[end] + atlas.points[start]) / 2
        # Only a triangle's longest side is split, or slivers would multiply.
        longest = 3 * np.arange(len(atlas.triangles)) + lengths.reshape(-1, 3).round(9).argmax(axis=1)
        is_long = np.zeros(len(longest), dtype=bool)
        for level in levels:
            rows = np.flatnonzero(~is_long & (lengths[longest] > _MESH_EDGE * level.spacing))
            distances, _ = level.trouble.query(middles[longest[rows]])
            is_long[rows] = distances - lengths[longest[rows]] / 2 < (_SPREAD + _RADIUS) * level.spacing
        if not is_long.any():
            break
        atlas = split_edges(atlas, longest[is_long], np.full(is_long.sum(), 0.5))
    return atlas


def _edge_points(surface: MasterSurface, step: float) -> FloatArray:
    """Points (n, 3) along the surface's edges, at most `step` apart."""
    edges = surface.edges
    if not len(edges):
        return np.zeros((0, 3))
    counts = np.ceil(edges.steps / step).astype(int)
    segment, place = expand(counts)
    return edges.points[segment] + edges.spans[segment] * (place / counts[segment])[:, None]


def _guides(atlas: Atlas, area: float) -> tuple[Bumps, FloatArray]:
    """Directions all over the surface. They are vertical where that costs little, since the plan then stays."""
    spacing = max(_GUIDE_SPACING, float(np.sqrt(area / _MOST_GUIDES)))
    triangles = _thinned(atlas.centroids, _PACKING * spacing)
    found = atlas.evaluate(triangles, atlas.params[atlas.triangles[triangles]].mean(axis=1))
    slopes = np.arccos(np.clip(found.normals[:, 2], -1, 1))
    tilts = np.clip(2 * (slopes - _UPRIGHT_SLOPE), 0, slopes)[:, None]
    directions = np.cos(tilts) * UP + np.sin(tilts) * unit(found.normals * IN_PLAN)
    return Bumps(found.points, np.full(len(triangles), _RADIUS * spacing)), directions


def greatest_move(atlas: Atlas, field: EasingField) -> tuple[float, FloatArray]:
    """The furthest that any point of the surface moves, between the mesh's vertices too; and that point."""
    moves = np.abs(field.distances(atlas.points))
    is_peak = moves >= np.sort(moves)[-_PEAKS:][0]
    is_crest = np.ones(len(moves), dtype=bool)
    start, end = half_edges(atlas.triangles)
    is_crest[start[moves[start] < moves[end]]] = False
    is_peak |= is_crest & (moves > 0.9 * moves.max())
    atlas = with_triangles(atlas, is_peak[atlas.triangles].any(axis=1))
    for _ in range(_PEAK_SPLITS):
        sides = np.arange(atlas.triangles.size)
        atlas = split_edges(atlas, sides, np.full(len(sides), 0.5))
        moves = np.abs(field.distances(atlas.points))
        highest = np.argsort(moves[atlas.triangles].max(axis=1))[-6 * _PEAKS :]
        point = atlas.points[moves.argmax()]
        atlas = with_triangles(atlas, highest)
    return float(moves.max()), point
