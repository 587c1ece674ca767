"""The buckling modes of a roof as a whole: those in which its crossings move.

The axial forces act here only on the chord of each bay, from crossing to crossing. So neither a kink at a splice nor
the bow of a bay can be one, however much it turns the crossings.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix

from ...geometry.indexing import components
from ...geometry.vectors import norm, square_to, unit
from ...units import FloatArray, IndexArray
from .eigenvalues import Eigenpairs, greatest_eigenpairs, greatest_of_each
from .frame import TIE, Frame
from .modes import buckling_starts
from .solver import System

_SMALL_INVERSE = 1 / 50  # of a buckling factor: a smaller one is found with fewer digits
_TOLERANCE = 0.04  # the residual, as a share of the eigenvalue
_SPARE_VECTORS = 2
_SHORTEST_CHORD = 1e-3  # m


class Chords:
    """The geometric stiffness of a system's bays, each as one straight bar."""

    def __init__(self, system: System) -> None:
        self._system = system
        frame = system.frame
        bay_of, ends = _bays(frame)
        chords = frame.points[ends[:, 1]] - frame.points[ends[:, 0]]
        lengths = norm(chords)
        counts = lengths > _SHORTEST_CHORD
        along = unit(np.where(counts[:, None], chords, 1.0))
        sideways = square_to(along)
        across = np.stack([sideways, np.cross(along, sideways)], axis=1)
        across *= (counts / np.sqrt(np.maximum(lengths, _SHORTEST_CHORD)))[:, None, None]

        dofs = np.repeat(6 * ends[:, None, :, None] + np.arange(3), 2, axis=1)
        terms = np.stack([-across, across], axis=2) * system.is_free[dofs]
        shape = 2 * len(ends), system.sway.size
        # (2 × bay, row): from a shape to the terms whose squares add up to each chord's length times its slope²
        self._slopes = csr_matrix(
            (terms.ravel().astype(np.float32), dofs.ravel(), 6 * np.arange(shape[0] + 1)), shape=shape
        )
        shares = frame.lengths / np.bincount(bay_of, frame.lengths)[bay_of]
        self._means = csr_matrix((shares, (bay_of, np.arange(len(bay_of)))))

    def shares(self, axial: FloatArray, shapes: FloatArray) -> FloatArray:
        """(case,): of the work of its axial forces (element, case) on its shape (row, case), what the chords do."""
        on_chords = (self._thrusts(axial) * np.square(self._slopes @ shapes)).sum(axis=0)
        whole = -(axial * self._system.sway.squared_slopes(shapes)).sum(axis=0)
        return np.divide(on_chords, whole, out=np.zeros(len(whole)), where=whole > 0)

    def lowest_modes(self, axial: FloatArray, count: int) -> Eigenpairs:
        """The lowest `count` under the axial forces (element,), as inverse factors and the factors' coordinates."""
        thrusts = self._thrusts(axial[:, None])
        starts = buckling_starts(self._system, count + _SPARE_VECTORS)
        return greatest_eigenpairs(
            lambda coordinates: self._amplified(thrusts, coordinates), starts, count, _TOLERANCE, _SMALL_INVERSE
        )

    def first_modes(self, axial: FloatArray, count: int) -> Eigenpairs:
        """As `modes.first_modes`, for each column of axial forces (element, case)."""
        thrusts = self._thrusts(axial).astype(np.float32)
        starts = np.repeat(buckling_starts(self._system, 1), axial.shape[1], axis=1)
        return greatest_of_each(
            lambda cases, coordinates: self._amplified(thrusts[:, cases], coordinates), starts, count, _SMALL_INVERSE
        )

    def _thrusts(self, axial: FloatArray) -> FloatArray:
        """(2 × bay, case): its mean compression."""
        return np.repeat(-(self._means @ axial), 2, axis=0)

    def _amplified(self, thrusts: FloatArray, coordinates: FloatArray) -> FloatArray:
        factors = self._system.factors
        return factors.forward(self._slopes.T @ (thrusts * (self._slopes @ factors.backward(coordinates))))


def _bays(frame: Frame) -> tuple[IndexArray, IndexArray]:
    """The bay of each element, and the nodes at each bay's ends (bay, 2), which are one and the same for a ring."""
    nodes = frame.elements.ends.ravel()
    elements = np.arange(len(nodes)) // 2
    is_inner = frame.runs_through[nodes] & (frame.elements.kinds != TIE)[elements]
    neighbours = elements[is_inner][np.argsort(nodes[is_inner], kind="stable")].reshape(-1, 2)
    bay_of = components(len(frame.lengths), *neighbours.T)

    outer_bays = bay_of[elements[~is_inner]]
    order = np.argsort(outer_bays, kind="stable")
    ends = np.zeros((bay_of.max() + 1, 2), dtype=np.int64)
    ends[outer_bays[order][::2]] = nodes[~is_inner][order].reshape(-1, 2)
    return bay_of, ends
