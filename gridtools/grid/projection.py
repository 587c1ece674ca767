"""Central projection: families of lines that are cut from the surface by planes through one point.

The planes of a family share an axis, which is level, runs along the family and passes through the point. So every
line is plane, and the planes at a node cross in the ray from the point. Lengths are in metres.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..geometry.tracing.cutters import FanOfPlanes
from ..geometry.vectors import UP, cross, unit
from ..units import FloatArray


@dataclass(frozen=True, eq=False)
class Projection:
    """Rays from one point, in a form that stays finite as the point recedes and they become parallel.

    Each plane of a family has a coordinate, in metres, in which the planes are evenly spaced. With `by_angle` it goes
    as the plane's angle about the axis. Otherwise it is where the plane cuts the level of `middle`: only those steps
    keep three families meeting in common points.
    """

    middle: FloatArray  # (3,), of the surface's box
    lean: FloatArray  # (3,), level: how far the ray through `middle` runs in plan for each metre that it rises
    spread: float  # 1/m: one over the point's depth under `middle`. It is negative for a point above, as over a bowl.
    lefts: FloatArray  # (families, 3): the level unit vector to the left of each family
    by_angle: bool

    @property
    def point(self) -> FloatArray:
        """The point (3,) that the rays come from."""
        return self.middle - (self.lean + UP) / self.spread

    def rays(self, points: FloatArray) -> FloatArray:
        """The rays (n, 3) through these points, directed upwards. They are not unit vectors."""
        return self.lean + UP + self.spread * (points - self.middle)

    def plane_normals(self, points: FloatArray) -> FloatArray:
        """The normal (families, n, 3) of each family's plane through each point, to the family's left."""
        directions = cross(self.lefts, UP)
        return unit(cross(self.rays(points), directions[:, None]))

    def densities(self, points: FloatArray) -> FloatArray:
        """How fast (families, n) each family's coordinate grows at each point, square to its plane."""
        rays = self.rays(points)
        leftward = self.lefts @ rays.T
        upward = rays[:, 2]
        from_axis = np.hypot(leftward, upward)
        return 1 / from_axis if self.by_angle else from_axis / upward**2

    def coordinates(self, family: int, points: FloatArray) -> FloatArray:
        """The coordinate (n,) of one family's plane through each point."""
        rays = self.rays(points)
        slopes = rays @ self.lefts[family] / rays[:, 2]
        return (np.arctan(slopes) if self.by_angle else slopes) / self.spread

    def planes(self, family: int, coordinates: FloatArray) -> FanOfPlanes:
        """One family's planes at these rising coordinates."""
        turned = coordinates * self.spread
        angles = turned if self.by_angle else np.arctan(turned)
        side = np.sign(self.spread)
        return FanOfPlanes(self.point, self.lefts[family], side * UP, side * angles)
