"""A member's workshop sheet: views over the upper part, tables bottom left, and the title block bottom right."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...members.values import Member
from ...units import MM_PER_M
from ..cut_dimensions import CONNECTION_CUTS, END_FACES, CutDimensions
from .brief import Brief
from .detail_sheet import detail_marks
from .drilling_table import drilling_table
from .layout import FRAME_BOTTOM, FRAME_LEFT, FRAME_RIGHT, frame, polyline
from .lettering import figure, figures, shortened
from .marks import HEADING_TEXT, SMALL_TEXT, Label, Mark, Sheet
from .member_views import long_views
from .section_views import section_views
from .stamp import stamped
from .text_tables import ROW_HEIGHT, TextTable
from .title_block import PANEL_LEFT, PANEL_TOP, key_plan, sheet_name, title_block
from .type_sheets import MEETINGS_TITLE

# Millimetres of paper.
_TABLES_LEFT = 13.0
_TABLES_TOP = 103.5
_TABLE_GAP = 2.5
_NOTES_LEFT = 13
_UPPER_NOTE = 115.4
_LOWER_NOTE = 112.2
_MEETS_WIDTH = 14
_LABEL_WIDTH = 12

_ROWS_PER_BLOCK = 28
_ROWS_BETWEEN_TABLES = 3  # for the lower one's title and heading
_MEMBERS_TITLE = "MEMBERS, by their stations"
_SCREWS_TITLE = "LAP SCREWS (mm), fully threaded"
_DRILLINGS_TITLE = "DRILLINGS (mm), see cuts.csv"
_POINT_NOTE = (
    "Point x, y, z from the datum: an end at its middle, a notch at its floor's middle, "
    "a hole at mid-depth. Size: between walls, or Ø."
)
_CHEEK_NOTE = (
    "A cheek is cut into the side between its lap's walls, or to a wall of its own. "
    "Point, size (into the side) and normal: at the lap's floor."
)
_ANGLE_NOTE = (
    "An end's or wall's normal skews from +x to +z and leans to +y. "
    "A floor's normal or a hole tilts from +y to +x and +z. z is toward you."
)


class _SpareRoom(NamedTuple):
    """Under the last block of a table, in millimetres of paper."""

    left: float
    width: float
    rows: int


def member_sheets(brief: Brief) -> list[Sheet]:
    """One sheet; a second for connections and a taper; and more only if its tables do not fit."""
    member = brief.blank.member
    knots = [cut for cut in brief.cuts if cut.kind == "taper"]
    drillings = [cut for cut in brief.cuts if cut.depth is not None]
    cuts = [cut for cut in brief.cuts if cut.kind != "taper" and cut.depth is None and not _is_in_end_detail(cut)]
    dimensioned = [cut for cut in cuts if cut.kind != "bore"] + knots[1:-1]
    marks, scale = long_views(brief.blank, brief.solid, brief.pressing.clamps, dimensioned)
    marks.append(frame())
    marks += section_views(brief.blank, PANEL_LEFT, PANEL_TOP - 2)
    marks += key_plan(brief)
    marks += title_block(brief)
    marks += [
        polyline("FRAME", (FRAME_LEFT, PANEL_TOP), (FRAME_RIGHT, PANEL_TOP)),
        polyline("FRAME", (PANEL_LEFT, FRAME_BOTTOM), (PANEL_LEFT, PANEL_TOP)),
        Label(_NOTES_LEFT, _UPPER_NOTE, _POINT_NOTE, SMALL_TEXT),
        Label(_NOTES_LEFT, _LOWER_NOTE, _ANGLE_NOTE, SMALL_TEXT),
    ]
    if any(cut.kind == "cheek" for cut in cuts):
        marks.append(Label(_NOTES_LEFT, 2 * _UPPER_NOTE - _LOWER_NOTE, _CHEEK_NOTE, SMALL_TEXT))
    if brief.repeats is not None:
        marks.append(Label(PANEL_LEFT - 2, _UPPER_NOTE, f'Nodes and mates: "{MEETINGS_TITLE}"', SMALL_TEXT, align=1))
    tables = {
        "CUTS (mm, °)": _cut_table(cuts, member, with_places=brief.repeats is None),
        _SCREWS_TITLE: _screw_table(member),
        "CLAMPS (mm, °)": _clamp_table(brief),
        "TAPER (mm), at the middle": _taper_table(knots),
        _MEMBERS_TITLE: TextTable([], []) if brief.repeats is None else brief.repeats.table,
        _DRILLINGS_TITLE: drilling_table(drillings),
    }
    table_marks, table_sheets = _placed_tables(tables, sheet_name(brief))
    marks += table_marks

    sheets = [Sheet(marks, scale)]
    following = []
    details = detail_marks(member, sheet_name(brief))
    if details:
        following.append("details")
        sheets.append(Sheet(details, scale))
    if table_sheets:
        following.append("more tables")
        sheets += [sheet._replace(scale=scale) for sheet in table_sheets]
    if following:
        note = " and ".join(following).capitalize() + " follow"
        marks.append(Label(PANEL_LEFT - 2, _LOWER_NOTE, note, align=1))
    return [stamped(sheet, brief.stamp) for sheet in sheets]


def _is_in_end_detail(cut: CutDimensions) -> bool:
    return cut.kind in CONNECTION_CUTS and cut.face != "through"


def _placed_tables(tables: dict[str, TextTable], member_id: str) -> tuple[list[Mark], list[Sheet]]:
    """The marks of the tables that fit side by side on the first sheet, and sheets for the rest. Keys are titles.

    Members, screws and drillings go under another table where they fit, which keeps the clamps on the first sheet.
    """
    marks: list[Mark] = []
    sheets = []
    left = _TABLES_LEFT
    spares: list[_SpareRoom] = []
    for title, table in tables.items():
        if not table.rows:
            continue
        widths = table.column_widths()
        if title == _DRILLINGS_TITLE and spares:
            # It comes last, so nothing will stand to the right of the last block.
            spares[-1] = spares[-1]._replace(width=PANEL_LEFT - _TABLE_GAP - spares[-1].left)
        roomy = [spare for spare in spares if len(table.rows) <= spare.rows and sum(widths) <= spare.width]
        if title in (_MEMBERS_TITLE, _SCREWS_TITLE, _DRILLINGS_TITLE) and roomy:
            spare = roomy[0]
            spares[spares.index(spare)] = spare._replace(rows=spare.rows - len(table.rows) - _ROWS_BETWEEN_TABLES)
            top = _TABLES_TOP - (_ROWS_PER_BLOCK - spare.rows) * ROW_HEIGHT
            marks.append(Label(spare.left, top + 2, title, HEADING_TEXT))
            marks += table.marks(spare.left, top, widths)
            continue
        block_pitch = sum(widths) + _TABLE_GAP
        block_count = math.ceil(len(table.rows) / _ROWS_PER_BLOCK)
        if left + block_count * block_pitch > PANEL_LEFT:
            sheets += table.sheets(f"{member_id}  {title}")
            continue
        marks.append(Label(left, _TABLES_TOP + 2, title, HEADING_TEXT))
        for block in table.blocks(_ROWS_PER_BLOCK):
            marks += block.marks(left, _TABLES_TOP, widths)
            spares.append(_SpareRoom(left, sum(widths), _ROWS_PER_BLOCK - len(block.rows) - _ROWS_BETWEEN_TABLES))
            left += block_pitch
    return marks, sheets


def _cut_table(cuts: list[CutDimensions], member: Member, with_places: bool) -> TextTable:
    """A row for each cut. An end has no size, so that column names its connection."""
    connection_labels = {}
    for steel_cuts in member.housings:
        if steel_cuts.end is not None:
            connection_labels[END_FACES[steel_cuts.end]] = steel_cuts.label
    rows = []
    for cut in cuts:
        size = figure(cut.size)
        if cut.kind in ("hole", "bore"):
            size = "Ø" + size
        row = [
            str(cut.number),
            cut.kind,
            "" if cut.face == "through" else cut.face,
            cut.at,
            shortened(cut.meets, _MEETS_WIDTH),
            figure(cut.x),
            figure(cut.y),
            figure(cut.z),
            size or shortened(connection_labels.get(cut.face, ""), _LABEL_WIDTH),
            figure(cut.left, 0),
            figure(cut.skew),
            figure(cut.lean),
            figure(cut.tilt_x),
            figure(cut.tilt_z),
        ]
        rows.append(row)
    heading = ["no.", "cut", "face", "at", "meets", "x", "y", "z", "size", "left", "skew", "lean", "tilt x", "tilt z"]
    if with_places:
        return TextTable(heading, rows, word_columns=5)
    heading, *rows = (row[:3] + row[5:] for row in (heading, *rows))
    return TextTable(heading, rows, word_columns=3)


def _screw_table(member: Member) -> TextTable:
    """A row for each reinforced lap. The screws stand square to the member, about the middle of its width."""
    rows = []
    for screws in member.screws:
        row = screws.row
        size = f"{row.number} Ø{figure(MM_PER_M * row.diameter, 0)} × {figure(MM_PER_M * row.length, 0)}"
        apart = figure(MM_PER_M * row.gauge, 0) if row.number > 1 else ""
        rows.append(
            [screws.at, screws.label, screws.face, screws.sides, size, figure(MM_PER_M * row.setback, 0), apart]
        )
    return TextTable(["at", "type", "from", "sides", "each side", "off wall", "apart"], rows, word_columns=5)


def _clamp_table(brief: Brief) -> TextTable:
    """A row for each clamp of the press; none for a straight blank."""
    clamps = brief.pressing.clamps
    if clamps is None:
        return TextTable([], [])
    x, y, z = MM_PER_M * clamps.points.T
    columns = {
        "no.": [str(number) for number in range(1, len(x) + 1)],
        "x": figures(x),
        "y": figures(y),
        "angle": figures(np.degrees(clamps.angles)),
    }
    if brief.blank.form == "space":
        columns["z"] = figures(z)
        columns["lift"] = figures(np.degrees(np.arcsin(clamps.directions[:, 2])))
        columns["roll"] = figures(np.degrees(clamps.rolls))
    return TextTable(list(columns), list(zip(*columns.values())))


def _taper_table(knots: list[CutDimensions]) -> TextTable:
    """A row for each knot, whose `size` is the width there and whose `left` is the depth."""
    rows = []
    for knot in knots:
        values = (knot.x, knot.y, knot.z, knot.size, knot.left)
        rows.append([str(knot.number), *map(figure, values)])
    return TextTable(["no.", "x", "y", "z", "width", "depth"], rows)
