"""Primaries on a barrel vault of radius 10 m and 60°, 10 m long, with five lines each way. Family A are its arches."""

import csv
import math
from collections import Counter

import numpy as np
import pytest
import rhino3dm

import gridtools
from gridtools import InputError
from samples.make_samples import write
from tests.shapes import box, circle, codes, hypar, polyline, settings, sphere, vault
from tests.solids import CM3, manifolds, worst_overlap

VAULT = vault(10, 30, 10)
PROGRESSIVE = {"members__system": "progressive", "grid__spacing_m": 2}
OWN_SECTION = {"members__primary_width_mm": 220, "members__primary_depth_mm": 630}


def roof(*primaries, surface=VAULT, curves=(), zones=None, **values):
    chosen = settings(**(PROGRESSIVE | values))
    model = gridtools.make_model(surface, chosen, primaries=primaries, curves=curves, zones=zones)
    return gridtools.build(model, chosen, press=False)


def primary_lines(shell):
    return sorted({member.line for member in shell.members if member.is_primary})


def across(y, z=0.0):
    return polyline((-9, y, z), (9, y, z))


def arc_on_vault(y, radius=10.0):
    points = [(radius * math.sin(angle), y, radius * math.cos(angle)) for angle in np.radians([-30, 0, 30])]
    return rhino3dm.Arc(*(rhino3dm.Point3d(*point) for point in points)).ToNurbsCurve()


def rows(folder, name):
    with (folder / f"{name}.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_a_named_and_a_drawn_primary_in_the_written_files(tmp_path):
    path = write(tmp_path / "vault.3dm", {"master": [VAULT], "Primary": [across(1)]})
    chosen = settings(members__primaries=["a02"], structure__enabled=True, **PROGRESSIVE, **OWN_SECTION)
    folder = tmp_path / "out"
    gridtools.write(gridtools.build(path, chosen, press=False), folder, only=["tables", "model"])
    assert not rows(folder, "findings")
    assert [row["id"] for row in rows(folder, "lines") if row["primary"] == "true"] == ["A02", "D01"]

    members = {row["id"]: row for row in rows(folder, "members")}
    sections = {(row["primary"], float(row["width_mm"]), float(row["depth_mm"])) for row in members.values()}
    assert sections == {("true", 220, 630), ("false", 150, 450)}
    for name in ("A02-01", "D01-01"):
        assert float(members[name]["length_m"]) == pytest.approx((10 - 0.315) * math.pi / 3, abs=1e-3)
    cuts = rows(folder, "cuts")
    assert not [cut for cut in cuts if members[cut["member"]]["primary"] == "true" and cut["kind"] == "lap"]
    assert Counter(cut["meets"] for cut in cuts if cut["kind"] == "butt") == {"A02-01": 10, "D01-01": 10}
    assert {row["member"] for row in rows(folder, "assembly")[:2]} == {"A02-01", "D01-01"}

    # Between the primaries at y = -2 and y = 1, the timber stops at their sides, less the clearance.
    meshes = {
        item.Attributes.Name: item.Geometry
        for item in rhino3dm.File3dm.Read(str(folder / "model.3dm")).Objects
        if isinstance(item.Geometry, rhino3dm.Mesh) and item.Geometry.IsClosed
    }
    ys = [vertex.Y for vertex in meshes["B03-02"].Vertices]
    assert (min(ys), max(ys)) == pytest.approx((-1.8895, 0.8895), abs=0.006)


@pytest.mark.parametrize(
    ("curves", "lines", "found"),
    [
        ([across(2)], ["A04"], set()),
        ([across(2.1, z=30)], ["A04"], {"primary-moved"}),
        ([polyline((-2, 2), (2, 2))], ["A04"], {"primary-moved"}),
        ([arc_on_vault(2)], ["A04"], set()),
        ([polyline((-9, 1), (0, 1)), polyline((9, 1), (0, 1))], ["D01"], set()),
        ([arc_on_vault(1, radius=10.01)], ["D01"], set()),
        ([polyline((-9, 1, 0), (9, 1, 3))], ["D01"], {"primary-moved"}),
        ([across(1), across(20)], ["D01"], {"curve-misses-surface"}),
        ([polyline((-9, 1), (2, 1))], ["D01"], set()),
        ([polyline((-9, 1), (1, 1))], ["D01"], {"loose-end"}),
        ([polyline((-9, -9), (9, 9.01))], ["D01"], set()),
        ([polyline((-9, -8.55), (9, 9.45))], ["D01"], {"primary-near-node"}),
        ([across(1), polyline((1, -9), (1, 9))], ["D01", "D02"], {"primary-notched"}),
    ],
)
def test_a_drawn_curve_picks_a_line_or_is_an_arch_of_its_own(curves, lines, found):
    shell = roof(*curves, **OWN_SECTION)
    assert primary_lines(shell) == lines
    assert codes(shell) - {"panel-warp"} == found
    assert {member.orientation for member in shell.members} == {"planar-milled"}
    assert shell.cladding.area == pytest.approx(100 * math.pi / 3, rel=2e-3)
    assert worst_overlap(manifolds(shell.undrilled))[0] < CM3


def test_an_arch_that_leaves_a_line_slowly_is_an_error():
    assert "primary-in-line" in codes(roof(polyline((-9, -0.5), (9, 0.5))))


def test_a_ring_drawn_on_an_overhang_is_not_laid_on_the_top_as_well():
    chosen = settings(members__system="progressive", grid__spacing_m=3)
    model = gridtools.make_model(sphere(5), chosen, primaries=[circle(4, (0, 0, -3))])
    (ring,) = [line for line in gridtools.make_grid(model, chosen).lines if line.is_primary]
    assert ring.length == pytest.approx(8 * math.pi, rel=1e-4)
    assert ring.curve.points[:, 2] == pytest.approx(-3, abs=1e-3)


def test_a_plan_curve_picks_among_curves_that_have_no_surface():
    curves = [arc_on_vault(-1), arc_on_vault(1), polyline((0, -2, 10), (0, 2, 10))]
    shell = roof(across(1), surface=None, curves=curves, grid__pattern="curves")
    (primary,) = [member for member in shell.members if member.is_primary]
    assert primary.middle[1] == pytest.approx(1)
    with pytest.raises(InputError, match="follows no grid curve"):
        roof(across(0), surface=None, curves=curves, grid__pattern="curves")


@pytest.mark.parametrize("pattern", ["triangular", "kagome"])
def test_three_families_butt_against_their_primaries(pattern):
    shell = roof(grid__pattern=pattern, members__primaries=["A02", "A04"], **OWN_SECTION)
    assert not [cut for member in shell.members if member.is_primary for cut in member.cuts if cut.kind == "lap"]
    assert not [found for found in shell.findings if found.severity == "error"]
    assert worst_overlap(manifolds(shell.undrilled))[0] < CM3


@pytest.mark.parametrize(("zone_depth", "primary_depths"), [(500, (0.63, 0.63)), (700, (0.63, 0.7))])
def test_a_zone_may_deepen_a_primary_but_never_thins_it(zone_depth, primary_depths):
    zoned = {"zones": {"crown": box(-1, -6, 1, 6)}, "beam__zone_sections_mm": [f"crown: depth {zone_depth}"]}
    shell = roof(across(1), **zoned, **OWN_SECTION)
    arch = shell.framing.by_id["D01-01"]
    assert (arch.section_at(0)[1], arch.section_at(arch.length / 2)[1]) == pytest.approx(primary_depths)
    assert worst_overlap(manifolds(shell.undrilled))[0] < CM3


def test_every_nth_line_takes_the_section_and_its_laps_are_reported():
    shell = roof(members__primary_every=2, **OWN_SECTION)
    assert Counter(member.depth for member in shell.members)[0.63] == 6
    assert [(found.code, found.value) for found in shell.findings] == [("primary-notched", 9)]


def test_another_system_leaves_the_drawn_primaries_out_and_says_so():
    shell = roof(across(1), members__system="overlapping")
    assert (len(shell.grid.lines), codes(shell)) == (10, {"object-not-used"})
    with pytest.raises(InputError, match="with the same"):
        gridtools.make_members(shell.grid, settings(**PROGRESSIVE))


def test_a_flat_roof_on_a_layer_called_primary_is_still_the_roof(tmp_path):
    model = gridtools.read_model(write(tmp_path / "flat.3dm", {"primary": [hypar(4, 4)]}))
    assert (model.surface.area, model.findings) == (pytest.approx(16), ())


@pytest.mark.parametrize(
    ("curves", "values", "reason"),
    [
        ([], {"members__primaries": ["A2"]}, "no line A2. Did you mean A02"),
        ([], {"members__primary_width_mm": 2000}, "leave no room"),
        ([across(20)], {}, "lies over the master surface"),
        ([VAULT], {}, "Give a COMPAS or rhino3dm curve"),
    ],
)
def test_primaries_that_cannot_be_made_are_refused(curves, values, reason):
    with pytest.raises(InputError, match=reason):
        roof(*curves, **values)
