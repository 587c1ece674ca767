"""Which of many curves another one runs along, and for how far."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...units import FloatArray
from ..vectors import IN_PLAN, dot, norm, reject, unit
from .curve import Curve, CurveBundle

_STEP = 0.05  # m between the points that are compared
_PARALLEL = np.cos(np.radians(10.3))
_CANDIDATES = 12  # of the nearest points: at a node, the very nearest may be on a curve that only crosses


class Followed(NamedTuple):
    """One curve that is run along."""

    curve: int  # its index
    length: float  # m, of the curve that follows it
    offset: float  # m, the furthest that the two are apart there
    point: FloatArray  # (3,), where that is


class Follower:
    """Finds where a curve runs parallel to any of `curves`, and within `reach` metres of it."""

    def __init__(self, curves: Sequence[Curve], reach: float) -> None:
        bundle = CurveBundle(curves)
        self._owners, stations = bundle.spread(_STEP)
        self._frames = bundle.at(self._owners, stations)
        self._reach = reach
        self._trees: dict[bool, cKDTree] = {}

    def followed_by(self, curve: Curve, in_plan: bool = False) -> list[Followed]:
        """The curves that this one follows. Each of its points counts for the nearest."""
        scale = IN_PLAN if in_plan else np.ones(3)
        if in_plan not in self._trees:
            self._trees[in_plan] = cKDTree(self._frames.points * scale)
        count = int(np.ceil(curve.length / _STEP))
        step = curve.length / count
        probes = curve.at((np.arange(count) + 0.5) * step)
        points = probes.points * scale
        ranks = np.arange(min(_CANDIDATES, len(self._owners))) + 1
        distances, near = self._trees[in_plan].query(points, ranks)

        # (probe, candidate)
        tangents = unit(self._frames.tangents[near] * scale)
        offsets = norm(reject(self._frames.points[near] * scale - points[:, None], tangents))
        is_parallel = np.abs(dot(tangents, unit(probes.tangents * scale)[:, None])) > _PARALLEL
        is_beside = is_parallel & (distances < np.hypot(self._reach, _STEP / 2))
        rows = np.flatnonzero(is_beside.any(axis=1))
        nearest = is_beside[rows].argmax(axis=1)
        owners = self._owners[near[rows, nearest]]
        offsets = offsets[rows, nearest]

        followed = []
        for owner in np.unique(owners).tolist():
            along = np.flatnonzero(owners == owner)
            furthest = along[offsets[along].argmax()]
            followed.append(Followed(owner, len(along) * step, float(offsets[furthest]), probes.points[rows[furthest]]))
        return followed
