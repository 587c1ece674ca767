"""Where the frame has joints: the elements' ends that a lap, a butt, a hub, a splice or an edge joint holds."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...joints.butts import Butt
from ...joints.components.dowelled_room import HubEnd
from ...joints.components.lap_shape import Lap
from ...joints.types.layer_joint import Tie
from ...joints.types.woven import BlockFit, Stacking
from ...members.assembly.sequence import plan_assembly
from ...members.cuts.hub_ends import hub_ends
from ...members.cuts.room import clear_shares
from ...members.values import Cut, Framing
from ...settings import Settings
from ...units import MM_PER_M, FloatArray, IndexArray, Mask
from ..fem.frame import Z
from .butt_ends import measured_butts
from .key_points import KeyPoint
from .lap_timber import LapTimber
from .meshing import NO_ELEMENT, MemberMesh

_END_NAMES = ("start", "end")
_JOINT_LENGTH = 1.8  # depths: about how far a node joint's parts run into a member
_FLOOR = 2  # among a notch's faces

# A lap's sizes go in steps, so that laps which differ by less are one joint. Each is rounded to the weaker side.
_STEPS_IN_DEPTH = 90
_STEPS_IN_WIDTH = 8  # of the crossing member, for the lap's length
_LEAST_STEPS_LEFT = 4
_STEP_TOLERANCE = 0.137  # of a step, so that a size which is a whole number of steps does not hang on a rounding


class ElementEnd(NamedTuple):
    """One end of an element, where a joint holds it. Metres."""

    element: int
    side: int  # 0 at the element's start, 1 at its end
    role: str  # lap, butt, hub, bolt, block, layer, splice or edge
    at: str  # the connection's id
    member: int  # its index in the framing
    member_end: int | None  # 0 at the member's start, 1 at its end, None where it passes
    width: float
    depth: float  # at a butt or a hub, only what is clear for the joint's straight parts
    other_width: float  # of the widest member that it meets; 0 if there is none
    lap: Lap | None = None
    leads: bool = False  # whether its member would pass, were this joint a butt
    hole: float = 0.0  # between woven flanges or layers: the width that the fasteners' holes take of each
    hub: HubEnd | None = None  # its real timber, at a node where all the members end
    butt: Butt | None = None  # the real timber at a butt
    tie: Tie | None = None  # the length of the joint between two layers that it stands for
    stacking: Stacking | None = None  # of two woven flanges at a node
    block: BlockFit | None = None
    seat_share: float = 1.0  # of woven flanges' depth: what the deepest of their seats leaves


def places_of(ends: Sequence[ElementEnd]) -> IndexArray:
    """(n, 2): the element and the side of each."""
    return np.array([(end.element, end.side) for end in ends], dtype=int).reshape(-1, 2)


def lacks_edge_joint(ends: Sequence[ElementEnd], element_count: int) -> Mask:
    """(element, 2): true at every end of an element but those of `ends` that an edge joint holds."""
    elements, sides = places_of([end for end in ends if end.role == "edge"]).T
    lacks = np.ones((element_count, 2), dtype=bool)
    lacks[elements, sides] = False
    return lacks


def jointed_ends(
    framing: Framing, key_points: Sequence[KeyPoint], mesh: MemberMesh, takes_ends: Mask, settings: Settings
) -> list[ElementEnd]:
    """The ends of the members' elements that a joint holds, in the order of the key points.

    `takes_ends` says for each of the mesh's nodes whether a support or the edge beam takes the members that end there.
    """
    notches = _notches(framing)
    lap_timber = LapTimber(framing, settings)
    meetings = _meetings(framing, key_points, mesh)
    ends = []
    for key_point, meeting, (before, after) in zip(key_points, meetings, mesh.beside.tolist()):
        if key_point.member_end is None:
            up = mesh.elements.end_axes[after, 0, Z]
            lap = _lap(notches[key_point.member, key_point.at], mesh.elements.tips[after, 0], up, meeting, settings)
            if lap is not None:
                lap = lap_timber.as_cut(lap, key_point.member, key_point.at)
                ends.append(meeting.element_end(before, 1, "lap", key_point.at, lap))
                ends.append(meeting.element_end(after, 0, "lap", key_point.at, lap))
            continue
        connection = _end_connection(framing, key_point, meeting, bool(takes_ends[key_point.frame_node]))
        if connection is not None:
            role, connection_id = connection
            element = before if key_point.member_end else after
            ends.append(meeting.element_end(element, key_point.member_end, role, connection_id))
    ends = _with_hub_ends(framing, ends, mesh, settings)
    return _within_clear_depth(framing, _with_butts(framing, ends, settings))


def _with_butts(framing: Framing, ends: list[ElementEnd], settings: Settings) -> list[ElementEnd]:
    butting = [(end.member, end.member_end or 0) for end in ends if end.role == "butt"]
    butts = iter(measured_butts(framing, butting, settings))
    return [end._replace(butt=next(butts)) if end.role == "butt" else end for end in ends]


class _Meeting(NamedTuple):
    """A member's section at one key point, and what it meets at the frame node there."""

    key_point: KeyPoint
    width: float
    depth: float
    all_there: list[KeyPoint]  # itself included
    other_passes: bool  # whether another member runs on through the node
    other_width: float  # of the widest that passes; if none does, of the widest that ends
    leads: bool  # whether no other member there is in a lower layer

    def element_end(self, element: int, side: int, role: str, at: str, lap: Lap | None = None) -> ElementEnd:
        """This member's part in the connection `at`."""
        return ElementEnd(
            element=element,
            side=side,
            role=role,
            at=at,
            member=self.key_point.member,
            member_end=self.key_point.member_end,
            width=self.width,
            depth=self.depth,
            other_width=self.other_width,
            lap=lap,
            leads=self.leads,
        )


def _meetings(framing: Framing, key_points: Sequence[KeyPoint], mesh: MemberMesh) -> list[_Meeting]:
    """One for each key point."""
    widths, depths = _sections_at(mesh)
    layers = [framing.members[key_point.member].layer for key_point in key_points]
    numbers_at = defaultdict(list)
    key_points_at = defaultdict(list)
    for number, key_point in enumerate(key_points):
        numbers_at[key_point.frame_node].append(number)
        key_points_at[key_point.frame_node].append(key_point)

    meetings = []
    for number, key_point in enumerate(key_points):
        others = [other for other in numbers_at[key_point.frame_node] if other != number]
        passing = [other for other in others if key_points[other].member_end is None]
        meeting = _Meeting(
            key_point=key_point,
            width=widths[number],
            depth=depths[number],
            all_there=key_points_at[key_point.frame_node],
            other_passes=bool(passing),
            other_width=max((widths[other] for other in passing or others), default=0.0),
            leads=all(layers[number] <= layers[other] for other in others),
        )
        meetings.append(meeting)
    return meetings


def _sections_at(mesh: MemberMesh) -> tuple[list[float], list[float]]:
    """The width and the depth at each key point, to a millimetre."""
    before, after = mesh.beside.T
    is_last = after == NO_ELEMENT
    elements = np.where(is_last, before, after)
    sides = is_last.astype(int)
    widths = np.round(mesh.timber.width[elements, sides], 3)
    depths = np.round(mesh.timber.depth[elements, sides], 3)
    return widths.tolist(), depths.tolist()


def _notches(framing: Framing) -> dict[tuple[int, str], list[Cut]]:
    """By the member's index and the node's id."""
    notches = defaultdict(list)
    for index, member in enumerate(framing.members):
        for cut in member.cuts:
            if cut.left is not None or cut.kind == "cheek":
                notches[index, cut.at].append(cut)
    return notches


def _end_connection(framing: Framing, key_point: KeyPoint, meeting: _Meeting, is_taken: bool) -> tuple[str, str] | None:
    """The role and the id of the connection at a member's end, or None where the end is free."""
    member = framing.members[key_point.member]
    if member.ends[key_point.member_end or 0] == "splice":
        return "splice", key_point.at
    if is_taken and (framing.system == "woven" or not meeting.other_passes):
        return "edge", _end_id(framing, key_point)
    if len(meeting.all_there) == 1:
        return None
    role = "butt" if meeting.other_passes else "hub"
    for other in meeting.all_there:
        if other.at:
            return role, other.at
    # A crease has no id, so it goes by the first end there.
    return role, _end_id(framing, meeting.all_there[0])


def _end_id(framing: Framing, key_point: KeyPoint) -> str:
    member = framing.members[key_point.member]
    return f"{member.id}-{_END_NAMES[key_point.member_end or 0]}"


def _with_hub_ends(framing: Framing, ends: list[ElementEnd], mesh: MemberMesh, settings: Settings) -> list[ElementEnd]:
    """With the timber measured behind each end at a hub."""
    at_hubs = {number: end for number, end in enumerate(ends) if end.role == "hub"}
    if not at_hubs:
        return ends
    member_ends = [(framing.members[end.member].id, end.member_end or 0) for end in at_hubs.values()]
    sections = np.array([(end.width, end.depth) for end in at_hubs.values()])
    elements, sides = places_of(list(at_hubs.values())).T
    nodes = mesh.elements.tips[elements, sides]
    ats = [end.at for end in at_hubs.values()]
    measured = dict(
        zip(at_hubs, hub_ends(framing, member_ends, sections, nodes, ats, plan_assembly(framing, settings)))
    )
    return [end._replace(hub=measured[number]) if number in measured else end for number, end in enumerate(ends)]


def _within_clear_depth(framing: Framing, ends: list[ElementEnd]) -> list[ElementEnd]:
    """Reduce the depth at butts and hubs: their parts are straight, and must keep clear of a bent or milled face."""
    numbers = [number for number, end in enumerate(ends) if end.role in ("butt", "hub")]
    if not numbers:
        return ends
    at_nodes = [ends[number] for number in numbers]
    member_ends = [(framing.members[end.member].id, end.member_end or 0) for end in at_nodes]
    lengths = np.array([_JOINT_LENGTH * end.depth for end in at_nodes])
    shares = clear_shares(framing, member_ends, lengths)
    reduced = list(ends)
    for number, end, share in zip(numbers, at_nodes, shares.tolist()):
        reduced[number] = end._replace(depth=round(share * end.depth, 4))
    return reduced


def _lap(notches: list[Cut], middle: FloatArray, up: FloatArray, meeting: _Meeting, settings: Settings) -> Lap | None:
    """The timber that a member's notches at one node leave, or None if it has no lap there.

    `middle` is the point in the middle of its section there, and `up` the direction of its depth.
    """
    laps = [cut for cut in notches if cut.kind == "lap"]
    if not laps:
        return None
    depth = meeting.depth
    depth_step = depth / _STEPS_IN_DEPTH
    steps_left = math.floor((laps[0].left or 0) / depth_step + _STEP_TOLERANCE)
    left = min(max(steps_left, _LEAST_STEPS_LEFT), _STEPS_IN_DEPTH) * depth_step

    length_step = meeting.other_width / _STEPS_IN_WIDTH or depth_step
    longest = max(_mean_length(cut) for cut in notches if cut.kind in ("lap", "cheek"))
    length = max(math.ceil(longest / length_step - _STEP_TOLERANCE), 1) * length_step

    lath = 0.0
    if any(cut.kind == "lath-seat" for cut in notches):
        lath = min(settings.joints.lath_thickness_mm / MM_PER_M, depth - left)

    opens_up = [bool(cut.faces[_FLOOR].normal @ up > 0) for cut in laps]
    other_width = meeting.other_width or meeting.width
    if all(opens_up):
        return Lap(meeting.width, depth, 0.0, left, lath, length, other_width)
    top = depth - lath
    if any(opens_up):
        # Notched from both sides, a member keeps the middle of the height that all share, which need not be its own.
        floor = laps[opens_up.index(True)].faces[_FLOOR]
        level = depth / 2 + float((floor.point - middle) @ floor.normal / (up @ floor.normal))
        top = min(max(round(level / depth_step + _STEP_TOLERANCE) * depth_step, left), depth)
    return Lap(meeting.width, depth, max(top - left, 0.0), top, 0.0, length, other_width)


def _mean_length(notch: Cut) -> float:
    """From wall to wall, over the section's four edges."""
    lengths = notch.edge_stations[1] - notch.edge_stations[0]
    return sum(lengths.tolist()) / 4
