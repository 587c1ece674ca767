"""The title block and the key plan, in the bottom right panel of a member's sheet. Millimetres of paper."""

from __future__ import annotations

import numpy as np

from ...fabrication.grading import lay_up_text
from ...fabrication.member_types import TOLERANCE
from ...fabrication.values import Blank
from ...members.values import Member
from ...units import MM_PER_M, FloatArray
from .brief import Brief
from .layout import FRAME_RIGHT, polyline, rectangle
from .lettering import figure, section_text, shortened
from .marks import HEADING_TEXT, SMALL_TEXT, Label, Mark, Path
from .text_tables import ROW_HEIGHT

PANEL_LEFT = 236.0
PANEL_TOP = 110

_KEY_PLAN_LEFT = 348
_KEY_PLAN_CENTRE = np.array([380.0, 81.0])
_KEY_PLAN_SIZE = np.array([58, 38])
_KEY_PLAN_HEADING = 105.5
_START_RING_RADIUS = 0.9

_BANNER_BOTTOM = 45  # of the box with the member's id
_BANNER_TOP = 58
_BANNER_NOTE = 46.6
_BANNER_TEXT_RIGHT = 409
_PROJECT_WIDTH = 108
_FACTS_TOP = 40.5
_FACT_PITCH = 1.32 * ROW_HEIGHT
_FACT_COLUMN_WIDTH = 84
_FACT_NAME_WIDTH = 18
_FACT_VALUE_WIDTH = 64

_LIGHT_MEMBER = 20  # kg; under this, the weight has a decimal
_NOTICEABLE_LIFT = 0.5  # true mm between the axis and the section's middle


def key_plan(brief: Brief) -> list[Mark]:
    """The roof in plan, with the member and those that it meets; or with all the members of a type."""
    axes = [brief.plan_axis] if brief.repeats is None else brief.repeats.plan_axes
    all_points = np.concatenate([*brief.plan_edges, *brief.plan_mates, *axes])
    low = all_points.min(axis=0)
    size = np.maximum(np.ptp(all_points, axis=0), 1e-6)
    factor = min(_KEY_PLAN_SIZE / size)

    def on_paper(points: FloatArray) -> FloatArray:
        return (points - low - size / 2) * factor + _KEY_PLAN_CENTRE

    circle = np.exp(2j * np.pi * np.arange(12) / 12)
    start_ring = _START_RING_RADIUS * np.stack([circle.real, circle.imag], axis=1)
    return [
        polyline("FRAME", (_KEY_PLAN_LEFT, _BANNER_TOP), (_KEY_PLAN_LEFT, PANEL_TOP)),
        Label(_KEY_PLAN_LEFT + 2, _KEY_PLAN_HEADING, "KEY PLAN", HEADING_TEXT),
        Label(410, _KEY_PLAN_HEADING, "+Y is up; a ring marks the start", height=1.6, align=1),
        *(Path("EDGE", on_paper(edge)) for edge in brief.plan_edges),
        *(Path("LINES", on_paper(mate)) for mate in brief.plan_mates),
        *(Path("ERRORS", on_paper(axis)) for axis in axes),
        *(Path("ERRORS", on_paper(axis[0]) + start_ring, True) for axis in axes),
    ]


def title_block(brief: Brief) -> list[Mark]:
    """The member's id and the project's name, over a column of facts on the member and one on its blank."""
    left = PANEL_LEFT + 3
    right = _BANNER_TEXT_RIGHT
    marks: list[Mark] = [
        rectangle("FRAME", PANEL_LEFT, _BANNER_BOTTOM, FRAME_RIGHT, _BANNER_TOP),
        Label(left, 50, sheet_name(brief), height=6),
        Label(left, _BANNER_NOTE, _type_note(brief), SMALL_TEXT),
        Label(right, 52.5, shortened(brief.project, _PROJECT_WIDTH, 3), height=3, align=1),
    ]
    if brief.faulty:
        marks.append(Label(right, 47, "NOT FOR PRODUCTION: see findings.csv", height=3, align=1, layer="ERRORS"))
    else:
        note = "Millimetres. Scales hold on A3. Adhesive and moisture by agreement."
        marks.append(Label(right, 47.3, note, SMALL_TEXT, align=1))
    for column, facts in enumerate((_member_facts(brief), _blank_facts(brief))):
        x = left + _FACT_COLUMN_WIDTH * column
        for row, (name, value) in enumerate(facts.items()):
            if value is None:
                continue
            y = _FACTS_TOP - _FACT_PITCH * row
            marks.append(Label(x, y, name, layer="TABLES"))
            marks.append(Label(x + _FACT_NAME_WIDTH, y, shortened(value, _FACT_VALUE_WIDTH)))
    return marks


def sheet_name(brief: Brief) -> str:
    """The id of the member, or of the type if the sheet stands for several members."""
    return brief.blank.member.id if brief.repeats is None else brief.member_type.id


def _type_note(brief: Brief) -> str:
    count = len(brief.member_type.copies)
    if brief.repeats is not None:
        return f"{count} off, the same within {2 * TOLERANCE * MM_PER_M:.1f} mm"
    return f"type {brief.member_type.id}, " + ("the only one" if count == 1 else f"one of {count}")


def _member_facts(brief: Brief) -> dict[str, str | None]:
    member = brief.blank.member
    weight_decimals = 1 if brief.mass < _LIGHT_MEMBER else 0
    facts: dict[str, str | None] = {
        "Grade": f"{brief.grade} to EN 14080, service class {brief.service_class}",
        "Section": f"{section_text(member)} mm, {member.orientation}",
        "Length": _length_text(member),
        "Weight": f"{brief.mass:.{weight_decimals}f} kg",
        "Line": f"{member.line}, {member.start:.3f} to {member.end:.3f} m" + (", primary" if member.is_primary else ""),
        "Assembly": f"step {brief.assembly_step}",
        "Fingerprint": brief.fingerprint,
        "Findings": ", ".join(brief.finding_codes) or "none",
    }
    if brief.repeats is not None:
        facts["Line"] = f"see MEMBERS; {member.id} is drawn"
        facts["Assembly"] = "see MEMBERS; turned means end for end"
        facts["Fingerprint"] = f"{brief.fingerprint}, of {member.id}"
    return facts


def _length_text(member: Member) -> str:
    """The length on the axis, and where the axis lies if that is not the section's middle."""
    text = f"{member.length * MM_PER_M:.0f} mm on the axis"
    lift = 0.0 if len(member.knots) else MM_PER_M * float(member.sizes(0).lift)
    if abs(lift) > _NOTICEABLE_LIFT:
        side = "under" if lift > 0 else "over"
        text += f", {abs(lift):.0f} {side} the middle"
    return text


def _blank_facts(brief: Brief) -> dict[str, str | None]:
    """A value of None leaves its row empty."""
    blank = brief.blank
    pressing = brief.pressing
    blank_type = blank.shape.type
    if blank.form == "straight" and blank_type != "straight":
        blank_type += ", from a straight blank"
    stacks = _lamella_texts(blank)
    bent = [layup for layup in blank.layups if np.isfinite(layup.radius)]
    radii = [f"{layup.radius:.2f} m" if layup.inner_radius else "would fold over" for layup in bent]
    method = pressing.method
    if pressing.clamps is not None:
        method += f", within {figure(MM_PER_M * (pressing.deviation or 0), 2)} mm"
    return {
        "Type": blank_type,
        "Blank": f"{blank.width * MM_PER_M:.0f} × {blank.depth * MM_PER_M:.0f} × {blank.length * MM_PER_M:.0f} mm",
        "Lamellas": stacks[0],
        **_second_lamella_row(blank, stacks),
        "Inner radius": ", ".join(radii) or "not bent",
        "k_r, k_cut": f"{figure(blank.k_r, 3) or '-'}, {figure(pressing.k_cut, 3) or '-'}",
        "Method": method,
        "Set-up": brief.setup or "-",
    }


def _second_lamella_row(blank: Blank, stacks: list[str]) -> dict[str, str | None]:
    """The lamellas' strength classes, after the second of the `stacks` if there are two."""
    classes = blank.lamella_classes
    if len(stacks) > 1:
        return {"and": f"{stacks[1]}, all {classes[0]}" if blank.k_r else stacks[1]}
    if len(set(classes)) > 1:
        return {"Lay-up": f"{lay_up_text(classes)}, from the bottom"}
    return {"Lay-up": f"all {classes[0]}" if classes else None}


def _lamella_texts(blank: Blank) -> list[str]:
    """Each of the blank's one or two stacks of lamellas, in words."""
    texts = []
    for layup in blank.layups:
        if layup.thickness:
            texts.append(f"{layup.count} × {layup.thickness * MM_PER_M:g} mm across the {layup.across}")
        else:
            texts.append("none can bend so far")
    return texts
