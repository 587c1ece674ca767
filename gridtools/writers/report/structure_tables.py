"""The report's tables on the structure."""

from __future__ import annotations

from collections import Counter
from typing import Any

from ...gridshell import Gridshell
from ...joints.components.embedment import dry_joint
from ...joints.registry import NODE_JOINTS
from ...joints.resistances import resistances
from ...settings import Settings, entries, is_unset
from ...settings.text import toml_value
from ...structure.actions.account import wind_account
from ...structure.results import Check, Structure
from ...timber.factors import k_mod
from ..tables.analysis import combinations_table
from ..tables.failing import with_failures

_CHECKS_LISTED = 3  # of each kind of part
_REMOVALS_LISTED = 8
# The loads whose defaults are from the case study that the page cites.
_CASE_STUDY = ("roof_kn_m2", "snow_kn_m2", "snow_shape", "snow_duration", "wind_kn_m2", "wind_duration")


def structure_tables(shell: Gridshell) -> dict[str, Any] | None:
    """What `structure.html` fills in. None with the analysis off, or for a mechanism."""
    structure = shell.structure
    combinations = combinations_table(structure)
    if structure is None or combinations is None:
        return None
    settings = shell.settings
    trials = []
    for trial in shell.joint_trials:
        carried = resistances(trial.joint, k_mod("permanent", settings)) if trial.joint else None
        trials.append((trial, carried))
    laps = Counter(end.lap for end in structure.solution.idealisation.jointed_ends if end.lap)
    removals = list(shell.robustness.removals) if shell.robustness else []
    removals.sort(key=lambda removal: (not removal.is_key, -removal.utilisation))
    return {
        "worst": _worst_checks(shell, structure),
        "loads": _load_settings(settings),
        "wind": wind_account(structure.solution.loading, settings),
        "cases": structure.solution.loading.cases,
        "combinations": with_failures(combinations, structure).records(),
        "trials": trials,
        "untried": [kind for kind in NODE_JOINTS if all(trial.kind != kind for trial in shell.joint_trials)],
        "dry": dry_joint(laps.most_common(1)[0][0], settings) if laps else None,
        "removals": removals[:_REMOVALS_LISTED],
    }


def _worst_checks(shell: Gridshell, structure: Structure) -> list[tuple[str, Check]]:
    """The worst few of the members and of each kind of connection, and the edge beam, each with its name."""
    by_kind: dict[str, list[tuple[str, Check]]] = {"node": [], "splice": [], "edge": [], "layer": []}
    for connection in shell.connections.connections:
        if connection.check:
            by_kind[connection.kind].append((connection.id, connection.check))
    worst = []
    for checks in (list(structure.members.items()), *by_kind.values()):
        worst += _worst_first(checks)[:_CHECKS_LISTED]
    if structure.edge_beam:
        worst.append(("edge beam", structure.edge_beam))
    return _worst_first(worst)


def _worst_first(checks: list[tuple[str, Check]]) -> list[tuple[str, Check]]:
    return sorted(checks, key=lambda named: -named[1].utilisation)


def _load_settings(settings: Settings) -> list[tuple[str, str, str]]:
    """The key, the value and its source, for each setting of the loads that plays a part."""
    defaults = {key: value for key, _, value in entries(Settings().loads)}
    rows = []
    for key, _, value in entries(settings.loads):
        if value == () or is_unset(value) or (key == "imposed_duration" and not settings.loads.imposed_points):
            continue
        if is_unset(defaults[key]) or value != defaults[key]:
            source = "yours"
        elif key in _CASE_STUDY:
            source = "case study"
        else:
            source = "our default"
        rows.append((key, toml_value(value), source))
    return rows
