"""Charts that are moved by a small, smooth displacement of space."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np
from scipy.spatial.distance import cdist

from ...units import FloatArray, IndexArray
from ..indexing import runs
from ..vectors import unit
from .atlas import Atlas, Chart, SurfacePoints
from .nurbs import NurbsSurface

FADE = 4.7  # m: the length scale of the kernel

_BATCH = 4096  # points that are worked at once


def kernel(distances: FloatArray) -> FloatArray:
    """Matérn's kernel of order 5/2, whose sums have continuous curvature, at distances in metres."""
    r = distances / FADE
    return (1 + r + r * r / 3) * np.exp(-r)


class Field(Protocol):
    """Any smooth displacement of space."""

    def at(self, points: FloatArray) -> FloatArray:
        """The displacement (n, 3) of each point."""

    def applied_to(self, found: SurfacePoints) -> SurfacePoints:
        """The displaced points, with their normals."""


class Displacement(NamedTuple):
    """A translation, a linear part, and a sum of kernels. Lengths are in metres."""

    origin: FloatArray
    translation: FloatArray  # (3,): the linear part is zero at the origin
    linear: FloatArray  # (3, 3): an offset from the origin, times this
    centres: FloatArray  # (k, 3), from the origin
    weights: FloatArray  # (k, 3)

    @classmethod
    def shift(cls, translation: FloatArray) -> Displacement:
        """The same displacement everywhere."""
        return cls(np.zeros(3), translation, np.zeros((3, 3)), np.zeros((0, 3)), np.zeros((0, 3)))

    def at(self, points: FloatArray) -> FloatArray:
        """The displacement (n, 3) of each point."""
        local = points - self.origin
        moves = self.translation + local @ self.linear
        for first in range(0, len(points), _BATCH):
            rows = slice(first, first + _BATCH)
            moves[rows] += kernel(cdist(local[rows], self.centres)) @ self.weights
        return moves

    def applied_to(self, found: SurfacePoints) -> SurfacePoints:
        """The displaced points, with their normals turned to first order."""
        local = found.points - self.origin
        slopes = found.normals @ self.linear.T  # the gradient of the displacement along the normal
        for first in range(0, len(local), _BATCH):
            rows = slice(first, first + _BATCH)
            r = cdist(local[rows], self.centres) / FADE
            factors = (1 + r) * np.exp(-r) / (-3 * FADE**2) * (found.normals[rows] @ self.weights.T)
            slopes[rows] += factors.sum(axis=1, keepdims=True) * local[rows] - factors @ self.centres
        return found._replace(points=found.points + self.at(found.points), normals=unit(found.normals - slopes))


@dataclass(frozen=True, eq=False)
class DisplacedChart:
    """Any chart, displaced. Its parameters stay as they are."""

    base: Chart
    displacement: Field

    @property
    def extension(self) -> float:
        """How far past its triangles it is still good, in metres."""
        return self.base.extension

    def evaluate(self, cells: IndexArray, params: FloatArray) -> SurfacePoints:
        """The displaced points at these parameters."""
        return self.displacement.applied_to(self.base.evaluate(cells, params))


@dataclass(frozen=True, eq=False)
class DisplacedNurbs(NurbsSurface):
    """A NURBS surface that is displaced as a chart, and still has its isocurves."""

    displacements: tuple[Field, ...]  # one after the other

    def evaluate(self, cells: IndexArray, params: FloatArray) -> SurfacePoints:
        """The displaced points at these parameters."""
        found = super().evaluate(cells, params)
        for displacement in self.displacements:
            found = displacement.applied_to(found)
        return found


def displace(atlas: Atlas, group: IndexArray, displacements: Mapping[int, Field]) -> Atlas:
    """The atlas with some groups of pieces displaced. `group` is that of each triangle.

    A chart of which only a part is displaced becomes two. Further charts come last.
    """
    charts = list(atlas.charts)
    chart = atlas.chart.copy()
    points = atlas.points.copy()
    triangles_left = np.bincount(chart)
    moved = np.flatnonzero(np.isin(group, list(displacements)))
    keys = group[moved] * len(charts) + chart[moved]
    order = np.argsort(keys, kind="stable")
    for run in runs(keys[order]):
        triangles = moved[order[run]]
        displacement = displacements[group[triangles[0]]]
        vertices = np.unique(atlas.triangles[triangles])
        points[vertices] += displacement.at(points[vertices])
        number = chart[triangles[0]]
        displaced = _displaced(atlas.charts[number], displacement)
        triangles_left[number] -= len(triangles)
        if triangles_left[number]:
            chart[triangles] = len(charts)
            charts.append(displaced)
        else:
            charts[number] = displaced
    return replace(atlas, charts=tuple(charts), chart=chart, points=points)


def _displaced(chart: Chart, displacement: Field) -> Chart:
    if isinstance(chart, DisplacedNurbs):
        return replace(chart, displacements=(*chart.displacements, displacement))
    if type(chart) is not NurbsSurface:
        return DisplacedChart(chart, displacement)
    if not isinstance(displacement, Displacement) or len(displacement.centres):
        return DisplacedNurbs(chart.knots, chart.degrees, chart.points, chart.weights, (displacement,))
    moves = displacement.at(chart.points.reshape(-1, 3))
    return replace(chart, points=chart.points + moves.reshape(chart.points.shape))
