"""What the designer drew, in metres: as it was read, and repaired for the stages."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from .findings import Finding
from .geometry.curves.curve import Curve
from .geometry.meshes.cleaning import Mesh
from .geometry.surfaces.faces import Face
from .geometry.surfaces.master import MasterSurface
from .settings.tables import SourceSettings
from .units import FloatArray


class Unit(NamedTuple):
    """The unit that a model is drawn in, and how many metres one of it is."""

    name: str  # as Rhino spells it
    metres: float


class DrawnCurve(NamedTuple):
    """One of the user's own grid curves, or primary arches."""

    curve: Curve
    name: str
    family: str | None  # if its sublayer names one


class Zone(NamedTuple):
    """A part of the plan that has its own section."""

    name: str
    rings: tuple[FloatArray, ...]


class SurfacePart(NamedTuple):
    """One face or mesh of the master surface."""

    label: str  # its object's name, for messages
    ids: tuple[str, ...]  # the same for all parts of one object
    geometry: Face | Mesh
    rough_points: FloatArray  # (point, 3), which show its extent


class Outline(NamedTuple):
    """A curve that is all or part of a closed outline in plan."""

    label: str  # its object's name, for messages
    curve: Curve


class UsedObjects(NamedTuple):
    """Objects of one kind, on one layer, that were chosen to play one part."""

    role: str  # master, boundary, no_splice, zones, supports, curves or primary
    layer: str  # its full path; empty for objects that come from no file
    kind: str  # what a Rhino user would call them
    labels: tuple[str, ...]  # each one's name, or else its id


class Easing(NamedTuple):
    """How far `source.ease_mm` has moved the master surface, in metres."""

    greatest: float
    moves: FloatArray  # at each vertex of the surface's mesh: positive upward or outward


@dataclass(frozen=True, eq=False)
class Drawing:
    """The chosen objects as they were drawn, in metres and world coordinates. Nothing is repaired yet."""

    name: str
    unit: Unit
    source: SourceSettings  # those that it was read with
    surface: tuple[SurfacePart, ...]
    boundary: tuple[Outline, ...]
    no_splice: tuple[Outline, ...]
    zones: tuple[tuple[str, Outline], ...]  # each with its zone's name
    curves: tuple[DrawnCurve, ...]
    supports: tuple[FloatArray, ...]  # as in `Model`
    findings: tuple[Finding, ...]  # on objects that were left out
    used: tuple[UsedObjects, ...] = ()
    primaries: tuple[DrawnCurve, ...] = ()


@dataclass(frozen=True, eq=False)
class Model:
    """The master surface and all that is drawn with it, in metres and world coordinates."""

    name: str
    unit: Unit
    surface: MasterSurface | None  # None for a grid of curves alone
    no_splice_zones: tuple[FloatArray, ...]  # rings in plan
    curves: tuple[DrawnCurve, ...]
    mesh_deviation: float | None  # m: how far smoothing moved a mesh's vertices at most
    findings: tuple[Finding, ...]
    supports: tuple[FloatArray, ...] = ()  # marks: each one point (1, 3), or the points of a curve
    zones: tuple[Zone, ...] = ()
    drawing: Drawing | None = field(default=None, repr=False)  # what it was repaired from
    seam_limit: float | None = None  # m: the widest seam that could be healed; None if it has no seam
    primaries: tuple[DrawnCurve, ...] = ()  # the arches of the progressive system, as they were drawn
    easing: Easing | None = field(default=None, repr=False)  # None if the surface lies as it was drawn
