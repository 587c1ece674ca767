"""The faces at which members touch, and the way that each face lets a member come off."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...geometry.indexing import expand
from ...geometry.vectors import UP, unit
from ...units import FloatArray, IndexArray, Mask
from ..values import FLOOR, Cut, Framing, indices_by_id
from .beds import layer_beds


class Contacts(NamedTuple):
    """Pairs of faces that touch, with a row for each member that a pair holds.

    To come away from `other`, `member` must move along `away`, or against it by `slack` at most.
    """

    member: IndexArray
    other: IndexArray
    away: FloatArray  # (n, 3), unit vectors
    slack: FloatArray  # rad
    joint: list[str]  # the id of the node or splice, if any
    stacked: Mask  # one lies on the other, so their order is not a choice
    is_others_face: Mask  # the face is that of a cut in `other`


class _Faces(NamedTuple):
    """The faces of the members' cuts, once for each mate that they meet."""

    # The member, the mate, the slack, whether one lies on the other, and whether the face holds the mate too.
    rows: list[tuple[int, int, float, bool, bool]]
    normals: list[FloatArray]  # out of the member
    joints: list[str]


def find_contacts(framing: Framing, play: float) -> Contacts:
    """All contacts between the members. `play` is how far, in metres, a member can shift at each face."""
    faces = _cut_faces(framing, play)
    owners, mates, slacks, stacked, holds_mate = np.reshape(faces.rows, (-1, 5)).T
    # A face that holds the mate too gets a second row, as the mate sees it.
    face, is_mates_row = expand(1 + holds_mate.astype(int))
    members = np.where(is_mates_row, mates[face], owners[face])
    others = np.where(is_mates_row, owners[face], mates[face])
    normals = np.concatenate([np.zeros(0), *faces.normals]).reshape(-1, 3)
    signs = 2 * is_mates_row - 1
    return Contacts(
        member=members.astype(int),
        other=others.astype(int),
        away=normals[face] * signs[:, None],
        slack=slacks[face],
        joint=[faces.joints[index] for index in face.tolist()],
        stacked=stacked[face] > 0,
        is_others_face=is_mates_row > 0,
    )


def _cut_faces(framing: Framing, play: float) -> _Faces:
    members = framing.members
    index_of = indices_by_id(members)
    # Woven flanges have no notch: their bolt hole is all that shows where one lies on another.
    passed_over = ("lath-seat", "seat") if framing.system == "woven" else ("lath-seat", "seat", "hole")
    rows: list[tuple[int, int, float, bool, bool]] = []
    normals = []
    joints: list[str] = []
    for index, member in enumerate(members):
        for cut in member.cuts:
            if cut.kind in passed_over:
                continue
            slack = _slack(cut, member.section_at(cut.station)[1], play)
            # A hub comes with the first of its members, whose own face is then no obstacle. At a mitre each has a face.
            holds_mate = cut.kind not in ("steel-node", "mitre")
            for mate in map(index_of.__getitem__, cut.mates):
                if cut.kind == "hole" and members[mate].layer != member.layer:
                    rows.append((index, mate, 0.0, True, False))
                    normals.append(_along_bolt(cut, upward=member.layer < members[mate].layer))
                for place, face in enumerate(cut.faces):
                    is_floor = place == FLOOR and cut.kind != "cheek"
                    rows.append((index, mate, 0.0 if is_floor else slack, is_floor, holds_mate))
                    normals.append(face.normal)
            joints += [cut.at] * (len(rows) - len(joints))
    for bed in layer_beds(framing):
        rows.append((bed.lower, bed.upper, 0.0, True, True))
        normals.append(bed.normal)
        joints.append(bed.at)
    return _Faces(rows, normals, joints)


def _slack(cut: Cut, depth: float, play: float) -> float:
    """The angle by which a member may slide askew to a wall or an end face. A lap's walls are half as deep."""
    slack = play / depth
    return 2 * slack if cut.kind in ("lap", "cheek") else slack


def _along_bolt(hole: Cut, upward: bool) -> FloatArray:
    up = UP if hole.axis is None else unit(hole.axis[1] - hole.axis[0])
    return up if upward else -up
