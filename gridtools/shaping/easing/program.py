"""A quadratic program whose inequalities may be broken at a price, solved by Mehrotra's interior-point method.

Its unknowns are the bumps' heights and, last, the greatest movement.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.sparse import csr_matrix

from ...units import FloatArray, IndexArray
from .field import batches

_MOST_ROUNDS = 50
_GAP = 2e-3  # of the greatest movement squared: the duality gap at which it is solved
_LEAST_GAP = 1e-10
_TO_BOUNDARY = 0.99  # of the longest step that keeps every variable positive
_RIDGE = 1e-12  # of the diagonal, against rounding


class Inequalities(NamedTuple):
    """sign × (a row of the matrix · heights) - share × greatest movement ≤ bound. Each array has a value for each."""

    row: IndexArray
    sign: FloatArray
    share: FloatArray
    bound: FloatArray
    price: FloatArray  # of each unit by which it is broken

    @classmethod
    def between(
        cls,
        rows: IndexArray,
        low: FloatArray | float,
        high: FloatArray | float,
        price: FloatArray | float,
        share: float = 0.0,
    ) -> Inequalities:
        """Two for each row, which keep it between `low` and `high`, widened by a share of the greatest movement."""
        ones = np.ones(len(rows))
        return cls(
            row=np.tile(rows, 2),
            sign=np.append(ones, -ones),
            share=np.tile(share * ones, 2),
            bound=np.append(high * ones, -low * ones),
            price=np.tile(price * ones, 2),
        )

    @classmethod
    def joined(cls, parts: list[Inequalities]) -> Inequalities:
        """Several sets as one."""
        return cls._make(map(np.concatenate, zip(*parts)))


class Rows:
    """A sparse matrix whose rows each belong to a place. Rows that lie together make small dense blocks."""

    def __init__(self, matrix: csr_matrix, places: FloatArray) -> None:
        self.matrix = matrix
        self._blocks = []
        for rows in batches(places):
            part = matrix[rows]
            columns = np.flatnonzero(np.bincount(part.indices))
            self._blocks.append((rows, columns, part[:, columns].toarray()))

    def gram(self, weights: FloatArray) -> FloatArray:
        """Aᵀ diag(weights) A, with a last row and column of zeros for the greatest movement."""
        size = self.matrix.shape[1] + 1
        gram = np.zeros(size * size)
        for rows, columns, block in self._blocks:
            scaled = block * np.sqrt(weights[rows, None])
            gram[(columns[:, None] * size + columns).ravel()] += (scaled.T @ scaled).ravel()
        return gram.reshape(size, size)


class Program(NamedTuple):
    """Minimise ½ xᵀ hessian x + gradient · x, plus the price of all that the inequalities are broken by."""

    hessian: FloatArray
    gradient: FloatArray
    rows: Rows
    inequalities: Inequalities

    def left_sides(self, unknowns: FloatArray) -> FloatArray:
        """The left side of each inequality."""
        limits = self.inequalities
        return limits.sign * (self.rows.matrix @ unknowns[:-1])[limits.row] - limits.share * unknowns[-1]

    def _transposed(self, values: FloatArray) -> FloatArray:
        limits = self.inequalities
        by_row = np.bincount(limits.row, limits.sign * values, self.rows.matrix.shape[0])
        return np.append(self.rows.matrix.T @ by_row, -limits.share @ values)

    def _factor(self, weights: FloatArray) -> tuple[FloatArray, bool]:
        limits = self.inequalities
        normal = self.hessian + self.rows.gram(np.bincount(limits.row, weights, self.rows.matrix.shape[0]))
        last = self._transposed(-limits.share * weights)
        normal[-1] += last
        normal[:-1, -1] += last[:-1]
        normal[np.diag_indices_from(normal)] *= 1 + _RIDGE
        factor: tuple[FloatArray, bool] = cho_factor(normal.T, overwrite_a=True, check_finite=False)
        return factor

    def solve(self) -> FloatArray:
        """The unknowns at the minimum."""
        limits = self.inequalities
        unknowns = np.zeros(len(self.hessian))
        # Rows: each inequality's slack, and what it is broken by; and their multipliers, which add up to its price.
        primal = np.maximum([limits.bound, -limits.bound], 0) + 1.0
        dual = np.array([limits.price, limits.price]) / 2
        for _ in range(_MOST_ROUNDS):
            gap = float((primal * dual).sum())
            if gap < _GAP * unknowns[-1] ** 2 + _LEAST_GAP:
                break
            try:
                factor = self._factor(1 / (primal / dual).sum(axis=0))
            except np.linalg.LinAlgError:
                break  # so near the minimum that rounding has the upper hand
            _, primal_step, dual_step, length = self._step(factor, unknowns, primal, dual, np.zeros_like(primal))
            gap_left = ((primal + length * primal_step) * (dual + length * dual_step)).sum()
            products = (gap_left / gap) ** 3 * gap / primal.size - length * primal_step * dual_step
            step, primal_step, dual_step, length = self._step(factor, unknowns, primal, dual, products)
            unknowns += length * step
            primal += length * primal_step
            dual += length * dual_step
        return unknowns

    def _step(
        self,
        factor: tuple[FloatArray, bool],
        unknowns: FloatArray,
        primal: FloatArray,
        dual: FloatArray,
        products: FloatArray,
    ) -> tuple[FloatArray, FloatArray, FloatArray, float]:
        """Newton's steps of the unknowns, `primal` and `dual` toward these products; and how much may be taken."""
        weights = 1 / (primal / dual).sum(axis=0)
        slack, broken = products / dual
        residual = self.left_sides(unknowns) - self.inequalities.bound + slack - broken
        forces = self.hessian @ unknowns + self.gradient + self._transposed(dual[0] + weights * residual)
        step = cho_solve(factor, -forces, check_finite=False)
        multiplier_step = weights * (self.left_sides(step) + residual)
        dual_step = np.array([multiplier_step, -multiplier_step])
        primal_step = (products - primal * dual_step) / dual - primal
        fastest_fall = max((-primal_step / primal).max(), (-dual_step / dual).max(), _TO_BOUNDARY)
        return step, primal_step, dual_step, _TO_BOUNDARY / float(fastest_fall)
