"""Level rings where the roof is too flat for them, whose beams stand square to the surface.

A plane beam on a level ring has level sides, so its cross slope is 90° less the roof's slope. Near a dome's crown it
would lie on its side, and carry the roof about its weak axis.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..findings import Finding, finding
from ..grid.values import Grid, Line
from ..settings import Settings
from .values import PLANAR_ORIENTATIONS

_STEEPEST_ACROSS_DEG = 45.3  # past this, a section is nearer to lying on the roof than to standing on it
_LEVEL = 1 - 1e-12  # the least rise of a level plane's unit normal


def with_flat_rings(grid: Grid, settings: Settings) -> tuple[Grid, list[Finding]]:
    """The grid with no plane for the level rings that cannot be plane beams, and one finding that counts them."""
    if settings.beam.orientation not in PLANAR_ORIENTATIONS:
        return grid, []
    limit_deg = min(_STEEPEST_ACROSS_DEG, settings.beam.max_cross_slope_deg)
    flat = [line for line in grid.lines if _is_level(line) and _cross_slope_deg(line) > limit_deg]
    if not flat:
        return grid, []
    lines = tuple(replace(line, plane_normal=None) if line in flat else line for line in grid.lines)
    names = flat[0].id if len(flat) == 1 else f"{len(flat)} lines, from {flat[0].id} to {flat[-1].id},"
    message = (
        f"The roof is too flat under {names} for a level plane beam: it would slope {{value}} across one, and the "
        "limit is {limit}. These rings follow the surface's normal, so their blanks are not single-curved."
    )
    flattest = max(flat, key=_cross_slope_deg)
    point = flattest.curve.points[0]
    found = finding("ring-not-plane", flattest.id, point, message, _cross_slope_deg(flattest), limit_deg, "°")
    return replace(grid, lines=lines), [found]


def _is_level(line: Line) -> bool:
    return line.plane_normal is not None and abs(line.plane_normal[2]) > _LEVEL


def _cross_slope_deg(line: Line) -> float:
    """The greatest, across a beam with level sides."""
    return float(np.degrees(np.arcsin(min(np.abs(line.curve.normals[:, 2]).max(), 1))))
