"""The end faces at which members meet, apart from splices, as they bear on the way that each slides home."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...geometry.vectors import dot, norm, reject, unit
from ...units import FloatArray, IndexArray, Mask
from ..bundle import MemberBundle
from ..values import Member, indices_by_id
from ..wedges import stand_upright
from .end_cuts import end_cuts
from .tips import tip_of
from .values import EndPlanes, MemberCut

_SAME_LEAN = 0.0113  # rad


class MeetingEnds(NamedTuple):
    """A row for each end cut and each member that it meets."""

    cuts: IndexArray  # among those that were given
    members: IndexArray
    mates: IndexArray
    normals: FloatArray  # (n, 3), out of the member
    is_later: Mask  # the member goes up after its mate
    is_joined: Mask  # at a node or a crease, where the faces carry load; the rest only keep out of each other's way


def meeting_ends(members: Sequence[Member], at_ends: Sequence[MemberCut]) -> MeetingEnds:
    """Of two members in one layer, the later is the one whose face overhangs less."""
    index_of = indices_by_id(members)
    rows = []
    normals = []
    for number, (index, cut, _) in enumerate(at_ends):
        if cut.kind == "splice" or cut.end is None:
            continue
        member = members[index]
        for mate in map(index_of.__getitem__, cut.mates):
            is_joined = bool(cut.at) or member.ends[cut.end] == "crease"
            is_later = members[mate].layer < member.layer
            if cut.kind == "mitre" and members[mate].layer == member.layer:
                is_later = _comes_later(at_ends[number], members, mate)
            rows.append((number, index, mate, is_later, is_joined))
            normals.append(cut.faces[0].normal)
    numbers, ending, mates, later, joined = np.reshape(np.array(rows, dtype=int), (-1, 5)).T
    return MeetingEnds(numbers, ending, mates, np.reshape(normals, (-1, 3)), later > 0, joined > 0)


def _comes_later(mitre: MemberCut, members: Sequence[Member], mate: int) -> bool:
    """Neither does if both are upright, since one of them can always be lowered after the other."""
    face = mitre.cut.faces[0]
    ups = []
    sides = []
    for index in (mitre.member, mate):
        frames = members[index].axis.frames
        nearer_end = [0, -1][int(norm(frames.points[[0, -1]] - face.point).argmin())]
        ups.append(frames.normals[nearer_end])
        sides.append(frames.sides[nearer_end])
    if stand_upright(np.array(sides)):
        return False
    difference = float(face.normal @ (ups[0] + ups[1]))
    return mitre.member > mate if abs(difference) < _SAME_LEAN else difference < 0


def with_relieved_ends(
    bundle: MemberBundle, at_ends: list[MemberCut], ways: FloatArray, play: float
) -> list[MemberCut]:
    """The end cuts, with each unjoined face that would keep its member from sliding home cut back to let it.

    Each member lifts off along its row of `ways`, unless that is zero.
    """
    if not ways.any():
        return at_ends
    ends = meeting_ends(bundle.members, at_ends)
    is_held = dot(ends.normals, ways[ends.members]) > play / bundle.depths[ends.members]
    relieved = list(at_ends)
    for number in np.unique(ends.cuts[is_held & ends.is_later & ~ends.is_joined]).tolist():
        relieved[number] = _relieved(bundle, at_ends[number], ways)
    return relieved


def _relieved(bundle: MemberBundle, end: MemberCut, ways: FloatArray) -> MemberCut:
    """The face turned about one of its corners until it holds the member's direction, which opens a gap."""
    index, cut, gap = end
    assert cut.end is not None
    normal = unit(reject(cut.faces[0].normal, ways[index]))
    corners, _ = bundle.edges(np.array([index]), cut.edge_stations)
    heights = corners[0] @ normal
    tips = np.array([tip_of(index, cut.end)])
    gaps = np.array([gap + np.ptp(heights)])
    planes = EndPlanes(cut.kind, tips, corners[:, heights.argmin()], normal[None], [cut.at], [cut.mates], gaps)
    return end_cuts(bundle, [planes])[0]
