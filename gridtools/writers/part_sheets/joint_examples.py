"""One real connection to stand for each type of joint."""

from __future__ import annotations

import math
from typing import NamedTuple

from ...gridshell import Gridshell
from ...members.values import Fitting, Member
from ...parts.bills import label_order
from ...parts.values import Fastener, SteelPart
from ...settings import Settings

_PATTERN_LENGTH = 50  # diameters


class JointExample(NamedTuple):
    """All that one connection is made of."""

    id: str
    labels: dict[
        str, list[str]
    ]  # of its type, its ends' and its lap screws'; each with the members that are cut for it
    members: list[Member]
    fittings: list[tuple[Fitting, Member]]  # of timber, each with the member that holds it
    steel: list[SteelPart]
    hosts: list[SteelPart]  # the lengths of tube that its steel is welded to
    fasteners: list[Fastener]


def joint_examples(shell: Gridshell) -> dict[str, JointExample]:
    """By the label that each is the first to show, with a member that has that label first.

    Sound connections are preferred, then those with every kind of part, then those with few members.
    """

    def rank(joint: JointExample) -> tuple[bool, int, int]:
        kinds = {part.kind for part in joint.steel} | {fastener.kind for fastener in joint.fasteners}
        return any(member.id in shell.withheld for member in joint.members), -len(kinds), len(joint.members)

    examples = {}
    shown: set[str] = set()
    for joint in sorted(_joints(shell), key=rank):
        new = [label for label in joint.labels if label not in shown]
        if new and joint.members:
            typed = [member for member in joint.members if member.id in joint.labels[new[0]]]
            examples[new[0]] = joint._replace(members=list(dict.fromkeys(typed + joint.members)))
            shown.update(new)
    return {label: examples[label] for label in sorted(examples, key=label_order)}


def _joints(shell: Gridshell) -> list[JointExample]:
    """Every connection that has a part."""
    framing = shell.framing
    parts = shell.parts
    names = dict.fromkeys(part.connection for group in (parts.steel, parts.fasteners) for part in group)
    joints = {name: JointExample(name, {}, [], [], [], [], []) for name in names}
    tubes = {part.id: part for part in parts.steel if part.kind == "tube"}
    for part in parts.steel:
        joints[part.connection].steel.append(part)
    for fastener in parts.fasteners:
        joints[fastener.connection].fasteners.append(fastener)
    for fitting in framing.fittings:
        name = fitting.id if fitting.id in joints else fitting.at
        if fitting.is_timber and name in joints:
            joints[name].fittings.append((fitting, framing.by_id[fitting.members[0]]))

    for name in joints.keys() & framing.by_id.keys():
        joints[name].fasteners[:] = _first_screws(joints[name].fasteners)

    connections = {connection.id: connection for connection in shell.connections.connections}
    for name, joint in joints.items():
        connection = connections.get(name)
        groups = joint.steel, joint.fasteners, [connection] if connection else []
        joined = dict.fromkeys(member for group in groups for part in group for member in part.members)
        joint.members.extend(framing.by_id[member] for member in joined if member in framing.by_id)
        hosts = dict.fromkeys(host for part in joint.steel for host in part.welded_to)
        joint.hosts.extend(tubes[host] for host in hosts if host in tubes)
        joint.labels[connection.type if connection and connection.type else _plain_label(joint, shell.settings)] = []
    for member in framing.members:
        for group in (member.housings, member.screws):
            for typed in group:
                if typed.at in joints and typed.label:
                    joints[typed.at].labels.setdefault(typed.label, []).append(member.id)
    return list(joints.values())


def _first_screws(screws: list[Fastener]) -> list[Fastener]:
    """Of those that run all along a layer, the few rows that show their pattern."""
    if not screws:
        return []
    first = screws[0]
    near = [screw for screw in screws if math.dist(screw.start, first.start) < _PATTERN_LENGTH * first.diameter]
    return [screw for screw in near if screw.members == first.members]


def _plain_label(joint: JointExample, settings: Settings) -> str:
    """For a joint that the analysis has not typed."""
    if any(member.id == joint.id for member in joint.members):
        return f"layers-{settings.joints.layer_joint}"
    if joint.steel:
        return joint.steel[0].kind
    if any(fitting.id == joint.id for fitting, _ in joint.fittings):
        return "shear-block"
    return "woven-node" if settings.members.system == "woven" else "lap"
