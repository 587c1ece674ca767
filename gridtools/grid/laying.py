"""The grid stage: a pattern laid on the model."""

from __future__ import annotations

from dataclasses import replace
from importlib import import_module

import numpy as np

from ..errors import InputError
from ..findings import Finding
from ..geometry.curves.fitting import vertical_plane
from ..geometry.vectors import IN_PLAN
from ..model import Model
from ..repair.stage import repaired_for
from ..settings import FAMILIES, Settings, section_of, spacing_of
from ..units import MM_PER_M, FloatArray
from .creases import along_creases
from .gaps import gap_findings
from .nodes import find_nodes
from .primaries import near_node_findings, with_drawn_primaries
from .registry import PATTERNS
from .values import ARCH_FAMILY, Grid, Line, Track, numbered, required_surface

MAX_TOTAL_LENGTH = 1_000_000.0  # m of line
MAX_NODES = 500_000

_M_PER_KM = 1000
_LAID_TOLERANCE = 0.001  # m, within which lines laid on an unbroken surface meet


def make_grid(model: Model, settings: Settings | None = None) -> Grid:
    """Lay the lines of `grid.pattern` on the model's master surface, and find their nodes.

    Raises InputError if the model lacks what the pattern needs, or if the grid would be too large or too dense.
    A model with seams is first repaired again, if it was read for beams of another width: see `Grid.model`.
    """
    settings = settings or Settings()
    model = repaired_for(model, settings)
    pattern = PATTERNS[settings.grid.pattern]
    _check_size(model, settings)
    check_room(settings)

    origin = _origin(model, settings)
    module = import_module(f".patterns.{pattern.module}", __package__)
    tracks, findings, projection_point, chosen_origin = module.lay(model, origin, settings)
    lines, primary_findings = with_drawn_primaries(model, _named_lines(tracks), settings)
    findings = findings + primary_findings
    tolerance = _tolerance(lines, settings)
    if model.surface is not None:
        lines, crease_findings = along_creases(model.surface, lines, tolerance)
        findings = findings + crease_findings
    nodes, node_findings = find_nodes(lines, tolerance, settings)
    grid = Grid(
        model=model,
        pattern=settings.grid.pattern,
        origin=origin if chosen_origin is None else chosen_origin,
        lines=tuple(lines),
        nodes=tuple(nodes),
        findings=(*findings, *node_findings),
        crease_angle=np.radians(settings.source.crease_angle_deg),
        tolerance=tolerance,
        projection_point=projection_point,
    )
    gaps = gap_findings(grid, settings) if pattern.drawn else _arch_gap_findings(grid, settings)
    gaps += near_node_findings(grid, settings)
    return replace(grid, findings=(*grid.findings, *gaps)) if gaps else grid


def _arch_gap_findings(grid: Grid, settings: Settings) -> list[Finding]:
    """The gaps and loose ends of the drawn arches in a pattern that was laid."""
    arches = {line.id for line in grid.lines if line.family == ARCH_FAMILY}
    return [gap for gap in gap_findings(grid, settings) if gap.subject in arches] if arches else []


def check_room(settings: Settings) -> None:
    """Raise InputError if a family's beams are as wide as their spacing, or wider."""
    for family in PATTERNS[settings.grid.pattern].families:
        spacing = spacing_of(settings, family)
        width, _ = section_of(settings, family)
        if spacing <= width:
            raise InputError(
                f"Beams {width * MM_PER_M:g} mm wide leave no room at a spacing of "
                f"{spacing:g} m. Raise grid.spacing_m, or lower beam.width_mm."
            )


def _check_size(model: Model, settings: Settings) -> None:
    """Refuse a grid that is too large to work on, from an estimate made before it is laid."""
    pattern = PATTERNS[settings.grid.pattern]
    if pattern.drawn:
        length = sum(drawn.curve.length for drawn in model.curves)
        node_count = 0.0
    else:
        area = required_surface(model, settings).area
        spacings = [spacing_of(settings, family) for family in pattern.families]
        length = sum(area / spacing for spacing in spacings)
        cell_area = spacings[0] * spacings[1]
        node_count = area / cell_area * pattern.nodes_per_cell
    if length > MAX_TOTAL_LENGTH or node_count > MAX_NODES:
        raise InputError(
            f"The grid would have about {length / _M_PER_KM:,.0f} km of line and {node_count:,.0f} nodes; "
            f"the limits are {MAX_TOTAL_LENGTH / _M_PER_KM:,.0f} km and {MAX_NODES:,}. "
            "Raise grid.spacing_m, or check source.units."
        )


def _origin(model: Model, settings: Settings) -> FloatArray:
    """The point (3,) that the grid starts from, at z = 0."""
    if settings.grid.origin_m is not None:
        return np.array([*settings.grid.origin_m, 0.0])
    if model.surface is not None:
        return model.surface.centre * IN_PLAN
    return model.curves[0].curve.points[0] * IN_PLAN


def _tolerance(lines: list[Line], settings: Settings) -> float:
    """How near two lines must come to make a node, in metres."""
    drawn_tolerance = settings.grid.node_tolerance_mm / MM_PER_M
    if PATTERNS[settings.grid.pattern].drawn:
        return drawn_tolerance
    laid_tolerance = _LAID_TOLERANCE + max((line.curve.widest_jump for line in lines), default=0)
    has_drawn_arch = any(line.family == ARCH_FAMILY for line in lines)
    return max(laid_tolerance, drawn_tolerance) if has_drawn_arch else laid_tolerance


def _named_lines(tracks: list[Track]) -> list[Line]:
    """The tracks with their ids, family by family."""
    lines = []
    for family in FAMILIES:
        family_tracks = [track for track in tracks if track.family == family]
        line_ids = numbered(family, len(family_tracks))
        for line_id, track in zip(line_ids, family_tracks):
            plane_normal = vertical_plane(track.curve) if track.plane_normal is None else track.plane_normal
            lines.append(Line(line_id, family, track.place, track.curve, plane_normal))
    return lines
