"""Whether a member's cuts leave enough timber, and keep out of each other's way."""

from __future__ import annotations

from collections.abc import Sequence
from operator import sub

import numpy as np

from ...findings import Finding, finding
from ...settings import Settings
from ...units import MM_PER_M, FloatArray
from ..sections import BOTTOM_CORNERS, TOP_CORNERS
from ..values import END, FIRST_WALL, FLOOR, SECOND_WALL, Cut, Member
from .impossible_laps import meets_edges
from .values import MemberCut

_LEAST_BETWEEN = 0.02  # m of timber between two cuts
_LEAST_LENGTH = 0.05  # m between a member's end cuts
_LEAST_SHORT_GRAIN = 0.05  # m between a lap and a free end
_LEAST_BESIDE_HOLE = 0.01  # m
_GREATEST_GAP = 0.001  # m between a cut and its mate, beyond the clearance
_NEIGHBOURS = 3  # how many of the cuts after it each one is held against
_ROUNDING = 1e-9  # m


def check_cuts(member: Member, cuts: Sequence[MemberCut], settings: Settings) -> list[Finding]:
    """The findings of a member that has its cuts. `cuts` are the same ones, with their gaps."""
    return [
        *_thin_laps(member, settings),
        *_wide_wedges(member, settings),
        *_colliding_cuts(member),
        *_too_short(member),
        *_large_holes(member),
        *_laps_at_ends(member),
        *_open_joints(member, cuts),
    ]


def _thin_laps(member: Member, settings: Settings) -> list[Finding]:
    too_thin = {}  # by node, which is reported once
    for cut in member.cuts:
        if cut.left is None:
            continue
        _, depth = member.section_at(cut.station)
        least = settings.joints.min_lap_share * depth
        if cut.left < least - _ROUNDING:
            too_thin[cut.at] = (cut, cut.left, least)
    findings = []
    for cut, depth_left, least in too_thin.values():
        message = f"The lap at {cut.at} leaves {{value}} of its depth; the least is {{limit}}."
        findings.append(finding_in_mm("lap-too-thin", member, _point_at(member, cut), message, depth_left, least))
    return findings


def _wide_wedges(member: Member, settings: Settings) -> list[Finding]:
    """A finding for the cheek that goes furthest past the limit."""
    cheeks = [cut for cut in member.cuts if cut.kind == "cheek"]
    if not cheeks:
        return []
    limits = settings.joints.max_wedge_share * member.sizes(np.array([cut.station for cut in cheeks])).width
    wedges = np.array([max(cut.wedges) for cut in cheeks])
    worst = int((wedges / limits).argmax())
    if wedges[worst] <= limits[worst] + _GREATEST_GAP:
        return []
    cheek = cheeks[worst]
    message = f"At {cheek.at}, {cheek.mates[0]} takes a wedge of {{value}} from its neck; the limit is {{limit}}."
    return [finding_in_mm("wedge-too-wide", member, _point_at(member, cheek), message, wedges[worst], limits[worst])]


def _colliding_cuts(member: Member) -> list[Finding]:
    # A notch may run out through an end at the edge, which carries nothing; not through one that is joined.
    cuts = [cut for cut in member.cuts if _is_deep_notch(cut) or _is_joined_end(cut)]
    near_faces = [cut.edge_stations[0].tolist() for cut in cuts]
    far_faces = [cut.edge_stations[-1].tolist() for cut in cuts]
    findings = []
    reported = set()
    for index, first in enumerate(cuts):
        following = slice(index + 1, index + 1 + _NEIGHBOURS)
        for second, near_face in zip(cuts[following], near_faces[following]):
            both_ends = first.end is not None and second.end is not None
            if first.at == second.at or both_ends or (first.at, second.at) in reported:
                continue
            between = min(map(sub, near_face, far_faces[index]))
            if between < 0:
                between = _between_on_cut_edges(member, first, second)
            if between < _LEAST_BETWEEN:
                reported.add((first.at, second.at))
                findings.append(_collision_finding(member, first, second, between))
    return findings


def _between_on_cut_edges(member: Member, first: Cut, second: Cut) -> float:
    """The least timber between two cuts, in metres, along the long edges that no notch's wall misses."""
    between = second.edge_stations[0] - first.edge_stations[-1]
    if first.left is not None:
        between[~meets_edges(member, first, SECOND_WALL)] = np.inf
    if second.left is not None:
        between[~meets_edges(member, second, FIRST_WALL)] = np.inf
    return float(between.min())


def _collision_finding(member: Member, first: Cut, second: Cut, between: float) -> Finding:
    """For two cuts with `between` metres of timber between them, or with that much overlap if it is negative."""
    point = _point_at(member, first)
    lead = f"The cuts at {first.at} and {second.at}"
    if between < 0:
        message = f"{lead} overlap by {{value}}; they need {_LEAST_BETWEEN * MM_PER_M:g} mm of timber between them."
        return finding("cuts-collide", member.id, point, message, -between * MM_PER_M, None, "mm")
    message = f"{lead} leave {{value}} between them; the least is {{limit}}."
    return finding_in_mm("cuts-collide", member, point, message, between, _LEAST_BETWEEN)


def _is_deep_notch(cut: Cut) -> bool:
    return cut.left is not None and cut.kind != "seat"


def _is_joined_end(cut: Cut) -> bool:
    return cut.kind in ("splice", "steel-node") or (cut.kind == "butt" and bool(cut.at))


def _too_short(member: Member) -> list[Finding]:
    if member.cut_length == 0:
        return [finding("cuts-collide", member.id, member.middle, "Its end cuts cross, and leave none of its length.")]
    if member.cut_length < _LEAST_LENGTH:
        message = "Its end cuts leave {value} of its length; the least is {limit}."
        return [finding_in_mm("cuts-collide", member, member.middle, message, member.cut_length, _LEAST_LENGTH)]
    return []


def _large_holes(member: Member) -> list[Finding]:
    """A finding if the bolt hole where the member is narrowest leaves too little beside it."""
    holes = [cut for cut in member.cuts if cut.diameter]
    if not holes:
        return []
    hole = min(holes, key=lambda cut: member.section_at(cut.station)[0])
    width, _ = member.section_at(hole.station)
    beside = (width - (hole.diameter or 0)) / 2
    if beside <= 0:
        return [finding("hole-too-large", member.id, _point_at(member, hole), "Its bolt holes take its whole width.")]
    if beside < _LEAST_BESIDE_HOLE:
        message = "Its bolt holes leave {value} on each side; the least is {limit}."
        point = _point_at(member, hole)
        return [finding_in_mm("hole-too-large", member, point, message, beside, _LEAST_BESIDE_HOLE)]
    return []


def _laps_at_ends(member: Member) -> list[Finding]:
    """A finding for each end that meets no member and has a sliver of short grain between it and the nearest lap."""
    laps = [cut for cut in member.cuts if cut.kind == "lap"]
    if not laps:
        return []
    findings = []
    for end_cut in member.cuts:
        if end_cut.kind not in ("edge", "square"):
            continue
        # The timber between the two, along each of the four edges.
        if end_cut.end == END:
            lap = laps[-1]
            lengths = end_cut.edge_stations[0] - lap.edge_stations[SECOND_WALL]
        else:
            lap = laps[0]
            lengths = lap.edge_stations[FIRST_WALL] - end_cut.edge_stations[0]
        if lengths.min() >= _LEAST_SHORT_GRAIN:
            continue
        up = member.axis.at([lap.station]).normals[0]
        opens_up = lap.faces[FLOOR].normal @ up > 0
        length = float(lengths[TOP_CORNERS if opens_up else BOTTOM_CORNERS].max())
        if 0 < length < _LEAST_SHORT_GRAIN:
            message = f"Past the lap at {lap.at}, {{value}} of short grain are left; under {{limit}} it may split off."
            point = _point_at(member, lap)
            findings.append(finding_in_mm("lap-at-end", member, point, message, length, _LEAST_SHORT_GRAIN))
    return findings


def _open_joints(member: Member, cuts: Sequence[MemberCut]) -> list[Finding]:
    open_joints = [member_cut for member_cut in cuts if member_cut.gap > _GREATEST_GAP]
    if not open_joints:
        return []
    widest = max(open_joints, key=lambda member_cut: member_cut.gap)
    message = (
        f"{len(open_joints)} of its cuts stand off the member that they meet by over {{limit}}; the widest gap is "
        f"{{value}}, against {widest.cut.mates[0]}."
    )
    point = _point_at(member, widest.cut)
    return [finding_in_mm("joint-gap", member, point, message, widest.gap, _GREATEST_GAP)]


def finding_in_mm(code: str, member: Member, point: FloatArray, message: str, value: float, limit: float) -> Finding:
    """A member's finding whose value and limit are given in metres, and reported in millimetres."""
    return finding(code, member.id, point, message, value * MM_PER_M, limit * MM_PER_M, "mm")


def _point_at(member: Member, cut: Cut) -> FloatArray:
    point: FloatArray = member.axis.at([cut.station]).points[0]
    return point
