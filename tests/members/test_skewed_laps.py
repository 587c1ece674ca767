"""Laps that fan out. What is measured here comes from the solids, and what is expected from closed forms."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
import rhino3dm
from manifold3d import Manifold
from scipy.optimize import linprog

import gridtools
from gridtools.geometry.cones import Cones
from gridtools.members.solids import undrilled_solid
from tests.figures.workshop.written import Written
from tests.members.test_assembly import assert_every_member_slides_home
from tests.shapes import circle, codes, dome, freeform, hypar, moved, polyline, settings, shell_of, vault
from tests.solids import CM3, manifold, manifolds, worst_overlap
from tests.writers.test_btlx import assert_rebuilds

NORMAL = {"beam__orientation": "surface-normal"}
UPSIDE_DOWN = rhino3dm.Transform.Rotation(math.pi, rhino3dm.Vector3d(1, 0, 0), rhino3dm.Point3d(0, 0, 0))


def bowl():
    return moved(dome(10, 35), UPSIDE_DOWN)


def barrel(**values):
    """Family B goes round a barrel of 10 m radius, over purlins every 1 m in plan."""
    values = {"grid__angle_deg": 90, "family__A__spacing_m": 1, "family__B__spacing_m": 5} | values
    return shell_of(vault(10, 40, 4), beam__surface_at="centre", **NORMAL, **values)


def neck_width(shape, point, across):
    """Of the timber along a level line through a point, from a thin bar laid there."""
    thickness = 1e-4
    others = np.linalg.svd(across[None])[2][1:]
    corners = [point + np.array(signs) @ [0.3 * across, *thickness / 2 * others] for signs in SIGNS]
    return (shape ^ Manifold.hull_points(corners)).volume() / thickness**2


SIGNS = list(itertools.product((-1, 1), repeat=3))


def test_on_a_barrel_each_wedge_is_the_notch_depth_times_the_tangent_of_its_angle():
    shell = barrel(joints__bolt_hole_mm=0)
    shapes = manifolds(shell.solids)
    steps = {step.member: step for step in shell.assembly.steps}
    checked = 0
    for arch in (member for member in shell.members if member.family == "B"):
        laps = [cut for cut in arch.cuts if cut.kind == "lap"]
        purlins = [shell.framing.by_id[cut.mates[0]] for cut in laps]
        angles = np.array([math.atan2(*purlin.axis.points[0, [0, 2]]) for purlin in purlins])
        middle = (angles.min() + angles.max()) / 2
        assert steps[arch.id].direction == pytest.approx([-math.sin(middle), 0, -math.cos(middle)], abs=1e-3)
        assert not any(cut.kind == "cheek" for cut in arch.cuts)
        for purlin, angle in zip(purlins, angles):
            up = np.array([math.sin(angle), 0, math.cos(angle)])
            under_floor = 9.999 * up + [0, arch.axis.points[0, 1], 0]
            width = neck_width(shapes[purlin.id], under_floor, np.array([up[2], 0, -up[0]]))
            assert 0.150 - width == pytest.approx(0.224 * math.tan(abs(angle - middle)), abs=8e-4)
            checked += 1
    assert checked == 13


@pytest.mark.parametrize("share", [0.1, 0.25, 0.33])
def test_an_arch_has_the_fewest_splices_that_keep_its_wedges_within_the_share(share):
    shell = barrel(joints__max_wedge_share=share, members__stagger=False)
    # The laps of one member may span 2 atan(e / h).
    span = 2 * math.atan(share * 150 / 225)
    angles = np.arcsin(np.arange(-6, 7) / 10)
    members = 0
    while len(angles):
        angles = angles[angles > angles[0] + span]
        members += 1
    assert sum(member.family == "B" for member in shell.members) == members
    assert max(max(cut.wedges) for member in shell.members for cut in member.cuts) <= share * 0.150


def voids(shell):
    """By node, for the skewed laps: what both members lose, and neither fills."""
    shapes = manifolds({member.id: undrilled_solid(member) for member in shell.members})
    found = {}
    for member in shell.members:
        for lap in (cut for cut in member.cuts if cut.kind == "lap" and member.id < cut.mates[0]):
            pair = (member, shell.framing.by_id[lap.mates[0]])
            if not any(cut.kind == "cheek" and cut.at == lap.at for each in pair for cut in each.cuts):
                continue
            before = Manifold()
            for each in pair:
                other_cuts = tuple(cut for cut in each.cuts if cut.at != lap.at or cut.end is not None)
                solid = undrilled_solid(replace(each, cuts=other_cuts))
                before += manifold(solid.vertices, solid.triangles)
            found[lap.at] = before.volume() - sum(shapes[each.id].volume() for each in pair)
    return found


TIGHT = {"joints__clearance_mm": 0, "joints__bolt_hole_mm": 0}


def test_a_lap_that_leans_one_way_has_no_void():
    found = voids(barrel(**TIGHT, members__stagger=False))
    assert len(found) >= 10
    assert max(found.values()) < 25 * CM3  # the facets of the arch's faces; a widened notch would leave 600


def test_a_lap_that_leans_both_ways_has_a_void_at_one_corner():
    """The two wedges sweep through a box of twice their widths, and a third of it is left empty."""
    shell = shell_of(dome(12, 25), **NORMAL, **TIGHT, grid__spacing_m=2.5, grid__angle_deg=0)
    wedges = {}
    for member in shell.members:
        for cut in member.cuts:
            if cut.kind == "cheek":
                wedges.setdefault(cut.at, []).append(max(cut.wedges))
    found = voids(shell)
    both = {node: widths for node, widths in wedges.items() if len(widths) == 2 and min(widths) > 0.002}
    assert both
    for node, (first, second) in both.items():
        assert found[node] == pytest.approx(4 * first * second * 0.45 / 3, abs=60 * CM3, rel=0.2)


@pytest.mark.parametrize(
    ("surface", "values"),
    [
        (dome(10, 35), {"grid__pattern": "radial", "grid__spacing_m": 2.4, "members__stagger": False}),
        (bowl(), {"members__system": "progressive", "grid__spacing_m": 1.9}),
        (hypar(10, 8, 8), {"grid__angle_deg": 40, "grid__spacing_m": 2}),
        (freeform(), {"grid__pattern": "geodesic"}),
        (freeform(), {"grid__pattern": "triangular", "grid__spacing_m": 3}),
        (freeform(), {"joints__lap": "lath", "family__B__depth_mm": 360, "family__B__width_mm": 120}),
    ],
)
def test_fanned_laps_slide_home_and_do_not_overlap(surface, values):
    shell = shell_of(surface, **NORMAL | {"grid__spacing_m": 2.6, "grid__angle_deg": 25} | values)
    assert not codes(shell) & {"assembly-blocked", "wedge-too-wide"}
    assert any(cut.kind == "cheek" for member in shell.members for cut in member.cuts)
    assert worst_overlap(manifolds(shell.solids))[0] < 10 * CM3
    assert_every_member_slides_home(shell)
    for member in (member for member in shell.members if any(cut.splayed for cut in member.cuts)):
        assert member.net_volume == pytest.approx(undrilled_solid(member).volume, rel=0.015)


def test_a_ring_of_equal_members_in_a_bowl_gets_a_closing_piece():
    """Each face is turned for the member after it, so one must be turned for the member before."""
    ribs = [
        polyline(*(radius * np.array([np.cos(a), np.sin(a)]) for radius in (3, 5))) for a in np.arange(8) * np.pi / 4
    ]
    ring = 2 * math.pi * 4
    stations = [f"B01@{ring * (2 * k + 0.5) / 8:.4f}" for k in range(4)]
    values = {"members__fixed_splices": stations, "grid__pattern": "curves", "joints__max_wedge_share": 0.33}
    shell = shell_of(bowl(), curves=[*ribs, circle(4)], **NORMAL, **values)
    steps = [step for step in shell.assembly.steps if step.member[0] == "B"]
    assert [sum(mate[0] == "B" for mate in step.rests_on) for step in steps] == [0, 1, 1, 2]
    assert not shell.assembly.findings
    assert_every_member_slides_home(shell)


def test_a_wedge_that_no_splice_can_narrow_is_reported():
    values = {"grid__angle_deg": 90, "grid__origin_m": [0.165, 0], "family__A__spacing_m": 0.33}
    shell = shell_of(vault(5, 5, 1), **NORMAL, **values, joints__max_wedge_share=0.02)
    wedges = [finding.value for finding in shell.findings if finding.code == "wedge-too-wide"]
    assert wedges == pytest.approx([225 * math.tan(math.asin(0.165 / 5))] * 2, abs=0.3)


def test_an_end_that_only_runs_into_another_member_is_cut_back_to_slide_past_it():
    rib = polyline((-4, -2), (-4, 2))
    past_rib = polyline((-4.2, 0), (-0.03, 0))
    shell = shell_of(bowl(), curves=[rib, polyline((0, -2), (0, 2)), past_rib], grid__pattern="curves", **NORMAL)
    (member,) = (member for member in shell.members if member.family == "B")
    assert [(cut.kind, cut.at) for cut in member.cuts if cut.end == 1] == [("butt", "")]
    assert "joint-gap" in codes(shell)
    assert not shell.assembly.findings
    assert_every_member_slides_home(shell)


def test_cones_are_empty_just_where_a_linear_program_finds_no_direction():
    random = np.random.default_rng(3)
    up = np.tile([0.0, 0, 1], (60, 1))
    normals = random.normal(size=(60, 6, 3)) + 0.6 * up[0]
    cones = Cones.around(up)
    for place in range(6):
        cones = cones.clipped(normals[:, place])
    feasible = [linprog([0, 0], -own[:, :2], own[:, 2], bounds=(-4, 4)).success for own in normals]
    assert (cones.counts > 0).tolist() == feasible
    assert 10 < sum(feasible) < 50
    assert (np.einsum("ijk,ik->ij", normals, cones.middles())[feasible] > 0).all()


def test_the_table_of_cuts_gives_each_purlins_cheek(tmp_path):
    """A purlin is straight, so its blank's x runs along it, y up its depth and z across it."""
    shell = barrel(blank__allowance_mm=0, members__stagger=False)
    gridtools.write(shell, tmp_path, only=["tables"])
    written = Written(tmp_path)
    rows = written.rows("cuts", kind="cheek")
    assert len(rows) >= 10
    for row in rows:
        (lap,) = written.rows("cuts", member=row["member"], kind="lap")
        purlin = shell.framing.by_id[row["member"]]
        lift = -next(step.direction for step in shell.assembly.steps if step.member == row["meets"])
        _, tangent, up = (part[0] for part in purlin.axis.frames)
        rightward = lift @ np.cross(tangent, up) / (lift @ up)
        # The arch lifts off over the far side, and keeps its wedge on the side that it comes from.
        side = -np.sign(rightward)
        wedge = 225 * abs(rightward)
        assert row["face"] == ("right" if side > 0 else "left")
        assert row["size_mm"] == pytest.approx(wedge, abs=0.3)
        (neck,) = (cut.wedges for cut in purlin.cuts if cut.kind == "lap")
        assert 1000 * np.array(neck) == pytest.approx([wedge, 0] if side > 0 else [0, wedge], abs=0.3)
        assert [row["x_mm"], row["y_mm"]] == pytest.approx([lap["x_mm"], lap["y_mm"]], abs=0.05)
        assert row["z_mm"] - lap["z_mm"] == pytest.approx(side * (75 - wedge), abs=0.3)
        assert row["skew_deg"] == pytest.approx(90 * side, abs=0.05)
        assert row["lean_deg"] == pytest.approx(math.degrees(math.atan(abs(rightward))), abs=0.05)


def test_cheeks_and_turned_splices_are_rebuilt_from_the_btlx_file():
    shell = shell_of(bowl(), **NORMAL, grid__spacing_m=3.1, grid__origin_m=[1, 0.4])
    cuts = [cut for member in shell.members for cut in member.cuts]
    assert any(cut.kind == "splice" and len(cut.corners) for cut in cuts)
    assert {max(cut.wedges) == cut.wedges[0] for cut in cuts if cut.kind == "cheek"} == {True, False}
    assert_rebuilds(shell, shell.blanks.blanks)


def test_a_real_shell_with_geodesic_lines_builds_and_its_written_solids_do_not_overlap(real_models, tmp_path):
    model = real_models["eth_srf_guide"]
    chosen = settings(source__object=model["object"], grid__pattern="geodesic")
    shell = gridtools.build(model["path"], chosen, press=False)
    assert not [finding for finding in shell.findings if finding.severity == "error"]
    gridtools.write(shell, tmp_path, only=["model"])
    file = rhino3dm.File3dm.Read(str(tmp_path / "model.3dm"))
    shapes = {}
    for item in file.Objects:
        if file.Layers[item.Attributes.LayerIndex].Name == "members":
            mesh = item.Geometry
            mesh.Vertices.CombineIdentical(True, True)
            vertices = [(point.X, point.Y, point.Z) for point in mesh.Vertices.ToPoint3dArray()]
            shapes[item.Attributes.Name] = manifold(vertices, [mesh.Faces[k][:3] for k in range(len(mesh.Faces))])
    assert len(shapes) == len(shell.members)
    assert worst_overlap(shapes)[0] < 10 * CM3


@pytest.mark.parametrize(("length", "members", "wedge"), [(8, 82, 0.031), (5, 122, 0.020)])
def test_the_widest_wedge_on_the_pavilion_is_that_of_a_separate_prototype(samples, length, members, wedge):
    values = {
        "grid__pattern": "geodesic",
        "grid__spacing_m": 1.3,
        "grid__angle_deg": 45,
        "members__max_length_m": length,
    }
    chosen = settings(beam__width_mm=100, beam__depth_mm=280, joints__max_wedge_share=0.33, **values)
    grid = gridtools.make_grid(gridtools.read_model(samples / "pavilion.3dm", chosen), chosen)
    framing = gridtools.make_members(grid, chosen)
    assert len(framing.members) == members
    assert max(max(cut.wedges) for member in framing.members for cut in member.cuts) == pytest.approx(wedge, abs=1e-3)
