"""The table of ignored settings, tried by experiment: a setting that it names must change no result."""

from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

import pytest

import gridtools
from gridtools.ignored.findings import rule_for
from gridtools.ignored.roof import Roof
from gridtools.ignored.rules import RULES
from gridtools.settings import entries, is_unset
from gridtools.writers.cut_dimensions import cuts_by_member
from gridtools.writers.tables.catalogue import csv_tables
from tests.shapes import dome, hypar, polyline, settings, shell_of, vault

VAULT = vault(8, 25, 5)
CURVES = [polyline((-3, y), (3, y)) for y in (-1, 1)] + [polyline((x, -2), (x, 2)) for x in (-2, 0, 2)]
OWN_SIZES = {"spacing_m": 2, "width_mm": 160, "depth_mm": 400}
SPLICED = {"members__max_length_m": 5}
ANALYSED = {"structure__enabled": True}
ROOFS = {
    "lapped": SPLICED,
    "own families": {"family": {"A": OWN_SIZES, "B": OWN_SIZES}, "edge_beam__enabled": True},
    "curves": {"grid__pattern": "curves", "beam__orientation": "surface-normal", **SPLICED},
    "curves alone": {"grid__pattern": "curves"},
    "isocurves": {"grid__pattern": "isocurves", "members__system": "zollinger"},
    "geodesic": {"grid__pattern": "geodesic", "members__system": "mixed", **SPLICED},
    "layered": {"members__layers": 2},
    "triangular": {"grid__pattern": "triangular", "beam__orientation": "faceted"},
    "named": {"members__system": "progressive", "members__primaries": ["A01", "A02", "A03"]},
    "glulam edge": {"edge_beam__enabled": True, "edge_beam__material": "glulam"},
    "woven": {"members__system": "woven", "loads__snow_kn_m2": 0, **ANALYSED},
    "tube": {"edge_beam__enabled": True, "loads__wind_kn_m2": 0, **ANALYSED},
    "butted": {"members__system": "mixed", "joints__node": "basic-contact", "structure__supports": "edge", **ANALYSED},
}
# Where the example, or a number a third larger, is no other value or would be refused.
OTHER_VALUES = {
    "grid.angle_deg": 20,
    "grid.origin_m": [0.3, 0.2],
    "family.C.depth_mm": 900,
    "joints.bolt_hole_mm": 17,
    "members.primaries": ["A01"],
    "members.forbidden_splices": ["A01"],
    "structure.support_points_m": [[0, 0, 0]],
    "structure.supports": "marked",
    "loads.permanent_points": [[0, 0, 8, 0, 0, -9]],
    "loads.imposed_points": [[0, 0, 8, 0, 0, -9]],
    "loads.wind_directions_deg": [30],
    "loads.wind_coefficients": [[1, -1]],
    "edge_joint.plates": 1,
}
DEFAULTS = list(entries(gridtools.Settings()))


def other_value(key, option, default):
    if key in OTHER_VALUES:
        return OTHER_VALUES[key]
    if option.kind == "flag":
        return not default
    if option.kind == "choice":
        return next(choice for choice in reversed(option.choices) if choice not in (default, "rigid"))
    if option.kind == "numbers":
        return [0.9] * option.length
    if is_unset(default):
        return option.example
    return default + 1 if option.kind == "whole" else min(default * 4 / 3 or 10, option.high)


@cache
def built(name):
    values = {"grid__spacing_m": 2} | ROOFS[name]
    surface = None if name == "curves alone" else VAULT
    return shell_of(surface, curves=CURVES if name.startswith("curves") else (), **values)


def rules_of(shell):
    """By each setting that the roof would ignore. One that turns a thing on is not ignored once it is set."""
    roof = Roof(shell.settings, shell.framing, shell.structure)
    rules = {key: rule_for(key, roof) for key, _, _ in DEFAULTS if not key.endswith(".enabled")}
    return {key: rule for key, rule in rules.items() if rule}


def results(shell):
    """Every table but the comparison of joints, and the panels without their order, which the warnings except."""
    cuts = cuts_by_member(shell.blanks)
    tables = {name: table.rows for name, table in csv_tables(shell, cuts).items() if not name.startswith("joint_")}
    tables["panels"] = sorted(repr(row[1:]) for row in tables["panels"])
    tables["findings"] = [(found.code, found.message) for found in shell.findings if found.code != "setting-ignored"]
    return tables


def ignored(shell):
    return {found.subject: found.message for found in shell.findings if found.code == "setting-ignored"}


@pytest.mark.parametrize("name", ROOFS)
def test_the_settings_that_get_a_warning_change_no_result(name):
    before = built(name)
    rules = rules_of(before)
    changes = {entry.key: other_value(*entry) for entry in DEFAULTS if entry.key in rules}
    after = gridtools.build(before.model, before.settings.updated(changes), press=False)
    assert set(ignored(after)) == {*changes, *ignored(before)}
    assert all(len(message) < 300 for message in ignored(after).values())
    expected = results(before)
    for table, rows in results(after).items():
        assert rows == expected[table], table


def test_the_roofs_try_every_rule_and_every_rule_names_real_settings():
    tried = {rule for name in ROOFS for rule in rules_of(built(name)).values()}
    # Drawn curves always have the families A and B, unless their sublayers say otherwise.
    assert [rule.keys for rule in RULES if rule not in tried] == ["family.A.*", "family.B.*"]
    for pattern in {pattern for rule in RULES for pattern in rule.keys.split()}:
        assert any(fnmatchcase(entry.key, pattern) for entry in DEFAULTS), pattern


def test_a_tube_without_the_analysis_is_a_warning_and_changes_nothing():
    shell = built("own families")
    assert list(ignored(shell)) == ["grid.spacing_m", "edge_beam.enabled"]
    without = gridtools.build(shell.model, shell.settings.updated({"edge_beam.enabled": False}), press=False)
    assert results(shell) == results(without)


def test_planar_beams_on_geodesics_are_a_warning_that_counts_the_lines():
    """On a sphere, only the two great circles through the crown lie in vertical planes."""
    values = {"grid__pattern": "geodesic", "grid__spacing_m": 2, "members__system": "mixed"}
    shell = shell_of(dome(10, 20), beam__orientation="planar", **values)
    assert list(ignored(shell)) == ["beam.orientation"]
    assert "on 4 of the 6 lines" in ignored(shell)["beam.orientation"]
    assert not ignored(shell_of(dome(10, 20), **values))
    assert not ignored(shell_of(hypar(4, 4), beam__orientation="planar", **values))


def test_planar_woven_flanges_are_a_warning_and_change_nothing():
    shell = shell_of(hypar(4, 4, 20), members__system="woven", beam__orientation="planar")
    assert "woven" in ignored(shell)["beam.orientation"]
    assert results(shell) == results(shell_of(hypar(4, 4, 20), members__system="woven"))


@pytest.mark.parametrize("values", [{}, {"members__system": "woven"}, {"beam__orientation": "faceted"}])
def test_the_settings_file_of_an_output_folder_gives_no_warning(values, tmp_path):
    model = gridtools.make_model(hypar(4, 4, 20))
    gridtools.write(gridtools.build(model, settings(**values)), tmp_path, only=["tables"])
    assert not ignored(gridtools.build(model, gridtools.Settings.load(tmp_path / "settings.toml"), press=False))


def test_the_defaults_that_the_first_release_wrote_give_no_warning():
    stored = gridtools.Settings.load(Path(__file__).parent / "release" / "0.1.0" / "output" / "settings.toml")
    chosen = ("structure.enabled", "robustness.enabled", "loads.permanent_points", "loads.wind_directions_deg")
    plain = stored.updated(dict.fromkeys(chosen) | {"members.system": "mixed"})
    assert not ignored(gridtools.build(gridtools.make_model(hypar(4, 4)), plain, press=False))
