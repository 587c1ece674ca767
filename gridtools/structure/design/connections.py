"""What every list of connections needs, and the list that is made with no analysis.

Every build loads this module, so it imports no solver.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...findings import Finding, finding
from ...joints.components.dowelled_room import PlateRoom
from ...joints.types.splice import design_splices, nominal_demand
from ...joints.values import Demand, Joint
from ...members.cuts.end_frames import EndFrames
from ...members.cuts.layer_screws import joint_room
from ...members.cuts.plate_room import plate_rooms
from ...members.cuts.room import room_at
from ...members.values import ROOM_MARGIN, Framing, Splice
from ...settings import Settings
from ...units import MM, MM_PER_M
from ..results import Check, Connection, Connections

_LABEL_PREFIXES = {"splice": "SP", "edge": "EJ", "node": "NJ"}
_SCREWS_ZONE = 14 * 8 * MM  # behind a lap's wall: the usual screws stand 10 d from it, and need 4 d more


class SplicePlace(NamedTuple):
    """The timber that a splice goes in. Metres."""

    width: float
    depth: float
    room: float  # of whole timber behind the end face, in whichever member has less
    boxes: Sequence[PlateRoom]  # that hold in both members, from the shortest to the longest
    is_lapped: bool  # whether either member has a lap, which may get screws

    def choices(self, leaves_screws: bool) -> list[PlateRoom]:
        """The boxes to try in turn: as long as the depth, the longest, and last a short one that loses less to a bend.

        With `leaves_screws`, those that keep clear of a lap's screws come first.
        """
        limits = [self.room]
        if leaves_screws and self.is_lapped:
            limits.insert(0, self.room + ROOM_MARGIN - _SCREWS_ZONE)
        lengths = (self.depth, self.room, self.depth / 2)
        return list(dict.fromkeys(self._box(min(length, limit), limit) for limit in limits for length in lengths))

    def _box(self, least: float, most: float) -> PlateRoom:
        """The first that is `least` long, or else the last; cut to `most`."""
        box = next((box for box in self.boxes if box.length >= least - MM), self.boxes[-1])
        return box._replace(length=min(box.length, most))


def splice_places(framing: Framing) -> list[SplicePlace]:
    """One for each of the framing's splices, in their order."""
    if not framing.splices:
        return []
    member_ends = []
    sections = []
    for splice in framing.splices:
        member_ends += _spliced_ends(splice)
        sections.append(framing.by_id[splice.members[1]].section_at(0.0))
    sizes = np.round(sections, 3)
    end_rooms = [room_at(framing.by_id[member_id], end) for member_id, end in member_ends]
    rooms = np.reshape(end_rooms, (-1, 2)).min(axis=1)
    if framing.courses > 1:
        is_layer = [not framing.by_id[splice.members[0]].is_edge_beam for splice in framing.splices]
        rooms = np.where(is_layer, np.minimum(rooms, [joint_room(depth) for depth in sizes[:, 1]]), rooms)
    boxes = plate_rooms(EndFrames(framing, member_ends), sizes, rooms, sharing=2)
    lapped = {member.id for member in framing.members if any(cut.kind == "lap" for cut in member.cuts)}
    return [
        SplicePlace(width, depth, room, its_boxes, not lapped.isdisjoint(splice.members))
        for (width, depth), room, its_boxes, splice in zip(sizes.tolist(), rooms.tolist(), boxes, framing.splices)
    ]


def nominal_connections(
    framing: Framing, settings: Settings, places: Sequence[SplicePlace] | None = None
) -> Connections:
    """The connections with no analysis: the splices alone, each sized for a share of its member's capacity.

    `places` are the framing's `splice_places`, if the caller has them already.
    """
    if not framing.splices:
        return Connections((), {}, {}, (), 0.0, ())
    places = places or splice_places(framing)
    demands = [nominal_demand(place.width, place.depth, place.room, settings) for place in places]
    joints = design_splices(demands, settings, [place.choices(leaves_screws=False) for place in places])
    labels = type_labels(("splice", joint) for joint in joints if joint)
    share = f"{100 * settings.splice.capacity_share:g} % of the member's capacity"
    checks = _nominal_checks(framing.splices, demands, joints, share)

    connections = []
    findings = []
    ends: dict[tuple[str, int], str] = {}
    for splice, demand, joint, check in zip(framing.splices, demands, joints, checks):
        label = labels[joint] if joint else ""
        connections.append(Connection(splice.id, "splice", label, splice.members, splice.point, check))
        if joint is not None:
            ends |= dict.fromkeys(_spliced_ends(splice), label)
        if check is None or check.utilisation > 1:
            findings.append(_undersized(splice, demand, check))
    return Connections(
        connections=tuple(connections),
        types={label: joint for joint, label in labels.items()},
        ends=ends,
        undrawn=(),
        steel=sum(2 * joint.parts.steel for joint in joints if joint),  # a joint has one end's share
        findings=(*findings, *caution_findings(connections, joints)),
    )


def type_labels(uses: Iterable[tuple[str, Joint]]) -> dict[Joint, str]:
    """A label such as SP1 for each joint, from each use's kind of connection and joint. The commonest comes first."""
    counts: Counter[str] = Counter()
    labels = {}
    for (kind, joint), _ in Counter(uses).most_common():
        counts[kind] += 1
        labels[joint] = f"{_LABEL_PREFIXES[kind]}{counts[kind]}"
    return labels


def caution_findings(connections: Iterable[Connection], joints: Iterable[Joint | None]) -> list[Finding]:
    """A finding for each caution of each type, at the first connection that has it. `joints` has each one's joint."""
    concerned = defaultdict(list)
    for connection, joint in zip(connections, joints):
        if joint is not None:
            for caution in joint.cautions:
                concerned[connection.type, caution].append(connection)
    findings = []
    for (label, caution), (first, *others) in concerned.items():
        message = f"{label}, here and in {len(others)} more: {caution}"
        findings.append(finding("joint-detail", first.id, first.point, message))
    return findings


def _spliced_ends(splice: Splice) -> list[tuple[str, int]]:
    """The end of the member before a splice, and the start of the one after it."""
    before, after = splice.members
    return [(before, 1), (after, 0)]


def _nominal_checks(
    splices: Sequence[Splice], demands: Sequence[Demand], joints: Sequence[Joint | None], combination: str
) -> list[Check | None]:
    """The check that governs each splice; None where it has no joint."""
    # Most splices share both their joint and their forces.
    worst: dict[tuple[Joint, float], tuple[float, int, int]] = {}
    checks: list[Check | None] = []
    for splice, demand, joint in zip(splices, demands, joints):
        if joint is None:
            checks.append(None)
            continue
        key = (joint, float(demand.forces.sum()))
        if key not in worst:
            utilisations = joint.utilisations(demand.forces, demand.k_mod, False)
            row, mode_index = divmod(int(utilisations.argmax()), utilisations.shape[1])
            worst[key] = (float(utilisations.max()), row, mode_index)
        utilisation, row, mode_index = worst[key]
        mode = joint.modes[mode_index]
        checks.append(Check(utilisation, mode.name, mode.clause, combination, splice.point, demand.forces[row]))
    return checks


def _undersized(splice: Splice, demand: Demand, check: Check | None) -> Finding:
    """For a splice that has no layout, or only one that fails its `check`."""
    carries = f" and carries {check.combination}" if check else ""
    message = f"No layout of plates and dowels fits in its {{value}} of room{carries}."
    return finding("splice-undersized", splice.id, splice.point, message, demand.room * MM_PER_M, None, "mm")
