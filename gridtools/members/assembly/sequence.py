"""The assembly stage: the order in which the members go up, and the direction that each slides home in.

A member slides home if, moved back out along one straight line, none of its faces presses into a member that is
already up, and no other such member is in the way.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain

import numpy as np

from ...findings import Finding, finding
from ...geometry.vectors import UP
from ...settings import Settings
from ...units import FloatArray, IndexArray
from ..bundle import MemberBundle
from ..play import play_of
from ..values import Framing, Member
from ..wedges import stand_upright
from .contacts import Contacts, find_contacts
from .directions import ways_out
from .fins import way_off_fins
from .obstacles import Obstacles
from .order import assembly_order
from .values import Assembly, Step


def plan_assembly(framing: Framing, settings: Settings | None = None) -> Assembly:
    """An order of assembly with a direction for each member; straight down wherever that will do.

    A member that cannot slide home keeps its place in the order, with no direction and a finding.
    """
    members = framing.members
    if not members:
        return Assembly((), ())
    settings = settings or Settings()
    contacts = find_contacts(framing, play_of(settings))
    obstacles = Obstacles(MemberBundle(members))
    order = assembly_order(framing, contacts, obstacles.overhead)
    erection = _Erection(framing, contacts, obstacles, order)
    steps = []
    findings = []
    for index in order:
        step, problem = erection.put_up(index)
        steps.append(step)
        if problem is not None:
            findings.append(problem)
    return Assembly(tuple(steps), tuple(findings))


class _Erection:
    """The members going up in a given order, each held by those that are up before it."""

    def __init__(self, framing: Framing, contacts: Contacts, obstacles: Obstacles, order: list[int]) -> None:
        self.members = members = framing.members
        self.minds_shoes = framing.system != "woven"  # flanges pass no notch, and their shoes follow them
        self.contacts = contacts
        self.obstacles = obstacles
        self.turns = np.argsort(order)  # each member's place in the order
        # The rows of the contacts with a member that is already up, member by member.
        binding = np.flatnonzero(self.turns[contacts.other] < self.turns[contacts.member])
        self.binding = binding[np.argsort(contacts.member[binding], kind="stable")]
        self.first_binding = np.searchsorted(contacts.member[self.binding], np.arange(len(members) + 1))
        # The members that go up after one that lies over them.
        lower, upper = obstacles.overhead.T
        goes_up_later = self.turns[lower] > self.turns[upper]
        self.roofed_over = set(lower[goes_up_later].tolist())

    def put_up(self, index: int) -> tuple[Step, Finding | None]:
        """The step of the member with this index, and its finding if it cannot slide home."""
        member = self.members[index]
        rows = self.binding[self.first_binding[index] : self.first_binding[index + 1]]
        mates = np.unique(self.contacts.other[rows])
        rests_on = tuple(self.members[mate].id for mate in mates)
        way_out, blockers = self._way_out(index, rows, mates)
        if way_out is None:
            return Step(member.id, None, rests_on), self._blocked_finding(member, rows, blockers)
        direction = -way_out + 0.0  # adding 0 turns -0.0 into 0.0
        return Step(member.id, direction, rests_on), None

    def _way_out(self, index: int, rows: IndexArray, mates: IndexArray) -> tuple[FloatArray | None, list[int]]:
        """A clear direction to draw the member out in; or None, and the members that block the last one tried."""
        away = self.contacts.away[rows]
        slack = self.contacts.slack[rows]
        member = self.members[index]
        off_fins = way_off_fins(member)
        if off_fins is not None and index not in self.roofed_over and not (away @ off_fins < -slack).any():
            return off_fins, []
        can_be_lowered = index not in self.roofed_over and not (away @ UP < -slack).any()
        past_shoes = _ways_past_shoes(member, away, slack) if self.minds_shoes else []
        if can_be_lowered and not past_shoes:
            return UP, []
        turn = self.turns[index]
        blockers: list[int] = []
        for way in chain(past_shoes, _ways(member, away, slack)):
            in_the_way = self.obstacles.in_the_way(index, way)
            blockers = [other for other in in_the_way if self.turns[other] < turn and other not in mates]
            if not blockers:
                return way, []
        return (UP, []) if can_be_lowered else (None, blockers)

    def _blocked_finding(self, member: Member, rows: IndexArray, blockers: list[int]) -> Finding:
        names = []
        for row in rows:
            # A joint that is at no node or splice goes by the other member's id.
            other = self.members[self.contacts.other[row]]
            names.append(self.contacts.joint[row] or other.id)
        joints = ", ".join(dict.fromkeys(names))
        if blockers:
            blocker = self.members[blockers[0]]
            message = f"Its joints ({joints or 'none'}) let it come only through {blocker.id}."
        else:
            message = f"No one direction suits all of its joints: {joints}."
        return finding("assembly-blocked", member.id, member.middle, message)


def _ways_past_shoes(member: Member, away: FloatArray, slack: FloatArray) -> list[FloatArray]:
    """For a member that is not upright, and would strike a shoe if it were lowered: the ways that strike none.

    The side plates of an upright member pass either side of their shoe. One that laps over others has its way already.
    """
    inward = -np.reshape([cut.faces[0].normal for cut in member.cuts if member.faces_shoe(cut)], (-1, 3))
    if (inward @ UP >= 0).all() or member.lifts_along is not None or stand_upright(member.axis.frames.sides):
        return []
    no_slack = np.zeros(len(inward))
    return ways_out(np.concatenate([away, inward]), np.concatenate([slack, no_slack]), member.axis.normals.mean(axis=0))


def _ways(member: Member, away: FloatArray, slack: FloatArray) -> Iterator[FloatArray]:
    """The directions that suit the member's contacts, with the one that its laps are shaped for first."""
    if member.lifts_along is not None and (away @ member.lifts_along >= -slack).all():
        yield member.lifts_along
    yield from ways_out(away, slack, member.axis.normals.mean(axis=0))
