"""Shapes with closed forms, as rhino3dm objects, and short ways to build on them."""

import math

import numpy as np
import rhino3dm

import gridtools
from samples.make_samples import surface_through


def settings(**values):
    """settings(grid__spacing_m=2) sets grid.spacing_m."""
    return gridtools.Settings().updated({key.replace("__", "."): value for key, value in values.items()})


def grid_of(surface, *, boundary=(), no_splice=(), curves=(), **values):
    chosen = settings(**values)
    model = gridtools.make_model(surface, chosen, boundary=boundary, no_splice=no_splice, curves=curves)
    return gridtools.make_grid(model, chosen)


def shell_of(surface, *, boundary=(), no_splice=(), curves=(), zones=None, press=False, **values):
    chosen = settings(**values)
    model = gridtools.make_model(surface, chosen, boundary=boundary, no_splice=no_splice, curves=curves, zones=zones)
    return gridtools.build(model, chosen, press=press)


def codes(result):
    return {finding.code for finding in result.findings}


def nurbs(points, degrees=(1, 1), weights=None, knots=None):
    points = np.asarray(points, dtype=float)
    counts = points.shape[:2]
    surface = rhino3dm.NurbsSurface.Create(3, weights is not None, degrees[0] + 1, degrees[1] + 1, *counts)
    for axis, stored in enumerate((surface.KnotsU, surface.KnotsV)):
        spans = counts[axis] - degrees[axis]
        uniform = np.clip(np.arange(len(stored)) - degrees[axis] + 1, 0, spans)
        for index, knot in enumerate(uniform if knots is None or knots[axis] is None else knots[axis]):
            stored[index] = float(knot)
    for i, j in np.ndindex(counts):
        weight = 1.0 if weights is None else float(weights[i][j])
        surface.Points[i, j] = rhino3dm.Point4d(*(points[i, j] * weight), weight)
    return surface


def hypar(length=10.0, width=10.0, c=math.inf, centre=(0, 0)):
    """z = x y / c, which is flat for c = inf."""
    xs, ys = centre[0] + np.array([-0.5, 0.5]) * length, centre[1] + np.array([-0.5, 0.5]) * width
    return nurbs([[(x, y, x * y / c) for y in ys] for x in xs])


def vault(radius=10.0, half_angle=40.0, length=12.0):
    """A circular barrel along Y, with its axis at z = 0."""
    angle = math.radians(half_angle)
    quarter = angle / 2
    arc = [(radius * math.sin(k * quarter), radius * math.cos(k * quarter)) for k in range(-2, 3)]
    weights = [1, math.cos(quarter), 1, math.cos(quarter), 1]
    points = [[(x / w, y, z / w) for y in (-length / 2, length / 2)] for (x, z), w in zip(arc, weights)]
    return nurbs(points, (2, 1), [[w, w] for w in weights], [[0, 0, 1, 1, 2, 2], None])


def sphere(radius=10.0, centre=(0, 0, 0)):
    return rhino3dm.Sphere(rhino3dm.Point3d(*centre), radius).ToBrep()


def dome(radius=20.0, half_angle=30.0):
    """A spherical cap about the origin, with a pole and a seam."""
    angle = math.radians(half_angle)
    profile = [(0, radius, 1), (radius * math.tan(angle / 2), radius, math.cos(angle / 2))]
    profile.append((radius * math.sin(angle), radius * math.cos(angle), 1))
    return revolved(profile)


def ellipsoid(half_axes, fall):
    """About the origin, from its pole down to the parametric angle `fall`. A negative third axis makes a bowl."""
    quarter = math.radians(fall) / 4
    weights = [1, math.cos(quarter), 1, math.cos(quarter), 1]
    profile = [(math.sin(k * quarter) / w, math.cos(k * quarter) / w) for k, w in enumerate(weights)]
    square = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)]
    points = np.array([[(r * x, r * y, z) for r, z in profile] for x, y in square]) * half_axes
    net_weights = [[w * (math.sqrt(0.5) if x and y else 1) for w in weights] for x, y in square]
    return nurbs(points, (2, 2), net_weights, [[0, 0, 1, 1, 2, 2, 3, 3, 4, 4], [0, 0, 1, 1, 2, 2]])


def revolved(profile):
    """About Z, from two or three control points (radius, z, weight)."""
    square = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)]
    points = [[(r * x, r * y, z) for r, z, _ in profile] for x, y in square]
    weights = [[w * (math.sqrt(0.5) if x and y else 1) for _, _, w in profile] for x, y in square]
    return nurbs(points, (2, len(profile) - 1), weights, [[0, 0, 1, 1, 2, 2, 3, 3, 4, 4], None])


def gable(span=10.0, rise=3.0, length=8.0):
    """Two slopes in one surface, with the ridge along Y."""
    profile = [(-span / 2, 0), (0, rise), (span / 2, 0)]
    return nurbs([[(x, y, z) for y in (-length / 2, length / 2)] for x, z in profile])


def freeform():
    def shape(u, v):
        return 9 * u + 0.5 * v**2, 6 * v, 3 - 1.6 * u**2 - v**2 + 0.35 * np.sin(2.5 * u + 1) * np.cos(1.5 * v)

    return surface_through(shape, (12, 9))


def polyline(*points):
    return rhino3dm.PolylineCurve([rhino3dm.Point3d(*point, *[0] * (3 - len(point))) for point in points])


def box(x0, y0, x1, y1):
    return polyline((x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0))


def circle(radius, centre=(0, 0, 0)):
    return rhino3dm.Circle(rhino3dm.Point3d(*centre), radius).ToNurbsCurve()


def mesh(vertices, faces):
    made = rhino3dm.Mesh()
    made.Vertices.UseDoublePrecisionVertices = True
    for vertex in np.asarray(vertices, dtype=float).tolist():
        made.Vertices.AddPoint3d(*vertex)
    for face in faces:
        made.Faces.AddFace(*map(int, face))
    return made


def quads(points):
    """Vertices and faces for a grid of points (rows, columns, 3)."""
    index = np.arange(points.shape[0] * points.shape[1]).reshape(points.shape[:2])
    faces = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], axis=-1)
    return points.reshape(-1, 3), faces.reshape(-1, 4)


def vault_points(radius=10.0, half_angle=40.0, length=12.0, facet=1.0, rows=None):
    angles = np.radians(np.linspace(-half_angle, half_angle, round(2 * math.radians(half_angle) * radius / facet) + 1))
    a, y = np.meshgrid(angles, np.linspace(-length / 2, length / 2, rows or round(length / facet) + 1), indexing="ij")
    return np.stack([radius * np.sin(a), y, radius * np.cos(a)], axis=-1)


def moved(geometry, transform):
    copy = geometry.Duplicate()
    assert copy.Transform(transform)
    return copy


def turn(degrees):
    return rhino3dm.Transform.Rotation(math.radians(degrees), rhino3dm.Vector3d(0, 0, 1), rhino3dm.Point3d(0, 0, 0))


def scale(factor):
    return rhino3dm.Transform.Scale(rhino3dm.Point3d(0, 0, 0), factor)


def shift(x, y, z=0.0):
    return rhino3dm.Transform.Translation(rhino3dm.Vector3d(x, y, z))


def assert_same_members(first, second, tolerance=1e-4):
    assert [member.id for member in first.members] == [member.id for member in second.members]
    for a, b in zip(first.blanks.blanks, second.blanks.blanks):
        ends = [(own.member.start, own.member.end, own.member.length) for own in (a, b)]
        np.testing.assert_allclose(*ends, atol=tolerance)
        assert (a.shape.type, a.layup.thickness, a.layup.count) == (b.shape.type, b.layup.thickness, b.layup.count)
        np.testing.assert_allclose(1 / max(a.layup.radius, 0.1), 1 / max(b.layup.radius, 0.1), rtol=5e-3, atol=1e-4)
