"""Where the rows of screws between a line's layers stand. The analysis and the parts both read this. In metres.

The rows keep clear of the laps, with the screws that their corners may get, and of the joint at each member's end.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ...grid.values import Grid
from ...joints.components.layer_screws import LayerScrews, layer_screws
from ...joints.components.notch_screws import END, PITCH
from ...joints.sizes import SCREW_DIAMETERS, stock_at_most
from ...units import FloatArray, IndexArray, Mask
from ..stacked_pairs import StackedPair, stacked_pairs
from ..values import START, Framing, Member
from .lap_screws import lap_walls

_JOINT_ROOM = 2.5  # depths of a layer
_LEAST_JOINT_ROOM = 0.3
_DEPTH_FOR_SCREW = 12  # diameters, of those at a lap's corner
_BEND_ALLOWANCE = 1.05  # the timber on the inside of a bend is shorter than the axis


class ScrewRun(NamedTuple):
    """The rows that join two members in one bay, at an even pitch."""

    lower: int  # the members' indices in the framing
    upper: int
    screws: LayerScrews
    line_stations: FloatArray  # (row,): in the same time round a closed line as the lower member's
    on_lower: FloatArray  # (row,): stations on the members' axes
    on_upper: FloatArray


def joint_room(depth: float) -> float:
    """How far from its end a layer of this depth is kept free of screws, for a splice or an edge joint."""
    return max(_JOINT_ROOM * depth, _LEAST_JOINT_ROOM)


def joined_pairs(framing: Framing) -> list[StackedPair]:
    """The stacked pairs that are screwed or glued. Members that are shown uncut are in none."""
    members = framing.members
    return [pair for pair in stacked_pairs(framing) if members[pair.lower].workable and members[pair.upper].workable]


def screw_runs(framing: Framing) -> list[ScrewRun]:
    """All that the framing has. Layers that are too small for any screw have none."""
    if framing.courses == 1:
        return []
    bounds = bay_bounds(framing.grid)
    return [run for pair in joined_pairs(framing) for run in runs_of(framing, pair, bounds)]


def bay_bounds(grid: Grid) -> dict[str, FloatArray]:
    """By line: the stations of its nodes and ends. Those of a closed line go on, from before it to twice round it."""
    at_nodes = defaultdict(list)
    for node in grid.nodes:
        for line_id, station in zip(node.lines, node.stations):
            at_nodes[line_id].append(station)
    bounds = {}
    for line in grid.lines:
        if line.curve.closed:
            bounds[line.id] = np.unique(np.add.outer(line.length * np.arange(-1, 3), at_nodes[line.id] or [0.0]))
        else:
            bounds[line.id] = np.unique([0.0, *at_nodes[line.id], line.length])
    return bounds


def runs_of(framing: Framing, pair: StackedPair, bounds: Mapping[str, FloatArray]) -> Iterator[ScrewRun]:
    """Those between two members. `bounds` are the grid's `bay_bounds`."""
    under = framing.members[pair.lower]
    over = framing.members[pair.upper]
    screws = layer_screws(round(under.width, 6), round(under.depth, 6))
    if screws is None:
        return
    bays, stations = _lattice(bounds[under.line], screws.pitch, under.course)
    on_lower = np.interp(stations, under.line_stations, under.axis.stations)
    on_upper = np.interp(stations - pair.shift, over.line_stations, over.axis.stations)
    is_free = _is_free(under, on_lower, screws) & _is_free(over, on_upper, screws)
    for bay in np.unique(bays[is_free]):
        rows = is_free & (bays == bay)
        yield ScrewRun(pair.lower, pair.upper, screws, stations[rows], on_lower[rows], on_upper[rows])


def _lattice(bounds: FloatArray, pitch: float, course: int) -> tuple[IndexArray, FloatArray]:
    """The bay and the station of each place for a row: about the bay's middle, and in turn with the joint below."""
    half_lengths = np.diff(bounds)[:, None] / 2
    most = int(half_lengths.max() / pitch) + 1
    offsets = pitch * (np.arange(-most, most + 1) + course % 2 / 2)
    bays, places = np.nonzero(np.abs(offsets) <= half_lengths - pitch / 2)
    return bays, bounds[bays] + half_lengths[bays, 0] + offsets[places]


def _is_free(member: Member, stations: FloatArray, screws: LayerScrews) -> Mask:
    """Whether a row at each station of the member's axis keeps clear of its ends' joints and of its laps."""
    from_end = _BEND_ALLOWANCE * (joint_room(member.depth) + PITCH * screws.diameter)
    is_free = np.ones(len(stations), dtype=bool)
    for cut in member.cuts:
        if cut.end == START:
            is_free &= stations > cut.edge_stations.max() + from_end
        elif cut.end is not None:
            is_free &= stations < cut.edge_stations.min() - from_end
    corner_screw = stock_at_most(member.depth / _DEPTH_FOR_SCREW, SCREW_DIAMETERS)
    from_wall = _BEND_ALLOWANCE * (END + PITCH) * corner_screw
    for walls in lap_walls(member).values():
        first, second = walls.farthest
        is_free &= (stations < first - from_wall) | (stations > second + from_wall)
    return is_free
