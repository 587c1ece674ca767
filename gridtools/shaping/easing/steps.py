"""One step of easing: the least movement that meets the demands, taken as linear about the present surface."""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix, vstack
from scipy.spatial import cKDTree

from ...geometry.vectors import dot
from ...units import FloatArray, IndexArray
from .demands import Demands
from .field import EasingField
from .program import Inequalities, Program, Rows
from .region import Region

STILL = 1e-4  # m: a point that is held may move this far

# The program minimises half the square of the greatest movement, plus these shares of:
_SPREAD_COST = 0.3  # half the mean square of the movement
_MOVING_COST = 0.3  # its mean, times the greatest: what need not move then stays still
_EDGE_COST = 0.3  # the same along an edge that is let go
_BUMP_COST = 0.02  # half the mean square of the bumps' heights, the narrow ones counting most
_DAMPING = 5.0  # half the mean square of one step's change of the demands, times a typical movement squared
_BUMP_DAMPING = 20.0  # m²: the same for the bumps' heights over their radii squared
# The price of breaking an inequality, for each metre of a typical movement:
_DEMAND_PRICE = 10.0
_KEEPING_PRICE = 30.0  # for a member or a panel that passes
_STEEPER_PRICES = (0.04, 0.08, 0.14, 0.22, 0.35, 0.6)  # shares of a limit: past each, the price is paid once more
_HOLDING_PRICE = 3e3
_LEAST_TYPICAL = 0.02  # m
_LEAST_SHARE = 0.64  # of a curvature: one step may bring it no lower, since it is linear only so far
_NARROW = 1.3  # m: the radius of a bump that can hide between the demands that are not spare
_MOST_PEAKS = 150  # points that one step adds to those that are watched
_CAP_SHARE = 0.985  # of the allowance: the movement peaks between the points that are watched


class Hold(Enum):
    """What must stay where it is."""

    EDGE = "the edge and the supports"
    SUPPORTS = "the supports"
    NOTHING = "nothing"


class Step(NamedTuple):
    """The next heights of the bumps, and what the linear model expects of them."""

    heights: FloatArray
    greatest: float  # m of movement
    excess: float  # the sum of what the demands will still be missed by


class Stepper:
    """The steps over one region."""

    def __init__(self, region: Region) -> None:
        self.region = region
        self._between = np.concatenate([region.atlas.points, region.atlas.centroids])
        self._has_peaked = np.zeros(len(self._between), dtype=bool)
        self._places = np.concatenate([region.watched, region.edge, region.supports])
        self._moves = region.field.bumps.matrix(self._places)
        weights = np.zeros(len(self._places))
        weights[: len(region.areas)] = _SPREAD_COST * region.areas
        radii = region.field.bumps.radii
        narrowness = (radii.max() / radii) ** 2
        self._hessian = Rows(self._moves, self._places).gram(weights)
        self._hessian += np.diag(np.append(_BUMP_COST * narrowness / len(radii), 1))

    def step(self, field: EasingField, demands: Demands, hold: Hold, cap: float | None, caution: float) -> Step:
        """From the surface that `field` gives and its demands. `cap` is the most that it may move, in metres.

        `caution`, from 1 up, is how dearly a change of the present surface counts.
        """
        demands = self._within_reach(field, demands)
        changes = self._changes(field, demands)
        peaks = self._peaks(field)
        matrix = vstack([self._moves, changes, field.bumps.matrix(peaks)], "csr")
        rows = Rows(matrix, np.vstack([self._places, demands.places, peaks]))
        _, demand_rows, peak_rows = np.split(
            np.arange(matrix.shape[0]), np.cumsum([len(self._places), len(demands.values)])
        )

        typical = max(self.greatest(field.heights), _first_guess(demands))
        low, high = _aims(demands) - demands.values + changes @ field.heights
        prices = typical * np.where(demands.is_faulty, _DEMAND_PRICE, _KEEPING_PRICE)
        inequalities = [Inequalities.between(demand_rows, low, high, prices)]
        if cap is not None:
            # A bend that cannot be cured is opened evenly. A flat price would gather its whole excess in a kink.
            bends = demands.is_faulty & demands.is_bend
            for widening in _STEEPER_PRICES:
                room = widening * demands.high[bends]
                inequalities.append(
                    Inequalities.between(demand_rows[bends], low[bends] - room, high[bends] + room, prices[bends])
                )
        inequalities += self._movement_limits(peak_rows, hold, cap, typical)
        stiffness = caution * typical**2 * self._damping(rows, demand_rows, demands)
        gradient = -stiffness @ np.append(field.heights, 0)
        heights = Program(self._hessian + stiffness, gradient, rows, Inequalities.joined(inequalities)).solve()[:-1]

        expected = changes @ heights
        excess = np.maximum(np.maximum(expected - high, low - expected), 0)
        return Step(heights, self.greatest(heights), float(excess.sum()))

    def _damping(self, rows: Rows, demand_rows: IndexArray, demands: Demands) -> FloatArray:
        """The Hessian of the cost of a step: its change of the demands, and of the curvature between them."""
        weights = np.zeros(rows.matrix.shape[0])
        weights[demand_rows] = _DAMPING / max(len(demand_rows), 1) / np.maximum(demands.values**2, 1)
        radii = self.region.field.bumps.radii
        return rows.gram(weights) + np.diag(np.append(_BUMP_DAMPING / radii**4 / len(radii), 0))

    def _within_reach(self, field: EasingField, demands: Demands) -> Demands:
        """Those that the bumps can change, and that are worth a row."""
        bumps = field.bumps
        reach, _ = bumps.sums(demands.places, np.stack([bumps.radii > 0, bumps.radii < _NARROW], axis=1).astype(float))
        is_moved, is_moved_finely = reach.T > 0
        return demands.only(
            (is_moved_finely | (is_moved & ~demands.is_spare)) | (demands.is_faulty & (demands.excess > 0))
        )

    def greatest(self, heights: FloatArray) -> float:
        """The greatest movement of the watched points, in metres."""
        return float(np.abs(self._moves @ heights).max())

    def _peaks(self, field: EasingField) -> FloatArray:
        """Further points to watch, where the present surface has moved further than the watched ones show."""
        if field.heights.any():
            moves = np.abs(field.distances(self._between))
            highest = np.argsort(moves)[-_MOST_PEAKS:]
            self._has_peaked[highest] |= moves[highest] > self.greatest(field.heights)
        return self._between[self._has_peaked]

    def _changes(self, field: EasingField, demands: Demands) -> csr_matrix:
        """The change of each demand's figure for a metre of each bump's height, (demand, bump)."""
        origins = demands.points
        if field.heights.any():
            vertices = self.region.atlas.points
            moves = field.at(vertices)
            _, nearest = cKDTree(vertices + moves).query(demands.points)
            origins = field.origins(demands.points, demands.points - moves[nearest])
        factors = dot(demands.vectors, field.directions(origins))
        terms = coo_matrix((factors, (demands.demand, np.arange(len(factors)))), (len(demands.values), len(factors)))
        return terms.tocsr() @ field.bumps.matrix(origins)

    def _movement_limits(self, peaks: IndexArray, hold: Hold, cap: float | None, typical: float) -> list[Inequalities]:
        region = self.region
        everywhere = np.arange(len(self._places))
        watched, edge, supports = np.split(everywhere, np.cumsum([len(region.watched), len(region.edge)]))
        everywhere = np.append(everywhere, peaks)
        firm = _HOLDING_PRICE * typical
        edge_price = firm if hold is Hold.EDGE else _EDGE_COST * typical / max(len(edge), 1)
        support_price = _EDGE_COST * typical / max(len(supports), 1) if hold is Hold.NOTHING else firm
        limits = [
            Inequalities.between(everywhere, 0.0, 0.0, firm, share=1.0),
            Inequalities.between(watched, 0.0, 0.0, _MOVING_COST * typical * region.areas),
            Inequalities.between(edge, -STILL, STILL, edge_price),
            Inequalities.between(supports, -STILL, STILL, support_price),
        ]
        if cap is not None:
            limits.append(Inequalities.between(everywhere, -_CAP_SHARE * cap, _CAP_SHARE * cap, firm))
        return limits


def _first_guess(demands: Demands) -> float:
    """A rough size of the movement that the demands need, in metres."""
    return max(
        0.1 * float((np.minimum(demands.excess, 1) * demands.extent * demands.is_faulty).max(initial=0)), _LEAST_TYPICAL
    )


def _aims(demands: Demands) -> FloatArray:
    """The limits (2, demand) for one step. What passes need not be brought within the margins."""
    kept = np.where(demands.is_faulty, _LEAST_SHARE * demands.is_bend, 1) * demands.values
    return np.array([np.minimum(demands.low, kept), np.maximum(demands.high, kept)])
