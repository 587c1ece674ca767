"""The glulam edge beam's section, where the settings leave it open. Lengths are in metres."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...geometry.vectors import norm
from ...grid.values import Line
from ...settings import Settings, section_of
from ...timber.lamellas import stock
from ...units import MM, MM_PER_M
from ..edge_lines import corners_of
from ..systems import Run

_SPAN_OVER_DEPTH = 30.3
_BEYOND_GRID = 0.08  # of depth, for the edge distances of the bolts that hold the grid's ends
_WIDER_THAN_GRID = 0.1  # its corners and splices must carry the torsion that the shoes put into it
_WIDTH_OVER_DEPTH = 0.55  # the grid pushes it sideways as much as it weighs on it
_WIDTH_STEP = 20 * MM
_ROUNDING = 1e-6  # of a step


def edge_section(lines: Sequence[Line], grid_runs: Sequence[Run], settings: Settings) -> tuple[float, float]:
    """The width and the depth. An unset depth is whole lamellas, and suits the grid's section and the longest side."""
    given = settings.edge_beam
    sections = [_greatest_section(run, settings) for run in grid_runs]
    grid_width, grid_depth = np.max(sections, axis=0).tolist()
    span = max(map(_longest_side, lines))
    least_depth = max(grid_depth + _BEYOND_GRID, span / _SPAN_OVER_DEPTH)
    depth = given.depth_mm / MM_PER_M if given.depth_mm else _in_steps(least_depth, stock(settings.lamination)[0])
    least_width = max(grid_width + _WIDER_THAN_GRID, _WIDTH_OVER_DEPTH * depth)
    width = given.width_mm / MM_PER_M if given.width_mm else _in_steps(least_width, _WIDTH_STEP)
    return width, depth


def _greatest_section(run: Run, settings: Settings) -> tuple[float, float]:
    """The width and depth of a run's line, or of a zone at either of its ends if that is more."""
    beam = run.beam
    width, depth = section_of(settings, beam.line.family, beam.line.is_primary)
    if beam.taper is None:
        return width, depth
    sizes = beam.taper.at(beam.axis_station(np.array([run.start, run.end]))[[kind == "edge" for kind in run.ends]])
    return float(sizes.width.max(initial=width)), float(sizes.depth.max(initial=depth))


def _longest_side(line: Line) -> float:
    """The longest chord from one corner to the next. A ring's sides are taken to be its quarters."""
    corners = corners_of(line)
    stations = corners if len(corners) > 1 else np.arange(4) * line.length / 4
    points = line.curve.at(stations).points
    return float(norm(points - np.roll(points, 1, axis=0)).max())


def _in_steps(least: float, step: float) -> float:
    return round(math.ceil(least / step - _ROUNDING) * step, 6)
