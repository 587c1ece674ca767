"""What a grid is made of. Lengths are in metres, angles in radians, points in world coordinates."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..findings import Finding
from ..geometry.curves.curve import Curve
from ..geometry.surfaces.master import MasterSurface
from ..geometry.vectors import UP, cross, dot, unit
from ..model import Model
from ..settings import Settings
from ..units import FloatArray, IndexArray

ARCH_FAMILY = "D"  # of the drawn primary arches that follow no line of the pattern
_EDGE_ALLOWANCE = 0.005  # m, added to the grid's tolerance where a line ends on the surface's edge
_LEAST_TILT = 1e-9  # rad from the vertical


@dataclass(frozen=True, eq=False)
class Line:
    """An unbroken piece of a grid line, on the master surface."""

    id: str
    family: str
    track: int  # its grid line's place in the family; pieces of one grid line share it
    curve: Curve = field(repr=False)
    plane_normal: FloatArray | None = field(
        repr=False
    )  # (3,), of the plane that a plane beam on it would lie in, if any
    wall_spans: tuple[tuple[float, float], ...] = field(default=(), repr=False)  # stations; see members/walls.py
    is_primary: bool = False  # a grid marks those that are drawn, and a framing's grid all of them

    @property
    def length(self) -> float:
        """The length along the curve, in metres."""
        return self.curve.length

    @property
    def is_tilted(self) -> bool:
        """Whether it has a plane, and that is not vertical."""
        return self.plane_normal is not None and abs(self.plane_normal[2]) > _LEAST_TILT

    def is_on_wall(self, station: float) -> bool:
        """Whether a station lies in one of `wall_spans`, where the beam follows the surface's normal."""
        return any((station - start) % self.length <= end - start for start, end in self.wall_spans)


@dataclass(frozen=True, eq=False)
class Node:
    """Where lines cross."""

    id: str
    point: FloatArray  # (3,), m
    normal: FloatArray = field(repr=False)  # (3,), the mean of the lines' normals
    lines: tuple[str, ...]  # their ids; a line that crosses itself occurs twice
    stations: tuple[float, ...]  # m along each of the lines
    crossing_angle: float  # rad, the smallest between two of them


class Stops(NamedTuple):
    """The nodes along one line, in order."""

    stations: FloatArray  # m
    nodes: IndexArray  # into Grid.nodes


@dataclass(frozen=True, eq=False)
class Grid:
    """A pattern's lines on a model, and their nodes. It has no timber yet."""

    model: Model = field(repr=False)
    pattern: str  # the value of `grid.pattern`
    origin: FloatArray  # (3,), m, at z = 0
    lines: tuple[Line, ...] = field(repr=False)
    nodes: tuple[Node, ...] = field(repr=False)
    findings: tuple[Finding, ...] = field(repr=False)
    crease_angle: float = field(repr=False)  # rad; a sharper fold is a crease
    tolerance: float = field(repr=False)  # m, how nearly its lines meet each other and the edge
    projection_point: FloatArray | None = None  # (3,), m: the point that all its lines' planes pass through, if any

    @property
    def length(self) -> float:
        """The total length of the lines, in metres."""
        return sum(line.length for line in self.lines)

    @property
    def edge_tolerance(self) -> float:
        """A line that ends this near to the surface's edge, in metres, ends on it."""
        return self.tolerance + _EDGE_ALLOWANCE

    @cached_property
    def stops(self) -> dict[str, Stops]:
        """The nodes along each line, by the line's id."""
        nodes_by_line: dict[str, list[tuple[float, int]]] = {line.id: [] for line in self.lines}
        for index, node in enumerate(self.nodes):
            for line_id, station in zip(node.lines, node.stations):
                nodes_by_line[line_id].append((station, index))
        stops = {}
        for line_id, nodes in nodes_by_line.items():
            table = np.reshape(sorted(nodes), (-1, 2))
            stops[line_id] = Stops(stations=table[:, 0], nodes=table[:, 1].astype(int))
        return stops

    @cached_property
    def plane_crossings(self) -> FloatArray:
        """At each node, the unit vector (nodes, 3) out of the surface in which its lines' planes cross.

        It is zero where one of the lines has no plane.
        """
        planes = {line.id: line.plane_normal for line in self.lines if line.plane_normal is not None}
        has_planes = np.array([all(line in planes for line in node.lines) for node in self.nodes], dtype=bool)
        nodes = list(compress(self.nodes, has_planes))
        pairs = np.reshape([[planes[node.lines[0]], planes[node.lines[-1]]] for node in nodes], (-1, 2, 3))
        normals = np.reshape([node.normal for node in nodes], (-1, 3))
        is_upright = (np.abs(pairs[..., 2]) <= _LEAST_TILT).all(axis=1)
        directions = np.where(is_upright[:, None], UP, unit(cross(pairs[:, 0], pairs[:, 1])))
        crossings = np.zeros((len(self.nodes), 3))
        crossings[has_planes] = np.where(dot(directions, normals)[:, None] < 0, -directions, directions)
        return crossings


class Track(NamedTuple):
    """A line as a pattern lays it, before it has an id."""

    family: str
    place: int  # becomes `Line.track`
    curve: Curve
    plane_normal: FloatArray | None = None  # of the plane that cut it, where that need not be vertical


class LaidPattern(NamedTuple):
    """What a pattern's `lay` returns. Within a family, ids follow the order of the tracks."""

    tracks: list[Track]
    findings: list[Finding]
    projection_point: FloatArray | None = None
    origin: FloatArray | None = None  # if the pattern chose its own


def required_surface(model: Model, settings: Settings) -> MasterSurface:
    """The model's master surface, for a pattern that cannot do without. Raises InputError if there is none."""
    if model.surface is None:
        raise InputError(
            f"The pattern {settings.grid.pattern} needs a master surface. For curves alone, set grid.pattern to curves."
        )
    return model.surface


def numbered(prefix: str, count: int) -> list[str]:
    """Ids from 1 to `count`, such as A01, all of one width so that they sort as text."""
    digits = max(len(str(count)), 2)
    return [f"{prefix}{number:0{digits}d}" for number in range(1, count + 1)]
