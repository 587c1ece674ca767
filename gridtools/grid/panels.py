"""The panel stage: the cells between the lines, and whether glass can follow them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..findings import Finding, finding
from ..geometry.curves.fitting import principal_coordinates
from ..geometry.indexing import expand, next_in_ring
from ..geometry.surfaces.polygons import triangulate
from ..geometry.tracing.cells import Cell, find_cells
from ..geometry.tracing.network import NodeStations, build_network
from ..geometry.vectors import cross, dot, heading, norm, square_to
from ..settings import Settings
from ..settings.tables import PanelSettings
from ..units import MM_PER_M, FloatArray, IndexArray
from .values import Grid, numbered

_MAX_PLAIN_CORNERS = 6  # a whole cell with more corners is meshed by its outline
_OUTLINE_SAMPLES = 16  # points that stand for a cell with under three corners
_IN_LINE_SINE = 0.1  # two sides that run on at a smaller sine than this are in line
_GREATEST_WARP = 5.3  # m; past this, a cell is a bare part of the roof, and its warp says nothing
_NO_AREA = 1e-12  # m²


@dataclass(frozen=True, eq=False)
class Panel:
    """The cladding of one cell of the grid. Points are in metres, in world coordinates."""

    id: str
    corners: FloatArray = field(repr=False)  # (n, 3)
    outline: FloatArray = field(repr=False)  # (n, 3), along the lines and edges, anticlockwise about the normal
    holes: tuple[FloatArray, ...] = field(repr=False)  # each (n, 3)
    centre: FloatArray
    normal: FloatArray = field(repr=False)
    area: float  # m², on the surface
    warp: float  # m
    warp_limit: float  # m
    is_cut: bool  # by an edge, a hole or a crease

    @property
    def glazable(self) -> bool:
        """Whether a flat pane can be forced to the panel's warp."""
        return self.warp < self.warp_limit

    def triangulated(self) -> tuple[FloatArray, IndexArray]:
        """Vertices (n, 3) and triangles (m, 3).

        The vertices are the corners of a whole cell, or the outline of a cut or strongly curved one.
        """
        corner_count = len(self.corners)
        if not self.is_cut and corner_count in (3, 4):
            fan = np.array([[0, 1, 2], [0, 2, 3]])
            return self.corners, fan[: corner_count - 2]
        is_plain = not self.is_cut and 3 <= corner_count <= _MAX_PLAIN_CORNERS
        rings = [self.corners if is_plain else self.outline, *self.holes]
        vertices = np.concatenate(rings)
        x_axis = square_to(self.normal)
        y_axis = cross(self.normal, x_axis)
        in_plane = (vertices - self.centre) @ np.array([x_axis, y_axis]).T
        ring_ends = np.cumsum([len(ring) for ring in rings])
        return vertices, triangulate(in_plane, ring_ends)


@dataclass(frozen=True, eq=False)
class Cladding:
    """All the panels of a grid, with the findings on those that are too warped to glaze."""

    panels: tuple[Panel, ...] = field(repr=False)
    findings: tuple[Finding, ...] = field(repr=False)

    @property
    def area(self) -> float:
        """The area of all panels, in m² on the surface."""
        return sum(panel.area for panel in self.panels)

    @property
    def glazable_share(self) -> float:
        """The share of the area that can be glazed, from 0 to 1."""
        if not self.panels:
            return 0.0
        glazable_area = sum(panel.area for panel in self.panels if panel.glazable)
        return glazable_area / self.area


def make_panels(grid: Grid, settings: Settings | None = None) -> Cladding:
    """The panels between the grid's lines and along the surface's edges, each with its warp."""
    settings = settings or Settings()
    cells = _in_rows(_cells(grid), grid.origin, np.radians(settings.grid.angle_deg))
    warps, diagonals = _cell_warps(cells)
    limits = diagonals / settings.panels.warp_ratio
    panel_ids = numbered("P", len(cells))
    panels = []
    for panel_id, cell, warp, limit in zip(panel_ids, cells, warps.tolist(), limits.tolist()):
        panel = Panel(
            id=panel_id,
            corners=cell.corners,
            outline=cell.outline,
            holes=cell.holes,
            centre=cell.centre,
            normal=cell.normal,
            area=cell.area,
            warp=warp,
            warp_limit=limit,
            is_cut=cell.is_cut,
        )
        panels.append(panel)
    return Cladding(tuple(panels), _warp_findings(panels, settings.panels))


def ring_points(panels: Sequence[Panel]) -> tuple[IndexArray, FloatArray, IndexArray]:
    """Every outline and hole in one row: each point's panel (n,), the points (n, 3), and the next round its ring."""
    rings = []
    ring_panels = []
    for index, panel in enumerate(panels):
        for ring in (panel.outline, *panel.holes):
            rings.append(ring)
            ring_panels.append(index)
    point_rings, _ = expand(np.array([len(ring) for ring in rings]))
    point_panels = np.array(ring_panels)[point_rings]
    return point_panels, np.concatenate(rings), next_in_ring(point_rings)


def warp_and_diagonal(corners: FloatArray) -> tuple[FloatArray, FloatArray]:
    """For polygons (n, corners, 3): the warp (n,), and the length (n,) that it is judged against, in metres.

    A quadrilateral's warp is the greatest distance of a corner from the plane of the other three, and its length is
    the shorter diagonal. Any other polygon is judged against the greatest distance between two corners.
    """
    corner_count = corners.shape[1]
    if corner_count == 4:
        diagonals = norm(corners[:, :2] - corners[:, 2:])
        return _quadrilateral_warp(corners), diagonals.min(axis=1)
    distances = norm(corners[:, :, None] - corners[:, None])
    longest = distances.max(axis=(1, 2))
    if corner_count == 3:
        return np.zeros(len(corners)), longest
    # The corners of a warped rectangle lie a quarter of its warp from their best plane.
    off_plane = np.abs(principal_coordinates(corners)[..., 2])
    return 4 * off_plane.max(axis=1), longest


def _quadrilateral_warp(corners: FloatArray) -> FloatArray:
    """A corner's distance from the plane of the other three is 3 × the tetrahedron's volume / their area."""
    ahead = np.roll(corners, -1, axis=1) - corners
    behind = np.roll(corners, 1, axis=1) - corners
    diagonal = corners[:, 2] - corners[:, 0]
    six_volumes = np.abs(dot(cross(ahead[:, 0], behind[:, 0]), diagonal))
    double_areas = norm(cross(ahead, behind))
    # Three corners nearly in line fix no plane, so such a triple is not asked.
    nearly_parallel = double_areas < _IN_LINE_SINE * norm(ahead) * norm(behind)
    in_line = nearly_parallel & (dot(ahead, behind) < 0)
    no_plane = in_line | (double_areas < _NO_AREA)
    return six_volumes / np.where(no_plane, np.inf, double_areas).min(axis=1)


def _cells(grid: Grid) -> list[Cell]:
    """The areas enclosed by the lines and by the surface's edges and creases."""
    if not grid.lines:
        return []
    stops = [grid.stops[line.id] for line in grid.lines]
    node_counts = [len(stop.nodes) for stop in stops]
    marks = NodeStations(
        np.repeat(np.arange(len(stops)), node_counts),
        np.concatenate([stop.stations for stop in stops]),
        np.concatenate([stop.nodes for stop in stops]),
    )
    curves = [line.curve for line in grid.lines]
    surface = grid.model.surface
    outlines = None if surface is None else surface.edges_and_creases
    atlas = None if surface is None else surface.atlas
    edges, corners = build_network(curves, marks, outlines, grid.crease_angle, grid.edge_tolerance)
    return find_cells(edges, corners, atlas)


def _in_rows(cells: list[Cell], origin: FloatArray, angle: float) -> list[Cell]:
    """The cells in the order of their ids: row by row, along the plan direction `angle`, and then upwards."""
    centres = np.reshape([cell.centre for cell in cells], (-1, 3)) - origin
    rows = np.round(centres @ heading(angle + np.pi / 2), 2)
    along_row = np.round(centres @ heading(angle), 3)
    heights = centres[:, 2]
    return [cells[index] for index in np.lexsort((heights, along_row, rows))]


def _cell_warps(cells: list[Cell]) -> tuple[FloatArray, FloatArray]:
    """`warp_and_diagonal` for cells with any numbers of corners."""
    polygons = [warp_polygon(cell) for cell in cells]
    counts = np.array([len(polygon) for polygon in polygons])
    warps = np.zeros(len(cells))
    diagonals = np.zeros(len(cells))
    for count in np.unique(counts):
        rows = np.flatnonzero(counts == count)
        corners = np.array([polygons[row] for row in rows])
        warps[rows], diagonals[rows] = warp_and_diagonal(corners)
    return warps, diagonals


def warp_polygon(cell: Cell | Panel) -> FloatArray:
    """The points (n, 3) that a cell's warp is measured on."""
    if len(cell.corners) >= 3:
        return cell.corners
    # With under three corners, as in a sliver beside a curved edge, only the outline tells the shape.
    samples = np.linspace(0, len(cell.outline), _OUTLINE_SAMPLES, endpoint=False)
    return cell.outline[samples.astype(int)]


def is_glazed(settings: PanelSettings) -> bool:
    """Whether the panels are of glass."""
    if settings.glazed is None:
        return settings.warp_ratio != PanelSettings().warp_ratio  # only glass gives a reason to change it
    return settings.glazed


def _warp_findings(panels: Sequence[Panel], settings: PanelSettings) -> tuple[Finding, ...]:
    """For a glazed roof, one for each warped panel. For any other, that of the worst, with a count of them all."""
    warped = [panel for panel in panels if not panel.glazable]
    if is_glazed(settings) or not warped:
        return tuple(map(_warp_finding, warped))
    worst = _warp_finding(max(warped, key=lambda panel: panel.warp - panel.warp_limit))
    count = f"Glass cannot follow {len(warped):,} of the {len(panels):,} panels, and this is the worst."
    return (replace(worst, message=f"{count} {worst.message}"),)


def _warp_finding(panel: Panel) -> Finding:
    if panel.warp > _GREATEST_WARP:
        message = "It covers {value} and wraps so far round the surface that it is no pane. Divide it with more lines."
        return finding("panel-warp", panel.id, panel.centre, message, panel.area, None, "m²")
    message = "Its warp is {value}; glass can be forced to {limit}."
    warp_mm = panel.warp * MM_PER_M
    limit_mm = panel.warp_limit * MM_PER_M
    return finding("panel-warp", panel.id, panel.centre, message, warp_mm, limit_mm, "mm")
