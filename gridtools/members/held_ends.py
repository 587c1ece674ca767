"""Runs whose joined ends narrow the directions that their laps leave them, and so call for other splices."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from .cuts.meeting_ends import meeting_ends
from .cuts.values import MemberCut
from .systems import HeldEnd, Run
from .values import Framing, Member


def with_held_ends(runs: Sequence[Run], framing: Framing) -> list[Run] | None:
    """The runs with the end faces that hold them in this framing; None if those hinder no member."""
    members = framing.members
    if all(member.lifts_along is None for member in members):
        return None
    at_ends = [MemberCut(index, cut) for index, member in enumerate(members) for cut in member.cuts if cut.mates]
    ends = meeting_ends(members, at_ends)
    rows = np.flatnonzero(ends.is_later & ends.is_joined).tolist()
    if not any(_is_hindered(members[ends.members[row]], framing) for row in rows):
        return None

    by_place = defaultdict(list)
    for row in rows:
        member = members[ends.members[row]]
        end = at_ends[ends.cuts[row]].cut.end or 0
        station = (member.start, member.end)[end]
        by_place[member.line, member.layer, end, station].append(HeldEnd(station, -ends.normals[row]))
    held_runs = []
    for run in runs:
        places = [(run.beam.line.id, run.beam.section.layer, *tip) for tip in enumerate((run.start, run.end))]
        held_runs.append(run._replace(held_ends=tuple(held for place in places for held in by_place[place])))
    return held_runs


def _is_hindered(member: Member, framing: Framing) -> bool:
    """Whether it lies over others, and has no direction or one that leaves too wide a wedge."""
    mates = [framing.by_id[cut.mates[0]] for cut in member.cuts if cut.kind == "lap"]
    under = {mate.id for mate in mates if mate.layer < member.layer}
    if not under:
        return False
    too_wide = {finding.subject for finding in framing.findings if finding.code == "wedge-too-wide"}
    return member.lifts_along is None or bool(too_wide & (under | {member.id}))
