"""A stage that is remembered must give what a fresh one would, whichever setting has changed."""

import numpy as np
import pytest

import gridtools
from gridtools.gridshell import run_stages
from gridtools.settings import entries
from gridtools.stages import Stages
from gridtools.writers.tables.findings import findings_table
from gridtools.writers.tables.grid import panels_table
from gridtools.writers.tables.members import members_table
from tests.shapes import circle, freeform, settings, vault

GEOMETRY = settings(
    grid__spacing_m=7,
    members__max_length_m=11,
    transport__length_m=12,
    transport__height_m=1.3,
    transport__width_m=1.3,
    members__stagger=False,
    beam__zone_sections_mm="a: depth 500",
)
# Two arches and a splice. Parts that are given spare the search for them.
ANALYSED = settings(
    grid__spacing_m=7,
    grid__origin_m=[0.6, 0.2],
    members__max_length_m=5,
    structure__enabled=True,
    structure__supports="edge",
    structure__modes=1,
    loads__wind_directions_deg=[20],
    loads__imposed_points=[[1, 0, 10, 0, 0, -4]],
    splice__dowel_mm=10,
    splice__plates=1,
    edge_joint__plate_mm=8,
    edge_joint__screw_mm=8,
)
# For each table that the analysis reads, what else must be set before its settings have any effect.
STRUCTURAL = {
    "structure": {},
    "loads": {},
    "factors": {},
    "timber": {},
    "steel": {},
    "lamination": {},
    "press": {},
    "joints": {},
    "splice": {},
    "edge_joint": {},
    "edge_beam": {"edge_beam.enabled": True, "structure.supports": "ground"},
    "robustness": {"robustness.enabled": True},
    "node.springs": {},
    "node.half_lap": {"joints.lap": "lath"},
    "node.basic_contact": {"members.system": "zollinger", "joints.node": "basic-contact"},
    "node.reinforced": {"members.system": "zollinger", "beam.width_mm": 200, "beam.depth_mm": 900},
    "node.slotted_plate": {"members.system": "segmented"},
    "node.butt_plate": {"members.system": "segmented", "joints.node": "butt-plate"},
    "node.shear_block": {"members.system": "woven", "grid.spacing_m": 2.5, "members.max_length_m": 20},
}
SPECIAL = {
    "members.fixed_splices": ["A01@6"],
    "beam.zone_sections_mm": ["a: width 200"],
    "structure.support_height_m": 9.5,
    "structure.support_points_m": [[x, 0.2, 9.4] for x in (-3.4, 3.4)],
}


def another(entry):
    """A valid value of this setting that is not its present one."""
    key, option, value = entry
    if key in SPECIAL:
        return SPECIAL[key]
    if option.kind in ("number", "whole"):
        larger = (option.example if value is None else value) * 1.4 + 0.01
        larger = round(larger) + 1 if option.kind == "whole" else round(larger, 2)
        within = min(max(larger, option.low), option.high)
        return option.low if within == value else within
    if option.kind == "choice":
        return next(choice for choice in option.choices[1:] + option.choices if choice != value)
    if option.kind == "rows":
        return [[0, 0, 10, 0, 0, -2]]
    numbers = [0.4] * 3 if option.length == 3 else [60, 9]
    return {"flag": not value, "numbers": numbers, "texts": ["A01@4.5..9"], "text": "x"}[option.kind]


def results(shell):
    """The figures of every stage, as plain values that can be compared."""
    made = [members_table(shell), findings_table(shell), panels_table(shell)]
    cuts = [len(member.cuts) for member in shell.members]
    types = {
        label: (joint.description, np.array(joint.springs).tolist()) for label, joint in shell.connections.types.items()
    }
    connections = [(joint.id, joint.type, checked(joint.check)) for joint in shell.connections.connections]
    removals = shell.robustness.removals if shell.robustness else ()
    robustness = [(removal.removed, removal.utilisation, removal.buckling_factor) for removal in removals]
    return made, cuts, types, connections, shell.connections.steel, analysis(shell.structure), robustness


def analysis(structure):
    if structure is None:
        return None
    checks = [checked(check) for check in (*structure.members.values(), structure.edge_beam)]
    figures = structure.buckling_factors, structure.frequencies, structure.deflection, structure.deflection_limit
    return structure.permanent_load, figures, checks


def checked(check):
    return check and (check.utilisation, check.name, check.combination, check.forces.tolist())


@pytest.fixture(scope="module")
def model():
    return gridtools.make_model(freeform(), zones={"a": circle(2)})


def settings_that_change_a_result(model, base, table):
    """Change each of the table's settings in turn, and hold the remembered stages to fresh ones."""
    stages = Stages(model)
    effective = []
    for entry in entries(base):
        if entry.key.startswith(table + ".") and entry.key != "members.layers":  # which takes no zones
            before = results(run_stages(stages, base))
            marks = {"structure.supports": "marked"} if entry.key.startswith("structure.support_") else {}
            changed = base.updated({entry.key: another(entry)} | marks)
            fresh = results(gridtools.build(model, changed))
            assert results(run_stages(stages, changed)) == fresh, entry.key
            if fresh != before:
                effective.append(entry.key)
    return effective


@pytest.mark.parametrize(
    "table", sorted({entry.key.partition(".")[0] for entry in entries(GEOMETRY)} - {"source", "cost"})
)
def test_remembered_results_equal_fresh_ones_whichever_setting_changes(model, table):
    settings_that_change_a_result(model, GEOMETRY, table)


def test_remembered_results_equal_fresh_ones_when_the_layers_change():
    model = gridtools.make_model(freeform())
    stages = Stages(model)
    for values in ({}, {"members__layers": 2}, {"members__layers": 2, "joints__layer_joint": "glued"}):
        chosen = settings(grid__spacing_m=7, **values)
        assert results(run_stages(stages, chosen)) == results(gridtools.build(model, chosen))


@pytest.mark.parametrize("table", STRUCTURAL)
def test_a_remembered_analysis_equals_a_fresh_one_whichever_setting_changes(table):
    model = gridtools.make_model(vault(10, 20, 4))
    effective = settings_that_change_a_result(model, ANALYSED.updated(STRUCTURAL[table]), table)
    assert effective, "No setting of this table changes the result, so a stale one could not show."
