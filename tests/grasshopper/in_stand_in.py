"""Tests that need the stand-in for Rhino. test_components.py runs them in a process of their own."""

import csv
import gzip
import math
import multiprocessing.process
import subprocess
import sys
from pathlib import Path

import pytest

from gridtools import Settings, stages
from gridtools.grasshopper.catalogue import COMPONENTS
from samples.make_samples import write
from tests.grasshopper.host import Definition, Point3d, flat, place, set_unit
from tests.shapes import circle, hypar, mesh, moved, polyline, quads, scale, vault, vault_points

RELEASES = Path(__file__).parents[1] / "release"
UNITS = [("Millimeters", 1000), ("Meters", 1)]


@pytest.fixture(autouse=True)
def in_metres_with_no_processes(monkeypatch):
    set_unit("Meters")
    monkeypatch.setattr(multiprocessing.process.BaseProcess, "start", None)


def levels(result):
    return {level for level, _ in result.said}


def test_early_stages_load_no_library_for_output():
    design = place("master_surface", surface=vault()).design
    for key in ("grid", "planarity", "members", "blank_types", "lamination", "press_bed", "findings"):
        assert "Error" not in levels(place(key, design=design))
    assert not {"compas", "ezdxf", "manifold3d", "reportlab", "xlsxwriter", "click", "rich"} & set(sys.modules)


@pytest.mark.parametrize(("unit", "factor"), UNITS)
def test_the_whole_chain_makes_the_command_line_s_members(unit, factor, tmp_path):
    set_unit(unit)
    definition = Definition("whole_chain.ghx", str(tmp_path / "roof.ghx"))
    results = definition.solve(Grid_spacing=1.5 * factor, Members_max_length=9 * factor)
    assert not any("Error" in levels(result) for result in results.values())
    assert list(tmp_path.iterdir()) == []
    assert definition.solve(write=True)["Export"].written == str(tmp_path / "gridshell")

    model = write(tmp_path / "roof.3dm", {"master": [results["Sample Surface"].surface.inner]}, unit)
    changes = [
        "grid.spacing_m=1.5",
        "grid.angle_deg=45",
        "beam.width_mm=100",
        "beam.depth_mm=280",
        "members.max_length_m=9",
    ]
    command = [sys.executable, "-m", "gridtools", "build", model, "-o", tmp_path / "cli", "--only", "tables"]
    subprocess.run([*command, *(f"--set={change}" for change in changes)], check=True, capture_output=True)
    text = (tmp_path / "cli" / "members.csv").read_text(encoding="utf-8")
    assert (tmp_path / "gridshell" / "members.csv").read_text(encoding="utf-8") == text
    rows = list(csv.DictReader(text.splitlines()))
    assert flat(results["Members"].ids) == [row["id"] for row in rows]
    assert flat(results["Members"].lengths) == pytest.approx(
        [float(row["length_m"]) * factor for row in rows], abs=1e-5 * factor
    )
    assert flat(results["Blank Types"].types) == [row["blank_type"] for row in rows]
    assert flat(results["Lamination"].thicknesses) == pytest.approx(
        [float(row["lamella_mm"]) * factor / 1000 for row in rows]
    )
    assert flat(results["Press Bed"].methods) == [row["method"] for row in rows]
    assert all(mesh.inner.IsClosed for mesh in flat(results["Solids"].members))
    assert max(mesh.inner.GetBoundingBox().Max.X for mesh in flat(results["Solids"].members)) == pytest.approx(
        10 * factor, rel=0.05
    )


@pytest.mark.parametrize(("unit", "factor"), UNITS)
def test_first_steps_and_the_self_check(unit, factor):
    set_unit(unit)
    shell = Definition("first_steps.ghx").solve()["Gridshell"]
    assert "can be made" in shell.summary
    assert {colour.rgb for colour in flat(shell.colours)} == {(0, 140, 80)}
    check = Definition("self_check.ghx").solve()["Self Check"]
    assert (check.passed, len(check.members), check.said) == (True, 10, [])


@pytest.mark.parametrize(("unit", "factor"), UNITS)
def test_the_structure_example(unit, factor):
    set_unit(unit)
    results = Definition("structure.ghx").solve(enabled=True, Deformation_size=0.5 * factor)
    analysis, shape = results["Analysis"], results["Deformation"]
    assert not any("Error" in levels(result) for result in results.values())
    assert f"buckling factor {shape.value:.2f}" in analysis.summary
    assert 1 < analysis.deflection / factor * 1000 < 70
    assert len(analysis.mesh.inner.VertexColors) == len(analysis.mesh.inner.Vertices)
    assert len(flat(analysis.utilisations)) == len(flat(shape.axes))
    assert (len(analysis.supports), len(analysis.in_air)) == (4, 0)
    assert len(results["Connections"].ids.branches[2,]) > 20
    splices = results["Connections"].ids.branches.get((1,), [])
    assert len(results["Robustness"].ids) == len(analysis.supports) + len(flat(shape.axes)) + len(splices)
    assert results["Carbon"].embodied > results["Carbon"].stored > 1000  # the edge beam's steel outweighs the store


def test_primaries_are_drawn_or_named_in_the_document_s_unit():
    set_unit("Millimeters")
    design = place("master_surface", surface=moved(hypar(6, 6), scale(1000))).design
    chosen = place("primaries", design=design, curves=[polyline((-4000, 800), (4000, 800))], lines=["A01"], depth=600)
    assert chosen.ids == ["A01", "D01"]
    members = chosen.design.stages.framing(chosen.design.settings).members
    assert {member.line for member in members if member.depth == 0.6} == {"A01", "D01"}


def test_supports_zones_and_point_loads_come_in_the_document_s_unit():
    set_unit("Millimeters")
    design = place("master_surface", surface=moved(hypar(9, 9), scale(1000))).design
    design = place("section_zones", design=design, zones=[circle(9000)], depths=[300]).design
    feet = [Point3d(x, y, -3000.0) for x in (-3200.0, 3200.0) for y in (-3200.0, 3200.0)]
    design = place("supports", design=design, points=feet).design
    plain = place("analysis", design=design)
    loaded = place("loads", design=design, points=[Point3d(0.0, 0.0, 0.0)], weights=[40]).design
    structures = [
        design.stages.structure(design.settings) for design in (plain.design, place("analysis", design=loaded).design)
    ]
    assert structures[1].permanent_load - structures[0].permanent_load == pytest.approx(40e3)
    assert structures[0].permanent_load == pytest.approx(81e3 + 90 * 0.15 * 0.3 * 420 * 9.81, rel=1e-3)
    assert [round(abs(point.X)) for point in plain.supports] == [3200] * 4
    assert "Give one" in place("loads", design=design, points=feet, weights=[1, 2]).said[0][1]
    assert "Analysis" in place("deformation", design=design).said[0][1]


@pytest.mark.parametrize(
    "stored", sorted(RELEASES.glob("*/*.ghx.gz")), ids=lambda path: f"{path.parent.name} {path.stem}"
)
def test_definitions_from_every_release_still_run(stored, tmp_path):
    text = gzip.decompress(stored.read_bytes())
    if stored.parent.name == "0.1.0" and stored.stem == "structure.ghx":
        # Its sail vault passed only because its arches were held in the air, which must now be asked for.
        (tmp_path / "as_saved.ghx").write_bytes(text)
        as_saved = Definition(tmp_path / "as_saved.ghx").solve()
        assert "fails as a whole" in as_saved["Analysis"].summary
        assert as_saved["Carbon"].embodied > 1000
        text = text.replace(b"beam.depth_mm=320", b"beam.depth_mm=320\nstructure.supports=edge")
    (tmp_path / stored.stem).write_bytes(text)
    results = Definition(tmp_path / stored.stem).solve()
    assert not any("Error" in levels(result) for result in results.values())
    assert "can be made" in results["Analysis" if "Analysis" in results else "Findings"].summary


def test_a_late_slider_recomputes_no_earlier_stage(monkeypatch):
    chain, single = Definition("whole_chain.ghx"), Definition("first_steps.ghx")
    chain.solve()
    single.solve()
    ran = []
    for name in ("make_grid", "make_panels", "frame_members", "make_blanks", "press_blanks"):
        real = getattr(stages, name)
        monkeypatch.setattr(stages, name, lambda *given, name=name, real=real: ran.append(name) or real(*given))
    for definition, change, expected in (
        (chain, {"springback": 1.5}, ["make_blanks", "press_blanks"]),  # it may call for a thinner lamella
        (chain, {"PressBed_clamp_spacing": 0.4}, ["make_blanks", "press_blanks"]),
        (chain, {"Lamination_stock": [0.033, 0.02]}, ["make_blanks", "make_blanks", "press_blanks"]),
        (single, {"Gridshell_depth": 0.3}, ["frame_members", "make_blanks", "press_blanks"]),
    ):
        ran.clear()
        definition.solve(**change)
        assert ran == expected


@pytest.mark.parametrize("key", sorted(set(COMPONENTS) - {"settings", "sample_surface", "self_check"}))
def test_a_missing_input_gives_a_hint(key):
    result = vars(place(key))
    ((level, text),) = result.pop("said")
    assert (level, text[:7], set(result.values())) == ("Warning", "Connect", {None})


def test_wrong_inputs_are_errors_that_name_the_port():
    set_unit("Millimeters")
    design = place("master_surface", surface=moved(hypar(), scale(1000))).design
    assert "spacing: grid.spacing_m must be" in place("grid", design=design, spacing=1.6).said[0][1]
    assert "millimeters" in place("grid", design=design, spacing=1.6).said[0][1]
    assert "Did you mean kagome" in place("grid", design=design, pattern="kagom").said[0][1]
    assert "design takes" in place("grid", design="roof").said[0][1]
    assert "source.units" in place("master_surface", surface=hypar()).said[0][1]
    assert "not saved" in place("export", design=design, folder="here", write=True).said[0][1]
    set_unit("None")
    assert "no unit" in place("master_surface", surface=hypar()).said[0][1]


def test_geometry_comes_back_in_trees_where_the_model_is():
    set_unit("Feet")
    master = place("master_surface", surface=moved(vault(), scale(1 / 0.3048)), boundary=circle(5 / 0.3048))
    grid = place("grid", design=master.design, origin=Point3d(1.0, 0.0, 0.0), spacing=10)
    assert {path: len(branch) for path, branch in grid.lines.branches.items()} == {(0,): 3, (1,): 3}
    assert sorted({round(point.X, 6) for point in grid.nodes}) == [-9, 1, 11]
    for curve in flat(grid.lines):
        point = curve.inner.PointAt(curve.inner.Domain.T1 / 3)
        assert math.hypot(point.X, point.Z) == pytest.approx(10 / 0.3048, abs=1e-4)
    assert list(place("press_bed", design=grid.design).clamps.branches) == [(line, 0) for line in range(6)]


def test_meshes_curves_and_findings():
    master = place("master_surface", surface=mesh(*quads(vault_points(1.5, 60, 4, facet=0.3))))
    assert master.deviation < 0.01
    grid = place(
        "grid_from_curves", design=master.design, curves=[polyline((-9, 0), (9, 0)), polyline((0, -9), (0, 9))]
    )
    assert len(grid.nodes) == 1
    lamination = place("lamination", design=grid.design)
    assert [colour.rgb for colour in flat(lamination.colours)] == [(205, 30, 30), (0, 140, 80)]
    assert levels(lamination) == {"Error"}
    assert "radius-too-tight" in flat(place("findings", design=grid.design).messages)[0]
    assert len(place("grid_from_curves", curves=[polyline((-9, 0), (9, 0)), polyline((0, -9), (0, 9))]).nodes) == 1


def test_settings_go_to_and_from_the_command_line_s_file(tmp_path):
    (tmp_path / "mine.toml").write_text("grid.spacing_m = 2")
    saved = str(tmp_path / "roof.gh")
    read = place("settings", saved, file="mine.toml", changes="joints.lap=lath\nbeam.depth_mm=500")
    design = place(
        "grid", design=place("master_surface", surface=hypar(), settings=read.settings).design, angle=30
    ).design
    place("settings", saved, design=design, save_as="new.toml")
    assert not (tmp_path / "new.toml").exists()
    for _ in range(2):
        assert levels(place("settings", saved, design=design, save_as="new.toml", save=True)) == {"Remark"}
    expected = {"grid.spacing_m": 2, "joints.lap": "lath", "beam.depth_mm": 500, "grid.angle_deg": 30}
    assert Settings.load(tmp_path / "new.toml") == Settings().updated(expected)
    assert levels(place("settings", saved, design=design, save_as="mine.toml", save=True)) == {"Error"}
    assert (tmp_path / "mine.toml").read_text() == "grid.spacing_m = 2"


def test_components_that_read_geometry_say_what_was_used_and_left_out():
    assert place("master_surface", surface=vault()).said == [("Remark", "Used: 1 surface as master surface.")]
    doubled = place("master_surface", surface=vault(), boundary=[circle(3), circle(3.004)])
    assert levels(doubled) == {"Remark", "Warning"}
    assert "up to 4" in doubled.said[0][1]
    zoned = place("section_zones", design=doubled.design, zones=[circle(1)], depths=[0.6])
    assert levels(zoned) == {"Remark"}
    assert "1 curve as zones" in zoned.said[0][1]


def test_the_surface_is_eased_by_a_length_in_the_document_s_unit():
    glazed = Settings().updated({"panels.glazed": True})
    design = place("master_surface", surface=hypar(6, 6, 20), settings=glazed, ease=0.5).design
    assert design.settings.source.ease_mm == 500
    laid = place("grid", design=design, spacing=1.0)
    assert any("eased" in text for _, text in laid.said)
    assert not any("too warped" in text for _, text in place("planarity", design=laid.design).said)
