"""Which joint goes at each jointed end: the one that the settings ask for, or the usual one for its role."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cache
from typing import Callable

import numpy as np

from ...joints.butts import Butt
from ...joints.nodes import PINNED_JOINTS, butt_joint, butt_layout, hub_joints, node_joint, unplaced_joint
from ...joints.registry import NODE_JOINTS
from ...joints.types.half_lap import lap_joint
from ...joints.types.layer_joint import Tie, layer_joint
from ...joints.types.woven import BlockFit, Stacking, shear_block, woven_bolt
from ...joints.values import Joint, Springs
from ...settings import Settings
from ...units import MM_PER_M
from .element_ends import ElementEnd

_USUAL_JOINTS = {"lap": "half-lap", "butt": "reinforced", "hub": "slotted-plate"}
_BUTT_ONLY = frozenset({"butt"})
# The roles that each system's members are cut for. Any other system has butts.
_SYSTEM_ROLES: dict[str, frozenset[str]] = {
    "overlapping": frozenset({"lap"}),
    "progressive": frozenset({"lap", "butt"}),
    "segmented": frozenset({"hub"}),
    "woven": frozenset(),
}


def is_as_cut(kind: str | None, system: str) -> bool:
    """Whether the members of this system are cut for this kind of node joint, which is a value of joints.node."""
    if kind is None or kind == "rigid":
        return True
    return bool(NODE_JOINTS[kind].roles & _roles_cut_for(system))


def node_joints(ends: Sequence[ElementEnd], kind: str | None, system: str, settings: Settings) -> list[Joint | None]:
    """The joint at each end, for `kind`, which is a value of joints.node. Equal joints are one object.

    None is a member that passes whole, or a splice or an edge joint, which are sized later. A kind that the members
    are not cut for stands in for the system's own, so that they can be compared.
    """
    made: dict[tuple[object, ...], Joint] = {}

    def cached(make: Callable[..., Joint], *arguments: object) -> Joint:
        """`make(*arguments, settings)`, computed once."""
        key = (make, *arguments)
        if key not in made:
            joint = make(*arguments, settings)
            made[key] = made_rigid(joint) if kind == "rigid" else joint
        return made[key]

    @cache
    def layout_of(end_kind: str, butt: Butt | None) -> Hashable | None:
        return None if butt is None else butt_layout(end_kind, butt, settings)[0]

    @cache
    def between_layers(tie: Tie) -> Joint:
        return layer_joint(tie, settings)

    kinds = kind_by_role(kind, system)
    block_length = settings.joints.shear_block_length_mm / MM_PER_M
    at_hubs = _joints_at_hubs(ends, kinds["hub"], kind == "rigid", settings)
    joints: list[Joint | None] = []
    for end in ends:
        end_kind = kinds.get(end.role)
        if end.tie is not None:
            joint = between_layers(end.tie)
        elif end.role == "bolt":
            joint = cached(_woven_bolt, end.width, end.depth, end.hole, end.stacking)
        elif end.role == "block":
            joint = cached(_shear_block, end.width, end.depth, block_length, end.block)
        elif end_kind is None or _passes_whole(end, end_kind):
            joint = None
        elif end.hub in at_hubs:
            joint = at_hubs[end.hub]
        elif end.lap is not None and end_kind == "half-lap":
            joint = cached(lap_joint, end.lap)
        elif end.role == "butt" and end_kind in PINNED_JOINTS:
            layout = layout_of(end_kind, end.butt)
            if layout is None:
                joint = cached(unplaced_joint, end_kind, end.width, end.depth, end.other_width)
            else:
                joint = cached(butt_joint, end_kind, layout)
        else:
            joint = cached(node_joint, end_kind, end.width, end.depth, end.other_width or end.width)
        joints.append(joint)
    return joints


def made_rigid(joint: Joint) -> Joint:
    """The joint with rigid springs. It is still checked for what its parts can carry."""
    rigid = np.full(6, np.inf)
    return replace(joint, springs=Springs(rigid, rigid, rigid))


def _woven_bolt(width: float, depth: float, hole: float, stacking: Stacking | None, settings: Settings) -> Joint:
    return woven_bolt(width, depth, settings, hole, stacking)


def _shear_block(width: float, depth: float, length: float, fit: BlockFit | None, settings: Settings) -> Joint:
    return shear_block(width, depth, length, settings, fit)


def _joints_at_hubs(ends: Sequence[ElementEnd], kind: str, is_rigid: bool, settings: Settings) -> dict[object, Joint]:
    """By each end's `hub`. There are none of a kind that only stands in for a hub's joint."""
    if "hub" not in NODE_JOINTS[kind].roles:
        return {}
    measured = [end.hub for end in ends if end.hub is not None]
    joints = hub_joints(kind, measured, settings)
    final = {joint: made_rigid(joint) if is_rigid else joint for joint in joints}
    return {hub: final[joint] for hub, joint in zip(measured, joints)}


def _roles_cut_for(system: str) -> frozenset[str]:
    return _SYSTEM_ROLES.get(system, _BUTT_ONLY)


def kind_by_role(kind: str | None, system: str) -> dict[str, str]:
    """The kind of joint for each role that an end can have at a node."""
    if kind is None or kind == "rigid":
        return _USUAL_JOINTS
    roles = NODE_JOINTS[kind].roles
    if not is_as_cut(kind, system):
        roles |= _roles_cut_for(system)
    return _USUAL_JOINTS | dict.fromkeys(roles, kind)


def _passes_whole(end: ElementEnd, kind: str) -> bool:
    """Where a joint that can only be a butt stands in for a lap or a hub, the leading member runs through."""
    return end.role != "butt" and end.leads and NODE_JOINTS[kind].roles == _BUTT_ONLY
