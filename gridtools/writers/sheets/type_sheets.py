"""One sheet for all the members of a type, and the list of what differs between them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...fabrication.member_types import MemberType
from ...gridshell import Gridshell
from ..cut_dimensions import CutDimensions
from .brief import Brief, Repeats
from .lettering import figure
from .marks import Sheet
from .text_tables import TextTable

MEETINGS_TITLE = "Where repeated members meet"


def type_brief(member_type: MemberType, briefs: Sequence[Brief]) -> Brief:
    """The brief of the first of a type's `briefs`, with each node and splice named by its first cut on the sheet."""
    first = briefs[0]
    member = first.blank.member
    names = {at: f"cut {cut.number}" for at, cut in _naming_cuts(first.cuts).items()}
    nameless = replace(
        member,
        housings=tuple(steel_cuts._replace(at=names.get(steel_cuts.at, "")) for steel_cuts in member.housings),
        screws=tuple(screws._replace(at=names[screws.at]) for screws in member.screws),
    )
    cuts = [cut._replace(at=names.get(cut.at, ""), meets="") for cut in first.cuts]
    for row, cut in enumerate(cuts):
        if cut.number <= len(member.cuts) and _kinds_differ(member_type, briefs, cut.number - 1):
            cuts[row] = cut._replace(kind="end")

    pairs = list(zip(member_type.copies, briefs))
    repeats = Repeats(
        table=_members_table(member_type, briefs),
        plan_axes=[brief.plan_axis[::-1] if copy.turned else brief.plan_axis for copy, brief in pairs],
    )
    return first._replace(
        blank=replace(first.blank, member=nameless),
        cuts=cuts,
        finding_codes=list(dict.fromkeys(code for brief in briefs for code in brief.finding_codes)),
        plan_mates=[],
        repeats=repeats,
    )


def _kinds_differ(member_type: MemberType, briefs: Sequence[Brief], cut: int) -> bool:
    """Whether one of the first member's cuts has another name on another member. Only an end can."""
    kinds = {brief.blank.member.cuts[copy.cuts[cut]].kind for copy, brief in zip(member_type.copies, briefs)}
    return len(kinds) > 1


def _members_table(member_type: MemberType, briefs: Sequence[Brief]) -> TextTable:
    """Which way round each member goes: `start` and `end` are where those of the sheet lie on the member's line."""
    rows = []
    for copy, brief in zip(member_type.copies, briefs):
        member = brief.blank.member
        start, end = (member.end, member.start) if copy.turned else (member.start, member.end)
        way = "turned" if copy.turned else "as drawn"
        findings = "yes" if brief.finding_codes else ""
        rows.append([member.id, way, findings, figure(start, 3), figure(end, 3), str(brief.assembly_step)])
    return TextTable(["member", "goes in", "findings", "start, m", "end, m", "step"], rows, word_columns=3)


def meeting_sheets(shell: Gridshell, cuts: dict[str, list[CutDimensions]]) -> list[Sheet]:
    """For each repeated member, a row for each cut of its type's sheet: where that lies, and what it meets there."""
    rows = []
    for member_type in shell.member_types:
        if len(member_type.copies) > 1:
            rows += _meeting_rows(shell, member_type, cuts[member_type.members[0]])
    if not rows:
        return []
    table = TextTable(["type", "member", "cut", "kind", "at", "meets"], rows, word_columns=6)
    return table.sheets(f"{shell.model.name}: {MEETINGS_TITLE.lower()}")


def _meeting_rows(shell: Gridshell, member_type: MemberType, drawn: Sequence[CutDimensions]) -> list[list[str]]:
    """The ends and notches, and the first hole at any place that has neither."""
    naming = _naming_cuts(drawn)
    cut_count = len(shell.framing.by_id[member_type.members[0]].cuts)
    listed = []
    for cut in drawn:
        is_end_or_notch = cut.number <= cut_count and cut.kind not in ("hole", "wall")
        if is_end_or_notch or naming.get(cut.at) is cut:
            listed.append(cut)
    rows = []
    for copy in member_type.copies:
        own_cuts = shell.framing.by_id[copy.member].cuts
        for cut in listed:
            if cut.number <= cut_count:
                own = own_cuts[copy.cuts[cut.number - 1]]
                cells = [own.kind, own.at, " ".join(own.mates)]
            else:
                cells = [cut.kind, copy.places[cut.at], ""]
            rows.append([member_type.id, copy.member, str(cut.number), *cells])
    return rows


def _naming_cuts(cuts: Sequence[CutDimensions]) -> dict[str, CutDimensions]:
    """By the id of each node, splice or connection, its first cut. A lap comes before the hole through it."""
    naming: dict[str, CutDimensions] = {}
    for cut in sorted(cuts, key=lambda cut: cut.kind == "hole"):
        if cut.at:
            naming.setdefault(cut.at, cut)
    return naming
