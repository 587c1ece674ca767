"""The shear blocks between woven flanges: where each bay has room for one, and its shape. Lengths are in metres."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from ...findings import Finding, finding
from ...geometry.vectors import cross, norm, reject, unit
from ...grid.values import Grid, Line, Node
from ...settings import Settings
from ...units import MM_PER_M, FloatArray
from ..sections import ACROSS, BOTTOM_CORNERS, TOP_CORNERS
from ..values import Fitting, Member
from ..weave import family_count

_SPARE_WIDTHS = 0.25  # of the flange, between a block and a flange that crosses
_SPLICE_ROOM = 2.5  # times the flange's larger side: what a block leaves to each half of a splice
_SAMPLES = 5  # sections along a block
_LEAST_SINE = 0.05
_INNER_FACES = (TOP_CORNERS, BOTTOM_CORNERS)  # of the lower and the upper flange
_LEAST_END_DISTANCE = 0.08  # of any loaded bolt, EN 1995-1-1 table 8.4

_Flanges = tuple[list[Member], list[Member]]  # the members of a line's lower flange, and those of its upper one


class _Taken(NamedTuple):
    """What takes room between a line's flanges at the nodes."""

    widest: float  # of all flanges
    packing_lengths: dict[str, float]  # the longest, by the node's id; 0 if it has none


class _Flange(NamedTuple):
    """The member that makes a woven line's lower or upper flange at some station."""

    member: Member
    shift: float  # to add to the station: the length of a closed line, if the member lies in another time round

    def along_block(self, line_station: float, length: float, face: slice) -> FloatArray:
        """Stations of its own axis, from end to end of a block that lies on the `face` with these corners."""
        member = self.member
        middle = float(np.interp(line_station + self.shift, member.line_stations, member.axis.stations))
        from_middle = np.linspace(-length / 2, length / 2, _SAMPLES)
        # In a bend, an edge of the face may be shorter than the axis.
        first, last = member.sections(middle + from_middle[[0, -1]])[:, face]
        return np.asarray(middle + from_middle * length / norm(last - first).min())


def shear_blocks(
    grid: Grid, members: Sequence[Member], packings: Sequence[Fitting], settings: Settings
) -> tuple[list[Member], list[Fitting], list[Finding]]:
    """The members, with their blocks among their `abutments`; a block in each bay; and findings for bays with none."""
    flanges: dict[str, _Flanges] = defaultdict(lambda: ([], []))
    families = family_count(grid)
    for member in members:
        flanges[member.line][member.layer // families].append(member)
    length = settings.joints.shear_block_length_mm / MM_PER_M
    taken = _taken_at_nodes(grid, members, packings)
    spans = defaultdict(list)
    blocks = []
    findings = []
    for line in grid.lines:
        middles, crowded = _middles(grid, line, flanges[line.id], length, taken)
        for bay, middle in middles.items():
            pair = _flanges_at(flanges[line.id], middle, line.length)
            stations = [flange.along_block(middle, length, face) for flange, face in zip(pair, _INNER_FACES)]
            for flange, along in zip(pair, stations):
                spans[flange.member.id].append((float(along[0]), float(along[-1])))
            blocks.append(_block(f"{line.id}-block-{bay:02d}", [flange.member for flange in pair], stations, length))
        if crowded:
            message = f"{len(crowded)} of its bays are too short for a block, or hold a splice, and have none."
            findings.append(finding("no-shear-block", line.id, crowded[0].point, message))
    members = [replace(member, abutments=(*member.abutments, *spans[member.id])) for member in members]
    return members, blocks, findings


def _middles(
    grid: Grid, line: Line, flanges: _Flanges, length: float, taken: _Taken
) -> tuple[dict[int, float], list[Node]]:
    """The station of each block by its bay's number, and the node at the end of each bay that has no room for one.

    A block lies in the middle of its bay, or as near to that as the splices of both flanges let it.
    """
    stations, nodes = grid.stops[line.id]
    if line.curve.closed:
        stations = np.append(stations, stations[:1] + line.length)
        nodes = np.append(nodes, nodes[:1])
    members = [*flanges[0], *flanges[1]]
    tips = np.array([tip for member in members for tip in (member.start, member.end)])
    if line.curve.closed:
        tips = np.concatenate([tips - line.length, tips, tips + line.length])
    is_splice = np.resize([kind == "splice" for member in members for kind in member.ends], len(tips))
    middles = {}
    crowded = []
    for bay, (start, end) in enumerate(zip(stations, stations[1:]), 1):
        middle = (start + end) / 2
        pair = _flanges_at(flanges, middle, line.length)
        if not pair:
            continue
        flange = pair[0].member
        first = start + _beside_node(grid.nodes[nodes[bay - 1]], flange, taken) + length / 2
        last = end - _beside_node(grid.nodes[nodes[bay]], flange, taken) - length / 2
        from_tips = length / 2 + np.where(is_splice, _SPLICE_ROOM, _SPARE_WIDTHS) * max(flange.width, flange.depth)
        choices = np.concatenate([[np.clip(middle, first, last)], tips - from_tips, tips + from_tips])
        is_clear = (np.abs(choices[:, None] - tips) > from_tips - 1e-9).all(axis=1)
        choices = choices[is_clear & (choices >= first) & (choices <= last)]
        # Of two that are as near, that toward the line's middle: so a line that is turned round gets the same one.
        if not line.curve.closed:
            choices = choices[np.round(np.abs(choices - line.length / 2), 4).argsort(kind="stable")]
        distances = np.round(np.abs(choices - middle), 4)
        if len(choices) and _flanges_at(flanges, choices[distances.argmin()], line.length):
            middles[bay] = float(choices[distances.argmin()])
        else:
            crowded.append(grid.nodes[nodes[bay]])
    return middles, crowded


def _taken_at_nodes(grid: Grid, members: Sequence[Member], packings: Sequence[Fitting]) -> _Taken:
    lengths = dict.fromkeys((node.id for node in grid.nodes), 0.0)
    for packing in packings:
        lengths[packing.at] = max(lengths[packing.at], packing.size[0])
    return _Taken(max((member.width for member in members), default=0.0), lengths)


def _beside_node(node: Node, flange: Member, taken: _Taken) -> float:
    """How far along the line the flanges that cross at a node, and its packing blocks, keep a block from it."""
    sine = max(np.sin(node.crossing_angle), _LEAST_SINE)
    crossed = (taken.widest + flange.width * abs(np.cos(node.crossing_angle))) / sine
    return float(max(crossed, taken.packing_lengths[node.id]) / 2 + _SPARE_WIDTHS * flange.width)


def _flanges_at(flanges: _Flanges, station: float, line_length: float) -> list[_Flange]:
    """The lower and the upper flange at a station of their line; neither, if one is missing."""
    found: dict[int, _Flange] = {}
    for shift, (flange, members) in product((0.0, line_length, -line_length), enumerate(flanges)):
        for member in members:
            if member.start <= station + shift <= member.end:
                found.setdefault(flange, _Flange(member, shift))
    return [found[0], found[1]] if len(found) == 2 else []


def _block(block_id: str, flanges: Sequence[Member], stations: Sequence[FloatArray], length: float) -> Fitting:
    """The block between a lower and an upper flange, at these stations of each. Its flat faces just touch them."""
    lower, upper = flanges
    # (station, corner, 3)
    below = lower.sections(stations[0])[:, TOP_CORNERS]
    above = upper.sections(stations[1])[:, BOTTOM_CORNERS]
    middle = below[_SAMPLES // 2].mean(axis=0)
    up = unit(above[_SAMPLES // 2].mean(axis=0) - middle)
    along = unit(reject((below[-1] - below[0]).sum(axis=0), up))
    axes = np.array([along, cross(up, along), up])

    plan = np.array([[-1, -1], [-1, 1], [1, 1], [1, -1]]) * [length / 2, lower.width / 2]
    underside = _touching_heights((below.reshape(-1, 3) - middle) @ axes.T, plan, 1)
    top = _touching_heights((above.reshape(-1, 3) - middle) @ axes.T, plan, -1)
    corners = np.column_stack([np.tile(plan, (2, 1)), np.append(underside, top)])
    bolted = [_at_bolts(flange, along, length) - middle for flange, along in zip(flanges, stations)]
    lower_corners, upper_corners = (points @ axes.T for points in bolted)
    gaps = (_gap(lower_corners[:, TOP_CORNERS], plan, underside), _gap(upper_corners[:, BOTTOM_CORNERS], plan, top))
    return Fitting(
        id=block_id,
        kind="shear-block",
        at=lower.line,
        members=(lower.id, upper.id),
        size=(length, lower.width, round(float(top.max() - underside.min()), 6)),
        corners=middle + corners @ axes,
        base=middle + underside.min() * up,
        axes=axes[::2],
        stray=lower.width / 2 - float((np.sign(ACROSS) * np.stack([lower_corners, upper_corners])[..., 1]).min()),
        gap=max(gaps),
    )


def _at_bolts(flange: Member, stations: FloatArray, length: float) -> FloatArray:
    """The corners (station, 4, 3) of a flange over the stretch of a block that can have bolts."""
    middle = stations[_SAMPLES // 2]
    share = max(1 - 2 * _LEAST_END_DISTANCE / length, 0)
    return flange.sections(middle + share * (stations - middle))


def _gap(face: FloatArray, plan: FloatArray, heights: FloatArray) -> float:
    """How far a face (..., 3) gets from the plane that has these heights at `plan` (4, 2)."""
    slopes = np.linalg.lstsq(plan, heights - heights.mean(), rcond=None)[0]
    return float(np.abs(face[..., 2] - face[..., :2] @ slopes - heights.mean()).max())


def _touching_heights(face: FloatArray, plan: FloatArray, side: int) -> FloatArray:
    """The heights at `plan` (4, 2) of a plane that touches a face (n, 3) from over it (1) or under it (-1)."""
    centred = face - face.mean(axis=0)
    slopes = np.linalg.lstsq(centred[:, :2], centred[:, 2], rcond=None)[0]
    off_plane = face[:, 2] - face[:, :2] @ slopes
    return np.asarray(plan @ slopes + side * (side * off_plane).max())
