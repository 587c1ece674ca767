"""The tables of the connections and their types."""

from __future__ import annotations

from collections import Counter

from ...gridshell import Gridshell
from ...members.values import LapScrews
from ...structure.results import Connection
from ...units import MM_PER_M
from .structural_columns import check_columns, spring_columns
from .table import Column, Table, point_columns, tabulate


def connections_table(shell: Gridshell) -> Table:
    """A row for each node, splice, edge joint and joint under a layer, with the check that governs it."""
    columns: list[Column[Connection]] = [
        Column("id", lambda connection: connection.id),
        Column("kind", lambda connection: connection.kind),
        Column("type", lambda connection: connection.type),
        *check_columns(lambda connection: connection.check),
        *point_columns(lambda connection: connection.point),
        Column("members", lambda connection: " ".join(connection.members)),
    ]
    return tabulate(columns, shell.connections.connections)


def connection_types_table(shell: Gridshell) -> Table:
    """A row for each type of connection: how many member ends have it, its steel, and its initial springs."""
    joints = shell.connections.types
    crowded = Counter(shell.connections.undrawn)
    columns: list[Column[str]] = [
        Column("type", lambda label: label),
        Column("joint", lambda label: joints[label].kind),
        Column("ends", lambda label: shell.connections.counts[label]),
        Column("crowded", lambda label: crowded[label]),
        Column("fasteners", lambda label: joints[label].parts.fasteners),
        Column("steel_kg", lambda label: joints[label].parts.steel),
        # A lap's screws have no springs of their own.
        *spring_columns(lambda label: None if joints[label].parts.screws else joints[label].springs.initial),
        Column("description", lambda label: joints[label].description),
    ]
    return tabulate(columns, list(joints))


def lap_screws_table(shell: Gridshell) -> Table:
    """A row for each member at each lap that has reinforcing screws."""
    columns: list[Column[LapScrews]] = [
        Column("member", lambda screws: screws.member),
        Column("at", lambda screws: screws.at),
        Column("type", lambda screws: screws.label),
        Column("face", lambda screws: screws.face),
        Column("sides", lambda screws: screws.sides),
        Column("screws", lambda screws: screws.row.number * len(screws.walls)),
        Column("diameter_mm", lambda screws: screws.row.diameter * MM_PER_M),
        Column("length_mm", lambda screws: screws.row.length * MM_PER_M),
        Column("from_wall_mm", lambda screws: screws.row.setback * MM_PER_M),
        Column("apart_mm", lambda screws: screws.row.gauge * MM_PER_M if screws.row.number > 1 else None),
    ]
    return tabulate(columns, [screws for member in shell.members for screws in member.screws])
