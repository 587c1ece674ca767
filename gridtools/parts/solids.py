"""Steel parts as closed triangle meshes. Lengths are in metres."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from ..joints.values import Plate
from ..members.solids import Solid
from ..units import FloatArray
from .shapes import Piece, SteelShape, Tube
from .values import SteelPart

_HOLE_SIDES = 8
_TUBE_SIDES = 32
_SAG = 5e-4  # m: how far a facet may lie from a bent tube


def steel_solid(part: SteelPart) -> Solid:
    """The part where it lies."""
    local = shape_solid(part.shape)
    return Solid(part.origin + local.vertices @ part.axes, local.triangles)


def enclosing_solid(part: SteelPart) -> Solid:
    """As `steel_solid`, but a tube's facets lie outside its true surface, for plates that are cut to fit round it."""
    pieces = []
    for piece in part.shape.pieces:
        if isinstance(piece.stock, Tube):
            sag = _SAG if math.isfinite(piece.stock.radius) else 0.0
            diameter = piece.stock.diameter / math.cos(math.pi / _TUBE_SIDES) + sag
            piece = piece._replace(stock=piece.stock._replace(diameter=diameter))
        pieces.append(piece)
    return steel_solid(replace(part, shape=SteelShape(tuple(pieces))))


@lru_cache(maxsize=1024)
def shape_solid(shape: SteelShape) -> Solid:
    """All the pieces as one mesh, in the part's own coordinates."""
    from manifold3d import Manifold, OpType

    whole = Manifold.batch_boolean([piece_manifold(piece) for piece in shape.pieces], OpType.Add)
    mesh = whole.to_mesh64()
    return Solid(np.array(mesh.vert_properties)[:, :3], np.array(mesh.tri_verts, dtype=int))


def piece_manifold(piece: Piece) -> Any:
    """One piece as a Manifold, in the part's coordinates."""
    body = _tube(piece.stock) if isinstance(piece.stock, Tube) else _plate(piece.stock)
    return body.transform(np.column_stack([piece.axes.T, piece.origin]))


@lru_cache(maxsize=1024)
def _plate(plate: Plate) -> Any:
    from manifold3d import CrossSection

    holes = [_slot_outline(x, y, diameter, diameter) for x, y, diameter in plate.holes]
    holes += [_slot_outline(*slot) for slot in plate.slotted_holes]
    outline = np.array(plate.outline)
    # Only an outline that runs anticlockwise encloses anything.
    face = CrossSection([outline]) + CrossSection([outline[::-1].copy()])
    if holes:
        face -= CrossSection(holes)
    return face.extrude(plate.thickness).translate((0, 0, -plate.thickness / 2))


def _slot_outline(x: float, y: float, diameter: float, length: float) -> FloatArray:
    """The corners (n, 2) of a polygon round a slot along x, or round a hole, which is as long as it is wide."""
    angles = (np.arange(_HOLE_SIDES) + 0.5) * 2 * np.pi / _HOLE_SIDES
    radius = diameter / 2 / math.cos(math.pi / _HOLE_SIDES)
    xs = x + radius * np.cos(angles) + np.sign(np.cos(angles)) * (length - diameter) / 2
    return np.column_stack([xs, y + radius * np.sin(angles)])


def _tube(tube: Tube) -> Any:
    outside = _swept_disc(tube, tube.diameter / 2, overrun=0.0)
    bore = tube.diameter / 2 - tube.wall
    return outside - _swept_disc(tube, bore, overrun=tube.wall) if bore > 0 else outside


def _swept_disc(tube: Tube, radius: float, overrun: float) -> Any:
    """A disc swept along the tube's centre line, from one end cut to the other and `overrun` past each."""
    from manifold3d import Manifold, Mesh64

    count = max(math.ceil(tube.length / math.sqrt(8 * _SAG * tube.radius)), 1)
    angles = np.arange(_TUBE_SIDES) * 2 * np.pi / _TUBE_SIDES
    # Each line along the tube has its own stations, from where it meets one end cut to where it meets the other.
    inward = radius * np.cos(angles)
    upward = radius * np.sin(angles)
    first = _to_cut(tube, 0.0, tube.start_normal, inward, upward) - overrun
    last = _to_cut(tube, tube.length, tube.end_normal, inward, upward) + overrun
    stations = np.linspace(first, last, count + 1)
    rings = _tube_points(tube, stations, inward, upward)

    corners = np.arange(count * _TUBE_SIDES)
    following = corners - corners % _TUBE_SIDES + (corners + 1) % _TUBE_SIDES
    quads = np.stack([corners, following, following + _TUBE_SIDES, corners + _TUBE_SIDES], axis=1)
    fan = np.stack([np.zeros(_TUBE_SIDES - 2, int), *(np.arange(_TUBE_SIDES - 2) + step for step in (1, 2))], axis=1)
    triangles = np.concatenate([quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3), fan[:, ::-1], fan + len(corners)])
    return Manifold(Mesh64(np.ascontiguousarray(rings.reshape(-1, 3)), triangles.astype(np.uint64)))


def _tube_points(tube: Tube, stations: FloatArray, inward: FloatArray, upward: FloatArray) -> FloatArray:
    """The points (..., 3) that lie toward the middle of the bend and over its plane, at stations of any shape."""
    turns = stations / tube.radius
    centres = tube.centre_line(stations.ravel()).reshape(*stations.shape, 3)
    return centres + np.stack([-np.sin(turns) * inward, np.cos(turns) * inward, upward + 0 * turns], axis=-1)


def _to_cut(
    tube: Tube, station: float, normal: tuple[float, float, float] | None, inward: FloatArray, upward: FloatArray
) -> FloatArray:
    """The stations at which lines along the tube meet the end cut through the centre line at `station`."""
    stations = np.full(len(inward), station)
    if normal is None:
        return stations
    centre = tube.centre_line(stations[:1])[0]
    for _ in range(4):  # Newton's method
        turns = stations / tube.radius
        rates = (np.cos(turns) * normal[0] + np.sin(turns) * normal[1]) * (1 - inward / tube.radius)
        stations = stations - (_tube_points(tube, stations, inward, upward) - centre) @ normal / rates
    return stations
