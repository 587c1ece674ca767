"""A smooth displacement of space: a sum of bumps, times a unit direction. Lengths are in metres."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix
from scipy.spatial import cKDTree

from ...geometry.surfaces.atlas import SurfacePoints
from ...geometry.vectors import UP, cross, dot, limit_length, norm, square_to, unit
from ...units import FloatArray, IndexArray

_BATCH = 256  # points that are worked at once
_FAINT = 1e-9  # of the vertical, which is the direction far from the surface
_NEWTON_ROUNDS = 6
_NEWTON_STEP = 0.2  # m, at most
_CONVERGED = 1e-9  # m


def batches(points: FloatArray) -> list[IndexArray]:
    """The rows of points (n, 3), in small groups that each lie close together."""
    order = cKDTree(points, _BATCH // 4).indices if len(points) > _BATCH else np.arange(len(points))
    return [order[first : first + _BATCH] for first in range(0, len(points), _BATCH)]


class Bumps(NamedTuple):
    """Functions (1 - r² / radius²)⁵ of the distance r from a centre. Their curvature is smooth, and each ends."""

    centres: FloatArray  # (k, 3)
    radii: FloatArray  # (k,)

    def _near(self, points: FloatArray) -> Iterator[tuple[IndexArray, IndexArray, FloatArray]]:
        """For each batch: its rows, the bumps that may reach it, and 1 - r² / radius² (row, bump), or else zero."""
        for rows in batches(points):
            batch = points[rows]
            in_box = np.clip(self.centres, batch.min(axis=0), batch.max(axis=0))
            near = np.flatnonzero(norm(in_box - self.centres) < self.radii)
            local = batch - batch[0]
            centres = self.centres[near] - batch[0]
            squares = dot(local, local)[:, None] + dot(centres, centres) - 2 * local @ centres.T
            yield rows, near, np.maximum(1 - squares / self.radii[near] ** 2, 0)

    def matrix(self, points: FloatArray) -> csr_matrix:
        """Each bump's value at each point, (n, k)."""
        entries = [(np.zeros(0), np.zeros(0, dtype=int), np.zeros(0, dtype=int))]
        for rows, near, base in self._near(points):
            row, column = np.nonzero(base)
            inside = base[row, column]
            entries.append((np.square(inside * inside) * inside, rows[row], near[column]))
        values, all_rows, all_columns = map(np.concatenate, zip(*entries))
        return coo_matrix((values, (all_rows, all_columns)), (len(points), len(self.radii))).tocsr()

    def sums(self, points: FloatArray, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The sums (n, m) of the bumps times each column of `weights` (k, m), and their gradients (n, m, 3)."""
        count = weights.shape[1]
        values = np.zeros((len(points), count))
        gradients = np.zeros((len(points), count, 3))
        for rows, near, base in self._near(points):
            fourth_power = np.square(base * base)
            values[rows] = (fourth_power * base) @ weights[near]
            slopes = weights[near] * (10 / self.radii[near, None] ** 2)
            origin = points[rows[0]]
            moments = slopes[:, :, None] * (self.centres[near] - origin)[:, None]
            toward_centres = (fourth_power @ moments.reshape(len(near), 3 * count)).reshape(-1, count, 3)
            gradients[rows] = toward_centres - (fourth_power @ slopes)[:, :, None] * (points[rows] - origin)[:, None]
        return values, gradients


class EasingField(NamedTuple):
    """How far each point moves, and which way. It is one field for all faces, so seams and creases stay closed."""

    bumps: Bumps
    heights: FloatArray  # (k,): of each bump
    guides: Bumps  # which blend the directions
    guide_directions: FloatArray  # (guide, 3)

    def distances(self, points: FloatArray) -> FloatArray:
        """How far each point (n, 3) moves along its direction."""
        values, _ = self.bumps.sums(points, self.heights[:, None])
        return values[:, 0]

    def directions(self, points: FloatArray) -> FloatArray:
        """The unit vector (n, 3) along which each point moves."""
        blend, _ = self.guides.sums(points, self.guide_directions)
        return unit(blend + _FAINT * UP)

    def at(self, points: FloatArray) -> FloatArray:
        """The displacement (n, 3) of each point."""
        return self.distances(points)[:, None] * self.directions(points)

    def mapped(self, points: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The displaced points, and the deformation gradient (n, 3, 3) at each."""
        moved = points.copy()
        deformation = np.tile(np.eye(3), (len(points), 1, 1))
        distances, slopes = self.bumps.sums(points, self.heights[:, None])
        rows = np.flatnonzero(distances)
        blend, blend_gradients = self.guides.sums(points[rows], self.guide_directions)
        blend += _FAINT * UP
        directions = unit(blend)
        across = np.eye(3) - directions[:, :, None] * directions[:, None]
        turning = across @ blend_gradients / norm(blend)[:, None, None]
        moved[rows] += distances[rows] * directions
        deformation[rows] += directions[:, :, None] * slopes[rows] + distances[rows, :, None] * turning
        return moved, deformation

    def applied_to(self, found: SurfacePoints) -> SurfacePoints:
        """The displaced points, with their exact normals and the gradients of their parameters."""
        points, deformation = self.mapped(found.points)
        first = square_to(found.normals)
        second = cross(found.normals, first)
        new_first = np.einsum("nij,nj->ni", deformation, first)
        new_second = np.einsum("nij,nj->ni", deformation, second)
        area = cross(new_first, new_second)
        reciprocal = area / np.maximum(dot(area, area), _FAINT)[:, None]
        # From a step on the displaced surface to the step on the drawn one, by the dual basis.
        back = first[:, :, None] * cross(new_second, reciprocal)[:, None]
        back += second[:, :, None] * cross(reciprocal, new_first)[:, None]
        return SurfacePoints(found.params, points, unit(area), found.gradients @ back)

    def origins(self, points: FloatArray, guesses: FloatArray) -> FloatArray:
        """The points that are displaced to `points` (n, 3), by Newton's method from `guesses`."""
        origins = guesses.copy()
        rows = np.arange(len(points))
        for _ in range(_NEWTON_ROUNDS):
            moved, deformation = self.mapped(origins[rows])
            steps = np.linalg.solve(deformation, (points[rows] - moved)[..., None])[..., 0]
            origins[rows] += limit_length(steps, _NEWTON_STEP)
            rows = rows[norm(steps) ** 2 > _CONVERGED]
        return origins
