"""Members and fittings as closed triangle meshes, with every cut made. Lengths are in metres.

manifold3d does the cutting. It is imported only when it is needed, and works about an origin near each piece.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..geometry.curves.curve import Curve
from ..geometry.vectors import cross, dot, norm, square_to
from ..joints.values import Hole, Slot
from ..units import FloatArray, IndexArray
from .drillings import Drilling
from .steel_cuts import RunOutBox, SteelCuts
from .values import Fitting, Member

_SAG = 2e-4  # m: how far a facet may lie from the true face
_BEND_ALLOWANCE = 1.2  # on the axis's sag, for that of the faces
_SHORTEST_FACET = 0.02  # m
_LEAST_FACET_SHARE = 1e-9  # of a facet for each step, so that the running count always rises
_COUNT_ROUNDING = 1e-3  # of a facet
_LEAST_KINK = 1e-3  # rad
_SAME_STATION = 1e-3  # m
_CRUMB_LENGTH = 0.1  # m of the full section: a loose piece with less timber is a crumb
_NO_VOLUME = 1e-9  # m³
_SEAT_SIDES = 16
_BORE_DECIMALS = 5  # of a bore's length in metres, so that like ends share one cutting tool

# Dowel holes come by the thousand, so each is a hexagon (6, 2) with the area of the circle of diameter 1.
_HEXAGON_RADIUS = np.sqrt(np.pi / 6 / np.sqrt(3))
_SIXTH_TURNS = np.exp(1j * np.pi / 3 * np.arange(6))
_HEXAGON = _HEXAGON_RADIUS * _SIXTH_TURNS.view(float).reshape(6, 2)


@dataclass(frozen=True, eq=False)
class Solid:
    """A closed mesh whose triangles face outwards."""

    vertices: FloatArray  # (n, 3)
    triangles: IndexArray  # (m, 3), into the vertices

    @cached_property
    def _volume_and_centroid(self) -> tuple[float, FloatArray]:
        """Summed over the tetrahedra from the first vertex to each triangle."""
        apex = self.vertices[0]
        first, second, third = (self.vertices[corner] - apex for corner in self.triangles.T)
        volumes = dot(first, cross(second, third)) / 6
        volume = volumes.sum()
        first_moment = volumes @ (first + second + third) / 4
        return float(volume), apex + first_moment / volume

    @property
    def volume(self) -> float:
        """The enclosed volume, in m³."""
        return self._volume_and_centroid[0]

    @property
    def centroid(self) -> FloatArray:
        """The centre (3,) of the enclosed volume."""
        return self._volume_and_centroid[1]


class _DrilledBore(NamedTuple):
    """A bore in its connection's frame."""

    end: float  # the x that it is drilled to
    y: float
    z: float
    diameter: float


def loft(sections: FloatArray) -> Solid:
    """The solid through four-cornered sections (n, 4, 3), whose corners run anticlockwise seen from ahead."""
    last = 4 * len(sections) - 4  # the first corner of the last section
    corners = np.arange(last)
    next_corners = corners - corners % 4 + (corners + 1) % 4
    quads = np.stack([corners, next_corners, next_corners + 4, corners + 4], axis=1)
    # Diagonals that all ran one way would make a twisted face too full, or too hollow, all along.
    in_even_step = corners // 4 % 2 == 0
    quads = np.where(in_even_step[:, None], quads, quads[:, [1, 2, 3, 0]])
    sides = quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    start_cap = [[0, 2, 1], [0, 3, 2]]
    end_cap = [[last, last + 1, last + 2], [last, last + 2, last + 3]]
    return Solid(sections.reshape(-1, 3), np.concatenate([sides, start_cap + end_cap]))


def facet_stations(axis: Curve, start: float, end: float, size: float, bevels: FloatArray | None = None) -> FloatArray:
    """Stations of the axis from `start` to `end`, close enough that flat facets follow a section's faces.

    `size` is the section's larger side. `bevels` is how much its top rises across its width, at the axis's samples.
    """
    part = axis.between(start, end)
    part = replace(part, stations=part.stations + start)
    steps = np.diff(part.stations)
    bends = norm(np.diff(part.tangents, axis=0))
    twists = np.abs(dot(np.diff(part.normals, axis=0), part.frames.sides[1:]))
    warps = twists * size
    if bevels is not None:
        bevels = np.interp(part.stations, axis.stations, bevels)
        warps = warps + np.abs(np.diff(bevels))

    running_count = _running_facet_count(steps, bends, warps)
    total = running_count[-1]
    facet_count = int(np.ceil(total - _COUNT_ROUNDING))
    inner = np.interp(np.linspace(0, total, facet_count + 1), running_count, part.stations)
    kinks = part.stations[:-1][(steps == 0) & (bends > _LEAST_KINK)]
    inner = np.concatenate([inner, kinks - _SHORTEST_FACET, kinks + _SHORTEST_FACET])
    inner = np.unique(_well_between(inner, start, end))
    return np.concatenate([[start], inner, [end]])


def _running_facet_count(steps: FloatArray, bends: FloatArray, warps: FloatArray) -> FloatArray:
    """How many facets are needed up to each sample, from each step's length, its bend in radians and its warp."""
    # A chord stands off its arc by an eighth of its length times its bend.
    for_bend = np.sqrt(steps * bends * _BEND_ALLOWANCE / (8 * _SAG))
    # A twisted face, split into two triangles, stands off by a quarter of its warp.
    for_warp = warps / (4 * _SAG)
    counts = np.minimum(np.maximum(for_bend, for_warp), steps / _SHORTEST_FACET)
    counts = np.where(steps > 0, counts, 0) + _LEAST_FACET_SHARE
    return np.append(0, np.cumsum(counts))


def _well_between(stations: FloatArray, start: float, end: float) -> FloatArray:
    """The stations that lie between two others, and clear of both."""
    return stations[(stations > start + _SAME_STATION) & (stations < end - _SAME_STATION)]


def uncut_solid(member: Member) -> Solid:
    """The member with its bevel and tapers but with no cut, and with square ends just past its end cuts."""
    bevels = member.cross_slopes * member.width * member.milled
    start, end = member.reach
    # The errors of two twisted faces that lie on each other add up, so the upper layer's facets are half as long.
    size = max(member.width, member.depth) * (2 if member.course else 1)
    stations = facet_stations(member.axis, start, end, size, bevels)
    knots = _well_between(member.knots, stations[0], stations[-1])
    if len(knots):
        to_nearest_knot = np.abs(stations[:, None] - knots).min(axis=1)
        stations = np.union1d(stations[to_nearest_knot > _SAME_STATION], knots)
    return loft(member.sections(stations))


def undrilled_solid(member: Member) -> Solid:
    """The member with its `cuts`, but without the slots and holes of its connections.

    If its cuts would leave nothing, which has a finding, this is the uncut solid.
    """
    body = uncut_solid(member)
    waste = [cut.corners for cut in member.cuts if len(cut.corners)]
    if not waste:
        return body
    from manifold3d import Manifold, OpType

    origin = body.vertices[0]
    operands = [_to_manifold(body, origin)]
    operands += [Manifold.hull_points(corners - origin) for corners in waste]
    pieces = Manifold.batch_boolean(operands, OpType.Subtract).decompose()
    pieces = sorted(pieces, key=lambda piece: -piece.volume())
    # A notch that runs out through a slanted end can leave a loose crumb, which falls off in the workshop.
    crumb_volume = _CRUMB_LENGTH * member.width * member.depth
    kept = pieces[:1] + [piece for piece in pieces[1:] if piece.volume() > crumb_volume]
    timber = Manifold.batch_boolean(kept, OpType.Add)
    return _to_solid(timber, origin) or body


def drilled_solid(member: Member, undrilled: Solid) -> Solid:
    """The finished member: its undrilled solid less the slots, dowel holes and bores of its connections."""
    if not member.housings and not member.drillings:
        return undrilled
    from manifold3d import Manifold, OpType

    origin = undrilled.vertices[0]
    operands = [_to_manifold(undrilled, origin)]
    for steel_cuts in member.housings:
        parts = steel_cuts.parts
        waste = _connection_waste(parts.slots, parts.holes, _drilled_bores(steel_cuts), steel_cuts.clear)
        placement = np.column_stack([steel_cuts.axes.T, steel_cuts.origin - origin])
        operands.append(waste.transform(placement))
    operands += [_drilling_waste(drilling, origin) for drilling in member.drillings]
    timber = Manifold.batch_boolean(operands, OpType.Subtract)
    return _to_solid(timber, origin) or undrilled


def member_solids(member: Member, drilled: bool) -> tuple[Solid, Solid | None]:
    """The member's undrilled solid, and its finished one if `drilled` asks for that."""
    undrilled = undrilled_solid(member)
    if not drilled:
        return undrilled, None
    return undrilled, drilled_solid(member, undrilled)


def _drilling_waste(drilling: Drilling, origin: FloatArray) -> Any:
    """As a Manifold, in coordinates from `origin`. A seat is drawn round its washer, and a hole has its own area."""
    from manifold3d import Manifold

    length = drilling.depth + drilling.run_out * (2 if drilling.is_through else 1)
    if drilling.kind == "washer-seat":
        waste = Manifold.cylinder(length, drilling.diameter / 2 / np.cos(np.pi / _SEAT_SIDES), -1, _SEAT_SIDES)
    else:
        waste = Manifold.cylinder(length, drilling.diameter * _HEXAGON_RADIUS, -1, len(_HEXAGON))
    x_axis = square_to(drilling.direction)
    start = drilling.entry - drilling.run_out * drilling.direction - origin
    return waste.transform(np.column_stack([x_axis, cross(drilling.direction, x_axis), drilling.direction, start]))


def _drilled_bores(steel_cuts: SteelCuts) -> tuple[_DrilledBore, ...]:
    bores = []
    for bore in steel_cuts.parts.bores:
        end = round(steel_cuts.bore_end(bore), _BORE_DECIMALS)
        bores.append(_DrilledBore(end, bore.y, bore.z, bore.diameter))
    return tuple(bores)


@lru_cache(maxsize=256)
def _connection_waste(
    slots: tuple[Slot, ...], holes: tuple[Hole, ...], bores: tuple[_DrilledBore, ...], run_out: RunOutBox
) -> Any:
    """All that one connection takes out of the timber, as a Manifold in the connection's frame."""
    from manifold3d import Manifold, OpType

    hulls = [_slot_corners(slot, run_out) for slot in slots]
    hulls += [_hole_corners(hole, run_out) for hole in holes]
    hulls += [_bore_corners(bore, run_out) for bore in bores]
    bodies = [Manifold.hull_points(corners) for corners in hulls]
    waste = Manifold.batch_boolean(bodies, OpType.Add)
    waste.num_tri()  # manifold3d is lazy: without this, the union would be worked out again for every end
    return waste


def _slot_corners(slot: Slot, run_out: RunOutBox) -> FloatArray:
    xs = (run_out.x, slot.length)
    ys = (slot.y - slot.width / 2, slot.y + slot.width / 2)
    zs = (-run_out.z, run_out.z)
    return np.array(list(product(xs, ys, zs)))


def _hole_corners(hole: Hole, run_out: RunOutBox) -> FloatArray:
    corners = []
    for dx, dz in hole.diameter * _HEXAGON:
        x = hole.x + dx
        z = hole.z + dz
        corners += [(x, -run_out.y, z), (x, run_out.y, z)]
    return np.array(corners)


def _bore_corners(bore: _DrilledBore, run_out: RunOutBox) -> FloatArray:
    corners = []
    for dy, dz in bore.diameter * _HEXAGON:
        y = bore.y + dy
        z = bore.z + dz
        corners += [(run_out.x, y, z), (bore.end, y, z)]
    return np.array(corners)


def fitting_solid(fitting: Fitting, holder: Member) -> Solid | None:
    """The fitting's body, or None if nothing is left of it.

    `holder` is the first of the fitting's members. A lath is milled flush with it, and shares its end cuts and the
    node's bolt hole.
    """
    from manifold3d import Manifold

    origin = fitting.corners[0]
    shape = Manifold.hull_points(fitting.corners - origin)
    if fitting.kind == "lath":
        shape ^= _to_manifold(uncut_solid(holder), origin)
        for cut in holder.cuts:
            is_bolt_hole = cut.kind == "hole" and cut.at == fitting.at
            if len(cut.corners) and (cut.end is not None or is_bolt_hole):
                shape -= Manifold.hull_points(cut.corners - origin)
    for drilling in fitting.drillings:
        shape -= _drilling_waste(drilling, origin)
    return _to_solid(shape, origin)


def _to_manifold(solid: Solid, origin: FloatArray) -> Any:
    """The solid as a Manifold, in coordinates from `origin`."""
    from manifold3d import Manifold, Mesh64

    vertices = np.ascontiguousarray(solid.vertices - origin)
    return Manifold(Mesh64(vertices, solid.triangles.astype(np.uint64)))


def _to_solid(shape: Any, origin: FloatArray) -> Solid | None:
    """A Manifold in coordinates from `origin`, as a solid in the world's; None if it is empty."""
    if shape.is_empty() or shape.volume() < _NO_VOLUME:
        return None
    mesh = shape.to_mesh64()
    vertices = np.array(mesh.vert_properties)[:, :3] + origin
    return Solid(vertices, np.array(mesh.tri_verts, dtype=int))
