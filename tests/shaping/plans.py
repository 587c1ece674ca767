"""Plans to find forms over, and a reading of the written roof that uses rhino3dm and shapely alone."""

import numpy as np
import rhino3dm
import shapely

import gridtools


def polyline(points, closed=False):
    points = [(*point, 0)[:3] for point in points]
    return rhino3dm.PolylineCurve([rhino3dm.Point3d(*point) for point in points + points[: int(closed)]])


def polygon(*points):
    return polyline(points, closed=True)


def rectangle(length, width):
    return [(-length / 2, -width / 2), (length / 2, -width / 2), (length / 2, width / 2), (-length / 2, width / 2)]


def circle(radius, x=0, y=0, z=0):
    return rhino3dm.Circle(rhino3dm.Point3d(x, y, z), radius).ToNurbsCurve()


def point(x, y, z=0):
    return rhino3dm.Point(rhino3dm.Point3d(x, y, z))


def two_domes():
    """An outline of 124 × 70 m with a waist, and a valley across that."""
    angles = np.linspace(0, 2 * np.pi, 48, endpoint=False)
    x = 62.4 * np.cos(angles)
    y = 42.5 * np.sin(angles) * (1 - 0.4 * np.exp(-((x / 20) ** 2))) * (1 - 0.12 * np.cos(angles))
    points = [rhino3dm.Point3d(*place, 0) for place in zip(x, y)]
    return {"boundary": [rhino3dm.NurbsCurve.Create(True, 3, points)], "valleys": [polyline([(0, -30), (0, 30)])]}


def save(path, layers, unit="Meters", scale=1, shift=(0, 0, 0)):
    """Write objects by their layer. They are drawn in metres, then moved, then scaled."""
    file = rhino3dm.File3dm()
    file.Settings.ModelUnitSystem = getattr(rhino3dm.UnitSystem, unit)
    for name, objects in layers.items():
        attributes = rhino3dm.ObjectAttributes()
        attributes.LayerIndex = file.Layers.AddLayer(name, (10, 20, 30, 255))
        for drawn in objects:
            placed = drawn.Duplicate()
            placed.Translate(rhino3dm.Vector3d(*shift))
            placed.Scale(scale)
            file.Objects.Add(placed, attributes)
    assert file.Write(str(path), 8)
    return path


def find(folder, layers, rise, changes=None, **placing):
    plan = save(folder / "plan.3dm", layers, **placing)
    settings = gridtools.Settings().updated({"form.rise_m": rise, **(changes or {})})
    form = gridtools.formfind(plan, folder / "roof.3dm", settings)
    return Roof(folder / "roof.3dm", form)


class Roof:
    """A written roof, in the file's own unit."""

    def __init__(self, path, form):
        self.path = path
        self.form = form
        self.file = rhino3dm.File3dm.Read(str(path))
        (master,) = self.on("master")
        assert master.IsValid
        self.surface = master.Surfaces[0].ToNurbsSurface()
        u, v = self.surface.Domain(0), self.surface.Domain(1)
        self._low = np.array([u.T0, v.T0])
        self._corner = self._at(u.T0, v.T0)[:2]
        sides = [(self._at(u.T1, v.T0)[:2] - self._corner) / (u.T1 - u.T0)]
        sides.append((self._at(u.T0, v.T1)[:2] - self._corner) / (v.T1 - v.T0))
        self._to_params = np.linalg.inv(sides)

    def on(self, layer):
        layers = {stored.Index: stored.Name for stored in self.file.Layers}
        return [stored.Geometry for stored in self.file.Objects if layers[stored.Attributes.LayerIndex] == layer]

    def _at(self, u, v):
        found = self.surface.PointAt(u, v)
        return np.array([found.X, found.Y, found.Z])

    def heights(self, places):
        places = np.asarray(places, dtype=float)[:, :2]
        points = np.array([self._at(*params) for params in (places - self._corner) @ self._to_params + self._low])
        assert np.allclose(points[:, :2], places, rtol=0, atol=1e-4)
        return points[:, 2]

    def area(self):
        rings = sorted((shapely.Polygon(along(curve)[:-1, :2]) for curve in self.on("boundary")), key=lambda p: -p.area)
        return rings[0].difference(shapely.union_all(rings[1:]))

    def top(self):
        area = self.area()
        low, high = np.reshape(area.bounds, (2, 2))
        for _ in range(3):
            places = np.stack(np.meshgrid(*np.linspace(low, high, 41).T), axis=-1).reshape(-1, 2)
            places = places[shapely.contains_xy(area, places)]
            heights = self.heights(places)
            step = (high - low) / 20
            low, high = places[heights.argmax()] - step, places[heights.argmax()] + step
        return heights.max()


def along(curve, count=601):
    points = [curve.PointAt(t) for t in np.linspace(curve.Domain.T0, curve.Domain.T1, count)]
    return np.array([(found.X, found.Y, found.Z) for found in points])
