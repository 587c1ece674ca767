"""The tables of the grid: its lines, nodes and panels."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from ...fabrication.shapes import BLANK_TYPES, classify
from ...fabrication.values import Blank
from ...geometry.curves.curve import Curve, concatenate
from ...grid.panels import Panel
from ...grid.values import Line, Node
from ...gridshell import Gridshell
from ...units import MM_PER_M
from .cells import in_degrees
from .table import Column, Table, point_columns, tabulate


class _LineRow(NamedTuple):
    line: Line
    blanks: list[Blank]
    blank_type: str


def lines_table(shell: Gridshell) -> Table:
    """A row for each line of the grid, with the type of blank that it would need if it were made in one piece."""
    columns: list[Column[_LineRow]] = [
        Column("id", lambda row: row.line.id),
        Column("family", lambda row: row.line.family),
        Column("length_m", lambda row: row.line.length),
        Column("blank_type", lambda row: row.blank_type),
        Column("closed", lambda row: row.line.curve.closed),
        Column("nodes", lambda row: len(shell.framing.grid.stops[row.line.id].nodes)),
        Column("members", lambda row: len(row.blanks)),
        Column("primary", lambda row: row.line.is_primary),
    ]
    return tabulate(columns, _line_rows(shell))


def _line_rows(shell: Gridshell) -> list[_LineRow]:
    lines = shell.framing.grid.lines
    if not lines:
        return []
    blanks_on = defaultdict(list)
    for blank in shell.blanks.blanks:
        blanks_on[blank.member.line].append(blank)
    axes = [_whole_axis(line, blanks_on[line.id]) for line in lines]
    rows = []
    for line, shape in zip(lines, classify(axes, shell.settings)):
        blanks = blanks_on[line.id]
        blank_type = shape.type
        if any(_ends_at_kink(blank) for blank in blanks):
            # A line with kinks has no shape of its own, so it takes its hardest member's.
            blank_type = max((blank.shape.type for blank in blanks), key=BLANK_TYPES.index)
        rows.append(_LineRow(line, blanks, blank_type))
    return rows


def _whole_axis(line: Line, blanks: list[Blank]) -> Curve:
    """The axes of the members in a line's lowest layer, end to end; the line itself if it has no member."""
    if not blanks:
        return line.curve
    lowest = blanks[0].member.layer
    return concatenate([blank.member.axis for blank in blanks if blank.member.layer == lowest])


def _ends_at_kink(blank: Blank) -> bool:
    return blank.member.orientation == "faceted" or "crease" in blank.member.ends


def nodes_table(shell: Gridshell) -> Table:
    """A row for each node, with the lines that meet there and its station along each."""
    columns: list[Column[Node]] = [
        Column("id", lambda node: node.id),
        *point_columns(lambda node: node.point),
        Column("lines", lambda node: " ".join(node.lines)),
        Column("stations_m", lambda node: " ".join(f"{station:.4f}" for station in node.stations)),
        Column("crossing_angle_deg", lambda node: in_degrees(node.crossing_angle)),
    ]
    return tabulate(columns, shell.grid.nodes)


def panels_table(shell: Gridshell) -> Table:
    """A row for each panel of the cladding, with its warp and whether glass can take that."""
    columns: list[Column[Panel]] = [
        Column("id", lambda panel: panel.id),
        Column("corners", lambda panel: len(panel.corners)),
        *point_columns(lambda panel: panel.centre),
        Column("area_m2", lambda panel: panel.area),
        Column("warp_mm", lambda panel: panel.warp * MM_PER_M),
        Column("glazable", lambda panel: panel.glazable),
        Column("warp_limit_mm", lambda panel: panel.warp_limit * MM_PER_M),
        Column("cut", lambda panel: panel.is_cut),
    ]
    return tabulate(columns, shell.cladding.panels)
