"""How long a member can be, if one direction is to take it off all of its laps with no wedge too wide.

Positions are in metres along a run's axis.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...geometry.cones import Cones
from ...geometry.curves.curve import CurveBundle
from ...geometry.curves.frames import Frames
from ...geometry.vectors import cross, norm, unit
from ...grid.values import Grid
from ...settings import Settings
from ...units import MM_PER_M, FloatArray, IndexArray
from ..systems import Run
from ..tapers import TaperBundle
from ..wedges import LapSides, stand_upright, wedge_rules

_USED_SHARE = 0.97  # of the limit: the walls as they are cut also clear the mate's twist
_PARALLEL = 2e-3  # rad


class _Passes(NamedTuple):
    """The runs that pass nodes, with a row for each."""

    runs: IndexArray
    nodes: IndexArray
    positions: FloatArray


class _Holds(NamedTuple):
    """The laps and joined ends that limit the way that a run's members can lift off, with a row for each."""

    runs: IndexArray
    positions: FloatArray
    half_lengths: FloatArray  # a member that comes this near has a part of the joint
    ups: FloatArray  # (n, 3)
    normals: FloatArray  # (n, 4, 3), of the half-spaces of the directions that suit it


class WedgeLimit:
    """The furthest that a member can reach over the laps that it lies on."""

    def __init__(self, grid: Grid, runs: Sequence[Run], settings: Settings) -> None:
        # By run: for each hold, the last position from which a member has it, and how far that member can go.
        self._reaches: dict[int, tuple[FloatArray, FloatArray]] = {}
        self.cheeks_run_on = False  # whether any lap may have a cheek in both of its members
        if settings.members.system == "woven" or all(map(_stands_upright, runs)):
            return
        passes = _passes(grid, runs)
        pairs, floor_shares = _lapping_pairs(runs, passes)
        if not len(pairs):
            return
        laps = _lap_sides(grid, runs, passes, pairs, floor_shares)
        self.cheeks_run_on = _fan_out(laps, passes.runs[pairs[:, 1]])
        rules = wedge_rules(laps, settings)
        at_laps = _Holds(
            runs=passes.runs[pairs[:, 1]],
            positions=passes.positions[pairs[:, 1]],
            half_lengths=laps.widths.max(axis=1),
            ups=laps.frames.normals[:, 1],
            normals=rules.fixed + _USED_SHARE * settings.joints.max_wedge_share * rules.per_share,
        )
        holds = _along_runs(runs, [at_laps, *_at_held_ends(runs)])
        stops = _first_unsuited(holds, settings)
        ends = np.append(holds.positions - holds.half_lengths, np.inf)[stops]
        last_starts = holds.positions + holds.half_lengths
        for run in np.unique(holds.runs[np.isfinite(ends)]).tolist():
            on_run = holds.runs == run
            self._reaches[run] = np.maximum.accumulate(last_starts[on_run]), np.append(ends[on_run], np.inf)

    def furthest_ends(self, runs: IndexArray, starts: FloatArray) -> FloatArray:
        """For members that start at these positions of these runs; infinite where the wedges set no limit."""
        ends = np.full(len(runs), np.inf)
        for run in self._reaches.keys() & set(runs.tolist()):
            last_starts, furthest = self._reaches[run]
            on_run = runs == run
            first_laps = np.searchsorted(last_starts, starts[on_run])
            ends[on_run] = furthest[first_laps]
        return ends


def _stands_upright(run: Run) -> bool:
    axis = run.beam.axis
    if run.beam.orientation == "surface-normal":
        return stand_upright(axis.frames.sides)
    return stand_upright(cross(axis.normals[0], axis.tangents[0]))


def _passes(grid: Grid, runs: Sequence[Run]) -> _Passes:
    parts = []
    for index, run in enumerate(runs):
        line = run.beam.line
        stations, nodes = grid.stops[line.id]
        if line.curve.closed:
            stations = np.where(stations < run.start, stations + line.length, stations)
        # A member that gets no further than the far side of the other butts against it.
        margin = -1.0 if run.is_ring else run.beam.section.width / 2
        is_passed = (stations > run.start + margin) & (stations < run.end - margin)
        parts.append((np.full(is_passed.sum(), index), nodes[is_passed], run.beam.axis_station(stations[is_passed])))
    return _Passes(*map(np.concatenate, zip(*parts)))


def _lapping_pairs(runs: Sequence[Run], passes: _Passes) -> tuple[IndexArray, FloatArray]:
    """The rows (lap, 2) of `passes` that lap, the lower first; and the share of the height under each lap's floor."""
    sections = [runs[index].beam.section for index in passes.runs.tolist()]
    stacks = defaultdict(list)
    for row, node in enumerate(passes.nodes.tolist()):
        stacks[node, sections[row].course].append(row)
    pairs = []
    floor_shares = []
    for rows in stacks.values():
        rows.sort(key=lambda row: sections[row].layer)
        for lower, upper in combinations(range(len(rows)), 2):
            pairs.append((rows[lower], rows[upper]))
            floor_shares.append(upper / len(rows))
    return np.array(pairs, dtype=int), np.array(floor_shares)


def _lap_sides(grid: Grid, runs: Sequence[Run], passes: _Passes, pairs: IndexArray, shares: FloatArray) -> LapSides:
    beams = [run.beam for run in runs]
    widths = np.array([beam.section.width for beam in beams])
    depths = np.array([beam.section.depth for beam in beams])
    which = passes.runs[pairs]
    positions = passes.positions[pairs]
    sizes = TaperBundle(widths, depths, [beam.taper for beam in beams]).at(which, positions)
    frames: Frames = CurveBundle([beam.axis for beam in beams]).at(which, positions)
    return LapSides(
        frames=frames,
        widths=sizes.width,
        surface_normals=np.array([node.normal for node in grid.nodes])[passes.nodes[pairs[:, 0]]],
        depths=sizes.depth.min(axis=1),
        floor_shares=shares,
        upper_is_plane=np.array([beam.orientation != "surface-normal" for beam in beams])[which[:, 1]],
    )


def _fan_out(laps: LapSides, upper_runs: IndexArray) -> bool:
    """Whether the laps under any run that is not plane point in different directions."""
    sides = laps.frames.sides
    axes = unit(cross(sides[:, 0], sides[:, 1]))
    _, first_laps, on_runs = np.unique(upper_runs, return_index=True, return_inverse=True)
    turns = norm(cross(axes, axes[first_laps[on_runs]]))
    return bool((turns[~laps.upper_is_plane] > _PARALLEL).any())


def _at_held_ends(runs: Sequence[Run]) -> Iterator[_Holds]:
    for index, run in enumerate(runs):
        for station, away in run.held_ends:
            positions = run.beam.axis_station(np.array([station]))
            ups = run.beam.axis.at(positions).normals
            half_lengths = np.array([run.beam.section.width])
            yield _Holds(np.array([index]), positions, half_lengths, ups, np.tile(away, (1, 4, 1)))


def _along_runs(runs: Sequence[Run], parts: Sequence[_Holds]) -> _Holds:
    """The holds in order along each run. Those of a ring come round once before and once after."""
    holds = _Holds(*map(np.concatenate, zip(*parts)))
    ring_lengths = np.array([float(run.beam.axis_station(run.end)) * run.is_ring for run in runs])[holds.runs]
    on_rings = np.flatnonzero(ring_lengths)
    rows = np.concatenate([np.arange(len(holds.runs)), on_rings, on_rings])
    shifts = np.concatenate([np.zeros(len(holds.runs)), -ring_lengths[on_rings], ring_lengths[on_rings]])
    positions = holds.positions[rows] + shifts
    order = np.lexsort((positions, holds.runs[rows]))
    return _Holds(*(column[rows[order]] for column in holds))._replace(positions=positions[order])


def _first_unsuited(holds: _Holds, settings: Settings) -> IndexArray:
    """From each hold on, the first that no direction suits together with all those before it; -1 if there is none."""
    count = len(holds.runs)
    positions = holds.positions
    node_clearance = settings.members.node_clearance_mm / MM_PER_M
    longest = settings.members.max_length_m + 2 * holds.half_lengths.max()
    stops = np.full(count, -1)
    firsts = np.arange(count)
    nexts = firsts.copy()
    cones = Cones.around(holds.ups)
    while len(firsts):
        for normals in holds.normals[nexts].transpose(1, 0, 2):
            cones = cones.clipped(normals)
        is_empty = cones.counts == 0
        # It helps nothing to stop where no splice can part the two.
        between = positions[nexts] - positions[firsts]
        is_stop = is_empty & (between > 2 * np.maximum(holds.half_lengths[nexts], node_clearance))
        stops[firsts[is_stop]] = nexts[is_stop]

        following = np.minimum(nexts + 1, count - 1)
        goes_on = ~is_empty & (following > nexts) & (holds.runs[following] == holds.runs[firsts])
        goes_on &= positions[following] < positions[firsts] + longest
        firsts = firsts[goes_on]
        nexts = following[goes_on]
        cones = cones.where(goes_on)
    return stops
