"""The stretches of a run where a splice would break a rule: in a zone, or too near a node.

Stations are in metres along the grid line, and positions in metres along the beam's axis.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ...geometry.surfaces.polygons import even_odd
from ...geometry.vectors import dot
from ...grid.values import Grid
from ...settings import FAMILIES, Settings, section_of
from ...units import MM_PER_M, FloatArray, IndexArray
from ..system_rules import LAPPED_SYSTEMS
from ..systems import Run
from ..tapers import Sizes, TaperBundle
from .constraints import Stretch

MARGIN = 1e-5  # m: keeps a splice on a limit from falling outside it by rounding

_BESIDE_NOTCH = 0.05  # m of timber between a notch and a splice
_FOR_DOWELS = 0.08  # m more, where a notch that leans would leave no room for one column of dowels
_NEAR_NODE = 0.3  # m each way, within which the greatest section counts as the node's
_FLATTEST_CROSSING = 0.3  # rad; a flatter one is sized as this
_LEAST_WALL_RISE = 0.1  # a notch's wall that is flatter than this is sized as this,
_GREATEST_LEAN = 2  # and it leans no more than this, along the beam for each unit of depth
_ON_BEAM_TOLERANCE = 1e-3  # m
_EDGE_STEPS = 100  # a zone's edge is found to this part of the step between a line's samples


class Barred(NamedTuple):
    """The stretches (n, 2) of one run, by their first and last station."""

    zones: FloatArray  # in a no-splice zone, or forbidden by the settings
    nodes: FloatArray  # too near a node
    notches: FloatArray  # the laps themselves, which lie within `nodes`

    @property
    def all(self) -> FloatArray:
        """Every stretch where a splice breaks a rule."""
        return np.concatenate([self.zones, self.nodes])


class Obstacles:
    """The zones and the nodes of a grid, as they bear on the splices of its runs."""

    def __init__(
        self,
        grid: Grid,
        runs: Sequence[Run],
        forbidden: dict[str, list[Stretch]],
        cheeks_run_on: bool,
        settings: Settings,
    ) -> None:
        self.grid = grid
        self.forbidden = forbidden
        self.settings = settings
        # Of two cheeks the thinner may run on past its notch, by twice the mate's wedge at the most.
        self.run_on_share = 2 * settings.joints.max_wedge_share * cheeks_run_on
        self.zones = shapely.union_all([even_odd([ring]) for ring in grid.model.no_splice_zones])
        shapely.prepare(self.zones)
        self.wall_directions = _wall_directions(grid)
        self.crossing_angles = np.array([node.crossing_angle for node in grid.nodes])
        self.crossing_widths = _widest_at_nodes(grid, runs, settings)

    def barred(self, run: Run) -> Barred:
        """The run's barred stretches. On a closed line they repeat in the laps before and after."""
        line = run.beam.line
        in_zones = [(start - 2 * MARGIN, end + 2 * MARGIN) for start, end in self.forbidden.get(line.id, [])]
        in_zones += _zone_stretches(line.curve.points, line.curve.stations, self.zones)
        near_nodes, notches = self._node_stretches(run)
        return Barred(
            zones=in_every_lap(run, np.reshape(in_zones, (-1, 2))),
            nodes=in_every_lap(run, near_nodes),
            notches=in_every_lap(run, notches),
        )

    def _node_stretches(self, run: Run) -> tuple[FloatArray, FloatArray]:
        """For each node of the run's line: the stretch (n, 2) that is too near it, and that of its notch."""
        stations, nodes = self.grid.stops[run.beam.line.id]
        positions, sizes = _sizes_at_nodes(self.grid, run)
        leans = self._wall_leans(run, nodes, positions)
        half_lengths = self._half_lengths(nodes, sizes.width, leans)
        # A leaning wall shifts along the beam, by the most at its bottom and top.
        heights = np.stack([sizes.bottom, sizes.top], axis=1) - run.beam.section.under_surface
        shifts = leans[:, None] * heights
        backward_shifts = shifts.min(axis=1)
        forward_shifts = shifts.max(axis=1)

        clearance = self.settings.members.node_clearance_mm / MM_PER_M
        half_zones = half_lengths + min(_FOR_DOWELS, clearance)
        before = np.minimum(backward_shifts - half_zones, -clearance)
        after = np.maximum(forward_shifts + half_zones, clearance)
        near_nodes = np.stack([stations + before, stations + after], axis=1)

        half_notches = half_lengths - _BESIDE_NOTCH + 2 * self.settings.joints.clearance_mm / MM_PER_M
        notch_ends = np.stack([backward_shifts - half_notches, forward_shifts + half_notches], axis=1)
        return near_nodes, stations[:, None] + notch_ends

    def _wall_leans(self, run: Run, nodes: IndexArray, positions: FloatArray) -> FloatArray:
        """How far each notch's walls move along the beam for each unit of its depth."""
        if run.beam.orientation == "surface-normal":
            return np.zeros(len(nodes))
        frames = run.beam.axis.at(positions)
        walls = self.wall_directions[nodes]
        rises = dot(walls, frames.normals)
        rises = np.where(np.abs(rises) < _LEAST_WALL_RISE, _LEAST_WALL_RISE, rises)
        return np.clip(dot(walls, frames.tangents) / rises, -_GREATEST_LEAN, _GREATEST_LEAN)

    def _half_lengths(self, nodes: IndexArray, widths: FloatArray, leans: FloatArray) -> FloatArray:
        """Half of each notch's length in metres, with the timber that must stay beside it."""
        # A notch is as long as the other member is wide, skewed in plan, and leans with the slope.
        angles = np.maximum(self.crossing_angles[nodes], _FLATTEST_CROSSING)
        lengths = self.crossing_widths[nodes] / np.sin(angles) + widths / np.tan(angles)
        run_ons = self.run_on_share * self.crossing_widths[nodes] / np.sin(angles)
        half_lengths = lengths / 2 * np.hypot(1, leans) + run_ons + _BESIDE_NOTCH
        joints = self.settings.joints
        if joints.lap != "plain" and self.settings.members.system in LAPPED_SYSTEMS:
            return np.maximum(half_lengths, joints.lath_length_mm / MM_PER_M / 2 + _BESIDE_NOTCH)
        return half_lengths


def in_every_lap(run: Run, stations: FloatArray) -> FloatArray:
    """Stations of the run's line, repeated in the laps before and after if it is closed."""
    line = run.beam.line
    if not line.curve.closed:
        return stations
    return np.concatenate([stations + lap * line.length for lap in (-1, 0, 1, 2)])


def _wall_directions(grid: Grid) -> FloatArray:
    """The direction (nodes, 3) that each lap's walls run in: where its lines' planes cross, if they have any."""
    normals = np.reshape([node.normal for node in grid.nodes], (-1, 3))
    crossings = grid.plane_crossings
    return np.where(crossings.any(axis=1, keepdims=True), crossings, normals)


def _sizes_at_nodes(grid: Grid, run: Run) -> tuple[FloatArray, Sizes]:
    """For each node of the run's line: its position on the axis, and the greatest section near it."""
    beam = run.beam
    stations = grid.stops[beam.line.id].stations
    in_next_lap = stations < run.start - 1e-6
    positions = beam.axis_station(np.where(in_next_lap, stations + beam.line.length, stations))
    tapers = TaperBundle(np.array([beam.section.width]), np.array([beam.section.depth]), [beam.taper])
    only_beam = np.zeros(len(positions), dtype=int)
    return positions, tapers.greatest(only_beam, positions - _NEAR_NODE, positions + _NEAR_NODE)


def _widest_at_nodes(grid: Grid, runs: Sequence[Run], settings: Settings) -> FloatArray:
    """At each node, in metres: the widest family's width, or more in a zone that has a wider section."""
    widest_family = max(section_of(settings, family)[0] for family in FAMILIES)
    widths = np.full(len(grid.nodes), widest_family)
    if not grid.model.zones:
        return widths
    first_runs = {run.beam: run for run in reversed(runs)}
    for beam, run in first_runs.items():
        stations, nodes = grid.stops[beam.line.id]
        first, last = beam.line_stations[[0, -1]]
        from_first = (stations - first + _ON_BEAM_TOLERANCE) % (beam.line.length + 2 * _ON_BEAM_TOLERANCE)
        on_beam = from_first <= last - first + 4 * _ON_BEAM_TOLERANCE
        _, sizes = _sizes_at_nodes(grid, run)
        np.maximum.at(widths, nodes[on_beam], sizes.width[on_beam])
    return widths


def _zone_stretches(points: FloatArray, stations: FloatArray, zones: shapely.Geometry) -> list[Stretch]:
    """The stretches of a line's samples (n, 3) that lie in a zone in plan, each taken to just outside it."""
    plan = points[:, :2]
    if zones.is_empty or not zones.intersects(shapely.linestrings(plan)):
        return []
    segments = shapely.linestrings(np.stack([plan[:-1], plan[1:]], axis=1))
    in_zone = shapely.intersects(zones, segments)
    changes = np.flatnonzero(np.diff(np.concatenate([[0], in_zone, [0]])))
    stretches = []
    for first, last in changes.reshape(-1, 2):
        start = _station_outside(plan, stations, zones, first, first + 1)
        end = _station_outside(plan, stations, zones, last, last - 1)
        stretches.append((start, end))
    return stretches


def _station_outside(plan: FloatArray, stations: FloatArray, zones: shapely.Geometry, outer: int, inner: int) -> float:
    """The station just before the line enters a zone, on its way from the sample `outer` to the sample `inner`."""
    fractions = np.linspace(0, 1, _EDGE_STEPS + 1)
    probes = plan[outer] + np.outer(fractions, plan[inner] - plan[outer])
    first_inside = int(shapely.intersects_xy(zones, *probes.T).argmax())
    fraction = max(first_inside - 2, -1) / _EDGE_STEPS
    return stations[outer] + fraction * (stations[inner] - stations[outer])
