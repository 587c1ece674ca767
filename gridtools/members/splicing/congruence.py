"""Which runs are the same piece of timber before they are spliced, and how each lies on the first of its kind.

The runs themselves show the roof's symmetries: turns, the shifts along a barrel, and those mirrors that leave a run as
it is or only turn it end for end. Any other mirror image is a different part. Positions are in metres along an axis.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...geometry.vectors import dot
from ...grid.values import Grid
from ...units import FloatArray, IndexArray
from ..systems import Run
from .barred import in_every_lap

SAME_POSITION = 0.000213  # m
_AT_END = 1e-3  # m: a node this near to a run's end is that end


class Motion(NamedTuple):
    """Lays the first run of a kind on another, or on itself: its position u goes to shift + sense × u."""

    sense: int  # -1 if it is turned end for end
    shift: float


Kind = dict[int, list[Motion]]  # by the index of each of its runs, every motion that lays the first on it


class _Shape:
    """A run as a row of figures for each bay, which do not depend on where it lies."""

    def __init__(self, grid: Grid, run: Run) -> None:
        self.grid = grid
        self.run = run
        stations, nodes = grid.stops[run.beam.line.id]
        stations = in_every_lap(run, stations)
        nodes = np.resize(nodes, len(stations))
        if run.is_ring:
            first = np.searchsorted(stations, run.start)
            kept = np.arange(first, first + len(stations) // 4 + 1) if len(stations) else np.zeros(0, dtype=int)
            self.stations = stations[kept]
        else:
            kept = np.flatnonzero((stations > run.start + _AT_END) & (stations < run.end - _AT_END))
            self.stations = np.concatenate([[run.start], stations[kept], [run.end]])
        self.nodes = nodes[kept]
        self.bounds = run.beam.axis_station(self.stations)  # of the bays

    @cached_property
    def ends(self) -> FloatArray:
        """For each bay (bay, 2, figure), its start and its end as seen from its middle, all as lengths."""
        beam = self.run.beam
        middles = beam.axis.at((self.bounds[1:] + self.bounds[:-1]) / 2)
        axes = np.stack([middles.tangents, middles.sides, middles.normals], axis=1)
        frames = beam.axis.at(self.bounds)
        width = beam.section.width
        bevels = np.interp(self.bounds, beam.axis.stations, beam.cross_slopes) * beam.is_milled * width
        sizes = np.zeros((3, len(self.bounds))) if beam.taper is None else beam.taper.at(self.bounds)
        unchanged = np.column_stack([width * self._skews(frames.tangents, frames.sides), *sizes])
        figures = []
        for end in (slice(None, -1), slice(1, None)):
            x, y, z = dot(axes, (frames.points[end] - middles.points)[:, None]).T
            twists = dot(frames.normals[end], middles.sides) * beam.section.depth
            figures.append(np.column_stack([x, y, twists, bevels[end], z, unchanged[end]]))
        return np.stack(figures, axis=1)

    @cached_property
    def turned_ends(self) -> FloatArray:
        """The same from the run's other end, where what lay ahead or to the left lies behind or to the right."""
        turned = self.ends[::-1, ::-1].copy()
        turned[..., :4] *= -1
        return turned

    def _skews(self, tangents: FloatArray, sides: FloatArray) -> FloatArray:
        """At each bound, a measure of the angle at which the other lines cross, which a mirror reverses."""
        skews = np.zeros(len(self.bounds))
        lines = {line.id: line for line in self.grid.lines}
        for bound, index in enumerate(self.nodes.tolist(), 0 if self.run.is_ring else 1):
            node = self.grid.nodes[index]
            for line_id, station in zip(node.lines, node.stations):
                if line_id != self.run.beam.line.id:
                    curve = lines[line_id].curve
                    direction = [np.interp(station, curve.stations, values) for values in curve.tangents.T]
                    skews[bound] += (tangents[bound] @ direction) * (sides[bound] @ direction)
        return skews


def kinds_of_run(grid: Grid, runs: Sequence[Run], indices: Sequence[int]) -> list[Kind]:
    """The runs at `indices`, grouped. Each group's first run has the motion that moves nothing as its first."""
    kinds: list[Kind] = []
    firsts: dict[Hashable, list[tuple[_Shape, Kind]]] = defaultdict(list)
    for index in indices:
        run = runs[index]
        shape = _Shape(grid, run)
        alike = firsts[run.beam.section, run.beam.orientation, run.is_ring, len(shape.bounds)]
        for first, kind in alike:
            motions = _motions(first, shape)
            if motions:
                kind[index] = motions
                break
        else:
            kinds.append({index: _motions(shape, shape) or [Motion(1, 0.0)]})
            alike.append((shape, kinds[-1]))
    return kinds


def _motions(first: _Shape, other: _Shape) -> list[Motion]:
    """Every way to lay `first` on `other`: from either end, and on a ring from any node."""
    if len(first.bounds) < 2 or abs(np.ptp(first.bounds) - np.ptp(other.bounds)) > SAME_POSITION:
        return []
    bays = np.diff(first.bounds)
    starts = np.arange(len(bays) if first.run.is_ring else 1)
    orders: IndexArray = (starts[:, None] + np.arange(len(bays))) % len(bays)
    motions = []
    for sense in (1, -1):
        bounds = other.bounds[::sense]
        # The bays' lengths rule out nearly all, and cost far less than their shapes.
        has_same_bays = np.abs(sense * np.diff(bounds)[orders] - bays).max(axis=1) < SAME_POSITION
        for start in np.flatnonzero(has_same_bays).tolist():
            is_unmoved = other is first and sense == 1 and start == 0
            if is_unmoved or _has_same_shape(first, other, sense, orders[start]):
                motions.append(Motion(sense, float(bounds[start] - sense * first.bounds[0])))
    return motions


def _has_same_shape(first: _Shape, other: _Shape, sense: int, order: IndexArray) -> bool:
    ends = other.ends if sense == 1 else other.turned_ends
    return bool(np.abs(ends[order] - first.ends).max() < SAME_POSITION)
