"""A smooth bicubic surface over the plan, fitted to heights at scattered points."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy import sparse
from scipy.interpolate import BSpline, NdBSpline
from scipy.linalg import solveh_banded

from ...geometry.surfaces.nurbs import NurbsSurface
from ...geometry.vectors import norm
from ...units import FloatArray, Mask

_DEGREE = 3
_MARGIN = 0.02  # of the plan's width, round it: the boundary then cuts the surface cleanly
_FIRST_SPANS = 20.3  # along the side of a square of the plan's area
_FEWEST_SPANS = 12
_MOST_FIRST_SPANS = 48
_MOST_SPANS = 77  # each way, for 80 control points
_GAUSS_POINTS = 4
_SQUARE_ENOUGH = 1.05  # times the least rectangle's area: one along the world's axes is taken up to this


@dataclass(frozen=True, eq=False)
class SplineBasis:
    """Cubic B-splines over a rectangle in plan."""

    origin: FloatArray  # (2,)
    axes: FloatArray  # (2, 2): a unit vector in each row
    bounds: tuple[FloatArray, ...]  # the distinct knots along each axis, in m from the origin

    @classmethod
    def over(cls, area: shapely.Polygon) -> SplineBasis:
        """With even knots, over the least rectangle round the area."""
        origin = np.reshape(area.bounds, (2, 2)).mean(axis=0)
        outline = shapely.get_coordinates(area.exterior) - origin
        axes = _axes(outline)
        local = outline @ axes.T
        margin = _MARGIN * np.ptp(local, axis=0).min()
        bounds = []
        for low, high in zip(local.min(axis=0) - margin, local.max(axis=0) + margin):
            count = np.clip(round(_FIRST_SPANS * (high - low) / np.sqrt(area.area)), _FEWEST_SPANS, _MOST_FIRST_SPANS)
            bounds.append(np.linspace(low, high, count + 1))
        return cls(origin, axes, tuple(bounds))

    @property
    def knots(self) -> list[FloatArray]:
        """The whole knot vectors."""
        return [np.pad(bounds, _DEGREE, mode="edge") for bounds in self.bounds]

    @property
    def shape(self) -> tuple[int, int]:
        """The count of control points each way."""
        return len(self.bounds[0]) + _DEGREE - 1, len(self.bounds[1]) + _DEGREE - 1

    def params(self, points: FloatArray) -> FloatArray:
        """(n, 2) for points in plan."""
        return np.asarray((points[:, :2] - self.origin) @ self.axes.T)

    def fit(self, points: FloatArray, values: FloatArray, weights: FloatArray, fairing: float) -> FloatArray:
        """Coefficients (u, v, k) for values (n, k), by least squares with a thin plate's bending energy.

        `weights` (n,) are in m². Waves much shorter than 2π `fairing` metres are smoothed away.
        """
        design = self._design_matrix(points)
        weighted = design.T @ sparse.diags(weights)
        along, across = ([_gram_matrix(knots, order) for order in range(3)] for knots in self.knots)
        bending = sparse.kron(along[2], across[0]) + 2 * sparse.kron(along[1], across[1])
        bending += sparse.kron(along[0], across[2])
        normal = sparse.tril(weighted @ design + fairing**4 * bending).tocoo()
        bands = np.zeros((_DEGREE * (self.shape[1] + 1) + 1, normal.shape[0]))
        bands[normal.row - normal.col, normal.col] = normal.data
        return np.asarray(solveh_banded(bands, weighted @ values, lower=True)).reshape(*self.shape, -1)

    def values(self, coefficients: FloatArray, points: FloatArray) -> FloatArray:
        """The spline at points in plan."""
        return np.asarray(NdBSpline(tuple(self.knots), coefficients, _DEGREE)(self.params(points)))

    def slopes(self, coefficients: FloatArray, points: FloatArray) -> FloatArray:
        """The gradient (n, 2) of a spline of one value, along the world's axes."""
        spline = NdBSpline(tuple(self.knots), coefficients, _DEGREE)
        params = self.params(points)
        return np.asarray(np.column_stack([spline(params, nu=(1, 0)), spline(params, nu=(0, 1))]) @ self.axes)

    def refined(self, points: FloatArray, misses: FloatArray, shortest: float) -> SplineBasis:
        """With the spans halved that hold these points, the worst miss first. None gets under `shortest` metres."""
        refined = []
        for bounds, params in zip(self.bounds, self.params(points).T):
            worst = np.zeros(len(bounds) - 1)
            np.maximum.at(worst, np.searchsorted(bounds, params) - 1, misses)
            is_split: Mask = (worst > 0) & (np.diff(bounds) >= 2 * shortest)
            spans = np.flatnonzero(is_split)
            spans = spans[np.argsort(-worst[spans], kind="stable")][: _MOST_SPANS - len(worst)]
            refined.append(np.sort(np.append(bounds, (bounds[spans] + bounds[spans + 1]) / 2)))
        return replace(self, bounds=tuple(refined))

    def surface(self, coefficients: FloatArray) -> NurbsSurface:
        """The surface with these heights (u, v). Its control points stand at the Greville abscissae in plan."""
        knots = self.knots
        abscissae = [np.convolve(vector[1:-1], np.ones(_DEGREE) / _DEGREE, "valid") for vector in knots]
        plan = np.stack(np.meshgrid(*abscissae, indexing="ij"), axis=-1) @ self.axes + self.origin
        points = np.dstack([plan, coefficients])
        return NurbsSurface((knots[0], knots[1]), (_DEGREE, _DEGREE), points, np.ones(self.shape))

    def _design_matrix(self, points: FloatArray) -> sparse.csr_matrix:
        """(point, coefficient): each basis function at each point."""
        order = _DEGREE + 1
        along, across = (
            BSpline.design_matrix(params, knots, _DEGREE) for params, knots in zip(self.params(points).T, self.knots)
        )
        values = along.data.reshape(-1, order, 1) * across.data.reshape(-1, 1, order)
        columns = along.indices.reshape(-1, order, 1) * self.shape[1] + across.indices.reshape(-1, 1, order)
        starts = np.arange(len(points) + 1) * order**2
        return sparse.csr_matrix((values.ravel(), columns.ravel(), starts), shape=(len(points), np.prod(self.shape)))


def _axes(outline: FloatArray) -> FloatArray:
    """The directions (2, 2) of the sides of a tight rectangle round points (n, 2). Its normal points up."""
    hull = shapely.multipoints(outline).convex_hull
    rectangle = shapely.oriented_envelope(hull)
    if hull.envelope.area <= _SQUARE_ENOUGH * rectangle.area:
        return np.eye(2)
    sides = np.diff(shapely.get_coordinates(rectangle)[:3], axis=0)
    x, y = sides[norm(sides).argmax()] / norm(sides).max()
    return np.array([[x, y], [-y, x]])


def _gram_matrix(knots: FloatArray, order: int) -> sparse.csr_matrix:
    """The integrals of the products of the basis functions' derivatives of this order."""
    bounds = np.unique(knots)
    nodes, weights = np.polynomial.legendre.leggauss(_GAUSS_POINTS)
    halves = np.diff(bounds)[:, None] / 2
    params = (bounds[:-1, None] + halves * (nodes + 1)).ravel()
    values = BSpline(knots, np.eye(len(knots) - _DEGREE - 1), _DEGREE)(params, order)
    return sparse.csr_matrix(values.T @ ((halves * weights).reshape(-1, 1) * values))
