"""Central projection and level rings. Planes are fitted to the lines' points, and normals are the closed form's."""

import math
from collections import Counter

import numpy as np
import pytest

import gridtools
from tests.shapes import codes, ellipsoid, freeform, grid_of, hypar, mesh, moved, quads, shift, turn, vault


def central(surface, **values):
    return grid_of(surface, grid__projection="central", **values)


def fitted_plane(points):
    """The unit normal of the best plane, and the greatest distance from it."""
    centred = points - points.mean(axis=0)
    normal = np.linalg.svd(centred, full_matrices=False)[2][-1]
    return normal, np.abs(centred @ normal).max()


def cross_slope_on_ellipsoid(grid, half_axes):
    sines = []
    for line in grid.lines:
        normals = line.curve.points / np.square(half_axes)
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        sines.append(np.abs(normals @ fitted_plane(line.curve.points)[0]).max())
    return math.degrees(math.asin(max(sines)))


def assert_planes_through_the_point(grid):
    for line in grid.lines:
        _, off_plane = fitted_plane(np.vstack([line.curve.points, grid.projection_point]))
        assert off_plane < 1e-4


def node_points(grid):
    return np.array([node.point for node in grid.nodes])


@pytest.mark.parametrize("up", [1, -1], ids=["dome", "bowl"])
def test_a_sphere_is_projected_from_its_centre(up):
    half_axes = (10, 10, 10 * up)
    grid = central(ellipsoid(half_axes, 75))
    assert grid.projection_point == pytest.approx((0, 0, 0), abs=1e-3)
    assert cross_slope_on_ellipsoid(grid, half_axes) < 0.01
    assert grid.length == pytest.approx(2 * 2 * math.pi * 100 * (1 - math.cos(math.radians(75))) / 1.6, rel=0.03)


@pytest.mark.parametrize(
    ("half_axes", "spacing", "before", "after"), [((10, 10, 10), 1.6, 75, 0), ((35, 22.5, 27.5), 4, 77.6, 12.6)]
)
def test_the_greatest_cross_slope_falls_to_its_least(half_axes, spacing, before, after):
    surface = ellipsoid(half_axes, 75)
    # The steepest line only just cuts the foot.
    beside_foot = [0, half_axes[1] * math.sin(math.radians(75)) - 0.004 * spacing]
    vertical = grid_of(surface, grid__spacing_m=spacing, grid__origin_m=beside_foot)
    assert cross_slope_on_ellipsoid(vertical, half_axes) == pytest.approx(before, abs=0.4)
    assert cross_slope_on_ellipsoid(central(surface, grid__spacing_m=spacing), half_axes) == pytest.approx(
        after, abs=0.1
    )


@pytest.mark.parametrize(("pattern", "lines_at_node"), [("quad", 2), ("triangular", 3), ("kagome", 2)])
@pytest.mark.parametrize(("half_axes", "fall"), [((8, 8, 8), 90), ((10, 8, 8), 105)], ids=["hemisphere", "egg"])
def test_lines_are_plane_and_bays_stay_near_the_spacing_down_to_the_foot(pattern, lines_at_node, half_axes, fall):
    grid = central(ellipsoid(half_axes, fall), grid__pattern=pattern, grid__spacing_m=2, grid__origin_m=[0.3, 0.2])
    assert not grid.findings
    assert_planes_through_the_point(grid)
    assert {len(node.lines) for node in grid.nodes} == {lines_at_node}
    assert cross_slope_on_ellipsoid(grid, half_axes) < 60
    assert min(node.crossing_angle for node in grid.nodes) > math.radians(25)
    bays = np.concatenate([np.diff(stops.stations) for stops in grid.stops.values()]) / 2
    bays *= 2 if pattern == "kagome" else 1
    assert bays.min() > 0.25
    assert 1 < np.median(bays) < 1.35
    assert bays.max() < 2.1
    if pattern != "kagome":
        assert np.linalg.norm(node_points(grid)[:, :2] - [0.3, 0.2], axis=1).min() < 1e-4


def test_the_grid_moves_and_turns_with_the_surface():
    here = central(freeform(), grid__origin_m=[0, 0], grid__angle_deg=20)
    far = [5e5, 6e6, 100]
    surface = moved(moved(freeform(), turn(90)), shift(*far))
    there = central(surface, grid__origin_m=far[:2], grid__angle_deg=110)
    assert [line.id for line in there.lines] == [line.id for line in here.lines]
    x, y, z = (np.vstack([node_points(there), there.projection_point]) - far).T
    assert np.column_stack([y, -x, z]) == pytest.approx(np.vstack([node_points(here), here.projection_point]), abs=1e-3)


def test_a_mesh_of_a_sphere_is_projected_from_near_its_centre():
    x, y = np.meshgrid(*[np.linspace(-6, 6, 25)] * 2, indexing="ij")
    points = np.stack([x, y, np.sqrt(100 - x * x - y * y)], axis=-1)
    grid = central(mesh(*quads(points)))
    assert_planes_through_the_point(grid)
    assert cross_slope_on_ellipsoid(grid, (10, 10, 10)) < 1


def test_a_barrel_vault_shares_the_slope_between_its_arches_and_its_purlins():
    grid = central(vault(6, 80, 14))
    assert_planes_through_the_point(grid)
    # From a depth d under the axis, the outermost purlin's plane and that of the last arch lean alike.
    depth = -grid.projection_point[2]
    foot = 6 * np.array([math.sin(math.radians(80)), math.cos(math.radians(80))])
    purlin = math.radians(80) - math.atan2(foot[0], foot[1] + depth)
    arch = math.atan2(7, 6 + depth)
    assert math.degrees(purlin) == pytest.approx(math.degrees(arch), abs=0.5)


@pytest.mark.parametrize("surface", [hypar(c=8), hypar()], ids=["saddle", "flat"])
def test_planes_stay_vertical_where_no_point_does_better(surface):
    grid = central(surface)
    assert grid.projection_point is None
    assert np.array_equal(node_points(grid), node_points(grid_of(surface)))


@pytest.mark.parametrize("up", [1, -1], ids=["dome", "bowl"])
def test_level_rings_divide_a_meridian_evenly(up):
    surface = moved(ellipsoid((8, 8, 8 * up), 100), shift(4e5, 5e6, 30))
    grid = central(surface, grid__pattern="radial", grid__spacing_m=2, grid__ribs=12)
    rings = [line for line in grid.lines if line.family == "B"]
    heights = np.array([np.mean(ring.curve.points[:, 2]) - 30 for ring in rings])
    # The meridian is 13.96 m long, which makes seven bays.
    assert heights == pytest.approx(8 * up * np.cos(np.radians(100) * np.arange(1, 7) / 7), abs=2e-3)
    assert all(ring.curve.closed and np.ptp(ring.curve.points[:, 2]) < 1e-4 for ring in rings)
    assert len(grid.nodes) == 6 * 12


def test_level_rings_go_round_the_highest_point():
    grid = central(freeform(), grid__pattern="radial")
    points = grid.model.surface.atlas.points
    assert grid.origin[:2] == pytest.approx(points[points[:, 2].argmax(), :2], abs=0.3)
    assert not grid.findings


@pytest.mark.parametrize("surface", [hypar(c=8), hypar(), vault(6, 50, 14)], ids=["saddle", "flat", "barrel"])
def test_a_surface_with_no_crown_has_no_level_rings(surface):
    grid = central(surface, grid__pattern="radial")
    assert "rings-not-level" in codes(grid)
    assert np.array_equal(node_points(grid), node_points(grid_of(surface, grid__pattern="radial")))
    with pytest.raises(gridtools.InputError, match="needs a dome or a bowl"):
        grid_of(surface, grid__pattern="diagrid")


@pytest.mark.parametrize("half_axes", [(10, 7, 8), (9, 9, -7)], ids=["egg", "bowl"])
def test_a_diagrids_diagonals_cross_on_its_level_rings(half_axes):
    grid = grid_of(ellipsoid(half_axes, 100), grid__pattern="diagrid", grid__spacing_m=2, grid__ribs=16)
    assert codes(grid) <= {"not-covered"}
    assert {"".join(sorted(line[0] for line in node.lines)) for node in grid.nodes} == {"ABC"}
    x, y, z = node_points(grid).T
    assert set(Counter(z.round(3)).values()) == {16}
    half_bays = np.arctan2(y, x) / (math.pi / 16)
    assert half_bays == pytest.approx(half_bays.round(), abs=1e-3)
    for line in grid.lines:
        assert np.linalg.norm(line.curve.points / half_axes, axis=1) == pytest.approx(1, abs=2e-5)
