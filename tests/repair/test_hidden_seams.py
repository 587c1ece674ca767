"""Seams that are easily missed: hairlines, gaps within the reach of smoothing, and steps between meshes."""

import numpy as np
import pytest

import gridtools
from gridtools.geometry.tracing.cutters import ParallelPlanes
from gridtools.geometry.tracing.sections import section
from gridtools.repair.stage import repair, repaired_for
from tests.repair.faceted import arc, cap_net, extruded, least_radius, loose_quads
from tests.repair.roofs import cap, errors, found
from tests.repair.seam_shapes import as_one_object, between, holed, lifted, rectangle, revolved_dome
from tests.repair.test_mesh_faults import appended
from tests.repair.test_seams import assert_same_roof, clean_cap, model_of, shell, sizes
from tests.shapes import mesh, moved, nurbs, quads, settings, shift


def up(metres):
    return np.array([0, 0, metres])


def widest_jump(result):
    return max(line.curve.widest_jump for line in result.grid.lines)


@pytest.mark.parametrize(("gap", "step"), [(0.012, 0), (0.003, 0), (-0.012, 0), (0, 0.008)])
@pytest.mark.parametrize("one_object", [False, True])
def test_smoothing_hides_no_seam_between_faceted_faces(gap, step, one_object):
    def halves(gap, step):
        return [nurbs(cap_net(7, right=1)), nurbs(cap_net(5, 9, left=1 + gap) + up(step))]

    model = model_of(halves(gap, step))
    if one_object:
        model = repair(as_one_object(model.drawing), settings())
    assert sizes(model) == pytest.approx([1000 * abs(gap + step)], rel=0.05)
    whole = model_of(halves(0, 0))
    assert not sizes(whole)
    assert model.surface.edges.lengths == pytest.approx(whole.surface.edges.lengths, abs=2e-3)
    assert model.surface.area == pytest.approx(whole.surface.area, abs=0.01)


def test_coarse_facets_hide_no_gap_at_a_ridge():
    def pointed_vault(gap):
        half = arc(np.linspace(20, 60, 7))
        half[:, 0] += gap / 2 - half[0, 0]
        return shell([nurbs(extruded(half)), nurbs(extruded(half * [-1, 1]))], grid__spacing_m=3)

    assert not sizes(pointed_vault(0))
    healed = pointed_vault(0.012)
    assert sizes(healed) == pytest.approx([12], rel=0.05)
    assert widest_jump(healed) < 6e-4


@pytest.mark.parametrize(("gap", "step"), [(0.0015, 0), (0.004, 0), (-0.004, 0), (0, 0.003)])
def test_a_hairline_is_closed_and_told(gap, step):
    healed = shell([between(-6, 1), between(1 + gap, 6, height=lifted(step))])
    assert_same_roof(healed, clean_cap())
    assert sizes(healed) == pytest.approx([1000 * abs(gap + step)], abs=0.1)


@pytest.mark.parametrize("angle", [2, 20])
def test_a_line_crosses_a_hairline_at_a_flat_angle(angle):
    healed = shell([between(-6, 0.2), between(0.204, 6)], grid__angle_deg=angle)
    assert_same_roof(healed, shell(cap(), grid__angle_deg=angle))


def test_a_polysurface_keeps_the_gaps_of_its_tolerance():
    drawing = as_one_object(model_of([between(-6, 1), between(1.004, 6)]).drawing)
    assert not repair(drawing, settings()).findings


def test_a_hairline_between_the_ends_of_a_revolved_face():
    healed = shell(revolved_dome(0, 359.96))
    assert_same_roof(healed, shell(revolved_dome()))
    assert sizes(healed) == pytest.approx([4], rel=0.01)


@pytest.mark.parametrize(("step", "code"), [(0.008, "seam-open"), (0.03, "seam-healed"), (0.2, "seam-open")])
def test_a_step_between_the_ends_of_a_revolved_face_is_told(step, code):
    result = shell(revolved_dome(step=step))
    (finding,) = result.model.findings
    assert finding.code == code
    assert finding.value == pytest.approx(1000 * step * np.cos(np.radians(35)), rel=0.03)
    assert errors(result) or widest_jump(result) < 6e-4


STEPPED = {
    "two meshes": lambda left, right: [mesh(*quads(left)), mesh(*quads(right))],
    "faceted faces": lambda left, right: [nurbs(left), nurbs(right)],
    "one mesh": lambda left, right: mesh(*appended(quads(left), quads(right))),
    "loose facets": lambda left, right: [mesh(*loose_quads(left, 2e-4)), mesh(*loose_quads(right, 2e-4))],
}


@pytest.mark.parametrize(
    ("name", "rows", "step"),
    [*((name, 10, 0.03) for name in STEPPED), ("two meshes", 13, 0.03), ("one mesh", 10, 0.004)],
)
def test_a_step_between_meshes_is_levelled_and_not_welded(name, rows, step):
    healed = shell(STEPPED[name](cap_net(7, right=1), cap_net(5, rows, left=1) + up(step)))
    assert not errors(healed)
    assert least_radius(healed) == pytest.approx(least_radius(clean_cap()), rel=0.02)
    assert max(sizes(healed)) == pytest.approx(1000 * step, rel=0.05)


@pytest.mark.parametrize("overlap", [0.02, 0.06, 0.5])
@pytest.mark.parametrize("move", [(0, 0, 0), (0.0012, -0.0012, 0.001), (-0.0015, 0.001, -0.0008), (0.01, 0.02, 0.01)])
def test_four_overlapping_faces_leave_no_scrap(overlap, move):
    half = overlap / 2
    faces = [between(*xs, *ys) for xs in ((-6, 1 + half), (1 - half, 6)) for ys in ((-5, 1 + half), (1 - half, 5))]
    faces[-1] = moved(faces[-1], shift(*move))
    model = model_of(faces)
    assert not errors(model)
    assert len(model.surface.edges) == 1
    assert len(set(model.surface.atlas.piece_of_vertex)) == 4


def test_no_tongue_is_left_on_the_face_diagonally_opposite():
    faces = [between(*xs, *ys) for xs in ((-6, -2.71), (-3.21, 6)) for ys in ((-5, -0.824), (-1.324, 5))]
    faces[-1] = moved(faces[-1], shift(-0.0212, -0.0175, -0.012))
    healed = shell(faces, grid__origin_m=[-3.22, -1.33], grid__angle_deg=25)
    assert not errors(healed)
    assert len(healed.model.surface.edges) == 1
    assert widest_jump(healed) < 1e-3


@pytest.mark.parametrize("offset", [0.021, 0.007, 0.003, -0.003, -0.007])
def test_faces_that_meet_like_a_pinwheel_neither_break_nor_double_a_line(offset):
    faces = [
        between(1 + offset, 6, 1, 5),
        between(1, 6, -5, 1),
        between(-6, 1 + offset, 1 + offset, 5),
        between(-6, 0.98, -5, 1 + offset),
    ]
    normal = np.array([0.6, 0.8, 0])
    planes = ParallelPlanes(np.array([1.0, 1, 0]), normal, np.arange(-0.03, 0.04, 0.0013))
    sections = section(model_of(faces).surface, planes)
    assert [len(curves) for curves in sections.values()] == [1] * len(planes.offsets)


def test_a_line_that_ends_beside_a_jog_in_the_outline_parts_two_panels():
    faces = [between(-6, 6, -5, 0.1), between(-6, 5.965, 0.1, 5)]
    assert len(shell(faces).cladding.panels) == len(clean_cap().cladding.panels)


def quarters(x, y):
    return [between(*xs, *ys) for xs in ((-6, x), (x, 6)) for ys in ((-5, y), (y, 5))]


def test_isocurves_tell_where_their_spacing_breaks():
    result = shell(quarters(1, 1), grid__pattern="isocurves")
    breaks = [finding for finding in found(result, "not-covered") if "spacing" in finding.message]
    assert {finding.message.split("family ")[1][0] for finding in breaks} == {"A", "B"}


def test_isocurves_from_an_origin_on_the_seams_are_those_of_one_face():
    result = shell(quarters(0.13, 0.07), grid__pattern="isocurves")
    assert not found(result, "not-covered")
    assert result.grid.length == pytest.approx(clean_cap(grid__pattern="isocurves").grid.length, abs=0.01)


def test_isocurves_tell_of_a_line_that_is_missing_along_a_seam():
    result = shell([between(0.13, -6), between(0.13, 6)], grid__pattern="isocurves")
    assert found(result, "not-covered")


def pinholed_mesh():
    x, y = np.meshgrid([-6, -3, 0, 0.06, 0.12, 3, 6], [-5, -2, 1, 1.06, 1.12, 3, 5], indexing="ij")
    vertices, faces = quads(np.stack([x, y, 3 + 0 * x], axis=-1))
    return mesh(vertices, np.delete(faces, [14, 15, 20, 21], axis=0))


NEAR_THE_LIMIT = {
    "hole": lambda: holed(rectangle(0.11, 1, 0.19, 1.08)),
    "hole in a mesh": lambda: model_of(pinholed_mesh()).drawing,
    "short slot": lambda: holed(rectangle(-0.6, 1, 0.6, 1.09)),
    "strip": lambda: model_of([between(-6, 1), between(1, 1.1), between(1.1, 6)]).drawing,
}


@pytest.mark.parametrize("name", NEAR_THE_LIMIT)
def test_wider_beams_heal_what_narrow_ones_left(name):
    drawing = NEAR_THE_LIMIT[name]()
    wide = settings(beam__width_mm=240)
    narrow = repair(drawing, settings())
    fresh = repair(drawing, wide)
    assert fresh.findings and not narrow.findings
    assert gridtools.make_grid(narrow, wide).model.findings == fresh.findings


CLEAN = {
    "one face": lambda: model_of(cap()),
    "four faces": lambda: model_of(quarters(1, 1)),
    "a mesh": lambda: model_of(mesh(*quads(cap_net()))),
    "an oculus": lambda: model_of(revolved_dome(hole=0.6)),
    "a dome": lambda: model_of(revolved_dome()),
}


@pytest.mark.parametrize("name", CLEAN)
def test_a_clean_model_is_not_repaired_again(name):
    model = CLEAN[name]()
    assert model.seam_limit is None
    assert repaired_for(model, settings(beam__width_mm=300)) is model


def rough_mesh(drop):
    net = cap_net(24, 20) - up(drop)
    net[12, 10, 2] -= 0.1
    return mesh(*quads(net))


@pytest.mark.parametrize(
    ("inner", "code"),
    [(lambda: nurbs(cap_net() - up(0.3)), "facets-smoothed"), (lambda: rough_mesh(0.3), "mesh-deviation")],
)
def test_nothing_is_told_of_smoothing_a_skin_that_is_left_out(inner, code):
    strict = settings(source__mesh_tolerance_mm=1, source__mesh_crease_angle_deg=60)
    assert found(gridtools.make_model(inner(), strict), code)
    model = gridtools.make_model([cap(), inner()], strict)
    assert [finding.code for finding in model.findings] == ["skin-left-out"]
    assert model.mesh_deviation is None


def test_the_smoothing_of_the_outer_skin_is_told():
    model = model_of([nurbs(cap_net() - up(0.3)), nurbs(cap_net())])
    assert [finding.subject for finding in found(model, "facets-smoothed")] == ["surface[1]"]
