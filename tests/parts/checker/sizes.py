"""Sizes are those that are sold, and the steel's meshes are what steel.csv says."""

import numpy as np

from .values import Fault

_THREADS = (3, 4, 5, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 27, 30, 33, 36, 42, 48)  # ISO 261
_DIAMETERS = {
    "dowel": (4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20, 22, 24, 25, 28, 30),
    "screw": (3, 3.5, 4, 4.5, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14),
}
_LENGTH_STEPS = {"bolt": 5, "screw": 5}
_PLATES = (2, 3, 4, 5, 6, 8, 10, 12, 14, 15, 16, 18, 20, 22, 25, 30, 35, 40, 45, 50, 55, 60, 70, 80, 90, 100)
_ROUNDING = 0.02
_STEEL_DENSITY = 7850e-9  # kg/mm³
# A tube of 32 facets is 0.6 % light, and an octagon takes out 5 % more than its hole.
_MASS_SHARE = 0.02
_MASS_ROUNDING = 0.05  # kg, in the table
_WELD_GAP = 3.0  # EN 1090-2 allows a fillet weld's root a few millimetres


def _is_whole(sizes, step=1):
    return np.abs(sizes - step * np.round(np.divide(sizes, step))) < _ROUNDING


def fastener_size_faults(build):
    for fastener in build.fasteners:
        if fastener.diameter not in _DIAMETERS.get(fastener.kind, _THREADS):
            yield fastener.fault("size", "has no stock diameter")
        if not _is_whole(fastener.length, _LENGTH_STEPS.get(fastener.kind, 1)):
            yield fastener.fault("size", "has no stock length")
        if fastener.is_ring and not _is_whole(fastener.outer):
            yield fastener.fault("size", f"is {fastener.outer:g} mm wide")


def steel_faults(build):
    by_id = {body.id: body for body in build.bodies}
    for name, row in build.steel_rows.items():
        if name not in by_id:
            yield Fault("missing-mesh", row["connection"], f"{name} is not in the model", tuple(row["members"].split()))
    for body in build.bodies:
        for kind, message in _body_faults(body, build.steel_rows.get(body.id), by_id):
            yield Fault(kind, body.connection or body.id, f"{body.kind} {body.id} {message}", body.subjects)


def _body_faults(body, row, by_id):
    if not body.is_closed:
        yield "open-mesh", "is not closed"
        return
    if body.is_timber:
        return
    if row is None:
        yield "mass", "is not in steel.csv"
        return
    mass = _STEEL_DENSITY * body.volume
    if abs(mass - float(row["mass_kg"])) > _MASS_SHARE * mass + _MASS_ROUNDING:
        yield "mass", f"weighs {mass:.3f} kg, and {row['mass_kg']} in steel.csv"
    for name in row["welded_to"].split():
        if name not in by_id or body.manifold.min_gap(by_id[name].manifold, 2 * _WELD_GAP) > _WELD_GAP:
            yield "weld-gap", f"does not reach {name}, which it is welded to"
    if _has_loose_pieces(body, [by_id[name] for name in row["welded_to"].split() if name in by_id]):
        yield "weld-gap", "has a piece that touches no other"
    for message in sorted(set(_odd_sizes(body))):
        yield "size", message


def _has_loose_pieces(body, hosts):
    """Two arms of one shoe may stand side by side, each welded to the tube among its `hosts`."""
    pieces = [piece for piece in body.manifold.decompose() if piece.volume() > 1]
    joined = [host.manifold for host in hosts if host.kind == "tube" and body.kind == "shoe"]
    if pieces and not joined:
        joined = [pieces.pop()]
    for piece in joined:  # which grows
        touching = [other for other in pieces if piece.min_gap(other, 2 * _WELD_GAP) <= _WELD_GAP]
        pieces = [other for other in pieces if other not in touching]
        joined += touching
    return bool(pieces)


def _odd_sizes(body):
    thicknesses = [hole.length for hole in body.features.holes if body.kind != "tube"]
    for hole in body.features.holes:
        if not _is_whole(2 * hole.inner):
            yield f"has a hole of {2 * hole.inner:.2f} mm"
    if body.kind in ("splice-plate", "side-plate"):
        # The holes may leave no triangle of a narrow plate's face as large as those of its edges.
        normal = np.linalg.eigh(body.area_vectors.T @ body.normals)[1][:, -1]
        thicknesses.append(np.ptp(body.vertices @ normal))
        edge_normals = body.normals[np.abs(body.normals @ normal) < 1e-6]
        lengths = np.ptp(body.vertices @ edge_normals.T, axis=0)
        widths = np.ptp(body.vertices @ np.cross(edge_normals, normal).T, axis=0)
        if not (_is_whole(lengths) & _is_whole(widths)).any():
            best = (lengths * widths).argmin()
            yield f"measures {lengths[best]:.2f} x {widths[best]:.2f} mm"
    for thickness in thicknesses:
        if np.abs(np.subtract(_PLATES, thickness)).min() > _ROUNDING:
            yield f"is {thickness:.2f} mm thick"
