"""What lamellas and glass ask of the surface, each as a figure that is linear in its movement."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...units import FloatArray, IndexArray, Mask

_TIGHT = 0.02  # of a limit


class Demands(NamedTuple):
    """Figures that must stay between two limits. They are scaled so that the limits are about -1 and 1.

    A figure changes by the sum of its terms: each is a vector, times the displacement of a point of the surface.
    """

    # For each demand:
    places: FloatArray  # (n, 3)
    values: FloatArray
    low: FloatArray
    high: FloatArray
    detail: FloatArray  # m: the spacing of the bumps that can change it
    extent: FloatArray  # m: that of the widest bumps that may help
    is_bend: Mask  # or else a warp
    is_faulty: Mask  # it belongs to a member or a panel that fails
    is_spare: Mask  # its neighbours speak for it, unless narrow bumps move it
    # For each term:
    demand: IndexArray
    points: FloatArray  # (term, 3)
    vectors: FloatArray  # (term, 3)

    @property
    def excess(self) -> FloatArray:
        """How far each figure lies outside its limits, or zero."""
        return np.maximum(np.maximum(self.values - self.high, self.low - self.values), 0)

    @property
    def is_tight(self) -> bool:
        """Whether a figure that has failed lies at its limit, so that less movement would hardly do."""
        room = np.minimum(self.high - self.values, self.values - self.low)
        return bool((room[self.is_faulty] < _TIGHT).any())

    def only(self, kept: Mask) -> Demands:
        """The demands for which `kept` is true."""
        *columns, demand, points, vectors = self
        terms = kept[demand]
        numbers = np.cumsum(kept) - 1
        return Demands._make(
            [*(column[kept] for column in columns), numbers[demand[terms]], points[terms], vectors[terms]]
        )

    @classmethod
    def joined(cls, parts: Sequence[Demands]) -> Demands:
        """Several sets as one."""
        firsts = np.cumsum([0, *(len(part.values) for part in parts)])
        renumbered = [part._replace(demand=part.demand + first) for part, first in zip(parts, firsts)]
        return cls._make(map(np.concatenate, zip(*renumbered)))
