"""What is cut out of the timbers: wedges between planes, and round holes. Lengths are in metres."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...geometry.indexing import expand
from ...geometry.vectors import dot, norm, unit
from ...members.steel_cuts import SteelCuts
from ...members.values import END, Cut
from ...units import FloatArray, IndexArray
from .columns import joined, taken
from .lines import rows_of
from .timbers import Timbers

END_CUT, NOTCH, CHEEK, SEAT, SLOT = range(5)
LONGEST_STEP = 0.1  # m along the grain: what a look-up at one station covers, half of it each way
_CELL = 0.1  # m
_MARGIN = LONGEST_STEP / 2 + 0.03  # m, with the error of a rough station
_FAR = 1e4  # m


class Shelf:
    """Finds the cuts near a station of a timber, from the stations (n, 2) that each lies between."""

    def __init__(self, timbers: Timbers, timber: IndexArray, spans: FloatArray) -> None:
        self._reach = timbers.reach[timbers.host]
        counts = (np.maximum(self._reach[:, 1] - self._reach[:, 0], 0) / _CELL).astype(int) + 1
        self._first_cell = np.append(0, np.cumsum(counts))
        first = self._cells(timber, spans[:, 0] - _MARGIN)
        last = self._cells(timber, spans[:, 1] + _MARGIN)
        cut, place = expand(np.maximum(last - first + 1, 0))
        cells = first[cut] + place
        self._cuts = cut[np.argsort(cells, kind="stable")]
        self._first_cut = np.append(0, np.cumsum(np.bincount(cells, minlength=self._first_cell[-1])))

    def near(self, timbers: IndexArray, stations: FloatArray) -> tuple[IndexArray, IndexArray]:
        """Pairs of a row of the arguments and a cut."""
        entry, row = rows_of(self._first_cut, self._cells(timbers, stations))
        return entry, self._cuts[row]

    def _cells(self, timbers: IndexArray, stations: FloatArray) -> IndexArray:
        first = self._first_cell[timbers]
        places = ((stations - self._reach[timbers, 0]) / _CELL).astype(int)
        return np.asarray(np.clip(first + places, first, self._first_cell[timbers + 1] - 1))


class Wedges(NamedTuple):
    """Waste that lies before three planes: two walls and a floor, or thrice the face of an end. Sorted by timber."""

    timber: IndexArray
    kind: IndexArray  # `END_CUT`, `NOTCH`, `CHEEK`, `SEAT` or `SLOT`
    normals: FloatArray  # (n, 3, 3), into the waste
    levels: FloatArray  # (n, 3)
    spans: FloatArray  # (n, 2): the stations that it lies between

    def heights(self, rows: IndexArray, points: FloatArray) -> FloatArray:
        """How far points (n, 3) lie before each plane of their wedges. Shaped (3, n)."""
        return np.einsum("nij,nj->in", self.normals[rows], points) - self.levels[rows].T


class Holes(NamedTuple):
    """Cylinders of waste."""

    timber: IndexArray
    start: FloatArray  # (n, 3)
    direction: FloatArray  # (n, 3)
    length: FloatArray
    radius: FloatArray


class Waste:
    """All the cuts of all the timbers. `first_wedge` has each timber's first row in `wedges`."""

    def __init__(self, timbers: Timbers) -> None:
        wedges = joined(_cut_wedges(timbers), _slots(timbers))
        order = np.argsort(wedges.timber, kind="stable")
        self.wedges = taken(wedges, order)
        self.first_wedge = np.searchsorted(self.wedges.timber, np.arange(len(timbers.ids) + 1))
        self.wedge_shelf = Shelf(timbers, self.wedges.timber, self.wedges.spans)

        rows = np.concatenate([_bolt_holes(timbers), _drillings(timbers), _housed_holes(timbers)])
        timber = rows[:, 0].astype(int)
        start = rows[:, 1:4]
        span = rows[:, 4:7] - start
        self.holes = Holes(timber, start, unit(span), norm(span), rows[:, 7] / 2)
        boxes = timbers.nearest_boxes(timber, start + span / 2)
        middles = timbers.stations_from(boxes, start + span / 2)
        halves = np.abs(dot(span, timbers.boxes.axes[boxes, 0])) / 2 + self.holes.radius
        self.hole_shelf = Shelf(timbers, timber, np.column_stack([middles - halves, middles + halves]))


def _cuts_of(timbers: Timbers) -> list[tuple[int, Cut]]:
    """Each cut with its timber. A lath shares its member's end cuts and the node's bolt hole."""
    cuts = [(index, cut) for index, member in enumerate(timbers.members) for cut in member.cuts]
    for index, fitting in enumerate(timbers.fittings, len(timbers.members)):
        for cut in timbers.members[timbers.host[index]].cuts if fitting.kind == "lath" else ():
            if cut.end is not None or (cut.kind == "hole" and cut.at == fitting.at):
                cuts.append((index, cut))
    return cuts


def _cut_wedges(timbers: Timbers) -> Wedges:
    cuts = [(index, cut) for index, cut in _cuts_of(timbers) if cut.faces]
    ends = np.array([-1 if cut.end is None else cut.end for _, cut in cuts])
    vectors = [vector for _, cut in cuts for face in cut.faces * (3 // len(cut.faces)) for vector in face]
    points, normals = np.concatenate(vectors).reshape(-1, 3, 2, 3).transpose(2, 0, 1, 3)
    edges = np.concatenate([cut.edge_stations for _, cut in cuts]).ravel()
    firsts = np.cumsum([0, *(cut.edge_stations.size for _, cut in cuts)])[:-1]
    spans = np.column_stack([np.minimum.reduceat(edges, firsts), np.maximum.reduceat(edges, firsts)])
    at_end = np.flatnonzero(ends >= 0)
    spans[at_end, ends[at_end]] = np.where(ends[at_end] == END, _FAR, -_FAR)
    timber = np.array([index for index, _ in cuts])
    names = np.array([cut.kind for _, cut in cuts])
    kinds = np.select([ends >= 0, names == "cheek", names == "seat"], [END_CUT, CHEEK, SEAT], NOTCH)
    return Wedges(timber, kinds, normals, dot(points, normals), spans)


def _housings(timbers: Timbers) -> list[tuple[int, SteelCuts]]:
    return [(index, cuts) for index, member in enumerate(timbers.members) for cuts in member.housings]


def _slots(timbers: Timbers) -> Wedges:
    slots = [(index, cuts, slot) for index, cuts in _housings(timbers) for slot in cuts.parts.slots]
    timber = np.array([index for index, _, _ in slots], dtype=int)
    origins = np.reshape([cuts.origin for _, cuts, _ in slots], (-1, 3))
    axes = np.reshape([cuts.axes for _, cuts, _ in slots], (-1, 3, 3))
    y, width, length = np.reshape([(slot.y, slot.width, slot.length) for _, _, slot in slots], (-1, 3)).T
    normals = np.stack([axes[:, 1], -axes[:, 1], -axes[:, 0]], axis=1)
    levels = dot(normals, origins[:, None]) + np.column_stack([y - width / 2, -y - width / 2, -length])
    bottoms = timbers.rough_stations(timber, origins + length[:, None] * axes[:, 0])
    lean = timbers.bundle.depths[timber] / 2  # the bottom need not be square to a bent member
    at_end = np.array([cuts.end == END for _, cuts, _ in slots], dtype=bool)
    spans = np.column_stack([np.where(at_end, bottoms - lean, -_FAR), np.where(at_end, _FAR, bottoms + lean)])
    return Wedges(timber, np.full(len(slots), SLOT), normals, levels, spans)


def _hole_rows(timber: list[int] | IndexArray, start: FloatArray, end: FloatArray, diameter: FloatArray) -> FloatArray:
    """(n, 8): each hole's timber, its two ends and its diameter."""
    return np.column_stack([timber, start, end, diameter])


def _bolt_holes(timbers: Timbers) -> FloatArray:
    cuts = [(index, cut) for index, cut in _cuts_of(timbers) if cut.axis is not None]
    lower, upper = np.array([cut.axis for _, cut in cuts]).reshape(-1, 2, 3).transpose(1, 0, 2)
    run_out = timbers.bundle.widths.max() * unit(upper - lower)
    diameters = np.array([cut.diameter for _, cut in cuts], dtype=float)
    return _hole_rows([index for index, _ in cuts], lower - run_out, upper + run_out, diameters)


def _drillings(timbers: Timbers) -> FloatArray:
    groups = [member.drillings for member in timbers.members] + [fitting.drillings for fitting in timbers.fittings]
    holes = [hole for group in groups for hole in group]
    timber, _ = expand(np.array([len(group) for group in groups]))
    entries = np.array([hole.entry for hole in holes]).reshape(-1, 3)
    directions = np.array([hole.direction for hole in holes]).reshape(-1, 3)
    sizes = [(hole.run_out, hole.depth, hole.is_through, hole.diameter) for hole in holes]
    run_out, depth, is_through, diameter = np.array(sizes).reshape(-1, 4).T
    ends = entries + (depth + is_through * run_out)[:, None] * directions
    return _hole_rows(timber, entries - run_out[:, None] * directions, ends, diameter)


def _housed_holes(timbers: Timbers) -> FloatArray:
    housings = _housings(timbers)
    rows = []
    for number, (_, cuts) in enumerate(housings):
        clear = cuts.clear
        rows += [
            (number, hole.x, -clear.y, hole.z, hole.x, clear.y, hole.z, hole.diameter) for hole in cuts.parts.holes
        ]
        for bore in cuts.parts.bores:
            rows.append((number, clear.x, bore.y, bore.z, cuts.bore_end(bore), bore.y, bore.z, bore.diameter))
    table = np.array(rows).reshape(-1, 8)
    housing = table[:, 0].astype(int)
    origins = np.reshape([cuts.origin for _, cuts in housings], (-1, 1, 3))[housing]
    axes = np.reshape([cuts.axes for _, cuts in housings], (-1, 3, 3))[housing]
    ends = origins + table[:, 1:7].reshape(-1, 2, 3) @ axes
    timber = np.array([index for index, _ in housings], dtype=int)[housing]
    return _hole_rows(timber, ends[:, 0], ends[:, 1], table[:, 7])
