"""Level rings: sections of a dome or a bowl by level planes, evenly spaced along its ribs. Lengths are in metres."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..geometry.curves.curve import Curve
from ..geometry.surfaces.master import MasterSurface
from ..geometry.tracing.cutters import ParallelPlanes
from ..geometry.tracing.sections import section
from ..geometry.vectors import IN_PLAN, TINY, UP, cross, dot, heading, norm
from ..units import FloatArray
from .values import Track

_LEVEL_STEPS = 2000  # of the table of heights against distance
_LEAST_FALL = 0.1  # of the spacing: a roof that falls less has no levels to speak of
_RIPPLE = 0.02  # of the spacing: a rib may rise again by this much
_ON_EDGE = 2e-3  # m of height: a ring this near to the lowest point is the edge itself
_LONGEST_CROWN = 3.1  # the first ring's greatest radius over its least
_CROWN_SHARE = 0.05  # of the surface's height
_CENTRED = 0.004  # of the surface's size
_NEWTON_ROUNDS = 3


class Levels(NamedTuple):
    """The heights of the rings, from the crown outwards."""

    heights: FloatArray
    downward: float  # 1 if the surface falls away from its crown, and -1 if it rises, as a bowl does
    crown: float  # the height that they are counted from


def ring_levels(
    ribs: Sequence[Curve], origin: FloatArray, spacing: float, least_radius: float, last_bay: float = 1.0
) -> Levels | None:
    """The levels that are `spacing` apart along the ribs, on average. The ribs run outwards from the origin.

    The first is the first that lies `least_radius` from the origin all round. None if the surface does not fall, or
    rise, all the way outwards from there: its levels are then no rings. Where all ribs end on one level, the spacing
    is changed a little, so that the last ring lies `last_bay` spacings from there.
    """
    if not ribs:
        return None
    downward = 1.0 if sum(rib.points[0, 2] - rib.points[-1, 2] for rib in ribs) > 0 else -1.0
    depths = [-downward * rib.points[:, 2] for rib in ribs]
    table = np.linspace(min(map(np.min, depths)), max(map(np.max, depths)), _LEVEL_STEPS + 1)
    if table[-1] - table[0] < _LEAST_FALL * spacing:
        return None
    distances = _mean_distances(ribs, depths, table)
    if table[-1] - min(depth[-1] for depth in depths) < _RIPPLE * spacing:
        spacing = distances[-1] / (max(round(distances[-1] / spacing - last_bay), 1) + last_bay)
    levels = np.interp(np.arange(spacing, distances[-1], spacing), distances, table)
    crowded_depth = max(_depth_within(rib, depth, origin, least_radius) for rib, depth in zip(ribs, depths))
    levels = levels[(levels > crowded_depth) & (levels < table[-1] - _ON_EDGE)]
    if not len(levels):
        return None
    if any(_rises_again(depth, levels[0], spacing) for depth in depths) or _is_ridge(ribs, depths, origin, levels[0]):
        return None
    return Levels(-downward * levels, downward, -downward * table[0])


def crown(surface: MasterSurface) -> FloatArray:
    """The middle (3,) of a dome's top or of a bowl's bottom, at z = 0. Near the box's middle, it is that."""
    atlas = surface.atlas
    heights = atlas.centroids[:, 2]
    areas = norm(atlas.area_vectors)
    # The normals point up, so those of a dome point away from its middle.
    is_dome = dot((atlas.centroids - surface.centre) * IN_PLAN, atlas.area_vectors).sum() >= 0
    depths = heights.max() - heights if is_dome else heights - heights.min()
    weights = areas * np.maximum(_CROWN_SHARE * depths.max() - depths, TINY)
    offset = (weights @ atlas.centroids / weights.sum() - surface.centre) * IN_PLAN
    return surface.centre * IN_PLAN + np.where(np.abs(offset) < _CENTRED * surface.size, 0.0, offset)


def level_rings(surface: MasterSurface, origin: FloatArray, levels: Levels, family: str, seam: float) -> list[Track]:
    """The rings, numbered from 1 at the crown. Each runs anticlockwise, from the plan angle `seam` if it is closed."""
    outward = -levels.downward * UP
    planes = ParallelPlanes(origin, outward, -levels.downward * levels.heights)
    tracks = []
    for ring, curves in section(surface, planes).items():
        directed = [_anticlockwise(curve, origin, seam) for curve in curves]
        directed.sort(key=lambda curve: _turn_from(seam, curve.points[:1] - origin)[0])
        tracks += [Track(family, ring + 1, curve, UP) for curve in directed]
    return tracks


def past_level(curve: Curve, levels: Levels) -> list[Curve]:
    """The parts of a curve that lie further from the crown than the first ring."""
    depths = levels.downward * (levels.heights[0] - curve.points[:, 2])
    is_past = depths >= 0
    before = np.flatnonzero(is_past[1:] != is_past[:-1])
    low = curve.stations[before]
    high = curve.stations[before + 1]
    cuts = low + (high - low) * depths[before] / (depths[before] - depths[before + 1])
    for _ in range(_NEWTON_ROUNDS if len(cuts) else 0):
        frames = curve.at(cuts)
        misses = levels.heights[0] - frames.points[:, 2]
        rises = frames.tangents[:, 2]
        cuts = np.clip(cuts + np.divide(misses, rises, out=np.zeros_like(cuts), where=rises != 0), low, high)
    return curve.alternate(cuts, bool(is_past[0]))


def _rises_again(depth: FloatArray, first_level: float, spacing: float) -> bool:
    """Whether a rib with these depths rises past the first ring, or to its end, as one on a saddle does."""
    deepest_yet = np.maximum.accumulate(depth)
    rises = deepest_yet - depth > _RIPPLE * spacing
    return bool(rises[-1] or rises[deepest_yet > first_level].any())


def _is_ridge(ribs: Sequence[Curve], depths: list[FloatArray], origin: FloatArray, first_level: float) -> bool:
    """Whether the first ring is so long and narrow that the ribs would run along it, as on a barrel vault."""
    radii = np.concatenate([norm((rib.points - origin) * IN_PLAN) for rib in ribs])
    is_past = np.concatenate(depths) > first_level
    return bool(radii[~is_past].max() > _LONGEST_CROWN * radii[is_past].min())


def _mean_distances(ribs: Sequence[Curve], depths: list[FloatArray], table: FloatArray) -> FloatArray:
    """The distance from the crown to each depth of the table. Each step is the mean of the ribs that make it."""
    steps = np.zeros(len(table) - 1)
    counts = np.zeros(len(table) - 1)
    for rib, depth in zip(ribs, depths):
        deepest_yet = np.maximum.accumulate(depth)
        steps += np.diff(np.interp(table, deepest_yet, rib.stations))
        counts += np.diff(np.clip(table, deepest_yet[0], deepest_yet[-1])) / np.diff(table)
    return np.append(0, np.cumsum(steps / np.maximum(counts, 1)))


def _depth_within(rib: Curve, depth: FloatArray, origin: FloatArray, radius: float) -> float:
    """The greatest depth that a rib reaches before it is `radius` from the origin in plan."""
    is_near = np.maximum.accumulate(norm((rib.points - origin) * IN_PLAN)) < radius
    return float(depth[is_near].max(initial=-np.inf))


def _anticlockwise(curve: Curve, origin: FloatArray, seam: float) -> Curve:
    if cross(curve.points - origin, curve.tangents)[:, 2].sum() < 0:
        curve = curve.reversed()
    if not curve.closed:
        return curve
    turns = _turn_from(seam, curve.points - origin)
    after = int(turns[1:].argmin()) + 1
    span = slice(after - 1, after + 1)
    across_seam = dot(curve.points[span] - origin, heading(seam + np.pi / 2))
    return curve.started_at(float(np.interp(0, across_seam, curve.stations[span])))


def _turn_from(seam: float, offsets: FloatArray) -> FloatArray:
    """The plan angle of each offset (n, 3), anticlockwise from the angle `seam`: from 0 to 2π."""
    return np.asarray((np.arctan2(offsets[:, 1], offsets[:, 0]) - seam) % (2 * np.pi))
