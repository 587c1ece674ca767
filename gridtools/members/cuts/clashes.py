"""Members that share space where no joint is cut for it. Lengths are in metres."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from ...findings import Finding, finding
from ...geometry.indexing import pairs_within
from ...geometry.vectors import cross, norm
from ...units import FloatArray, IndexArray, Mask
from ..bundle import MemberBundle
from ..values import END, START, Fitting, Member, indices_by_id
from .boxes import HALF_STRAIGHT, Boxes, box_axes, greatest_diagonal, overlap
from .meetings import Meetings

_SAMPLE_STEP = HALF_STRAIGHT  # m: also the length of the box round each sample
_UNDERSIZE = 0.006  # m off a box's width and depth, so that a bend raises no false alarm


def clash_findings(bundle: MemberBundle, members: Sequence[Member], meetings: Meetings) -> list[Finding]:
    """A finding for each two members that run into each other and have no joint. `members` have their cuts."""
    which, stations = bundle.axes.spread(_SAMPLE_STEP)
    points = bundle.middles(which, stations).points
    radius = greatest_diagonal(bundle) + _SAMPLE_STEP / 2
    pairs = cKDTree(points, balanced_tree=False).query_pairs(radius, output_type="ndarray")
    pairs = pairs[which[pairs[:, 0]] != which[pairs[:, 1]]]
    joined = _pair_keys(_joined_pairs(members, meetings), len(members))
    pairs = pairs[~np.isin(_pair_keys(which[pairs], len(members)), joined)]
    pairs = pairs[_share_space(bundle, _full_section_extents(members), which[pairs], stations[pairs])]

    # Two members are reported once, however many of their samples clash.
    _, first_rows = np.unique(_pair_keys(which[pairs], len(members)), return_index=True)
    findings = []
    for first, second in pairs[first_rows]:
        message = f"It runs into {members[which[second]].id}, and no joint is cut for that."
        point = (points[first] + points[second]) / 2
        findings.append(finding("members-collide", members[which[first]].id, point, message))
    return findings


def block_clashes(bundle: MemberBundle, members: Sequence[Member], blocks: Sequence[Fitting]) -> list[Finding]:
    """A finding for each block between woven flanges that runs into another line's flange, or another node's block."""
    if not blocks:
        return []
    along, up = np.array([block.axes for block in blocks]).swapaxes(0, 1)
    sizes = np.array([block.size for block in blocks])
    centres = np.array([block.base for block in blocks]) + sizes[:, 2:] / 2 * up
    own = Boxes(centres, np.stack([along, cross(up, along), up], axis=1), (sizes - _UNDERSIZE) / 2)
    which, stations = bundle.axes.spread(_SAMPLE_STEP)
    flanges = _boxes_within(bundle, _full_section_extents(members), which, stations)
    others = Boxes._make(map(np.concatenate, zip(flanges, own)))
    names = [members[index].id for index in which.tolist()] + [block.id for block in blocks]

    radius = float(norm(own.half_sizes).max() + norm(others.half_sizes.clip(0)).max())
    rows, other_rows = pairs_within(cKDTree(others.centres), centres, radius)
    first = Boxes._make(column[rows] for column in own)
    second = Boxes._make(column[other_rows] for column in others)
    clashes = overlap(first, second) & (second.half_sizes > 0).all(axis=1)

    line_of = {member.id: member.line for member in members}
    findings = {}
    for row, other in zip(rows[clashes].tolist(), other_rows[clashes].tolist()):
        block = blocks[row]
        if names[other] != block.id and line_of.get(names[other]) not in map(line_of.get, block.members):
            message = f"The block {block.id} on it runs into {names[other]}."
            findings[block.id] = finding("members-collide", block.members[0], centres[row], message)
    return list(findings.values())


def _pair_keys(pairs: IndexArray, member_count: int) -> IndexArray:
    """One number for each ordered pair (n, 2) of members."""
    return pairs[:, 0] * member_count + pairs[:, 1]


def _joined_pairs(members: Sequence[Member], meetings: Meetings) -> IndexArray:
    """The pairs (n, 2) of members that meet at a node or are cut for each other, both ways round."""
    firsts = []
    seconds = []
    for incidences in meetings.values():
        at_node = [incidence.member for incidence in incidences]
        for member_index in at_node:
            firsts += [member_index] * len(at_node)
            seconds += at_node
    index_of = indices_by_id(members)
    for member_index, member in enumerate(members):
        for cut in member.cuts:
            is_at_node = cut.at and cut.kind != "splice"
            if not is_at_node:
                firsts += [member_index] * len(cut.mates)
                seconds += [index_of[mate] for mate in cut.mates]
    return np.array([firsts + seconds, seconds + firsts], dtype=int).T


def _full_section_extents(members: Sequence[Member]) -> FloatArray:
    """The stations (member, 2) between which the end cuts leave the whole section.

    A member that is shown uncut has no such stretch, as it has a finding already.
    """
    extents = np.empty((len(members), 2))
    for index, member in enumerate(members):
        start = -np.inf
        end = np.inf
        for cut in member.cuts:
            if cut.end == START:
                start = max(start, float(cut.edge_stations.max()))
            elif cut.end == END:
                end = min(end, float(cut.edge_stations.min()))
        extents[index, START] = start
        extents[index, END] = end if member.workable else start
    return extents


def _share_space(bundle: MemberBundle, extents: FloatArray, which: IndexArray, stations: FloatArray) -> Mask:
    """Whether two members overlap about these stations. `which` and `stations` are (n, 2)."""
    first = _boxes_within(bundle, extents, which[:, 0], stations[:, 0])
    second = _boxes_within(bundle, extents, which[:, 1], stations[:, 1])
    both_solid = np.all((first.half_sizes > 0) & (second.half_sizes > 0), axis=1)
    return both_solid & overlap(first, second)


def _boxes_within(bundle: MemberBundle, extents: FloatArray, which: IndexArray, stations: FloatArray) -> Boxes:
    """A box inside the timber about each station. One of its sizes is not positive where there is no full section."""
    starts = np.maximum(stations - _SAMPLE_STEP / 2, extents[which, START])
    ends = np.minimum(stations + _SAMPLE_STEP / 2, extents[which, END])
    frames = bundle.middles(which, (starts + ends) / 2)
    widths, depths, _ = np.minimum(bundle.sizes(which, starts), bundle.sizes(which, ends))
    # A bevel must raise no false alarm either.
    depths = depths - np.abs(bundle.bevels(which, stations)) * widths
    sizes = np.stack([ends - starts, widths - _UNDERSIZE, depths - _UNDERSIZE], axis=1)
    return Boxes(frames.points, box_axes(frames), sizes / 2)
