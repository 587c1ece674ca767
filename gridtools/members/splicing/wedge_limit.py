"""How long a member can be, if one direction is to take it off all of its laps with no wedge too wide.

Positions are in metres along a run's axis.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...geometry.cones import Cones
from ...geometry.curves.curve import CurveBundle
from ...geometry.curves.frames import Frames
from ...geometry.vectors import cross, norm, unit
from ...grid.values import Grid
from ...settings import Settings
from ...units import FloatArray, IndexArray
from ..systems import Run
from ..tapers import TaperBundle
from ..wedges import LapSides, WedgeRules, stand_upright, wedge_rules

_USED_SHARE = 0.97  # of the limit: the walls as they are cut also clear the mate's twist
_PARALLEL = 2e-3  # rad
_SAME_NODE = 0.01  # m


class _Passes(NamedTuple):
    """The runs that pass nodes, with a row for each."""

    runs: IndexArray
    nodes: IndexArray
    positions: FloatArray


class WedgeLimit:
    """The furthest that a member can reach over the laps that it lies on."""

    def __init__(self, grid: Grid, runs: Sequence[Run], settings: Settings) -> None:
        # By run: for each of its laps, the last position from which a member has it, and how far that member can go.
        self._reaches: dict[int, tuple[FloatArray, FloatArray]] = {}
        self.cheeks_run_on = False  # whether any lap may have a cheek in both of its members
        if settings.members.system == "woven" or all(map(_stands_upright, runs)):
            return
        passes = _passes(grid, runs)
        pairs, floor_shares = _lapping_pairs(runs, passes)
        if not len(pairs):
            return
        laps = _lap_sides(grid, runs, passes, pairs, floor_shares)
        rows, owners, positions = _along_upper_runs(runs, passes, pairs[:, 1])
        self.cheeks_run_on = _fan_out(laps, rows, owners)
        rules = wedge_rules(laps, settings)
        share = _USED_SHARE * settings.joints.max_wedge_share
        # A splice in a lap leaves both of its members with a part of the notch.
        half_laps = laps.widths.max(axis=1)[rows]
        longest = settings.members.max_length_m + 2 * half_laps.max()
        stops = _first_unsuited(rules, share, laps.frames.normals[:, 1], rows, owners, positions, longest)
        ends = np.append(positions - half_laps, np.inf)[stops]
        for run in np.unique(owners[np.isfinite(ends)]).tolist():
            on_run = owners == run
            self._reaches[run] = (positions + half_laps)[on_run], np.append(ends[on_run], np.inf)

    def furthest_ends(self, runs: IndexArray, starts: FloatArray) -> FloatArray:
        """For members that start at these positions of these runs; infinite where the wedges set no limit."""
        ends = np.full(len(runs), np.inf)
        for run in self._reaches.keys() & set(runs.tolist()):
            last_starts, furthest = self._reaches[run]
            on_run = runs == run
            first_laps = np.searchsorted(np.maximum.accumulate(last_starts), starts[on_run])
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


def _along_upper_runs(
    runs: Sequence[Run], passes: _Passes, uppers: IndexArray
) -> tuple[IndexArray, IndexArray, FloatArray]:
    """Each lap's number, upper run and position, in order along the runs. Those of a ring come round again."""
    owners = passes.runs[uppers]
    positions = passes.positions[uppers]
    ring_lengths = np.array([float(run.beam.axis_station(run.end)) * run.is_ring for run in runs])[owners]
    on_rings = np.flatnonzero(ring_lengths)
    rows = np.concatenate([np.arange(len(uppers)), on_rings, on_rings])
    shifts = np.concatenate([np.zeros(len(uppers)), -ring_lengths[on_rings], ring_lengths[on_rings]])
    positions = positions[rows] + shifts
    order = np.lexsort((positions, owners[rows]))
    return rows[order], owners[rows][order], positions[order]


def _fan_out(laps: LapSides, rows: IndexArray, owners: IndexArray) -> bool:
    """Whether the laps under any run that is not plane point in different directions."""
    sides = laps.frames.sides[rows]
    axes = unit(cross(sides[:, 0], sides[:, 1]))
    turns = norm(cross(axes[1:], axes[:-1]))
    counts = (owners[1:] == owners[:-1]) & ~laps.upper_is_plane[rows[1:]]
    return bool((turns[counts] > _PARALLEL).any())


def _first_unsuited(
    rules: WedgeRules,
    share: float,
    ups: FloatArray,
    rows: IndexArray,
    owners: IndexArray,
    positions: FloatArray,
    longest: float,
) -> IndexArray:
    """From each lap on, the first that no direction suits together with all those before it; -1 if there is none."""
    normals = rules.fixed + share * rules.per_share
    stops = np.full(len(rows), -1)
    firsts = np.arange(len(rows))
    nexts = firsts.copy()
    cones = Cones.around(ups[rows])
    while len(firsts):
        for half_spaces in normals[rows[nexts]].transpose(1, 0, 2):
            cones = cones.clipped(half_spaces)
        is_empty = cones.counts == 0
        # No splice parts the laps of one node, so it helps nothing to stop there.
        is_stop = is_empty & (positions[nexts] > positions[firsts] + _SAME_NODE)
        stops[firsts[is_stop]] = nexts[is_stop]
        nexts = nexts + 1
        following = np.minimum(nexts, len(rows) - 1)
        goes_on = ~is_empty & (nexts < len(rows)) & (owners[following] == owners[firsts])
        goes_on &= positions[following] < positions[firsts] + longest
        firsts = firsts[goes_on]
        nexts = nexts[goes_on]
        cones = cones.where(goes_on)
    return stops
