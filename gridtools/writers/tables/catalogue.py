"""The list of a build's tables. A new table is a function in the file of its subject, and a row here."""

from __future__ import annotations

from ...gridshell import Gridshell
from ..cut_dimensions import CutDimensions, cuts_by_fitting
from . import accounts, analysis, connections, delivery, findings, grid, joint_comparison, members, parts, workshop
from .failing import with_failures
from .load_cases import load_cases_table
from .table import Table

_OF_OTHER_FRAMES = ("joint_trials", "joint_beams")  # their deflections hold or fail whatever this roof does


def csv_tables(shell: Gridshell, cuts: dict[str, list[CutDimensions]]) -> dict[str, Table]:
    """The tables that this gridshell has, by the name of their CSV file, in the order of the workbook's sheets."""
    tables = {
        "lines": grid.lines_table(shell),
        "members": members.members_table(shell),
        "nodes": grid.nodes_table(shell),
        "splices": members.splices_table(shell),
        "panels": grid.panels_table(shell),
        "findings": findings.findings_table(shell),
        "cuts": members.cuts_table(cuts | cuts_by_fitting(shell.framing.fittings)),
        "assembly": delivery.assembly_table(shell),
        "lamellas": workshop.lamellas_table(shell),
        "setups": workshop.setups_table(shell),
        "fittings": _unless_empty(members.fittings_table(shell)),
        "upstands": _unless_empty(members.upstands_table(shell)),
        "node_angles": _unless_empty(members.node_angles_table(shell)),
        "connections": connections.connections_table(shell),
        "connection_types": connections.connection_types_table(shell),
        "carbon": accounts.carbon_table(shell),
        "member_checks": analysis.member_checks_table(shell.structure),
        "combinations": analysis.combinations_table(shell.structure),
        "reactions": analysis.reactions_table(shell.structure),
        "modes": analysis.modes_table(shell.structure),
        "joint_trials": _unless_empty(joint_comparison.joint_trials_table(shell)),
        "joint_springs": _unless_empty(joint_comparison.joint_springs_table(shell)),
        "joint_beams": _unless_empty(joint_comparison.joint_beams_table(shell)),
        "joint_resistances": _unless_empty(joint_comparison.joint_resistances_table(shell)),
        "robustness": _unless_empty(analysis.robustness_table(shell)),
        "lap_screws": _unless_empty(connections.lap_screws_table(shell)),
        "load_cases": load_cases_table(shell.structure),
        "fasteners": parts.fasteners_table(shell),
        "steel": parts.steel_table(shell),
        "fastener_bill": parts.fastener_bill_table(shell),
        "steel_types": parts.steel_types_table(shell),
        "anchors": _unless_empty(parts.anchors_table(shell)),
        "member_types": members.member_types_table(shell),
    }
    return {
        name: table if name in _OF_OTHER_FRAMES else with_failures(table, shell.structure)
        for name, table in tables.items()
        if table is not None
    }


def _unless_empty(table: Table | None) -> Table | None:
    """For a table that only some designs have."""
    return table if table is not None and table.rows else None
