"""Things to cut a surface with. Each is a numbered set of fields that are zero on the cut."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
from scipy.spatial import cKDTree

from ...units import FloatArray, IndexArray
from ..curves.curve import STEP, Curve, CurveBundle
from ..indexing import expand, pairs_within
from ..surfaces.atlas import Atlas
from ..vectors import IN_PLAN, dot, norm

_CURTAIN_STEP = 2 * STEP  # m between the samples of a curtain's curve, at most
_LEVEL_SPACING = 1e5  # m: far more than any distance in plan
_FOOT_ROUNDS = 4


class Cutter(Protocol):
    """Numbered cuts. In its methods, `which` holds the number of a cut for each of the points (n, 3)."""

    def candidates(self, atlas: Atlas, margin: float) -> tuple[IndexArray, IndexArray]:
        """(triangle, cut) for at least every cut that passes within `margin` metres of a triangle's corners."""

    def distance(self, which: IndexArray, points: FloatArray, params: FloatArray) -> FloatArray:
        """Signed distance to the cuts in metres, positive on their left."""

    def gradient(self, which: IndexArray, points: FloatArray, param_gradients: FloatArray) -> FloatArray:
        """The distance's gradient in space, (n, 3)."""


def _straddled(values: FloatArray, levels: FloatArray, margin: float) -> tuple[IndexArray, IndexArray]:
    """(row, level) for each of the rising levels that lies among a row's values."""
    first = np.searchsorted(levels, values.min(axis=1) - margin)
    stop = np.searchsorted(levels, values.max(axis=1) + margin)
    row, place = expand(stop - first)
    return row, first[row] + place


@dataclass(frozen=True, eq=False)
class ParallelPlanes:
    """Planes square to the unit vector `normal`, at `offsets` metres along it from `origin`."""

    origin: FloatArray
    normal: FloatArray
    offsets: FloatArray  # rising

    def candidates(self, atlas: Atlas, margin: float) -> tuple[IndexArray, IndexArray]:
        """(triangle, plane) wherever a plane passes between a triangle's corners, or within `margin` of them."""
        vertex_offsets = (atlas.points - self.origin) @ self.normal
        return _straddled(vertex_offsets[atlas.triangles], self.offsets, margin)

    def distance(self, which: IndexArray, points: FloatArray, params: FloatArray) -> FloatArray:
        """How far each point lies from its plane, along the normal."""
        return (points - self.origin) @ self.normal - self.offsets[which]

    def gradient(self, which: IndexArray, points: FloatArray, param_gradients: FloatArray) -> FloatArray:
        """The normal, for each point."""
        return np.broadcast_to(self.normal, points.shape)


@dataclass(frozen=True, eq=False)
class FanOfPlanes:
    """Planes that share an axis through `point`, which is square to the unit vectors `left` and `outward`.

    The plane at angle 0 holds `outward`, and the others are turned toward `left`. The surface lies all on the outward
    side of the axis.
    """

    point: FloatArray
    left: FloatArray
    outward: FloatArray
    angles: FloatArray  # rad, rising

    @cached_property
    def normals(self) -> FloatArray:
        """The unit normal (planes, 3) of each plane, toward the next."""
        return np.outer(np.cos(self.angles), self.left) - np.outer(np.sin(self.angles), self.outward)

    def candidates(self, atlas: Atlas, margin: float) -> tuple[IndexArray, IndexArray]:
        """(triangle, plane) wherever a plane passes between a triangle's corners, or within `margin` of them."""
        leftward = (atlas.points - self.point) @ self.left
        outward = (atlas.points - self.point) @ self.outward
        vertex_angles = np.arctan2(leftward, outward)
        return _straddled(vertex_angles[atlas.triangles], self.angles, margin / np.hypot(leftward, outward).min())

    def distance(self, which: IndexArray, points: FloatArray, params: FloatArray) -> FloatArray:
        """How far each point lies from its plane, along that plane's normal."""
        return dot(points - self.point, self.normals[which])

    def gradient(self, which: IndexArray, points: FloatArray, param_gradients: FloatArray) -> FloatArray:
        """The normal of each point's plane."""
        return self.normals[which]


@dataclass(frozen=True, eq=False)
class Isocurves:
    """The curves of one chart along which its parameter `axis` has these `values`."""

    chart: int
    axis: int
    values: FloatArray  # rising
    scale: float  # m for each unit of the parameter, roughly

    def candidates(self, atlas: Atlas, margin: float) -> tuple[IndexArray, IndexArray]:
        """(triangle, isocurve) wherever one passes between a triangle's corners, or within `margin` of them."""
        in_chart = np.flatnonzero(atlas.chart == self.chart)
        corner_values = atlas.params[atlas.triangles[in_chart], self.axis]
        row, which = _straddled(corner_values, self.values, margin / self.scale)
        return in_chart[row], which

    def distance(self, which: IndexArray, points: FloatArray, params: FloatArray) -> FloatArray:
        """How far each point's parameter is above its isocurve's, roughly in metres."""
        return (params[:, self.axis] - self.values[which]) * self.scale

    def gradient(self, which: IndexArray, points: FloatArray, param_gradients: FloatArray) -> FloatArray:
        """The parameter's gradient in space, scaled like the distance."""
        return param_gradients[:, self.axis] * self.scale


class Feet(NamedTuple):
    """The places on curves that are nearest in plan to some points."""

    stations: FloatArray
    offsets: FloatArray  # (n, 3), level: from there to the point
    sides: FloatArray  # (n, 3): the curve's left there


class Curtains:
    """Vertical walls that stand on smooth curves in plan, each of which turns by a right angle at most."""

    def __init__(self, curves: Sequence[Curve]) -> None:
        self.bundle = CurveBundle([curve.subdivided(step=_CURTAIN_STEP) for curve in curves])
        self._tree = cKDTree(_on_levels(self.bundle.owner, self.bundle.frames.points))

    def candidates(self, atlas: Atlas, margin: float) -> tuple[IndexArray, IndexArray]:
        """(triangle, curtain) wherever a curtain may pass within `margin` of the circle round a triangle in plan."""
        centres = atlas.centroids[:, :2]
        radii = norm(atlas.points[atlas.triangles, :2] - centres[:, None]).max(axis=1)
        samples = cKDTree(self.bundle.frames.points[:, :2])
        triangle, sample = pairs_within(samples, centres, radii + _CURTAIN_STEP + margin)
        count = len(self.bundle.lengths)
        pair_keys = np.unique(triangle * count + self.bundle.owner[sample])
        return np.divmod(pair_keys, count)

    def feet(self, which: IndexArray, points: FloatArray) -> Feet:
        """The place on its curve that is nearest to each point in plan. It may lie past an end."""
        _, nearest_sample = self._tree.query(_on_levels(which, points))
        stations = self.bundle.stations[nearest_sample]
        for _ in range(_FOOT_ROUNDS):
            frames = self.bundle.at(which, stations)
            offsets = (points - frames.points) * IN_PLAN
            stations = stations + dot(offsets, frames.tangents)
        return Feet(stations, offsets, frames.sides)

    def distance(self, which: IndexArray, points: FloatArray, params: FloatArray) -> FloatArray:
        """How far each point lies to the left of its curtain."""
        feet = self.feet(which, points)
        return dot(feet.offsets, feet.sides)

    def gradient(self, which: IndexArray, points: FloatArray, param_gradients: FloatArray) -> FloatArray:
        """The level unit vector to the left of its curtain, for each point."""
        return self.feet(which, points).sides


def _on_levels(which: IndexArray, points: FloatArray) -> FloatArray:
    """The points' plan, with each curve on a separate level, so that one tree serves them all."""
    return np.column_stack([points[:, :2], which * _LEVEL_SPACING])
