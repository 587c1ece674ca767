"""From a gridshell, what each member's files need."""

from __future__ import annotations

from dataclasses import replace

from ..gridshell import Gridshell
from ..timber.grades import grade_of
from ..units import MM_PER_M
from .cut_dimensions import CutDimensions
from .sheets.brief import Brief
from .sheets.overview import plan_axis, plan_edges

_MOST_KEY_PLAN_LINES = 300  # grid lines that stand for the outline of a model with no surface


def briefs(shell: Gridshell, cuts: dict[str, list[CutDimensions]]) -> list[Brief]:
    """A brief for each member, in the order of the blanks. `cuts` holds each member's cuts by its id."""
    axes = {member.id: plan_axis(member.axis.points) for member in shell.members}
    edges = plan_edges(shell, coarse=True)
    if not edges:
        edges = [plan_axis(line.curve.points) for line in shell.grid.lines[:_MOST_KEY_PLAN_LINES]]
    setups = _setup_notes(shell)
    member_briefs = []
    for number, blank in enumerate(shell.blanks.blanks, 1):
        member_id = blank.member.id
        mates = dict.fromkeys(mate for cut in blank.member.cuts for mate in cut.mates)
        codes = dict.fromkeys(finding.code for finding in shell.findings_of[member_id])
        pressing = shell.pressing_of[member_id]
        is_withheld = member_id in shell.withheld
        if is_withheld:
            pressing = replace(pressing, clamps=None)  # or the sheet would hold the press table
        brief = Brief(
            blank=blank,
            cuts=cuts[member_id],
            pressing=pressing,
            solid=shell.undrilled[member_id],
            project=shell.model.name,
            number=number,
            grade=grade_of(shell.settings).name,
            fingerprint=shell.fingerprints[member_id],
            mass=shell.masses[member_id],
            faulty=is_withheld,
            finding_codes=list(codes),
            assembly_step=shell.step_of[member_id],
            setup="" if is_withheld else setups.get(member_id, ""),
            plan_edges=edges,
            plan_mates=[axes[mate] for mate in mates],
            plan_axis=axes[member_id],
            service_class=shell.settings.lamination.service_class,
            stamp=shell.verdict.stamp,
            member_type=shell.type_of[member_id],
        )
        member_briefs.append(brief)
    return member_briefs


def _setup_notes(shell: Gridshell) -> dict[str, str]:
    """The title block's words on the press set-up, by the id of each member that has one."""
    notes = {}
    for setup in shell.setups:
        for use in setup.uses:
            if use.member == setup.form:
                notes[use.member] = f"{setup.id}, this form"
            else:
                notes[use.member] = f"or {setup.id}, form of {setup.form}: mill {MM_PER_M * use.deviation:.1f} mm"
    return notes
