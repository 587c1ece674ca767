"""The cutting step: each member gets its notches, holes and end cuts, and is checked for what they leave."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...findings import Finding
from ...grid.values import Grid
from ...settings import Settings
from ...units import FloatArray, IndexArray
from ..bundle import MemberBundle
from ..play import play_of
from ..values import Fitting, Member, Splice
from .bolts import bolt_holes
from .checks import check_cuts
from .clashes import block_clashes, clash_findings
from .end_cuts import effective_cuts, end_cuts, timber_extents
from .ends import butt_ends, mitre_ends, plain_ends, splice_ends
from .fittings import laths
from .hubs import steel_nodes
from .impossible_laps import impossible_laps
from .lap_directions import lap_directions
from .laps import lap_cuts
from .layer_seats import layer_seats, with_seats
from .meeting_ends import with_relieved_ends
from .meetings import Meetings
from .near_misses import find_leaning_tips, find_near_misses
from .node_joints import NodeJoints
from .packings import between_flanges
from .shear_blocks import shear_blocks
from .splice_faces import with_turned_splices
from .stacks import Stacks
from .values import EndPlanes, MemberCut

_LEAST_EXTENT = 0.01  # m: a member whose end cuts cross still has a body this long


def cut_members(
    grid: Grid, members: Sequence[Member], splices: Sequence[Splice], meetings: Meetings, settings: Settings
) -> tuple[list[Member], list[Fitting], list[Finding]]:
    """The members with their cuts; the hubs, laths and blocks; and the findings of the cuts and of clashes."""
    bundle = MemberBundle(members)
    joints = NodeJoints(grid, bundle, meetings, settings)
    planes, fittings = _joint_planes(grid, bundle, splices, joints, settings)
    at_ends = _all_end_cuts(grid, bundle, planes, joints, settings)
    all_stacks = [Stacks(grid, bundle, crossings) for crossings in joints.crossings.values()]
    lapped = [] if settings.members.system == "woven" else all_stacks
    directions = lap_directions(bundle, lapped, at_ends, settings)
    at_ends = with_relieved_ends(bundle, at_ends, directions, play_of(settings))
    at_ends = with_turned_splices(bundle, splices, at_ends, directions, settings)
    cuts, findings = _crossing_cuts(grid, bundle, joints, all_stacks, directions, at_ends, settings)
    seats, packings = between_flanges(all_stacks, cuts, settings) if settings.members.system == "woven" else ([], [])
    members, cuts_by_member = _with_cuts(members, cuts + seats + at_ends, joints, directions)

    fittings += laths(members, settings)
    if settings.members.system == "woven":
        members, blocks, block_findings = shear_blocks(grid, members, packings, settings)
        findings += block_findings + block_clashes(bundle, members, blocks + packings)
        fittings += blocks + packings
    for member, member_cuts in zip(members, cuts_by_member):
        findings += check_cuts(member, member_cuts, settings)
    findings += clash_findings(bundle, members, meetings)
    return members, fittings, findings


def _crossing_cuts(
    grid: Grid,
    bundle: MemberBundle,
    joints: NodeJoints,
    all_stacks: list[Stacks],
    directions: FloatArray,
    at_ends: list[MemberCut],
    settings: Settings,
) -> tuple[list[MemberCut], list[Finding]]:
    """The bolt holes and notches where members pass each other, and findings for the nodes where none can be cut.

    Woven flanges lie on one another with no notch.
    """
    cuts = []
    findings = []
    all_uncut: set[str] = set()
    for stacks in all_stacks:
        notches = [] if settings.members.system == "woven" else lap_cuts(stacks, directions, settings)
        uncut_nodes, lap_findings = impossible_laps(stacks, notches)
        holes, bolt_findings = ([], []) if joints.through_layers else bolt_holes(stacks, at_ends, notches, settings)
        all_uncut |= uncut_nodes
        cuts += [cut for cut in holes + notches if cut.cut.at not in uncut_nodes]
        findings += lap_findings
        findings += [finding for finding in bolt_findings if finding.subject not in uncut_nodes]
    seats = []
    for crossings in joints.through_layers.values():
        stacks = Stacks(grid, bundle, crossings)
        holes, bolt_findings = bolt_holes(stacks, at_ends, cuts, settings)
        seats += [seat for seat in layer_seats(stacks, settings.members.layers) if seat.cut.at not in all_uncut]
        cuts += [cut for cut in holes if cut.cut.at not in all_uncut]
        findings += [finding for finding in bolt_findings if finding.subject not in all_uncut]
    cuts = with_seats(bundle, cuts, seats)
    return [cut for cut in cuts if bundle.members[cut.member].workable], findings


def _joint_planes(
    grid: Grid, bundle: MemberBundle, splices: Sequence[Splice], joints: NodeJoints, settings: Settings
) -> tuple[list[EndPlanes], list[Fitting]]:
    """The planes of the ends at splices, nodes and creases; and the hubs. One that is not workable has only splices."""
    at_nodes = joints.end_planes()
    hubs: list[Fitting] = []
    if joints.hubs:
        hub_planes, hubs = steel_nodes(grid, bundle, joints.hubs, settings)
        at_nodes.append(hub_planes)
    workable = np.repeat([member.workable for member in bundle.members], 2)  # by tip
    at_nodes = [planes.only(workable[planes.tips]) for planes in at_nodes]
    return [splice_ends(bundle, splices, settings), *at_nodes], hubs


def _all_end_cuts(
    grid: Grid, bundle: MemberBundle, joint_planes: list[EndPlanes], joints: NodeJoints, settings: Settings
) -> list[MemberCut]:
    """The cuts of the joints' planes, of the ends that those leave over, and of ends that run into other members."""
    members = bundle.members
    tips = np.arange(2 * len(members))
    end_kinds = np.array([member.ends for member in members]).ravel()
    at_edge = end_kinds == "edge"
    has_joint = np.isin(tips, np.concatenate([planes.tips for planes in joint_planes]))
    # A mitre at the edge leaves a point that the edge's own cut takes off.
    full_faced = [planes.tips for planes in joint_planes if planes.kind != "mitre"]
    has_full_face = np.isin(tips, np.concatenate(full_faced))
    is_plain = ~has_joint | (at_edge & ~has_full_face)
    plain_planes = plain_ends(grid, bundle, tips[is_plain], has_joint[is_plain], settings)
    cuts = end_cuts(bundle, joint_planes + plain_planes)

    workable = np.repeat([member.workable for member in members], 2)
    is_free = workable & (end_kinds != "splice") & (at_edge | ~has_joint)
    if is_free.any() and settings.members.system != "woven":
        cuts += _near_miss_cuts(bundle, cuts, tips[is_free], joints, settings)
    at_crease = workable & (end_kinds == "crease") & ~is_free
    if at_crease.any() and settings.members.system != "woven":
        # A mitre just beside a node leans, over its depth, into the member that crosses there.
        butts = find_leaning_tips(bundle, timber_extents(len(members), cuts), tips[at_crease], joints.joined)
        cuts += end_cuts(bundle, [butt_ends(bundle, butts, settings)]) if len(butts.tips) else []
    return effective_cuts(cuts)


def _near_miss_cuts(
    bundle: MemberBundle, cuts: list[MemberCut], free_tips: IndexArray, joints: NodeJoints, settings: Settings
) -> list[MemberCut]:
    """Mitres and butts for the free tips that, with the end cuts so far, would run into another member."""
    extents = timber_extents(len(bundle.members), cuts)
    pairs, butts = find_near_misses(bundle, extents, free_tips, joints.joined)
    planes = []
    if len(pairs):
        planes.append(mitre_ends(bundle, pairs, [""] * len(pairs), settings))
    if len(butts.tips):
        planes.append(butt_ends(bundle, butts, settings))
    return end_cuts(bundle, planes)


def _with_cuts(
    members: Sequence[Member], cuts: list[MemberCut], joints: NodeJoints, directions: FloatArray
) -> tuple[list[Member], list[list[MemberCut]]]:
    """The members with their cuts, in the order of their stations; and the same cuts with their gaps."""
    cuts_by_member: list[list[MemberCut]] = [[] for _ in members]
    for member_cut in sorted(cuts, key=lambda member_cut: member_cut.cut.station):
        cuts_by_member[member_cut.member].append(member_cut)
    extents = timber_extents(len(members), cuts).tolist()
    abutments = joints.abutments()
    has_direction = directions.any(axis=1).tolist()
    finished = []
    for index, member in enumerate(members):
        start, end = extents[index]
        member = replace(
            member,
            cuts=tuple(member_cut.cut for member_cut in cuts_by_member[index]),
            reach=(start, max(end, start + _LEAST_EXTENT)),
            abutments=abutments[index],
            lifts_along=directions[index] if has_direction[index] else None,
        )
        finished.append(member)
    return finished, cuts_by_member
