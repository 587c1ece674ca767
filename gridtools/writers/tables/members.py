"""The tables of the members, and of their splices, cuts and small parts."""

from __future__ import annotations

import math
from typing import NamedTuple

from ...fabrication.grading import lay_up_text
from ...fabrication.member_types import MemberType
from ...fabrication.pressings import Pressing
from ...fabrication.values import Blank
from ...gridshell import Gridshell
from ...members.details import NodeAngles, Upstand, node_angles, upstands
from ...members.values import Fitting, Splice
from ...units import MM_PER_M, MPA
from ..cut_dimensions import CutDimensions
from .cells import in_degrees, in_mm, scaled
from .table import Column, Table, part_columns, point_columns, tabulate, vector_columns

_PRESSING_COLUMNS: list[Column[Pressing]] = [
    Column("method", lambda pressing: pressing.method),
    Column("press_deviation_mm", lambda pressing: in_mm(pressing.deviation)),
    Column("unadjusted_deviation_mm", lambda pressing: in_mm(pressing.unadjusted_deviation)),
    Column("pressed_radius_m", lambda pressing: pressing.radius),
    Column("bending_stress_mpa", lambda pressing: scaled(pressing.stress, 1 / MPA)),
    Column("grain_angle_deg", lambda pressing: in_degrees(pressing.grain_angle)),
    Column("k_cut", lambda pressing: pressing.k_cut),
]


def members_table(shell: Gridshell) -> Table:
    """A row for each member, with its blank. The columns of a stage that was not run are empty."""
    checks = shell.structure.members if shell.structure else {}
    columns: list[Column[Blank]] = [
        Column("id", lambda blank: blank.member.id),
        Column("line", lambda blank: blank.member.line),
        Column("start_m", lambda blank: blank.member.start),
        Column("end_m", lambda blank: blank.member.end),
        Column("length_m", lambda blank: blank.member.length),
        Column("blank_type", lambda blank: blank.shape.type),
        Column("min_radius_m", lambda blank: blank.layup.inner_radius),
        Column("lamella_mm", lambda blank: in_mm(blank.layup.thickness)),
        Column("lamellas", lambda blank: blank.layup.count or None),
        Column("k_r", lambda blank: blank.k_r),
        *part_columns(lambda blank: shell.pressing_of.get(blank.member.id), _PRESSING_COLUMNS),
        Column("fingerprint", lambda blank: shell.fingerprints[blank.member.id]),
        Column("family", lambda blank: blank.member.family),
        Column("orientation", lambda blank: blank.member.orientation),
        Column("width_mm", lambda blank: blank.member.width * MM_PER_M),
        Column("depth_mm", lambda blank: blank.member.depth * MM_PER_M),
        Column("bends_major", lambda blank: blank.shape.bends_major),
        Column("bends_minor", lambda blank: blank.shape.bends_minor),
        Column("twists", lambda blank: blank.shape.twists),
        Column("twist_source", lambda blank: blank.shape.twist_source),
        Column("twist_deg", lambda blank: in_degrees(blank.shape.twist)),
        Column("cross_slope_deg", lambda blank: in_degrees(_steepest_cross_slope(blank))),
        Column("stacked_across", lambda blank: blank.layup.across),
        Column("cross_radius_m", lambda blank: blank.cross_layup.inner_radius if blank.cross_layup else None),
        Column("cross_lamella_mm", lambda blank: in_mm(blank.cross_layup.thickness) if blank.cross_layup else None),
        Column("cross_lamellas", lambda blank: (blank.cross_layup.count or None) if blank.cross_layup else None),
        Column("blank_form", lambda blank: blank.form),
        Column("blank_length_m", lambda blank: blank.length),
        Column("blank_width_mm", lambda blank: blank.width * MM_PER_M),
        Column("blank_depth_mm", lambda blank: blank.depth * MM_PER_M),
        *vector_columns(("box_length_m", "box_rise_m", "box_thickness_m"), lambda blank: blank.box),
        Column("blank_volume_m3", lambda blank: blank.volume),
        Column("waste_share", lambda blank: blank.waste),
        Column("utilisation", lambda blank: checks[blank.member.id].utilisation if checks else None),
        Column("lay_up", lambda blank: lay_up_text(blank.lamella_classes)),
        Column("primary", lambda blank: blank.member.is_primary),
        Column("layer", lambda blank: _layer_number(shell, blank)),
        Column("member_type", lambda blank: shell.type_of[blank.member.id].id),
        Column("type_count", lambda blank: len(shell.type_of[blank.member.id].copies)),
        Column("turned", lambda blank: blank.member.id in shell.type_of[blank.member.id].turned),
    ]
    return tabulate(columns, shell.blanks.blanks)


def _layer_number(shell: Gridshell, blank: Blank) -> int | None:
    """From 1 for the lowest of a layered line; None for a member that is no layer."""
    is_layer = shell.framing.courses > 1 and not blank.member.is_edge_beam
    return blank.member.course + 1 if is_layer else None


def member_types_table(shell: Gridshell) -> Table:
    """A row for each type of member, with its count. Its sizes are those of its first member."""
    blank_columns: list[Column[Blank]] = [
        Column("length_m", lambda blank: blank.member.length),
        Column("width_mm", lambda blank: blank.member.width * MM_PER_M),
        Column("depth_mm", lambda blank: blank.member.depth * MM_PER_M),
        Column("blank_type", lambda blank: blank.shape.type),
    ]
    columns: list[Column[MemberType]] = [
        Column("member_type", lambda member_type: member_type.id),
        Column("count", lambda member_type: len(member_type.copies)),
        *part_columns(lambda member_type: shell.blank_of[member_type.members[0]], blank_columns),
        Column("members", lambda member_type: " ".join(member_type.members)),
        Column("turned", lambda member_type: " ".join(member_type.turned)),
    ]
    return tabulate(columns, shell.member_types)


def _steepest_cross_slope(blank: Blank) -> float:
    """The greatest angle between the member's top and the surface, across the member, in radians."""
    return math.atan(abs(blank.member.cross_slopes).max())


def splices_table(shell: Gridshell) -> Table:
    """A row for each splice, with its station along the line and the two members that it joins."""
    columns: list[Column[Splice]] = [
        Column("id", lambda splice: splice.id),
        *point_columns(lambda splice: splice.point),
        Column("line", lambda splice: splice.line),
        Column("station_m", lambda splice: splice.station),
        Column("member_before", lambda splice: splice.members[0]),
        Column("member_after", lambda splice: splice.members[1]),
    ]
    return tabulate(columns, shell.framing.splices)


class _CutRow(NamedTuple):
    member: str
    cut: CutDimensions


def cuts_table(dimensions: dict[str, list[CutDimensions]]) -> Table:
    """A row for each cut, from the dimensions of each member's cuts, which are in millimetres and degrees already."""
    columns: list[Column[_CutRow]] = [
        Column("member", lambda row: row.member),
        Column("cut", lambda row: row.cut.number),
        Column("kind", lambda row: row.cut.kind),
        Column("face", lambda row: row.cut.face),
        Column("at", lambda row: row.cut.at),
        Column("meets", lambda row: row.cut.meets),
        Column("x_mm", lambda row: row.cut.x),
        Column("y_mm", lambda row: row.cut.y),
        Column("z_mm", lambda row: row.cut.z),
        Column("size_mm", lambda row: row.cut.size),
        Column("left_mm", lambda row: row.cut.left),
        Column("skew_deg", lambda row: row.cut.skew),
        Column("lean_deg", lambda row: row.cut.lean),
        Column("tilt_x_deg", lambda row: row.cut.tilt_x),
        Column("tilt_z_deg", lambda row: row.cut.tilt_z),
        Column("depth_mm", lambda row: row.cut.depth),
    ]
    rows = []
    for member, cuts in dimensions.items():
        rows += [_CutRow(member, cut) for cut in cuts]
    return tabulate(columns, rows)


def fittings_table(shell: Gridshell) -> Table:
    """A row for each small part of timber or steel that goes with the members."""
    columns: list[Column[Fitting]] = [
        Column("id", lambda fitting: fitting.id),
        Column("kind", lambda fitting: fitting.kind),
        Column("at", lambda fitting: fitting.at),
        Column("length_mm", lambda fitting: fitting.size[0] * MM_PER_M),
        Column("width_mm", lambda fitting: fitting.size[1] * MM_PER_M),
        Column("thickness_mm", lambda fitting: fitting.size[2] * MM_PER_M),
        Column("members", lambda fitting: " ".join(fitting.members)),
    ]
    return tabulate(columns, shell.framing.fittings)


def upstands_table(shell: Gridshell) -> Table:
    """A row for each block between the square top of a `planar` beam and the skin."""
    columns: list[Column[Upstand]] = [
        Column("member", lambda upstand: upstand.member),
        Column("station_m", lambda upstand: upstand.station),
        Column("height_mm", lambda upstand: upstand.height * MM_PER_M),
        Column("left_mm", lambda upstand: upstand.left * MM_PER_M),
        Column("right_mm", lambda upstand: upstand.right * MM_PER_M),
        Column("bevel_deg", lambda upstand: in_degrees(upstand.bevel)),
    ]
    _, blocks = upstands(shell.framing, shell.settings)
    return tabulate(columns, blocks)


def node_angles_table(shell: Gridshell) -> Table:
    """A row for each end of a `faceted` member at a steel node, with the angles at which it leaves the node."""
    columns: list[Column[NodeAngles]] = [
        Column("node", lambda angles: angles.node),
        Column("member", lambda angles: angles.member),
        Column("horizontal_deg", lambda angles: in_degrees(angles.horizontal)),
        Column("vertical_deg", lambda angles: in_degrees(angles.vertical)),
        Column("twist_deg", lambda angles: in_degrees(angles.twist)),
    ]
    return tabulate(columns, node_angles(shell.framing))
