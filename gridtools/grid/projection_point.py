"""The choice of the point that a pattern is projected from: where the greatest cross slope is least.

A point close under the surface crowds the lines at the foot, and makes them cross flatly there. So the bays and the
crossing angles bound the search. The cross slope under a plane with normal m is asin |m · N|, N being the surface's.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..geometry.surfaces.master import MasterSurface
from ..geometry.vectors import UP, cross, dot, lerp, norm, unit
from ..settings import Settings, section_of, spacing_of
from ..units import FloatArray, IndexArray
from .projection import Projection
from .registry import PATTERNS

# How far apart neighbouring planes may be, in spacings:
_NARROWEST_BAY = 0.253
_WIDEST_BAY = 1.63
_NARROWEST_BAY_CAP = 0.7  # however wide the beams are
_LEAST_BAY_WIDTHS = 2.1  # in beam widths
_CROSSING_MARGIN = np.radians(5.3)  # over `grid.min_crossing_angle_deg`

_MOST_SAMPLES = 3000  # within the surface, and again along its border
_INSIDE = 1e-5  # of the way to a triangle's middle: a pole has no normal of its own
_NEAREST_LEVEL = 0.97  # of the way from the surface's middle to the point's level, that the surface may reach
_LEAST_SPREAD = 0.002  # times 1 / the surface's size: parallel rays get a point this far away
_MOST_SPREAD = 8.0
_MOST_LEAN = 3.0
_NO_LEAN = 2e-3  # less is rounding, on a symmetrical roof
_SCAN_STEPS = 41
_BOUND_WEIGHT = 10.0  # what passing a bound costs, against the sine of the cross slope
_UPRIGHT_WEIGHT = 0.002  # of points that are equally good, this prefers the one whose planes are nearest to vertical
_ROUNDS = 8
_ADDED_CONDITIONS = 150  # in each round
_CONVERGED = 1e-7


class Projected(NamedTuple):
    """A projection, and the step in its coordinates that makes the mean distance between lines one metre."""

    projection: Projection
    step: float


class _Samples(NamedTuple):
    points: FloatArray
    normals: FloatArray
    weights: FloatArray  # each one's share of the area


def best_projection(surface: MasterSurface, lefts: FloatArray, settings: Settings) -> Projected:
    """The projection for families with these level normals (families, 3)."""
    search = _Search(surface, lefts, settings)
    unknowns = search.refined(search.scanned())
    projection = search.projection(unknowns)
    least_spread = _LEAST_SPREAD / surface.size
    projection = replace(
        projection,
        lean=np.where(np.abs(projection.lean) < _NO_LEAN, 0.0, projection.lean),
        spread=projection.spread if abs(projection.spread) > least_spread else least_spread,
    )
    return Projected(projection, search.mean_density(projection))


class _Search:
    """The unknowns (3,) are the spread times the surface's size, and the lean across and along family A."""

    def __init__(self, surface: MasterSurface, lefts: FloatArray, settings: Settings) -> None:
        self.surface = surface
        self.lefts = lefts
        self.samples = _samples(surface)
        families = PATTERNS[settings.grid.pattern].families
        widths = np.array([section_of(settings, family)[0] / spacing_of(settings, family) for family in families])
        self.narrowest_bays = np.clip(_LEAST_BAY_WIDTHS * widths, _NARROWEST_BAY, _NARROWEST_BAY_CAP)[:, None]
        self.least_crossing = np.radians(settings.grid.min_crossing_angle_deg) + _CROSSING_MARGIN
        heights = (self.samples.points[:, 2] - surface.centre[2]) / surface.size
        flattest = _NEAREST_LEVEL / _MOST_SPREAD
        self.spreads = -_NEAREST_LEVEL / max(heights.max(), flattest), _NEAREST_LEVEL / max(-heights.min(), flattest)

    def projection(self, unknowns: FloatArray) -> Projection:
        spread, across, along = unknowns
        lean = across * self.lefts[0] + along * cross(self.lefts[0], UP)
        by_angle = len(self.lefts) == 2
        return Projection(self.surface.centre, lean, spread / self.surface.size, self.lefts, by_angle)

    def mean_density(self, projection: Projection) -> float:
        """How fast the coordinates grow along the surface, on average over its area and the families."""
        points, normals, weights = self.samples
        cosines = norm(cross(projection.plane_normals(points), normals))
        return float((projection.densities(points) * cosines).mean(axis=0) @ weights)

    def scanned(self) -> FloatArray:
        """The best of a row of points straight under and over the surface's middle."""
        trials = np.zeros((_SCAN_STEPS + 1, 3))
        trials[1:, 0] = np.linspace(*self.spreads, _SCAN_STEPS)
        return np.asarray(min(trials, key=self._cost))

    def refined(self, unknowns: FloatArray) -> FloatArray:
        """The minimax solution near these unknowns. Each round adds the conditions that the last one broke most."""
        best = unknowns
        slope_rows = bound_rows = np.zeros(0, dtype=int)
        for _ in range(_ROUNDS):
            sines, excesses = self._conditions(unknowns)
            slope_rows = np.union1d(slope_rows, np.argsort(-sines)[:_ADDED_CONDITIONS])
            bound_rows = np.union1d(bound_rows, np.argsort(-excesses)[:_ADDED_CONDITIONS])
            unknowns, least_cost = self._solved(best, slope_rows, bound_rows)
            cost = self._cost(unknowns)
            if cost < self._cost(best):
                best = unknowns
            if cost < least_cost + _CONVERGED:
                break
        return best

    def _solved(self, start: FloatArray, slope_rows: IndexArray, bound_rows: IndexArray) -> tuple[FloatArray, float]:
        """The best unknowns and their cost, under some of the conditions. Two more unknowns are the two maxima."""
        from scipy.optimize import minimize

        def cost(values: FloatArray) -> float:
            return _weighted(values[:3], values[3], values[4])

        def margins(values: FloatArray) -> FloatArray:
            sines, excesses = self._conditions(values[:3])
            return np.concatenate([values[3] - sines[slope_rows], values[4] - excesses[bound_rows]])

        sines, excesses = self._conditions(start)
        leans = (-_MOST_LEAN, _MOST_LEAN)
        result = minimize(
            cost,
            np.append(start, [sines.max(), max(excesses.max(), 0)]),
            method="SLSQP",
            bounds=[self.spreads, leans, leans, (0, None), (0, None)],
            constraints={"type": "ineq", "fun": margins},
            options={"ftol": _CONVERGED / 1000, "maxiter": 40},
        )
        return result.x[:3], float(result.fun)

    def _cost(self, unknowns: FloatArray) -> float:
        sines, excesses = self._conditions(unknowns)
        return _weighted(unknowns, float(sines.max()), float(excesses.max(initial=0)))

    def _conditions(self, unknowns: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The sines of all cross slopes, with either sign; and by how much each bay and crossing passes its bound."""
        projection = self.projection(unknowns)
        points, normals, _ = self.samples
        plane_normals = projection.plane_normals(points)
        sines = dot(plane_normals, normals).ravel()
        bays = self.mean_density(projection) / projection.densities(points)
        excesses = [self.narrowest_bays - bays, bays - _WIDEST_BAY]
        for first, second in combinations(unit(cross(plane_normals, normals)), 2):
            excesses.append(np.abs(dot(first, second)) - np.cos(self.least_crossing))
        return np.concatenate([sines, -sines]), np.concatenate([excess.ravel() for excess in excesses])


def _weighted(unknowns: FloatArray, sine: float, excess: float) -> float:
    """The cost of a projection with this greatest sine of a cross slope, and this greatest excess over a bound."""
    return float(sine + _BOUND_WEIGHT * excess + _UPRIGHT_WEIGHT * unknowns @ unknowns)


def _samples(surface: MasterSurface) -> _Samples:
    """The mesh's vertices with their exact normals. A large mesh is thinned, and its border less than the rest."""
    atlas = surface.atlas
    corner_areas = np.repeat(norm(atlas.area_vectors), 3)
    areas = np.bincount(atlas.triangles.ravel(), corner_areas, len(atlas.points))
    used = np.flatnonzero(areas > 0)
    spread_out = _thinned(used)
    vertices = np.union1d(spread_out, _thinned(np.intersect1d(surface.border.start, used)))
    weights = areas[vertices] * np.isin(vertices, spread_out)
    triangles = atlas.triangle_of_vertex[vertices]
    middles = atlas.params[atlas.triangles[triangles]].mean(axis=1)
    found = atlas.evaluate(triangles, lerp(atlas.params[vertices], middles, np.array(_INSIDE)))
    return _Samples(found.points, found.normals, weights / weights.sum())


def _thinned(vertices: IndexArray) -> IndexArray:
    """No more than `_MOST_SAMPLES` of them. An even stride could fall in step with the mesh's rows."""
    if len(vertices) <= _MOST_SAMPLES:
        return vertices
    golden_steps = np.arange(_MOST_SAMPLES) * (np.sqrt(5) - 1) / 2 % 1
    return vertices[np.unique((golden_steps * len(vertices)).astype(int))]
