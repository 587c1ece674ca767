"""Our geometry as rhino3dm's."""

from __future__ import annotations

from typing import Any

import numpy as np
import rhino3dm

from ...geometry.curves.curve import Curve
from ...geometry.surfaces.nurbs import NurbsSurface
from ...units import FloatArray, IndexArray

_DEGREE = 3
_SHORTEST_ARC = 1e-7  # m; anything shorter is a break in the curve


def point(place: FloatArray) -> Any:
    """A point object at coordinates (3,)."""
    return rhino3dm.Point(rhino3dm.Point3d(*place))


def polyline(points: FloatArray) -> Any:
    """A polyline through points (point, 3)."""
    return rhino3dm.PolylineCurve([rhino3dm.Point3d(*place) for place in points.tolist()])


def mesh(vertices: FloatArray, triangles: IndexArray) -> Any:
    """A mesh of vertices (vertex, 3), and triangles (triangle, 3) that give their corners' numbers."""
    made = rhino3dm.Mesh()
    stored = made.Vertices
    stored.UseDoublePrecisionVertices = True  # single precision is 0.25 m on survey coordinates
    # rhino3dm takes no arrays, and a loop inside `map` is the fastest there is.
    list(map(stored.AddPoint3d, *vertices.T.tolist()))
    list(map(made.Faces.AddFace, *triangles.T.tolist()))
    return made


def nurbs_curve(curve: Curve, scale: float) -> Any:
    """The curve's own cubic arcs, with its stations as the parameter. `scale` is the model's units in a metre."""
    arcs = np.flatnonzero(np.diff(curve.stations) > _SHORTEST_ARC)
    points = _control_points(curve, arcs) * scale
    joins = np.append(0, curve.stations[arcs + 1]) * scale
    made = rhino3dm.NurbsCurve(_DEGREE, len(points))
    knots = made.Knots
    for index, knot in enumerate(np.repeat(joins, _DEGREE).tolist()):
        knots[index] = knot
    stored = made.Points
    carrier = rhino3dm.Point4d(0, 0, 0, 1)  # making one for each point takes twice as long
    for index, place in enumerate(points.tolist()):
        carrier.X, carrier.Y, carrier.Z = place
        stored[index] = carrier
    return made


def nurbs_surface(surface: NurbsSurface, scale: float) -> Any:
    """A surface that is not rational. `scale` is the model's units in a metre."""
    count_u, count_v = surface.weights.shape
    made = rhino3dm.NurbsSurface.Create(3, False, surface.degrees[0] + 1, surface.degrees[1] + 1, count_u, count_v)
    for stored, knots in zip((made.KnotsU, made.KnotsV), surface.knots):
        for index, knot in enumerate(knots[1:-1] * scale):  # Rhino leaves out the first and the last
            stored[index] = knot
    stored = made.Points
    for cell, place in zip(np.ndindex(count_u, count_v), (surface.points * scale).reshape(-1, 3).tolist()):
        stored[cell] = rhino3dm.Point4d(*place, 1)
    return made


def _control_points(curve: Curve, arcs: IndexArray) -> FloatArray:
    """Of the Bézier arcs that start at those samples: (3 × arcs + 1, 3), since each shares its end with the next."""
    thirds = np.diff(curve.stations)[arcs, None] / 3
    starts = curve.points[arcs]
    ends = curve.points[arcs + 1]
    after_starts = starts + thirds * curve.tangents[arcs]
    before_ends = ends - thirds * curve.tangents[arcs + 1]
    control = np.stack([after_starts, before_ends, ends], axis=1)
    points = np.vstack([starts[:1], control.reshape(-1, 3)])
    if curve.closed:
        points[-1] = points[0]
    return points
