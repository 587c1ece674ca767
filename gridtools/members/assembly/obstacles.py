"""The members that lie in another's way as it goes up, though they have no joint with it."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...geometry.vectors import dot
from ...units import FloatArray, IndexArray
from ..bundle import MemberBundle

_TRAVEL = 1.0  # m: how far the way must be clear; from straight above, it must be clear all the way
_POINT_SPACING = 1.4  # in widths of the widest member
_SHEETS_APART = 2  # in depths of the deepest member


class Obstacles:
    """The members as rows of points along their middles.

    `overhead` (n, 2) holds the indices of each member and of one that lies over it on another sheet of the surface.
    """

    def __init__(self, bundle: MemberBundle) -> None:
        self._depth = max(member.depth * (member.course + 1) for member in bundle.members)  # of all of a line's layers
        self._width = float(bundle.widths.max())
        self._owners, stations = bundle.axes.spread(_POINT_SPACING * self._width)
        frames = bundle.middles(self._owners, stations)
        self._points = frames.points
        self._first_points = np.searchsorted(self._owners, np.arange(len(bundle.lengths) + 1))
        self.overhead = self._overhead_pairs(frames.normals)

    def in_the_way(self, member: int, direction: FloatArray) -> list[int]:
        """The indices of the members that this one would hit if it were drawn out along a unit vector."""
        first, stop = self._first_points[member : member + 2]
        distances = np.arange(self._depth, self._depth + _TRAVEL, self._width)
        swept = self._points[first:stop, None] + distances[:, None] * direction
        gaps, nearest = self._tree.query(swept.reshape(-1, 3), distance_upper_bound=self._width)
        hit = np.unique(self._owners[nearest[np.isfinite(gaps)]])
        return [other for other in hit.tolist() if other != member]

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self._points)

    def _overhead_pairs(self, normals: FloatArray) -> IndexArray:
        in_plan = cKDTree(self._points[:, :2], balanced_tree=False)
        near_pairs = in_plan.query_pairs(self._width, output_type="ndarray")
        first, second = near_pairs.T
        offsets = self._points[second] - self._points[first]
        # Another sheet of the surface, not the member that crosses or continues this one.
        on_other_sheet = np.abs(dot(offsets, normals[first])) > _SHEETS_APART * self._depth
        members = self._owners[near_pairs]
        second_is_higher = offsets[:, 2] > 0
        lower_first = np.where(second_is_higher[:, None], members, members[:, ::-1])
        kept = on_other_sheet & (members[:, 0] != members[:, 1])
        return np.unique(lower_first[kept], axis=0).reshape(-1, 2)
