"""The sheets that list all members: in the order of assembly, and by id."""

from __future__ import annotations

from ...gridshell import Gridshell
from ...units import MM_PER_M, FloatArray
from .lettering import figure, section_text
from .marks import Sheet
from .text_tables import TextTable

_DIRECTION_DECIMALS = 2


def assembly_sheets(shell: Gridshell) -> list[Sheet]:
    """A row for each step: the member, the way that it slides home, its truck, its weight and its centre."""
    heading = ["step", "member", "slides home", "truck", "kg", "centre x, m", "y", "z"]
    rows = []
    for number, step in enumerate(shell.assembly.steps, 1):
        centroid = shell.undrilled[step.member].centroid
        row = [
            str(number),
            step.member,
            _direction_text(step.direction),
            str(shell.truck_of[step.member]),
            figure(shell.masses[step.member], 0),
            *(figure(coordinate, 2) for coordinate in centroid),
        ]
        rows.append(row)
    return TextTable(heading, rows, word_columns=3).sheets(f"{shell.model.name}: assembly order")


def member_list_sheets(shell: Gridshell) -> list[Sheet]:
    """A row for each member, with its size and how its blank is made."""
    heading = [
        *("member", "blank type", "method", "fingerprint"),
        *("length, mm", "section", "radius, m", "lamellas", "k_r", "kg", "type"),
    ]
    rows = []
    for blank in shell.blanks.blanks:
        member = blank.member
        layup = blank.layup
        row = [
            member.id,
            blank.shape.type,
            shell.pressing_of[member.id].method,
            shell.fingerprints[member.id],
            figure(member.length * MM_PER_M, 0),
            section_text(member),
            figure(layup.radius, 2) if layup.inner_radius else "folds",
            f"{layup.count} × {layup.thickness * MM_PER_M:g}" if layup.thickness else "none",
            figure(blank.k_r, 3),
            figure(shell.masses[member.id], 0),
            shell.type_of[member.id].id,
        ]
        rows.append(row)
    return TextTable(heading, rows, word_columns=4).sheets(f"{shell.model.name}: members")


def _direction_text(direction: FloatArray | None) -> str:
    if direction is None:
        return "cannot"
    rounded = [round(component, _DIRECTION_DECIMALS) for component in direction]
    if rounded == [0, 0, -1]:
        return "straight down"
    return ", ".join(figure(component, _DIRECTION_DECIMALS) for component in direction)
