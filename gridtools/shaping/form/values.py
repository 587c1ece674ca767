"""What form-finding starts from, and what it gives. All is in metres and world coordinates."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from ...geometry.curves.curve import Curve
from ...geometry.surfaces.nurbs import NurbsSurface
from ...model import Outline
from ...units import FloatArray


class Plan(NamedTuple):
    """What the designer drew."""

    boundary: tuple[Outline, ...]
    support_points: FloatArray  # (point, 3)
    support_curves: tuple[Outline, ...]
    valleys: tuple[Outline, ...]
    ridges: tuple[Outline, ...]


class Edge(NamedTuple):
    """A stretch of the shell's edge, with the shell on its left."""

    curve: Curve
    # m: a free edge's horizontal force, as the width of shell that has as much. None if the edge is held.
    thrust: float | None = None


class Footprint(NamedTuple):
    """Where the shell lies in plan, and what holds it."""

    rings: tuple[tuple[Edge, ...], ...]  # the outline, the holes, and then the funnels' feet
    feet: FloatArray  # (foot, 3): single points of the edge that are held
    walls: tuple[Curve, ...]  # held curves inside the shell
    span_direction: FloatArray | None  # (2,): set for a barrel vault, which thrusts only this way
    funnels: tuple[Curve, ...]  # holes that the boundary does not have yet
    columns: FloatArray  # (column, 3): the points that became funnels
    unmarked: tuple[Curve, ...]  # held, though no mark says so
    edge_lift: float  # m: how far the marks move the held edge up or down from the drawn one, at most
    edge_shift: float  # m in plan: how far a free edge lies from the drawn one, at most


@dataclass(frozen=True, eq=False)
class Form:
    """A form-found shell, in metres and world coordinates."""

    rise: float  # of the surface's top over its lowest support
    top: FloatArray  # (3,)
    plan_area: float  # m²
    thrust: float  # m: the shell's horizontal force on a metre, over its weight on a square metre
    support_gap: float  # how far the surface passes from a support, at most
    deviation: float  # how far it lies from the network of forces that it was fitted to, at most
    unbalanced: float  # the horizontal forces that compression does not balance, as a share of the supports' thrust
    notes: tuple[str, ...]  # what was decided or assumed, in sentences
    surface: NurbsSurface = field(repr=False)  # untrimmed: the boundary cuts it in plan
    boundary: tuple[Curve, ...] = field(repr=False)  # closed, on the surface; the outline first
    footprint: Footprint = field(repr=False)
