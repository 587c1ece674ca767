"""Nodes at which no lap can be cut. Lengths are in metres.

A lap slides together along the line in which its members' sides cross. Between upright beams that line is vertical, so
on a steep flank it runs along the members and not through them: they share no height, and a notch has no walls.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...findings import Finding, finding
from ...geometry.vectors import angle_between, dot
from ...units import Mask
from ..sections import BOTTOM_CORNERS, TOP_CORNERS
from ..values import FIRST_WALL, FLOOR, SECOND_WALL, Cut, Member
from .stacks import Stacks
from .values import MemberCut

_LONG_NOTCH = 0.53  # m from its node: the walls of a shorter notch are sure to have been found
_FAR_FLOOR = 2  # depths: a floor that lies further out stands almost upright in the member
_OFF_FACE = 1e-3  # m
_NOTABLE_LEAN = np.radians(31)


def impossible_laps(stacks: Stacks, notches: Sequence[MemberCut]) -> tuple[set[str], list[Finding]]:
    """The ids of the nodes where a notch leaves no timber or has no way out of it, and a finding for each member.

    A member that is not workable has a finding already, and gets none.
    """
    notches = [notch for notch in notches if notch.cut.left is not None]
    if not notches:
        return set(), []
    left = np.array([notch.cut.left for notch in notches])
    depths = stacks.bundle.depths[[notch.member for notch in notches]]
    is_impossible = (left <= 0) | (left > _FAR_FLOOR * depths)
    is_impossible |= _has_no_mouth(stacks.bundle.members, notches)
    node_ids = {notches[index].cut.at for index in np.flatnonzero(is_impossible).tolist()}
    findings = []
    for row, node_id in enumerate(stacks.ids):
        if node_id in node_ids:
            findings += _findings(stacks, row)
    return node_ids, findings


def meets_edges(member: Member, cut: Cut, face: int) -> Mask:
    """Which of the member's four long edges (4,) a wall or an end face truly meets, at the cut's `edge_stations`.

    In a bend, an edge can curve away from a wall that leans far over.
    """
    corners = np.diagonal(member.sections(cut.edge_stations[face])).T
    point, normal = cut.faces[face]
    is_on_face: Mask = np.abs(dot(corners - point, normal)) < _OFF_FACE
    return is_on_face


def _has_no_mouth(members: Sequence[Member], notches: Sequence[MemberCut]) -> Mask:
    """Which notches have a wall that never comes out through the face that they are cut into."""
    edge_stations = np.array([notch.cut.edge_stations for notch in notches])
    stations = np.array([notch.cut.station for notch in notches])
    is_long = np.abs(edge_stations - stations[:, None, None]).max(axis=(1, 2)) > _LONG_NOTCH
    no_mouth = np.zeros(len(notches), dtype=bool)
    for index in np.flatnonzero(is_long).tolist():
        member = members[notches[index].member]
        cut = notches[index].cut
        opens_up = cut.faces[FLOOR].normal @ member.axis.at([cut.station]).normals[0] > 0
        meets = meets_edges(member, cut, FIRST_WALL) & meets_edges(member, cut, SECOND_WALL)
        no_mouth[index] = not meets[TOP_CORNERS if opens_up else BOTTOM_CORNERS].all()
    return no_mouth


def _findings(stacks: Stacks, row: int) -> list[Finding]:
    """A finding for each workable member of one stack."""
    lean = float(angle_between(stacks.axes[row], stacks.normals[row]))
    lead = f"No lap can be cut at {stacks.ids[row]}"
    if lean > _NOTABLE_LEAN:
        message = (
            f"{lead}: the members' sides cross in a line that leans {np.degrees(lean):.0f}° from the roof's normal."
        )
    else:
        message = f"{lead}: its notches would leave no timber, or run along a member."
    members = [stacks.bundle.members[index] for index in stacks.which[row]]
    return [finding("lap-too-thin", member.id, stacks.points[row], message) for member in members if member.workable]
