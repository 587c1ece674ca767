"""The connections of an analysed frame, each with its type and its governing check, and their findings."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ...findings import Finding, finding
from ...joints.values import FailureMode, Joint
from ...members.cuts.room import room_at
from ...members.values import ROOM_MARGIN
from ...units import AXIAL, KN, MM_PER_M, FloatArray
from ..model.element_ends import ElementEnd
from ..model.idealisation import Idealisation
from ..model.node_joints import is_as_cut
from ..response import Forces
from ..results import Check, Connection, Connections
from .checks import Checker, Worst
from .connections import caution_findings, type_labels
from .lap_types import LAP_CURES, lap_screws
from .verdicts import overload

_LEAST_END_GRAIN_UTILISATION = 0.01  # a smaller pull is not worth a finding
_LAYER_CURE = " Raise beam.width_mm, or try the other joints.layer_joint."


class _Types(NamedTuple):
    """The joints that need steel or cuts of their own, and the members' ends that get them."""

    labels: dict[Joint, str]
    ends: dict[tuple[str, int], str]  # as in `Connections`
    undrawn: list[str]
    findings: list[Finding]  # of the undrawn


def analysed_connections(checker: Checker, forces: Forces) -> Connections:
    """Check every connection for these forces. Each is governed by the worst of the members' ends in it."""
    idealisation = checker.idealisation
    # The hinge that stands for an edge joint with no layout has nothing to check, and counts as no joint.
    joints = [joint if joint and joint.modes else None for joint in checker.joints]
    types = _types(idealisation, joints, is_as_cut(checker.settings.joints.node, idealisation.framing.system))
    worst = checker.worst_in_joints(forces)
    joint_forces = checker.joint_forces(forces.values)

    connections = []
    governing_joints = []
    for numbers in _ends_by_connection(idealisation, joints):
        governing = max(numbers, key=lambda number: worst.utilisations[number])
        joint = joints[governing]
        end = idealisation.jointed_ends[governing]
        point = idealisation.surface[idealisation.node_at(end)]
        label = ""
        check = None
        if joint is not None:
            label = types.labels.get(joint, joint.kind)
            check = _joint_check(joint, governing, worst, forces, joint_forces, point)
        members = _member_ids(idealisation, numbers)
        connections.append(Connection(end.at, _kind(end), label, members, point, check))
        governing_joints.append(joint)

    screw_types, screws = lap_screws(idealisation, joints)
    return Connections(
        connections=tuple(connections),
        types={label: joint for joint, label in types.labels.items()} | screw_types,
        ends=types.ends,
        undrawn=tuple(types.undrawn),
        steel=sum(joint.parts.steel for joint in joints if joint),
        findings=(
            *_failures(connections),
            *types.findings,
            *_pulled_contacts(checker, forces, joint_forces),
            *caution_findings(connections, governing_joints),
        ),
        lap_screws=screws,
    )


def _kind(end: ElementEnd) -> str:
    """The kind of connection that a jointed end is part of."""
    return end.role if end.role in ("splice", "edge", "layer") else "node"


def _types(idealisation: Idealisation, joints: Sequence[Joint | None], as_cut: bool) -> _Types:
    """`as_cut` says whether the members are cut for the node joint that is analysed."""
    uses = []
    for end, joint in zip(idealisation.jointed_ends, joints):
        if joint is None or end.member_end is None or joint.kind == "half-lap":
            continue
        # A joint that only stands in for the one that is cut gets no cuts of its own.
        if as_cut or _kind(end) != "node":
            uses.append((end, joint))

    labels = type_labels((_kind(end), joint) for end, joint in uses)
    types = _Types(labels, ends={}, undrawn=[], findings=[])
    for end, joint in uses:
        label = labels[joint]
        crowded = _crowding(idealisation, end, joint, label)
        if crowded is None:
            types.ends[idealisation.member_end_at(end)] = label
        else:
            types.undrawn.append(label)
            types.findings.append(crowded)
    return types


def _crowding(idealisation: Idealisation, end: ElementEnd, joint: Joint, label: str) -> Finding | None:
    """An error if the joint's parts would run into the member's next cut. A splice is laid out within its room."""
    if end.role == "splice":
        return None
    member = idealisation.framing.members[end.member]
    needed = joint.parts.length_in_member
    room = room_at(member, end.member_end or 0)
    if needed > room + ROOM_MARGIN:
        message = f"{label} needs {{value}} of {member.id}, which has {{limit}} before its next cut."
        return finding(
            "joint-not-placed", end.at, idealisation.tip_at(end), message, needed * MM_PER_M, room * MM_PER_M, "mm"
        )
    return None


def _ends_by_connection(idealisation: Idealisation, joints: Sequence[Joint | None]) -> list[list[int]]:
    """The numbers of each connection's jointed ends, in order of kind and id. A member that passes whole is in none."""
    groups = defaultdict(list)
    for number, (end, joint) in enumerate(zip(idealisation.jointed_ends, joints)):
        kind = _kind(end)
        if joint is not None or kind != "node":
            groups[kind, end.at].append(number)
    return [groups[key] for key in sorted(groups)]


def _member_ids(idealisation: Idealisation, numbers: list[int]) -> tuple[str, ...]:
    """Of the members at these jointed ends, each once."""
    members = idealisation.framing.members
    ends = [idealisation.jointed_ends[number] for number in numbers]
    # The joint under a layer goes by that member's id.
    ids = [members[end.member].id for end in ends] + [end.at for end in ends if end.role == "layer"]
    return tuple(dict.fromkeys(ids))


def _joint_check(
    joint: Joint, number: int, worst: Worst, forces: Forces, joint_forces: FloatArray, point: FloatArray
) -> Check:
    """The check that governs the jointed end with this number."""
    row = worst.rows[number]
    mode = joint.modes[int(worst.modes[number])]
    return Check(
        utilisation=float(worst.utilisations[number]),
        name=mode.name,
        clause=mode.clause,
        combination=forces.combinations[row].name,
        point=point,
        forces=joint_forces[row, number].copy(),
    )


def _failures(connections: Sequence[Connection]) -> list[Finding]:
    findings = []
    for connection in connections:
        if connection.check is None:
            message = "No layout of plates and fasteners fits this end."
            findings.append(finding("connection-no-layout", connection.id, connection.point, message))
        elif connection.check.utilisation > 1:
            found = overload("connection-overloaded", connection.id, connection.check)
            cure = _LAYER_CURE if connection.kind == "layer" else LAP_CURES.get(connection.check.name, "")
            findings.append(replace(found, message=found.message + cure))
    return findings


def _pulled_contacts(checker: Checker, forces: Forces, joint_forces: FloatArray) -> list[Finding]:
    """A finding for each connection where a joint that is made for compression is pulled."""
    idealisation = checker.idealisation
    k_mod = forces.k_mod[:, None]
    by_connection = {}
    for joint, numbers in checker.by_joint():
        for index, mode in enumerate(joint.modes):
            if not (mode.opens_contact or mode.in_end_grain):
                continue
            utilisations = joint.utilisations(joint_forces[:, numbers], k_mod, False)[..., index]
            rows = utilisations.argmax(axis=0).tolist()
            greatest = utilisations.max(axis=0).tolist()
            for number, row, utilisation in zip(numbers.tolist(), rows, greatest):
                end = idealisation.jointed_ends[number]
                pull = joint_forces[row, number, AXIAL]
                found = _pulled(idealisation, end, mode, utilisation, pull, forces.combinations[row].name)
                if found is not None:
                    by_connection[end.at] = found
    return list(by_connection.values())


def _pulled(
    idealisation: Idealisation, end: ElementEnd, mode: FailureMode, utilisation: float, pull: float, combination: str
) -> Finding | None:
    pull_kn = pull / KN
    point = idealisation.tip_at(end)
    message = f"{idealisation.framing.members[end.member].id} pulls on it by {{value}} under {combination}"
    if mode.opens_contact and utilisation > 1:
        holds_kn = pull_kn / utilisation
        return finding("contact-opens", end.at, point, message + "; it holds {limit}.", pull_kn, holds_kn, "kN")
    if mode.in_end_grain and utilisation > _LEAST_END_GRAIN_UTILISATION and pull_kn > 0:
        return finding("end-grain-screws", end.at, point, message + ".", pull_kn, None, "kN")
    return None
