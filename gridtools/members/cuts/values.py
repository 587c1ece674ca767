"""What the cutting steps hand to each other. Lengths are in metres."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...units import FloatArray, IndexArray, Mask
from ..values import Cut, Plane


class MemberCut(NamedTuple):
    """A cut with the member that gets it."""

    member: int  # its index
    cut: Cut
    gap: float = 0.0  # the most that the cut's flat faces stand off the mate, beyond the clearance


class NotchFaces(NamedTuple):
    """The faces of a notch at each node of some stacks, with their normals into the notch."""

    places: tuple[int, int]  # in the stack: of the notched member, and of its mate
    opens: int  # 1 upward, -1 downward
    first: Plane  # the wall that the member's axis meets first
    second: Plane
    floor: Plane
    mouth_heights: FloatArray  # over the mate's axis, where it leaves the notch
    gaps: FloatArray  # the most that either wall stands off the mate, beyond the clearance
    is_skewed: Mask  # whether the walls are not parallel: they follow a taper in the mate's width, or one is turned


class EndPlanes(NamedTuple):
    """The planes of one kind of end cut, with a row for each."""

    kind: str
    tips: IndexArray  # the member ends that they cut, numbered as in tips.py
    points: FloatArray  # (n, 3)
    normals: FloatArray  # (n, 3), out of the timber
    at: Sequence[str]  # the id of the node or splice; empty if there is none
    mates: Sequence[tuple[str, ...]]  # the ids of the members that each end meets
    gaps: FloatArray | None = None  # the most that each stands off its mate, beyond the clearance

    def only(self, kept: Mask) -> EndPlanes:
        """The rows for which `kept` is true."""
        rows = np.flatnonzero(kept).tolist()
        return EndPlanes(
            kind=self.kind,
            tips=self.tips[rows],
            points=self.points[rows],
            normals=self.normals[rows],
            at=[self.at[row] for row in rows],
            mates=[self.mates[row] for row in rows],
            gaps=None if self.gaps is None else self.gaps[rows],
        )


class Butts(NamedTuple):
    """Member ends that stop against the side of another member, with a row for each."""

    tips: IndexArray
    passing: IndexArray  # the index of that other member
    stations: FloatArray  # on its axis, near the joint
    at: Sequence[str]  # the node's id; empty if there is none
