"""The stagger rule: which runs are neighbours, and which of their sites lie in the same bay."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...geometry.vectors import IN_PLAN, dot
from ...grid.registry import PATTERNS
from ...grid.values import Grid, Line
from ...settings import Settings, spacing_of
from ...units import FloatArray, IndexArray, Mask
from ..systems import Run
from .sites import Sites

_NO_BAY = -1  # before a line's first crossing, or past its last
_SPACING_TOLERANCE = 1e-4  # m, so that sites exactly one spacing apart do not clash
_FURTHEST_NEIGHBOUR = 6  # spacings
_LEAST_COSINE = 0.5  # between the tangents of sites that lie side by side

# The products of two sites (p, t, n) and (q, u, m), by point, tangent and normal. The first four come in pairs: in
# space, then in plan. They are t·u, t·(q − p), u·(q − p) and t² + u².
_IN_SPACE, _IN_PLAN = range(2)
_PAIRED_PRODUCTS = 8
_DISTANCE_SQUARED = 8  # (q − p)²
_NORMALS_COSINE = 9  # n·m


def neighbouring_runs(grid: Grid, runs: Sequence[Run]) -> list[list[int]]:
    """For each run, the rising indices of those that it must be staggered against."""
    runs_by_line = defaultdict(list)
    for index, run in enumerate(runs):
        runs_by_line[run.beam.line.id].append(index)
    sections = [run.beam.section for run in runs]
    neighbours: list[set[int]] = [set() for _ in runs]
    for first_line, second_line in _neighbouring_lines(grid):
        for first in runs_by_line[first_line]:
            for second in runs_by_line[second_line]:
                if first_line == second_line:
                    # On one line, only the other flange is a neighbour.
                    are_neighbours = sections[first] != sections[second]
                else:
                    are_neighbours = sections[first].suffix == sections[second].suffix
                if are_neighbours:
                    neighbours[first].add(second)
                    neighbours[second].add(first)
    return [sorted(indices) for indices in neighbours]


def other_layers(runs: Sequence[Run]) -> list[list[int]]:
    """For each run, the rising indices of those in the other layers of its line, which are always staggered."""
    runs_by_line = defaultdict(list)
    for index, run in enumerate(runs):
        runs_by_line[run.beam.line.id].append(index)
    courses = [run.beam.section.course for run in runs]
    return [
        [other for other in runs_by_line[run.beam.line.id] if courses[other] != course]
        for run, course in zip(runs, courses)
    ]


def _neighbouring_lines(grid: Grid) -> set[tuple[str, str]]:
    """Lines of one family that follow each other along some line that crosses them, or lie on adjacent tracks.

    Each line is also paired with itself.
    """
    families = {line.id: line.family for line in grid.lines}
    pairs = {(line.id, line.id) for line in grid.lines}
    for line in grid.lines:
        nodes = grid.stops[line.id].nodes.tolist()
        if line.curve.closed:
            nodes = nodes + nodes
        last_crossed: dict[str, str] = {}  # by family
        for node in nodes:
            for crossed in grid.nodes[node].lines:
                if crossed != line.id:
                    family = families[crossed]
                    pairs.add((last_crossed.get(family, crossed), crossed))
                    last_crossed[family] = crossed
    if not PATTERNS[grid.pattern].drawn:
        lines_by_track = defaultdict(list)
        for line in grid.lines:
            lines_by_track[line.family, line.track].append(line.id)
        for line in grid.lines:
            pairs.update((line.id, adjacent) for adjacent in lines_by_track[line.family, line.track + 1])
    return pairs


class _RunBays(NamedTuple):
    """What the rule needs of one run's sites."""

    bays: IndexArray  # for each site, a number that stands for the two tracks that it lies between
    bay_length: float  # m
    is_upright: bool  # its line lies in a vertical plane
    left_factors: FloatArray  # (products, sites, 5)
    right_factors: FloatArray  # (products, 5, sites)


class StaggerRule:
    """Whether two sites on neighbouring runs are in the same bay.

    They are if they lie between the same crossing lines, or under one spacing apart along the lines, on the surface
    or in plan.
    """

    def __init__(self, grid: Grid, runs: Sequence[Run], sites: Sequence[Sites], settings: Settings) -> None:
        self._known: dict[tuple[int, bytes, int, bytes], Mask] = {}
        self._runs: list[_RunBays] = []
        # Points are measured from the grid, or their squares would lose their digits far from the world's origin.
        origin = grid.lines[0].curve.points[0] if grid.lines else grid.origin
        line_tracks = _track_numbers(grid)
        for run, run_sites in zip(runs, sites):
            line = run.beam.line
            stations = run_sites.stations % line.length if line.curve.closed else run_sites.stations
            frames = line.curve.at(stations)
            factors = _factors(frames.points - origin, frames.tangents, frames.normals)
            line_bays = _bay_numbers(grid, line, line_tracks)
            bays = line_bays[np.searchsorted(grid.stops[line.id].stations, stations)]
            is_upright = line.plane_normal is not None and not line.is_tilted
            self._runs.append(_RunBays(bays, _bay_length(grid, line, settings), is_upright, *factors))

    def clashes(self, first: int, first_sites: IndexArray, second: int, second_sites: IndexArray) -> Mask:
        """Which (n, m) of n sites of the run `first` and m of the run `second` are in the same bay."""
        # The solver asks the same again and again.
        key = (first, first_sites.tobytes(), second, second_sites.tobytes())
        if key not in self._known:
            # The rule is symmetric, and numpy is faster with the longer axis last.
            if len(first_sites) > len(second_sites):
                self._known[key] = _in_same_bay(self._runs[second], second_sites, self._runs[first], first_sites).T
            else:
                self._known[key] = _in_same_bay(self._runs[first], first_sites, self._runs[second], second_sites)
        return self._known[key]


def _in_same_bay(first: _RunBays, first_sites: IndexArray, second: _RunBays, second_sites: IndexArray) -> Mask:
    products = first.left_factors[:, first_sites] @ second.right_factors[:, :, second_sites]
    paired = products[:_PAIRED_PRODUCTS].reshape(4, 2, len(first_sites), len(second_sites))
    cosines, along_first, along_second, tangent_squares = paired
    spacing = (first.bay_length + second.bay_length) / 2

    # The distance along the sum of both tangents, turned to point the same way. Squares spare a root.
    senses = np.where(cosines[_IN_SPACE] < 0, -1.0, 1.0)
    along_sum = along_first + senses * along_second
    sum_squared = tangent_squares + 2 * senses * cosines + 1e-12
    within_spacing = along_sum**2 < (spacing - _SPACING_TOLERANCE) ** 2 * sum_squared
    is_close = within_spacing[_IN_SPACE]
    if first.is_upright and second.is_upright:
        is_close = is_close | within_spacing[_IN_PLAN]

    # The far side of a ring, or of an overhang, is no neighbour.
    side_by_side = products[_DISTANCE_SQUARED] < (_FURTHEST_NEIGHBOUR * spacing) ** 2
    side_by_side &= products[_NORMALS_COSINE] > 0
    side_by_side &= np.abs(cosines[_IN_SPACE]) > _LEAST_COSINE

    first_bays = first.bays[first_sites, None]
    between_same_lines = (first_bays == second.bays[second_sites]) & (first_bays != _NO_BAY)
    return side_by_side & (is_close | between_same_lines)


def _track_numbers(grid: Grid) -> dict[str, int]:
    """By each line's id, a number from 0 that only the other pieces of its grid line share."""
    tracks = sorted({(line.family, line.track) for line in grid.lines})
    numbers = {track: number for number, track in enumerate(tracks)}
    return {line.id: numbers[line.family, line.track] for line in grid.lines}


def _bay_numbers(grid: Grid, line: Line, line_tracks: dict[str, int]) -> IndexArray:
    """A number for the stretch before each of a line's nodes and after its last, from the tracks that bound it."""
    crossed_tracks = []
    for node in grid.stops[line.id].nodes:
        tracks = [line_tracks[other] for other in grid.nodes[node].lines if other != line.id]
        crossed_tracks.append(min(tracks, default=_NO_BAY))
    if line.curve.closed and crossed_tracks:
        bounds = [crossed_tracks[-1], *crossed_tracks, crossed_tracks[0]]
    else:
        bounds = [_NO_BAY, *crossed_tracks, _NO_BAY]
    lower = np.minimum(bounds[:-1], bounds[1:])
    higher = np.maximum(bounds[:-1], bounds[1:])
    return np.where(lower == _NO_BAY, _NO_BAY, lower * len(line_tracks) + higher)


def _bay_length(grid: Grid, line: Line, settings: Settings) -> float:
    """The usual distance between a line's nodes, in metres."""
    node_gaps = np.diff(grid.stops[line.id].stations)
    if PATTERNS[grid.pattern].drawn and len(node_gaps):
        return float(np.median(node_gaps))
    return spacing_of(settings, "B" if line.family == "A" else "A")


def _factors(points: FloatArray, tangents: FloatArray, normals: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Factors such that one matrix product, of a run's left and another's right, gives all products of their sites.

    For each product, a site's factor is a vector and two numbers.
    """
    zero = np.zeros(len(points))
    one = np.ones(len(points))
    no_vector = np.zeros_like(points)
    point_squares = dot(points, points)
    both_tangents = (tangents, tangents * IN_PLAN)
    terms: list[tuple[tuple[FloatArray, ...], tuple[FloatArray, ...]]] = []
    for t in both_tangents:  # t·u
        terms.append(((t, zero, zero), (t, zero, zero)))
    for t in both_tangents:  # t·(q − p)
        terms.append(((t, -dot(t, points), zero), (points, one, zero)))
    for t in both_tangents:  # u·(q − p)
        terms.append(((-points, one, zero), (t, dot(t, points), zero)))
    for t in both_tangents:  # t² + u²
        terms.append(((no_vector, dot(t, t), one), (no_vector, one, dot(t, t))))
    terms.append(((-2 * points, point_squares, one), (points, one, point_squares)))
    terms.append(((normals, zero, zero), (normals, zero, zero)))

    factors = np.empty((2, len(terms), len(points), 5))
    for product, left_and_right in enumerate(terms):
        for factor, (vectors, first, second) in zip(factors[:, product], left_and_right):
            factor[:, :3] = vectors
            factor[:, 3] = first
            factor[:, 4] = second
    return factors[0], factors[1].swapaxes(1, 2)
