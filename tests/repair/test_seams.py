"""Gaps, steps, overlaps, slivers and pinholes give the roof that was meant, or an error that shows where."""

from functools import cache

import numpy as np
import pytest
import rhino3dm

import gridtools
from gridtools.geometry.surfaces.displacements import Displacement, displace
from gridtools.geometry.surfaces.master import MasterSurface
from gridtools.repair.facets.atlases import smooth_atlases
from gridtools.repair.limits import Limits
from gridtools.repair.seams import heal_seams
from gridtools.repair.stage import repair
from gridtools.repair.values import NamedAtlas
from samples.make_samples import write
from tests.repair.roofs import built, cap, errors, found
from tests.repair.seam_shapes import (
    between,
    closed_mesh,
    holed,
    lifted,
    meshed,
    pitch,
    plate,
    rectangle,
    revolved_dome,
    slope,
)
from tests.shapes import assert_same_members, box, moved, polyline, scale, settings, shell_of, shift, turn

ORIGIN = [0.13, 0.07]
LIMIT_MM = 75
DEFAULT_PATTERN = settings().grid.pattern


def shell(faces, **values):
    return shell_of(faces, **{"grid__origin_m": ORIGIN, **values})


@cache
def clean_cap(**values):
    return shell(cap(), **values)


def model_of(faces, **keywords):
    return gridtools.make_model(faces, settings(), **keywords)


def as_drawn(drawing):
    """A drawing's surface with nothing left out, and its limits."""
    limits = Limits.of(drawing.source, LIMIT_MM / 1000)
    return NamedAtlas.merged(smooth_atlases(drawing.surface, limits)[0]), limits


def sizes(result, code="seam-healed"):
    return [finding.value for finding in found(result, code)]


def assert_same_roof(healed, clean, tolerance=1e-3, radii=0.005):
    """The same members, lamellas, panels and outline, and no line with a jump."""
    assert errors(healed) == errors(clean)
    assert [member.id for member in healed.members] == [member.id for member in clean.members]
    for blank, clean_blank in zip(healed.blanks.blanks, clean.blanks.blanks):
        assert blank.member.length == pytest.approx(clean_blank.member.length, abs=tolerance)
        assert blank.layup.thickness == clean_blank.layup.thickness
        assert 1 / blank.layup.radius == pytest.approx(1 / clean_blank.layup.radius, rel=radii, abs=1e-4)
    surface = healed.grid.model.surface
    clean_surface = clean.grid.model.surface
    assert len(healed.cladding.panels) == len(clean.cladding.panels)
    assert surface.edges.lengths == pytest.approx(clean_surface.edges.lengths, abs=4 * tolerance)
    assert surface.area == pytest.approx(clean_surface.area, abs=20 * tolerance)
    assert max(line.curve.widest_jump for line in healed.grid.lines) < 6e-4


def four_faces(inset):
    return [
        between(-6, 1, -5, 1),
        between(1 + 2 * inset, 6, -5, 1 + inset),
        between(-6, 1 - inset, 1 + 3 * inset, 5),
        between(1 + 3 * inset, 6, 1 + 2.5 * inset, 5),
    ]


# The faces of the cap, and the size of each finding in millimetres.
CAPS = {
    "gap": (lambda: [between(-6, -0.0075), between(0.0075, 6)], [15]),
    "gap near the limit": (lambda: [between(-6, 1), between(1.07, 6)], [70]),
    "line and nodes in the gap": (lambda: [between(-6, 0.12), between(0.14, 6)], [20]),
    "line on an edge of the gap": (lambda: [between(-6, 0.13), between(0.15, 6)], [20]),
    "wedge": (lambda: [between(-6, 1), between(lambda y: 1 + 0.004 * (y + 5), 6)], [40]),
    "gap into overlap": (lambda: [between(-6, 1), between(lambda y: 1 + 0.006 * y, 6)], [30]),
    "T-junction": (lambda: [between(-6, 1), between(1.02, 6, -5, 1), between(1.03, 6, 1.025, 5)], [30, 25, 20]),
    "four faces": (lambda: four_faces(0.01), [40, 30, 20, 15]),
    "overlap": (lambda: [between(-6, 0.2), between(-0.2, 6)], [400]),
    "narrow overlap": (lambda: [between(-6, 1.02), between(1, 6)], [20]),
    "sliver": (lambda: [between(-6, 1), between(1, 1.02), between(1.02, 6)], [20]),
    "moved face": (lambda: [between(-6, 1), moved(between(1, 6), shift(0.02, 0, 0.01))], [22.4]),
}


@pytest.mark.parametrize("name", CAPS)
def test_a_cap_in_faulty_faces_is_the_clean_cap(name):
    faces, expected = CAPS[name]
    healed = shell(faces())
    assert_same_roof(healed, clean_cap())
    assert sizes(healed) == pytest.approx(expected, rel=0.03)


def test_a_finding_tells_the_place_and_the_limit():
    (finding,) = model_of([between(-6, 1), between(lambda y: 1 + 0.004 * (y + 5), 6)]).findings
    assert finding.point[:2] == pytest.approx((1.02, 5), abs=0.01)
    assert (finding.limit, finding.unit) == (LIMIT_MM, "mm")


def test_a_curved_gap():
    def cut_along_a_wave(gap):
        return shell([between(-6, lambda y: np.sin(y / 2)), between(lambda y: np.sin(y / 2) + gap, 6)])

    healed = cut_along_a_wave(0.02)
    assert_same_roof(healed, cut_along_a_wave(0))
    assert sizes(healed) == pytest.approx([20], rel=0.03)


@pytest.mark.parametrize(
    ("faces", "clean", "size"),
    [
        (lambda: [cap(), between(0, 2, 0, 1)], cap, 1000),
        (lambda: revolved_dome(0, 370), revolved_dome, 996),
    ],
)
def test_a_patch_on_top_and_an_overlap_of_a_face_with_itself(faces, clean, size):
    healed, findings, _ = heal_seams(*as_drawn(model_of(faces()).drawing), None)
    surface = MasterSurface(healed.atlas, np.zeros(3), 1.0)
    clean_surface = model_of(clean()).surface
    assert surface.area == pytest.approx(clean_surface.area, abs=0.01)
    assert surface.edges.lengths == pytest.approx(clean_surface.edges.lengths, abs=1e-3)
    assert [finding.value for finding in findings] == pytest.approx([size], rel=0.01)


def test_four_faces_that_all_overlap():
    faces = [between(-6, 1.2, -5, 1.1), between(1, 6, -5, 1.3), between(-6, 1.3, 0.9, 5), between(0.8, 6, 1, 5)]
    assert_same_roof(shell(faces), clean_cap())


def test_an_overlap_that_turns_a_corner():
    corner = plate((3.6, -5), (6, -5), (6, 5), (-6, 5), (-6, 2.6), (3.6, 2.6))
    surface = model_of([plate(*rectangle(-6, -5, 4, 3)), corner]).surface
    assert surface.area == pytest.approx(120, abs=1e-3)
    assert surface.edges.lengths == pytest.approx([44], abs=1e-3)


def test_a_gap_along_part_of_an_edge():
    bitten = plate((1, -5), (6, -5), (6, 5), (1, 5), (1, 2), (1.03, 2), (1.03, -1), (1, -1))
    healed = shell([plate(*rectangle(-6, -5, 1, 5)), bitten])
    assert_same_roof(healed, shell(plate(*rectangle(-6, -5, 6, 5))))
    assert sizes(healed) == [30]


@pytest.mark.parametrize("pattern", ["geodesic", "chebyshev", "isocurves"])
def test_every_pattern_runs_through_a_gap(pattern):
    healed = shell([between(-6, 1), between(1.07, 6)], grid__pattern=pattern)
    # Each face has its own isocurves, so the clean roof has two faces too.
    assert_same_roof(healed, shell([between(-6, 1), between(1, 6)], grid__pattern=pattern), radii=0.02)


def test_projected_curves_run_through_a_gap_and_along_it():
    curves = [polyline((-7, -2), (7, 1)), polyline((1.01, -6), (1.01, 6)), polyline((-7, 3), (7, 3))]
    healed = shell([between(-6, 1), between(1.02, 6)], curves=curves, grid__pattern="curves")
    assert_same_roof(healed, shell(cap(), curves=curves, grid__pattern="curves"))


@pytest.mark.parametrize("overlap", [0, 0.4])
def test_a_lifted_face_is_put_back(overlap):
    healed = shell([between(-6, 1 + overlap), between(1, 6, height=lifted(0.03))])
    assert_same_roof(healed, clean_cap(), tolerance=3e-3)
    assert len(sizes(healed)) == 1


@pytest.mark.parametrize("pattern", [DEFAULT_PATTERN, "geodesic"])
def test_a_step_that_varies_adds_no_tight_radius(pattern):
    # The wave itself has 8 % of the cap's curvature.
    wave = lifted(lambda x, y: 0.02 * np.cos(np.pi * y / 10) ** 2)
    # Deeper geodesics need splices for their skewed laps, which the wave can move by a bay.
    values = {"grid__pattern": pattern, "beam__depth_mm": 160} if pattern == "geodesic" else {}
    healed = shell([between(-6, 1), between(1, 6, height=wave)], **values)
    assert_same_roof(healed, clean_cap(**values), tolerance=0.02, radii=0.1)
    assert sizes(healed) == [20]


def test_a_displaced_chart_has_the_normals_of_its_points():
    atlas = model_of(cap()).surface.atlas
    centres = np.array([[1.0, 0, 3], [-2, 1, 2]])
    bend = Displacement(np.zeros(3), np.zeros(3), 1e-3 * np.eye(3)[::-1], centres, 0.02 * np.eye(3)[1:])
    bent = displace(atlas, np.zeros(len(atlas.triangles), dtype=int), {0: bend})
    here, along_u, along_v = bent.evaluate(np.zeros(3, dtype=int), 0.3 + 1e-6 * np.eye(3)[[2, 0, 1]]).points
    normal = np.cross(along_u - here, along_v - here)
    claimed = bent.evaluate(np.zeros(1, dtype=int), np.full((1, 3), 0.3)).normals[0]
    assert np.linalg.norm(np.cross(claimed, normal)) < 2e-5 * np.linalg.norm(normal)


@pytest.mark.parametrize(
    ("faces", "size"),
    [
        (lambda: [meshed(-6, 1.4), meshed(1, 6, counts=(8, 12))], 400),
        (lambda: [meshed(-6, 1), between(1, 6, height=lifted(0.03))], 30),
        (lambda: [meshed(-6, 1), between(1.03, 6)], 30),
    ],
)
def test_meshes_are_healed_as_faces_are(faces, size):
    healed = shell(faces())
    assert_same_roof(healed, clean_cap(), tolerance=6e-3, radii=0.03)
    assert sizes(healed) == pytest.approx([size], rel=0.03)


@pytest.mark.parametrize(
    ("faces", "code", "size"),
    [
        (lambda: [revolved_dome(0, 359.6)], "seam-healed", 40),
        (lambda: [revolved_dome(0, 180), moved(revolved_dome(180, 360), shift(0, -0.02))], "seam-healed", 20),
        (lambda: [revolved_dome(hole=0.02)], "hole-filled", 40),
    ],
)
def test_a_revolved_dome_is_closed(faces, code, size):
    healed = shell(faces())
    assert_same_roof(healed, shell(revolved_dome()))
    assert sizes(healed, code) == pytest.approx([size], rel=0.01)


@pytest.mark.parametrize(("left_end", "right_start"), [(-0.01, 0.02), (0.02, -0.02)])
def test_the_slopes_of_a_gable_meet_in_their_ridge(left_end, right_start):
    def gable(left_end, right_start):
        return shell([slope(-5, left_end, lambda x: 3 + 0.6 * x), slope(right_start, 5, lambda x: 3 - 0.6 * x)])

    healed = gable(left_end, right_start)
    clean = gable(0, 0)
    assert_same_members(healed, clean)
    assert len(found(healed, "crease")) == len(found(clean, "crease"))
    assert len(sizes(healed)) == 1


@pytest.mark.parametrize(
    ("hole", "code"), [(rectangle(0.11, 1, 0.15, 1.04), "hole-filled"), (rectangle(-3, 1, 3, 1.03), "seam-healed")]
)
def test_a_tiny_trim_is_no_edge(hole, code):
    model = repair(holed(hole), settings())
    assert [finding.code for finding in model.findings] == [code]
    assert model.surface.edges.lengths == pytest.approx([44])
    assert model.surface.area == pytest.approx(120, abs=2e-3)


def test_a_closed_mesh_with_a_pinhole_has_no_edge():
    model = model_of(closed_mesh(hole=0.02))
    assert [finding.code for finding in model.findings] == ["hole-filled"]
    assert not len(model.surface.edges)


def test_a_gap_is_no_line_of_supports(tmp_path):
    def analysed(*sides):
        faces = [between(left, right, -4, 4, pitch, (4, 4)) for left, right in sides]
        return built(
            tmp_path,
            {"master": faces},
            grid__origin_m=ORIGIN,
            grid__spacing_m=3,
            structure__enabled=True,
            structure__supports="edge",
        )

    healed = analysed((-5, 0.9925), (1.0075, 5))
    clean = analysed((-5, 5))
    assert_same_members(healed, clean)
    assert errors(healed) == errors(clean)
    assert healed.structure.deflection == pytest.approx(clean.structure.deflection, rel=1e-4)


def test_a_mirrored_model_in_millimetres_far_from_the_origin(tmp_path):
    mirror = rhino3dm.Transform.Mirror(rhino3dm.Plane.WorldXY())
    faces = four_faces(0.01)
    for transform in (mirror, turn(33), shift(4e5, 5e6, 200), scale(1000)):
        faces = [moved(face, transform) for face in faces]
    path = write(tmp_path / "roof.3dm", {"master": faces}, "Millimeters")
    model = gridtools.build(path, settings(grid__spacing_m=4), press=False).grid.model
    assert sizes(model) == pytest.approx([40, 30, 20, 15], rel=0.03)
    assert model.surface.edges.lengths == pytest.approx(clean_cap().grid.model.surface.edges.lengths, abs=1e-3)


@pytest.mark.parametrize(
    ("faces", "size"),
    [
        (lambda: [between(-6, 1), between(1.08, 6)], 80),
        (lambda: [between(-6, 1), between(1.9, 6)], 900),
        (lambda: [between(-6, 1), between(lambda y: 1 + 0.02 * (y + 5), 6)], 200),
        (lambda: [between(-6, 1), between(1, 6, height=lifted(0.2))], 200),
        (lambda: [between(-6, 2), between(1, 6, height=lifted(0.2))], 200),
        (lambda: [revolved_dome(0, 357)], 300),
    ],
)
def test_a_seam_over_the_limit_is_an_error(faces, size):
    (finding,) = model_of(faces()).findings
    assert (finding.code, finding.severity, finding.limit) == ("seam-open", "error", LIMIT_MM)
    assert finding.value == pytest.approx(size, rel=0.01)


def test_a_long_slot_in_one_face_is_an_error():
    assert sizes(repair(holed(rectangle(-4, 1, 4, 1.15)), settings()), "seam-open") == [150]


def test_the_limit_follows_the_beam():
    faces = [between(-6, 1), between(1.05, 6)]
    assert errors(shell(faces, beam__width_mm=90)) == ["seam-open"]


@pytest.mark.parametrize("gap", [0.02, 0.2])
def test_a_seam_outside_the_boundary_does_not_matter(gap):
    assert not model_of([between(-6, 1), between(1 + gap, 6)], boundary=[box(-5, -4, 0.5, 4)]).findings


LOOK_ALIKES = {
    "one face": lambda: model_of(cap()).drawing,
    "0.8 mm apart": lambda: model_of([between(-6, 1), between(1.0008, 6)]).drawing,
    "a mesh against a face": lambda: model_of([meshed(-6, 1), between(1, 6)]).drawing,
    "a narrow strip": lambda: model_of(between(0, 0.3)).drawing,
    "a strip between faces": lambda: model_of([between(-6, 1), between(1, 1.2), between(1.2, 6)]).drawing,
    "a sliver on the outline": lambda: model_of([between(-6, 1), between(1, 1.02)]).drawing,
    "a notch": lambda: model_of(plate((-6, -5), (6, -5), (6, 5), (1.5, 5), (1, 1), (0.5, 5), (-6, 5))).drawing,
    "corner to corner": lambda: model_of([between(-6, 1, -5, 1), between(1.02, 6, 1.02, 5)]).drawing,
    "an opening": lambda: holed(rectangle(-2, 1, 2, 1.4)),
    "an oculus": lambda: model_of(revolved_dome(hole=0.25)).drawing,
    "a closed mesh": lambda: model_of(closed_mesh()).drawing,
    "two roofs": lambda: model_of([cap(), moved(cap(), shift(13, 0))]).drawing,
}


@pytest.mark.parametrize("name", LOOK_ALIKES)
def test_a_clean_surface_is_returned_itself(name):
    surface, limits = as_drawn(LOOK_ALIKES[name]())
    healed, findings, _ = heal_seams(surface, limits, None)
    assert healed is surface
    assert not findings
