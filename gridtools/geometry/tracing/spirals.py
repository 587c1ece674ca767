"""A cutter whose cuts wind about a vertical axis, by an angle that depends on the height alone."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ...units import FloatArray, IndexArray
from ..indexing import expand
from ..surfaces.atlas import Atlas
from ..vectors import IN_PLAN, TINY, UP, cross, norm, unit

# From heights (n,) in metres, to the plan angle of the first spiral there and its rate in rad/m.
Winding = Callable[[FloatArray], tuple[FloatArray, FloatArray]]


@dataclass(frozen=True, eq=False)
class Spirals:
    """`count` like spirals at even angles about the vertical through `origin`, numbered anticlockwise.

    They crowd at the axis, so they cut only the triangles that reach in between the two `heights`.
    """

    origin: FloatArray
    count: int
    winding: Winding
    heights: tuple[float, float]  # m, rising

    def candidates(self, atlas: Atlas, margin: float) -> tuple[IndexArray, IndexArray]:
        """(triangle, spiral) wherever one passes between a triangle's corners, or within `margin` of them."""
        corner_heights = atlas.points[atlas.triangles, 2]
        lowest, highest = self.heights
        triangles = np.flatnonzero((corner_heights.max(axis=1) >= lowest) & (corner_heights.min(axis=1) <= highest))
        corners = atlas.triangles[triangles]
        angles = self._angles_past_first(atlas.points)[corners]
        angles = angles[:, :1] + _wrapped(angles - angles[:, :1])
        margins = margin / np.maximum(self._radii(atlas.points)[corners].min(axis=1), margin)
        pitch = 2 * np.pi / self.count
        first = np.ceil((angles.min(axis=1) - margins) / pitch).astype(int)
        stop = np.floor((angles.max(axis=1) + margins) / pitch).astype(int) + 1
        row, place = expand(np.minimum(stop - first, self.count))
        return triangles[row], (first[row] + place) % self.count

    def distance(self, which: IndexArray, points: FloatArray, params: FloatArray) -> FloatArray:
        """How far each point lies anticlockwise of its spiral, along a level circle."""
        return self._radii(points) * _wrapped(self._angles_past_first(points) - 2 * np.pi * which / self.count)

    def gradient(self, which: IndexArray, points: FloatArray, param_gradients: FloatArray) -> FloatArray:
        """The distance's gradient, as it is on the spiral."""
        _, rates = self.winding(points[:, 2])
        anticlockwise = unit(cross(UP, points - self.origin))
        return anticlockwise - np.outer(self._radii(points) * rates, UP)

    def _radii(self, points: FloatArray) -> FloatArray:
        return np.maximum(norm((points - self.origin) * IN_PLAN), TINY)

    def _angles_past_first(self, points: FloatArray) -> FloatArray:
        offsets = points - self.origin
        first_angles, _ = self.winding(points[:, 2])
        return np.asarray(np.arctan2(offsets[:, 1], offsets[:, 0]) - first_angles)


def _wrapped(angles: FloatArray) -> FloatArray:
    """From -π to π."""
    return (angles + np.pi) % (2 * np.pi) - np.pi
