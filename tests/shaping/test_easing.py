"""`source.ease_mm`, against closed forms. Movements are measured from the written model."""

import json
import math
import re

import numpy as np
import pytest
import rhino3dm
from pytest import approx

import gridtools
from gridtools.gridshell import run_stages
from gridtools.stages import Stages
from tests.shapes import codes, hypar, mesh, moved, nurbs, polyline, quads, settings, shift, vault

CREST = 1.2  # m: the radius at the top of the ridge z = -x² / (2 CREST)
LEAST = 1.2 + 0.45 + 0.005  # m, on the surface: 150 times 8 mm, under the depth and the milling allowance
RIDGE = nurbs([[(x, y, z) for y in (-1.7, 1.7)] for x, z in ((-3, -3.75), (0, 3.75), (3, -3.75))], (2, 1))
PLAIN = settings(grid__spacing_m=2, grid__origin_m=[0.2, 1], structure__enabled=False)


def allowed(millimetres, base=PLAIN):
    return base.updated({"source.ease_mm": millimetres})


def the(shell, code):
    (found,) = (finding for finding in shell.findings if finding.code == code)
    return found


def written(shell, folder):
    """The summary, the eased mesh's vertices, and the curves of the lines by name."""
    gridtools.write(shell, folder, only=["model", "tables"])
    file = rhino3dm.File3dm.Read(str(folder / "model.3dm"))
    layers = {}
    for item in file.Objects:
        layers.setdefault(file.Layers[item.Attributes.LayerIndex].Name, {})[item.Attributes.Name] = item.Geometry
    (surface,) = layers["eased"].values()
    vertices = np.array([[point.X, point.Y, point.Z] for point in surface.Vertices])
    return json.loads((folder / "summary.json").read_text()), vertices, layers["lines"]


def points_on(curve, count=300):
    points = map(curve.PointAt, np.linspace(curve.Domain.T0, curve.Domain.T1, count))
    return np.array([[point.X, point.Y, point.Z] for point in points])


def least_radius(points):
    """Of the circles through each three points in a row."""
    a, b, c = points[:-2], points[1:-1], points[2:]
    sides = np.linalg.norm([b - a, c - b, c - a], axis=2).prod(axis=0)
    return 1 / (2 * np.linalg.norm(np.cross(b - a, c - a), axis=1) / sides).max()


def off_parabola(across, height):
    """Distances from the ridge's section."""
    foot = across.copy()
    for _ in range(30):
        slope = -foot / CREST
        foot += (across - foot + slope * (height + foot**2 / (2 * CREST))) / (1 + slope**2)
    return np.hypot(across - foot, height + foot**2 / (2 * CREST))


@pytest.fixture(scope="module")
def ridge():
    return Stages(gridtools.make_model(RIDGE))


@pytest.fixture(scope="module")
def eased(ridge):
    return run_stages(ridge, allowed(200))


def test_a_ridge_moves_by_little_more_than_the_least_that_opens_it(eased, tmp_path):
    # A circle of radius R whose top lies t under the crest, and which stands t out of the flanks: t = (√R - √r)².
    least_mm = 1000 * (math.sqrt(LEAST) - math.sqrt(CREST)) ** 2
    figures, vertices, lines = written(eased, tmp_path)
    moves_mm = 1000 * off_parabola(vertices[:, 0], vertices[:, 2])
    assert least_mm < figures["eased_mm"] < 1.4 * least_mm
    assert 0.9 * figures["eased_mm"] < moves_mm.max() <= figures["eased_mm"]
    assert moves_mm[np.abs(vertices[:, 1]) > 1.6999].max() < 1
    assert min(least_radius(points_on(curve)) for name, curve in lines.items() if name[0] == "A") > LEAST
    assert not codes(eased) & {"radius-too-tight", "press-overbent", "easing-not-enough"}
    assert "edge" not in the(eased, "surface-eased").message


def test_without_an_allowance_nothing_moves_and_the_cure_names_it(ridge, eased):
    shell = run_stages(ridge, PLAIN)
    assert shell.model is ridge.model
    cures = [finding.cure for finding in shell.findings if finding.code in ("radius-too-tight", "panel-warp")]
    assert len(cures) >= 2
    assert all("source.ease_mm" in cure for cure in cures)


def test_too_small_an_allowance_is_kept_and_helps_and_the_figure_that_it_names_does(ridge, tmp_path):
    short = run_stages(ridge, allowed(20))
    figures, vertices, _ = written(short, tmp_path)
    assert 0.015 < off_parabola(vertices[:, 0], vertices[:, 2]).max() <= 0.020
    assert figures["min_radius_m"] > CREST - 0.45 + 0.1
    enough = int(re.search(r"source.ease_mm = (\d+) would do", the(short, "easing-not-enough").message)[1])
    assert not codes(run_stages(ridge, allowed(enough))) & {"radius-too-tight", "easing-not-enough"}


def test_a_remembered_grid_is_eased_again_for_other_lamellas_and_left_alone_if_it_needs_nothing(ridge, eased):
    assert ridge.grid(allowed(200)).model.easing is not None
    assert ridge.grid(allowed(200).updated({"lamination.stock_mm": [4]})).model is ridge.model
    assert ridge.grid(allowed(200).updated({"beam.depth_mm": 200, "lamination.min_ratio": 100})).model is ridge.model


def test_a_hypar_is_glazed_by_the_least_change_that_a_linear_program_gives(tmp_path):
    # z = xy/40 over ±10 m twists each 1 m square by 25 mm, and glass takes 14.1: the corners move 100 times the rest.
    least = 100 * (1 / 40 - math.sqrt(2) / 100)
    assert least == approx(1.086, abs=5e-4)
    chosen = settings(grid__spacing_m=1, panels__glazed=True, source__ease_mm=1500, structure__enabled=False)
    shell = gridtools.build(gridtools.make_model(hypar(20, 20, 40)), chosen, press=False)
    x, y, z = shell.model.surface.atlas.points.T
    assert np.abs(z - x * y / 40).max() == approx(least, rel=0.04)
    assert shell.model.easing.greatest == approx(np.abs(z - x * y / 40).max(), abs=1e-3)
    corners = np.array([panel.corners for panel in shell.cladding.panels])
    assert corners.shape == (400, 4, 3)
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 3] - corners[:, 0])
    warps = np.abs(((corners[:, 2] - corners[:, 0]) * normals).sum(axis=1)) / np.linalg.norm(normals, axis=1)
    assert (warps < np.linalg.norm(corners[:, :2] - corners[:, 2:], axis=2).min(axis=1) / 100).all()
    assert "Its edge had to move too" in the(shell, "surface-eased").message


def test_marked_supports_stay_while_the_rest_of_the_edge_moves():
    supports = [[-3, -3, 0.3], [3, -3, -0.3]]
    chosen = settings(grid__spacing_m=1, panels__glazed=True, source__ease_mm=900, structure__support_points_m=supports)
    grid = gridtools.make_grid(gridtools.make_model(hypar(6, 6, 30)), chosen)
    assert gridtools.make_panels(grid, chosen).glazable_share == 1
    points = grid.model.surface.atlas.points
    assert np.linalg.norm(points[:, None] - supports, axis=2).min(axis=0).max() < 1e-3


def test_a_mesh_that_overhangs_far_from_the_origin_is_eased_only_at_its_nose():
    """The ridge on its side, so that its lower flank overhangs, and with long flanks."""
    across = np.sinh(np.linspace(-2.3, 2.3, 61)) * 1.1
    z, y = np.meshgrid(across, np.linspace(-1.7, 1.7, 7), indexing="ij")
    nose = moved(mesh(*quads(np.stack([-(z**2) / (2 * CREST), y, z], axis=-1))), shift(5e5, 4e6))
    chosen = allowed(100).updated({"grid.origin_m": [5e5 + 1, 4e6 + 1], "family.B.spacing_m": 30})
    grid = gridtools.make_grid(gridtools.make_model(nose), chosen)
    assert "radius-too-tight" not in codes(gridtools.make_blanks(gridtools.make_members(grid, chosen), chosen))
    points = grid.model.surface.atlas.points - [5e5, 4e6, 0]
    assert 0.03 < off_parabola(points[:, 2], points[:, 0]).max() < 0.065
    assert not grid.model.easing.moves[points[:, 0] < -8].any()


def test_curves_that_are_drawn_in_plan_follow_the_eased_surface():
    curves = [polyline((-4, y), (4, y)) for y in (-1, 1)] + [polyline((0.2, -2), (0.2, 2))]
    chosen = settings(grid__pattern="curves", source__ease_mm=100, structure__enabled=False)
    shell = gridtools.build(gridtools.make_model(RIDGE, chosen, curves=curves), chosen, press=False)
    assert "radius-too-tight" not in codes(shell)
    assert sorted(node.point[1] for node in shell.grid.nodes) == approx([-1, 1], abs=1e-4)


def test_a_surface_that_needs_nothing_is_the_very_same():
    model = gridtools.make_model(vault(8, 25, 5))
    grid = gridtools.make_grid(model, allowed(500).updated({"panels.glazed": True}))
    assert grid.model is model
    assert not codes(grid)
