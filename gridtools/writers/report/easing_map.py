"""The report's map of how far easing has moved the master surface."""

from __future__ import annotations

import numpy as np

from ...geometry.vectors import lerp
from ...model import Model
from ...units import MM_PER_M, FloatArray
from ..colours import in_hex, ramp
from .scales import ColourMap

_SHARES = (0.03, 0.2, 0.4, 0.6, 0.8)  # of the greatest movement: where each band starts


def easing_maps(model: Model, centre: FloatArray) -> list[ColourMap]:
    """One map if the surface has moved. Its `patches` are, for each band, the triangles in plan that reach it."""
    if model.easing is None or model.surface is None:
        return []
    atlas = model.surface.atlas
    moves_mm = MM_PER_M * np.abs(model.easing.moves)[atlas.triangles]
    plan = atlas.points[atlas.triangles, :2] - centre[:2]
    bounds = [float(f"{MM_PER_M * model.easing.greatest * share:.2g}") for share in _SHARES]
    bounds.append(float(f"{MM_PER_M * model.easing.greatest:.4g}"))
    colours = ramp(len(_SHARES))[::-1]
    legend = [[f"{low:g} to {high:g} mm", in_hex(colour)] for low, high, colour in zip(bounds, bounds[1:], colours)]
    patches = []
    for low, high in zip(bounds, [*bounds[1:-1], np.inf]):
        # A triangle that lies wholly in a higher band is painted there.
        shown = moves_mm.min(axis=1) < high
        patches.append(_over(plan[shown], moves_mm[shown] - low).round(3).ravel().tolist())
    return [{"title": "Surface eased", "legend": legend, "classes": [], "patches": patches}]


def _over(triangles: FloatArray, values: FloatArray) -> FloatArray:
    """The parts of triangles (n, 3, 2) where a value, linear between their corners (n, 3), is positive."""
    order = np.argsort(-values, axis=1)
    values = np.take_along_axis(values, order, axis=1)
    triangles = np.take_along_axis(triangles, order[..., None], axis=1)
    counts = (values > 0).sum(axis=1)

    def zero(count: int, inside: int, outside: int) -> FloatArray:
        rows = counts == count
        fraction = values[rows, inside] / (values[rows, inside] - values[rows, outside])
        return lerp(triangles[rows, inside], triangles[rows, outside], fraction)

    one = triangles[counts == 1]
    two = triangles[counts == 2]
    parts = np.concatenate(
        [
            triangles[counts == 3],
            np.stack([one[:, 0], zero(1, 0, 1), zero(1, 0, 2)], axis=1),
            np.stack([two[:, 0], two[:, 1], zero(2, 1, 2)], axis=1),
            np.stack([two[:, 0], zero(2, 1, 2), zero(2, 0, 2)], axis=1),
        ]
    )
    # All turn one way, or those of an overhang would cancel the ones above them.
    is_clockwise = np.linalg.det(parts[:, 1:] - parts[:, :1]) < 0
    return np.where(is_clockwise[:, None, None], parts[:, ::-1], parts)
