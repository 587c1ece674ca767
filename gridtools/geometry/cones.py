"""Convex cones of directions, many at once: those that suit a set of half-spaces."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..units import FloatArray, IndexArray, Mask
from .vectors import cross, dot, norm, square_to, unit

_WIDEST = 4.0  # the tangent of a new cone's half angle
_SQUARE = np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]])
_LEAST_WEIGHT = 1e-15


class Cones(NamedTuple):
    """Each cone as the unit vectors along its edges, in order round it. One with fewer edges repeats its last."""

    edges: FloatArray  # (cone, edge, 3)
    counts: IndexArray  # of each cone's edges; 0 if it is empty

    @classmethod
    def around(cls, axes: FloatArray) -> Cones:
        """Wide cones about unit vectors (n, 3)."""
        first = square_to(axes)
        across = np.stack([first, cross(axes, first)], axis=1)
        edges = unit(axes[:, None] + _WIDEST * _SQUARE @ across)
        return cls(edges, np.full(len(axes), len(_SQUARE)))

    def where(self, chosen: Mask) -> Cones:
        """Only the chosen cones."""
        return Cones(self.edges[chosen], self.counts[chosen])

    def clipped(self, normals: FloatArray) -> Cones:
        """The part of each cone on the side that its normal (n, 3) points to, after Sutherland and Hodgman (1974)."""
        heights = dot(self.edges, normals[:, None])
        is_inside = heights >= 0
        if is_inside.all():
            return self
        next_edges = np.roll(self.edges, -1, axis=1)
        next_heights = np.roll(heights, -1, axis=1)
        crossings = np.abs(next_heights)[..., None] * self.edges + np.abs(heights)[..., None] * next_edges

        is_distinct = np.arange(self.edges.shape[1]) < self.counts[:, None]
        crosses = (is_inside != (next_heights >= 0)) & (self.counts > 0)[:, None]
        is_kept = np.stack([is_inside & is_distinct, crosses], axis=2).reshape(len(normals), -1)
        candidates = np.stack([self.edges, crossings], axis=2).reshape(len(normals), -1, 3)

        counts = is_kept.sum(axis=1)
        kept_first = np.argsort(~is_kept, axis=1, kind="stable")
        places = np.minimum(np.arange(max(counts.max(), 1)), np.maximum(counts - 1, 0)[:, None])
        rows = np.arange(len(normals))[:, None]
        return Cones(unit(candidates[rows, kept_first[rows, places]]), counts)

    def middles(self) -> FloatArray:
        """A unit vector (n, 3) well inside each cone: the centroid of its outline, which a thin one has too."""
        next_edges = np.roll(self.edges, -1, axis=1)
        lengths = norm(next_edges - self.edges) + _LEAST_WEIGHT
        return unit((lengths[..., None] * (self.edges + next_edges)).sum(axis=1) / lengths.sum(axis=1)[:, None])
