"""All that is glued, cut and drilled in one member, as points by which to lay it on another. Lengths are in metres.

A fingerprint is rounded, and leaves out the blank's size, the screws and where across the member a bolt lies.
These points leave out nothing.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..geometry.vectors import dot
from ..members.values import Cut, Member
from ..units import FloatArray
from .values import Blank

_SAMPLES = 49  # along the member, and along its blank
_SWAP_SIDES = [1, 0, 3, 2]  # a section's corners, seen from the member's other end
_NO_CUT = -1


class _Gauge(NamedTuple):
    """Pairs of points that fix one face, hole or corner, whichever end of the member is its start."""

    tag: str  # what it is: only gauges with one tag are compared
    pairs: FloatArray  # (n, 2, 3)
    size: float = 0.0  # a diameter, or a slot's width
    at: str = ""  # the id of the node, splice or connection


class Gauges(NamedTuple):
    """A member's gauges, with a row for each pair of points, in the order of their tags."""

    tags: tuple[str, ...]
    pairs: FloatArray  # (n, 2, 3)
    sizes: FloatArray
    at: tuple[str, ...]
    cuts: tuple[int, ...]  # the place of each one's cut in `member.cuts`; negative for what is not among them


def outline(blank: Blank) -> FloatArray:
    """The corners (2, station, 4, 3) of the uncut member and of its blank, at even steps from end to end."""
    member = blank.member
    member_corners = member.sections(np.linspace(0, member.length, _SAMPLES))
    blank_corners = blank.sections(np.linspace(*blank.span, _SAMPLES))
    return np.stack([member_corners, blank_corners])


def from_other_end(corners: FloatArray) -> FloatArray:
    """An `outline` as it would be if the member's end were its start."""
    return corners[:, ::-1][:, :, _SWAP_SIDES]


def gauges(member: Member) -> Gauges:
    """Of the member's cuts, connections, drillings, screws and taper."""
    found = []
    feet = member.axis.at([cut.station for cut in member.cuts]).points
    for index, (cut, foot) in enumerate(zip(member.cuts, feet)):
        found += [(gauge, index) for gauge in _cut_gauges(cut, foot, _lever(member))]
    for gauge in (*_connection_gauges(member), *_fastener_gauges(member)):
        found.append((gauge, _NO_CUT))
    if len(member.knots):
        found.append((_Gauge("taper", _single(member.sections(member.knots))), _NO_CUT))
    found.sort(key=lambda entry: entry[0].tag)

    rows = []
    for gauge, index in found:
        rows += [(gauge.tag, gauge.size, gauge.at, index)] * len(gauge.pairs)
    tags, sizes, places, cuts = zip(*rows)
    return Gauges(tags, np.concatenate([gauge.pairs for gauge, _ in found]), np.array(sizes), places, cuts)


def _lever(member: Member) -> float:
    """How long a direction is drawn, so that its tip moves as far as the edge of a face that turns with it."""
    return max(member.width, member.depth)


def _cut_gauges(cut: Cut, foot: FloatArray, lever: float) -> Iterator[_Gauge]:
    """`foot` is the point of the member's axis at the cut."""
    # What an end meets does not change the piece.
    kind = cut.kind if cut.end is None else "end"
    if cut.faces:
        points, normals = np.array(cut.faces).swapaxes(0, 1)
        distances = dot(points - foot, normals)[:, None] + [0, lever]
        yield _Gauge(f"{kind} face", foot + distances[..., None] * normals[:, None], at=cut.at)
    if cut.axis is not None:
        yield _Gauge(f"{kind} axis", _both_ways(cut.axis[None]), cut.diameter or 0.0, cut.at)
    elif cut.end is None and len(cut.corners):
        # The waste may stop inside the timber where the cut has no face.
        yield _Gauge(f"{kind} corner", _single(cut.corners), at=cut.at)


def _connection_gauges(member: Member) -> Iterator[_Gauge]:
    for steel_cuts in member.housings:
        along, _, up = _lever(member) * steel_cuts.axes
        points = steel_cuts.placed(steel_cuts.points())
        offsets = np.array([[0 * along, along], [0 * up, up]])
        for (kind, size), pairs in zip(steel_cuts.names(), points[:, None, None] + offsets):
            yield _Gauge(f"{kind} of {steel_cuts.label}", pairs, size, steel_cuts.at)


def _fastener_gauges(member: Member) -> Iterator[_Gauge]:
    for drilling in member.drillings:
        ends = np.array([[drilling.entry, drilling.bottom]])
        pairs = _both_ways(ends) if drilling.is_through else ends
        yield _Gauge(f"drilled {drilling.kind} {drilling.is_through}", pairs, drilling.diameter, drilling.at)
    for screws in member.screws:
        tag = f"screws {screws.label} {screws.face} {len(screws.walls)}"
        if screws.axes is not None:
            yield _Gauge(tag, screws.axes, screws.row.diameter, screws.at)
            continue
        for cut in member.cuts:
            if cut.kind == "lap" and cut.at == screws.at:
                walls = member.axis.at(cut.edge_stations[list(screws.walls)].mean(axis=1)).points
                yield _Gauge(tag, _single(walls), screws.row.diameter, screws.at)


def _both_ways(pairs: FloatArray) -> FloatArray:
    """For a hole that may be drilled from either side."""
    return np.concatenate([pairs, pairs[:, ::-1]])


def _single(points: FloatArray) -> FloatArray:
    """Points (..., 3), each paired with itself."""
    return np.repeat(points.reshape(-1, 1, 3), 2, axis=1)
