"""Splices whose faces are turned, so that the later of their two members can slide home.

Along a sagging line the members' directions converge, and a square face would hold both. A ring also needs a closing
piece, which can come after both of its neighbours.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ...geometry.vectors import dot, reject, unit
from ...settings import Settings
from ...units import MM_PER_M, FloatArray, IndexArray, Mask
from ..bundle import MemberBundle
from ..play import USED_SLACK, play_of
from ..values import END, START, Splice, indices_by_id
from .end_cuts import end_cuts
from .tips import tip_frames
from .values import EndPlanes, MemberCut

_BEFORE, _AFTER = range(2)  # the two members of a splice
_SAME_TURN = 1e-4  # rad: of two turns that are as near as this, the first is taken


def with_turned_splices(
    bundle: MemberBundle, splices: Sequence[Splice], at_ends: list[MemberCut], ways: FloatArray, settings: Settings
) -> list[MemberCut]:
    """The end cuts, with those of some splices turned. Each member lifts off along its row of `ways`, unless zero."""
    if not splices or not ways.any():
        return at_ends
    index_of = indices_by_id(bundle.members)
    pairs = np.array([[index_of[member] for member in splice.members] for splice in splices])
    tips = 2 * pairs + [END, START]
    frames, forward = tip_frames(bundle, tips[:, _BEFORE])
    # By how much each of the two would run into the other, were it the later.
    intrusions = dot(ways[pairs], forward[:, None]) * [1, -1]
    is_held = intrusions > USED_SLACK * play_of(settings) / bundle.depths[pairs]

    later = (intrusions[:, _AFTER] < intrusions[:, _BEFORE] + _SAME_TURN).astype(int)
    is_turned = is_held.all(axis=1)
    is_held[is_turned, later[is_turned]] = False
    for row, side in _closing_faces(splices, pairs, is_held, intrusions):
        is_turned[row] = True
        later[row] = side
    rows = np.flatnonzero(is_turned)
    if not len(rows):
        return at_ends

    normals = unit(reject(forward[rows], ways[pairs[rows, later[rows]]]))
    outward = np.stack([normals, -normals], axis=1)
    points = frames.points[rows, None] - settings.joints.clearance_mm / MM_PER_M / 2 * outward
    turned = [splices[row] for row in rows.tolist()]
    planes = EndPlanes(
        kind="splice",
        tips=tips[rows].ravel(),
        points=points.reshape(-1, 3),
        normals=outward.reshape(-1, 3),
        at=[splice.id for splice in turned for _ in splice.members],
        mates=[(mate,) for splice in turned for mate in reversed(splice.members)],
    )
    turned_ids = set(planes.at)
    kept = [end for end in at_ends if end.cut.kind != "splice" or end.cut.at not in turned_ids]
    return kept + end_cuts(bundle, [planes])


def _closing_faces(
    splices: Sequence[Splice], pairs: IndexArray, is_held: Mask, intrusions: FloatArray
) -> list[tuple[int, int]]:
    """For each ring in which every member must wait for the next: the splice to turn, and for which of its members."""
    rows_by_line = defaultdict(list)
    for row, splice in enumerate(splices):
        rows_by_line[splice.line].append(row)
    closing = []
    for line_rows in rows_by_line.values():
        for ring in _rings(line_rows, pairs):
            for side in (_BEFORE, _AFTER):
                if is_held[ring, side].all():
                    least = intrusions[ring, side].min()
                    cheapest = int(np.argmax(intrusions[ring, side] < least + _SAME_TURN))
                    closing.append((ring[cheapest], side))
    return closing


def _rings(rows: list[int], pairs: IndexArray) -> list[list[int]]:
    """Those of one line's splices that follow each other right round; a layered line has a ring in each layer."""
    ending_in = {int(pairs[row, _BEFORE]): row for row in rows}
    rings = []
    while ending_in:
        first_member, row = ending_in.popitem()
        chain = [row]
        while (member := int(pairs[chain[-1], _AFTER])) in ending_in:
            chain.append(ending_in.pop(member))
        if member == first_member:
            rings.append(sorted(chain))
    return rings
