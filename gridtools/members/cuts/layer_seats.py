"""The seats between one course of layered members and the next, and what they take of the laps. Lengths are in metres.

Each course laps within itself. But its upper member fills the crossing to its top, where the next course's lower
member lies across it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from ...geometry.vectors import dot
from ...units import FloatArray
from ..bundle import MemberBundle
from ..sections import BOTTOM_CORNERS, TOP_CORNERS
from ..values import FLOOR
from ..wedges import stand_upright
from .seats import crossing_seats
from .stacks import Stacks
from .values import MemberCut

_SAMPLES = 3  # along a seat
_PARALLEL = 1e-9  # m across a seat: a face that tilts by less is parallel to it


def layer_seats(stacks: Stacks, courses: int) -> list[MemberCut]:
    """For stacks that hold all the courses of their nodes."""
    in_lap = stacks.count // courses
    course_of = np.array([member.course for member in stacks.bundle.members])[stacks.which]
    # Unless all come straight down, a layer may slide home at up to 45° to a seat's walls.
    lead_in = 0.0 if stand_upright(stacks.frames.sides) else 1.0
    seats = []
    for course in range(courses - 1):
        for earlier, later in combinations(range(in_lap), 2):
            lower = course * in_lap + later
            upper = (course + 1) * in_lap + earlier
            touching = course_of[:, upper] == course_of[:, lower] + 1
            seats += crossing_seats(stacks, lower, upper, touching, stacks.normals, lead_in)
    return seats


def with_seats(bundle: MemberBundle, cuts: Sequence[MemberCut], seats: Sequence[MemberCut]) -> list[MemberCut]:
    """The cuts and the seats, with each lap's `left` less what a seat takes from the back of its neck."""
    if not seats:
        return list(cuts)
    mouths = defaultdict(list)
    for member, cut, _ in cuts:
        if cut.kind == "lap":
            mouths[member, cut.at].append(cut.faces[FLOOR].normal)
    losses: dict[tuple[int, str], float] = defaultdict(float)
    for (member, seat, _), loss in zip(seats, _mean_depths(bundle, seats).tolist()):
        # The middle one of three is notched deeper on that side.
        if all(mouth @ seat.faces[FLOOR].normal < 0 for mouth in mouths[member, seat.at]):
            losses[member, seat.at] = max(losses[member, seat.at], loss)
    reduced = []
    for member_cut in cuts:
        member, cut, _ = member_cut
        if cut.kind == "lap" and cut.left is not None and (member, cut.at) in losses:
            member_cut = member_cut._replace(cut=replace(cut, left=cut.left - losses[member, cut.at]))
        reduced.append(member_cut)
    return [*reduced, *seats]


def _mean_depths(bundle: MemberBundle, seats: Sequence[MemberCut]) -> FloatArray:
    """The area that each seat takes of its member's section where it takes most, over the width."""
    which = np.array([seat.member for seat in seats])
    walls = np.array([seat.cut.edge_stations.mean(axis=1) for seat in seats])
    stations = np.linspace(walls[:, 0], walls[:, 1], _SAMPLES, axis=1)
    corners = bundle.corners(np.broadcast_to(which[:, None], stations.shape), stations)
    points, normals = np.array([seat.cut.faces[FLOOR] for seat in seats]).swapaxes(0, 1)
    cosines = dot(normals, bundle.axes.at(which, stations[:, 1]).normals)[:, None, None]
    heights = dot(corners - points[:, None, None], normals[:, None, None]) / np.abs(cosines)
    heights = np.where(cosines > 0, heights[..., TOP_CORNERS], heights[..., BOTTOM_CORNERS])
    highest = heights.max(axis=-1)
    lowest = heights.min(axis=-1)
    triangles = np.maximum(highest, 0) ** 2 / 2 / np.maximum(highest - lowest, _PARALLEL)
    return np.asarray(np.where(lowest > 0, (highest + lowest) / 2, triangles).max(axis=1))
