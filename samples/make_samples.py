"""Write the sample models: python samples/make_samples.py [FOLDER]"""

from __future__ import annotations

import shutil
import sys
from pathlib import Path
from typing import Any, Callable

import numpy as np
import rhino3dm
from scipy.interpolate import make_interp_spline
from scipy.optimize import newton

Array = np.ndarray[Any, Any]
HERE = Path(__file__).resolve().parent


def surface_through(shape: Callable[[Array, Array], tuple[Array, ...]], counts: tuple[int, int]) -> Any:
    """The cubic NURBS surface through a grid of points of shape(u, v), with u and v from -1 to 1."""
    u, v = (np.linspace(-1, 1, count) for count in counts)
    along_u = make_interp_spline(u, np.stack(shape(*np.meshgrid(u, v, indexing="ij")), axis=-1))
    along_v = make_interp_spline(v, along_u.c.transpose(1, 0, 2))
    surface = rhino3dm.NurbsSurface.Create(3, False, 4, 4, *counts)
    for stored, knots in ((surface.KnotsU, along_u.t), (surface.KnotsV, along_v.t)):
        for index, knot in enumerate(knots[1:-1]):
            stored[index] = knot
    for i, j in np.ndindex(counts):
        surface.Points[i, j] = rhino3dm.Point4d(*along_v.c[j, i], 1)
    return surface


def curve_through(points: Array, closed: bool = False) -> Any:
    spline = make_interp_spline(np.linspace(0, 1, len(points)), points, bc_type="periodic" if closed else None)
    curve = rhino3dm.NurbsCurve(3, len(spline.c))
    for index, knot in enumerate(spline.t[1:-1]):
        curve.Knots[index] = knot
    for index, point in enumerate(spline.c):
        curve.Points[index] = rhino3dm.Point4d(*point, 1)
    return curve


def ring(radius: Callable[[Array], tuple[Array, Array]]) -> Any:
    angles = np.linspace(0, 2 * np.pi, 73)
    points = np.stack([*radius(angles), 0 * angles], axis=1)
    points[-1] = points[0]
    return curve_through(points, closed=True)


def write(path: Path, layers: dict[str, list[Any]], unit: str = "Meters") -> Path:
    file = rhino3dm.File3dm()
    file.Settings.ModelUnitSystem = getattr(rhino3dm.UnitSystem, unit)
    for name, objects in layers.items():
        layer = rhino3dm.Layer()
        layer.Name = name
        attributes = rhino3dm.ObjectAttributes()
        attributes.LayerIndex = file.Layers.Add(layer)
        for geometry in objects:
            file.Objects.Add(geometry, attributes)
    if not file.Write(str(path), 7):
        raise OSError(f"cannot write {path}")
    return path


def pavilion() -> dict[str, list[Any]]:
    """A sail vault of 21 × 15 m on four feet, with an arch on each side."""

    def shape(u: Array, v: Array) -> tuple[Array, ...]:
        x, y = 10.5 * u * (0.93 + 0.07 * v**2), 7.5 * v * (0.91 + 0.09 * u**2)
        return x, y, 5.3 - 2.9 * u**2 - 1.7 * v**2 - 0.7 * u**2 * v**2 + 0.55 * u * (1 - u**2)

    return {"master": [surface_through(shape, (13, 11))]}


def valley_roof(scale: float = 1.0) -> dict[str, list[Any]]:
    """Two domes with a valley between them, 125 × 70 m. `scale` enlarges it, for benchmarks."""

    def height(x: Array, y: Array) -> Array:
        large = 17.0 * (1 - ((x + 26) / 39) ** 2 - (y / 37) ** 2)
        small = 13.5 * (1 - ((x - 23) / 39) ** 2 - (y / 33) ** 2)
        return (large + small) / 2 + np.hypot((large - small) / 2, 0.66)

    def shape(u: Array, v: Array) -> tuple[Array, ...]:
        # The control points crowd toward the valley, where the curvature is.
        x, y = 68 * (0.2 * u + 0.8 * u**3) + 0.5, 39 * v
        return scale * x, scale * y, scale * height(x, y)

    def outline(angle: Array) -> tuple[Array, Array]:
        x = 62 * np.cos(angle) - 1.5
        waist = 1 - 0.42 * np.exp(-(((x - 3) / 21) ** 2))
        return scale * x, scale * 38.5 * np.sin(angle) * waist * (1 - 0.12 * np.cos(angle))

    zone = ring(lambda angle: (scale * (0.7 + 1.6 * np.cos(angle)), scale * 27 * np.sin(angle)))
    return {"master": [surface_through(shape, (60, 24))], "boundary": [ring(outline)], "no-splice": [zone]}


def canopy() -> dict[str, list[Any]]:
    """A roof of 18 × 17 m that flows down into three funnels. Each stands in a hexagon of the kagome grid."""
    spacing = 2.0
    corners = np.exp(1j * np.pi * (1 / 2 + 2 / 3 * np.arange(3)))
    funnels = 8 / 3 * spacing * corners

    def height(plan: Array) -> Array:
        squares = np.abs(plan[..., None] - funnels) ** 2
        return np.asarray(6.2 - (21.5 / (squares + 1.6)).sum(axis=-1))

    def shape(u: Array, v: Array) -> tuple[Array, ...]:
        x, y = 9.6 * u, 9 * v + 0.9
        return x, y, height(x + 1j * y)

    def outline(angle: Array) -> tuple[Array, Array]:
        plan = 8.22 * np.exp(1j * angle) + 0.94j * np.exp(-2j * (angle - np.pi / 2))
        return plan.real, plan.imag

    def foot(centre: complex) -> Any:
        """Where the funnel meets the ground."""

        def contour(angle: Array) -> tuple[Array, Array]:
            rays = np.exp(1j * angle)
            plan = centre + rays * newton(lambda radius: height(centre + radius * rays), np.full(len(rays), 1.4))
            return plan.real, plan.imag

        return ring(contour)

    return {"master": [surface_through(shape, (55, 53))], "boundary": [ring(outline), *map(foot, funnels)]}


def egg() -> dict[str, list[Any]]:
    """An egg of 20 × 15 m, 9.4 m high, which is fuller at one end and leans out at its foot."""
    foot = np.radians(100)  # from the crown

    def shape(u: Array, v: Array) -> tuple[Array, ...]:
        turn = np.pi * u
        fall = foot * (v + 1) / 2
        along = np.cos(turn) * np.sin(fall)
        across = np.sin(turn) * np.sin(fall)
        fullness = 1 - 0.07 * along
        return 10 * along, 7.5 * across * fullness, 8 * (np.cos(fall) - np.cos(foot)) * fullness

    return {"master": [surface_through(shape, (73, 17))]}


def wave() -> dict[str, list[Any]]:
    """A winding hall, 26 m long, that swells and narrows. It stands on its two long edges."""

    def shape(u: Array, v: Array) -> tuple[Array, ...]:
        swell = np.cos(1.25 * np.pi * u + 1.1)
        half_span = 6.2 + 0.6 * swell
        rise = 4.6 + 0.8 * swell
        middle = 1.1 * np.sin(0.9 * np.pi * u)
        return 13 * u, middle + half_span * v, rise * (1 - 0.85 * v**2 - 0.15 * v**4)

    return {"master": [surface_through(shape, (27, 13))]}


def blank_types() -> dict[str, list[Any]]:
    """One curve of each blank type, each on a ribbon whose normal turns its section."""
    up, left = np.array([0.0, 0.0, 1.0]), np.array([0.0, 1.0, 0.0])

    def path(t: Array, y: Array | float, z: Array | float) -> Array:
        return np.stack([4 * t, y + 0 * t, z + 0 * t], axis=-1)

    def arc(t: Array, toward: Array) -> Array:
        return 9 * (np.sin(0.46 * t)[..., None] * [1, 0, 0] + (np.cos(0.46 * t)[..., None] - 0.9) * toward)

    def rolled(angle: Array) -> Array:
        return np.cos(angle)[..., None] * left + np.sin(angle)[..., None] * up

    tilted = (up + left) / np.sqrt(2)

    def outward(t: Array) -> Array:
        return np.sin(0.46 * t)[..., None] * [1, 0, 0] + np.cos(0.46 * t)[..., None] * tilted

    ribbons: list[tuple[Callable[[Array], Array], Callable[[Array], Array]]] = [
        (lambda t: path(t, 0, 0), lambda t: rolled(0 * t)),
        (lambda t: arc(t, up), lambda t: rolled(0 * t)),
        (lambda t: path(t, 0, 0.4 * np.sin(2.2 * t)), lambda t: rolled(0 * t)),
        (lambda t: arc(t, left), lambda t: unit(arc(t, left) + 8.1 * left)),
        (lambda t: path(t, 0, 0), lambda t: rolled(0.6 * t)),
        (lambda t: arc(t, up), lambda t: rolled(0.4 * t)),
        (lambda t: arc(t, tilted), lambda t: outward(t) + (left - up) / np.sqrt(2)),
        (lambda t: path(t, 0.35 * np.sin(2.6 * t), 0.8 * (1 - t**2)), lambda t: rolled(0.3 * t)),
    ]

    def unit(vectors: Array) -> Array:
        return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)

    surfaces, curves = [], []
    for row, (centre, across) in enumerate(ribbons):

        def shape(u: Array, v: Array, row: int = row, centre: Any = centre, across: Any = across) -> tuple[Array, ...]:
            return tuple(np.moveaxis(centre(u) + 0.4 * v[..., None] * unit(across(u)) + 2.5 * row * left, -1, 0))

        surfaces.append(surface_through(shape, (41, 4)))
        t = np.linspace(-1, 1, 41)
        curves.append(curve_through(np.stack(shape(t, 0 * t), axis=-1)))
    return {"master": surfaces, "grid": curves}


def main(folder: Path = HERE) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for sample in (pavilion, valley_roof, canopy, egg, wave, blank_types):
        path = write(folder / f"{sample.__name__}.3dm", sample())
        if folder.resolve() != HERE:
            shutil.copy(HERE / f"{sample.__name__}.toml", folder)
        print(f"Wrote {path}")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:2]))
