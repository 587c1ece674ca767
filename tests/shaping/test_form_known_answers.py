"""Found forms against closed forms, compas_fd, and our own analysis."""

import math

import numpy as np
import pytest
import shapely
from scipy.integrate import cumulative_trapezoid, solve_ivp
from scipy.optimize import brentq
from scipy.spatial import Delaunay

from tests.shapes import vault
from tests.shaping.bending import permanent_bending
from tests.shaping.plans import along, circle, find, point, polygon, polyline, rectangle, save

ARCH_ANGLE = math.pi / 8  # to its chord: a quarter of a square's corner
ARCH_RADIUS = 10 / math.sin(ARCH_ANGLE)


def barrel(span, length):
    walls = [polyline([(x, -length / 2), (x, length / 2)]) for x in (-span / 2, span / 2)]
    return {"boundary": [polygon(*rectangle(span, length))], "supports": walls}


def section(half_span, y=0):
    x = np.linspace(-half_span, half_span, 41)
    return x, np.column_stack([x, np.full_like(x, y)])


def test_a_shallow_dome_is_a_paraboloid(tmp_path):
    roof = find(tmp_path, {"boundary": [circle(10)]}, 0.4)
    x, places = section(10)
    assert roof.heights(places) == pytest.approx(0.4 * (1 - x**2 / 100), abs=3e-4)
    assert roof.form.thrust == pytest.approx(10**2 / (4 * 0.4), rel=3e-3)


def test_a_shallow_vault_is_a_parabola(tmp_path):
    roof = find(tmp_path, barrel(20, 8), 0.4)
    x, places = section(10, y=3)
    assert roof.heights(places) == pytest.approx(0.4 * (1 - x**2 / 100), abs=3e-4)
    assert roof.form.thrust == pytest.approx(20**2 / (8 * 0.4), rel=3e-3)


@pytest.mark.parametrize(
    ("plan", "y"), [(barrel(12, 9), 0), (barrel(12, 9), 4.5), ({"boundary": [polygon(*rectangle(12, 120))]}, 0)]
)
def test_a_steep_vault_is_a_catenary(tmp_path, plan, y):
    roof = find(tmp_path, plan, 6)
    a = brentq(lambda a: a * (math.cosh(6 / a) - 1) - 6, 1, 100)
    x, places = section(6, y)
    over = roof.heights(places) - (6 - a * (np.cosh(x / a) - 1))
    assert np.abs(over / np.cosh(x / a)).max() < 0.01  # square to the curve
    assert roof.form.thrust == pytest.approx(a, rel=5e-3)


@pytest.mark.parametrize("opening", [0, 3])
def test_a_steep_dome_solves_the_meridian_s_equation(tmp_path, opening):
    """(r z')' = -r √(1 + z'²) / a. A free rim has nothing to carry the shell's edge up, so z' is 0 there."""
    holes = [circle(opening)] if opening else []
    roof = find(tmp_path, {"boundary": [circle(10), *holes], "supports": [circle(10)]}, 7)
    radii = np.linspace(opening + 1e-6, 10, 30)

    def drop(a):
        def rates(r, state):
            return [state[1] / r, r * math.hypot(1, state[1] / r) / a]

        return solve_ivp(rates, radii[[0, -1]], [0, 0], t_eval=radii, rtol=1e-9, atol=1e-9).y[0]

    a = brentq(lambda a: drop(a)[-1] - 7, 2, 50)
    assert roof.heights(np.outer(radii, [0.6, 0.8])) == pytest.approx(7 - drop(a), abs=0.005)


def test_a_shallow_funnel_has_the_logarithm_of_poisson_s_equation(tmp_path):
    roof = find(tmp_path, {"boundary": [circle(12)], "supports": [circle(1.5)]}, 0.2)
    radii = np.linspace(1.5, 12, 400)
    shape = (144 - radii**2) - (144 - 1.5**2) * np.log(12 / radii) / np.log(12 / 1.5)
    assert roof.heights(np.outer(radii, [0.8, -0.6])) == pytest.approx(0.2 * shape / shape.max(), abs=1e-3)


def hung_by_compas(start, fixed, edges, densities, faces, rise):
    """A net of quads or triangles under its own weight. compas_fd moves its nodes in plan too."""
    fd_numpy = pytest.importorskip("compas_fd.solvers").fd_numpy
    points = start
    for _ in range(12):
        corners = points[faces]
        areas = np.linalg.norm(np.cross(corners[:, 2] - corners[:, 0], corners[:, -1] - corners[:, 1]), axis=1) / 2
        loads = np.zeros_like(start)
        np.add.at(loads[:, 2], faces, -areas[:, None] / faces.shape[1])
        found = fd_numpy(vertices=start.copy(), fixed=fixed, edges=edges, forcedensities=-densities, loads=loads)
        points = np.array(found.vertices)
        points[:, 2] *= rise / points[:, 2].max()
    return points


def net(xs, ys):
    start = np.array([(x, y, 0.0) for x in xs for y in ys])
    node = np.arange(len(start)).reshape(len(xs), len(ys))
    edges = np.vstack(
        [np.stack([node[:-1], node[1:]], -1).reshape(-1, 2), np.stack([node[:, :-1], node[:, 1:]], -1).reshape(-1, 2)]
    )
    quads = np.stack([node[:-1, :-1], node[1:, :-1], node[1:, 1:], node[:-1, 1:]], -1).reshape(-1, 4)
    return start, edges, quads


def test_a_held_rectangle_is_compas_fd_s(tmp_path):
    start, edges, quads = net(np.linspace(-12, 12, 49), np.linspace(-8, 8, 33))
    fixed = np.flatnonzero((np.abs(start[:, :2]) == [12, 8]).any(axis=1)).tolist()
    points = hung_by_compas(start, fixed, edges.tolist(), np.ones(len(edges)), quads, 6)
    roof = find(tmp_path, {"boundary": [polygon(*rectangle(24, 16))]}, 6)
    assert roof.heights(points) == pytest.approx(points[:, 2], abs=0.01)


def test_a_valley_is_compas_fd_s(tmp_path):
    start, edges, quads = net(np.linspace(-40, 40, 81), np.linspace(-20, 20, 41))
    fixed = np.flatnonzero((np.abs(start[:, :2]) == [40, 20]).any(axis=1)).tolist()
    width = 0.04 * math.sqrt(80 * 40)
    x = start[edges, 0]
    bell = np.exp(-((x[:, 0] / width) ** 2) / 2) / (width * math.sqrt(2 * math.pi))
    points = hung_by_compas(start, fixed, edges.tolist(), 1 + 40 * bell * (x[:, 0] == x[:, 1]), quads, 10)
    roof = find(tmp_path, {"boundary": [polygon(*rectangle(80, 40))], "valleys": [polyline([(0, -20), (0, 20)])]}, 10)
    assert roof.heights(points) == pytest.approx(points[:, 2], abs=0.05)
    assert roof.heights([(0, 0)])[0] < 7


def on_four_feet(folder):
    corners = rectangle(20, 20)
    return find(folder, {"boundary": [polygon(*corners)], "supports": [point(*corner) for corner in corners]}, 6)


def test_compas_fd_leaves_free_edges_where_they_were_found(tmp_path):
    """An even thrust is a force density of half the cotangents in each triangle's sides, and R / l in an arch."""
    roof = on_four_feet(tmp_path)
    angles = np.linspace(-ARCH_ANGLE, ARCH_ANGLE, 51)[:-1]
    side = ARCH_RADIUS * (np.sin(angles) + 1j * (np.cos(angles) - math.cos(ARCH_ANGLE))) - 10j
    rim = np.concatenate([side * 1j**turn for turn in range(4)])
    area = shapely.Polygon(np.column_stack([rim.real, rim.imag]))
    inner = net(np.linspace(-10, 10, 51), np.linspace(-10, 10, 51))[0][:, :2]
    plan = np.vstack([area.exterior.coords[:-1], inner[shapely.contains_xy(area.buffer(-0.2), inner)]])
    triangles = Delaunay(plan).simplices
    triangles = triangles[shapely.contains_xy(area, plan[triangles].mean(axis=1))]
    corners = (plan @ [1, 1j])[triangles]
    cotangents = 1 / np.tan(np.abs(np.angle((np.roll(corners, 1, 1) - corners) / (np.roll(corners, 2, 1) - corners))))
    sides = np.stack([np.roll(triangles, 1, 1), np.roll(triangles, 2, 1)], axis=-1).reshape(-1, 2)
    edges = sides.tolist() + [[index, (index + 1) % 200] for index in range(200)]
    densities = np.append(cotangents / 2, np.full(200, ARCH_RADIUS / abs(rim[1] - rim[0])))
    start = np.column_stack([plan, np.zeros(len(plan))])
    points = hung_by_compas(start, [0, 50, 100, 150], edges, densities, triangles, 6)
    assert shapely.distance(roof.area().exterior, shapely.points(points[:200, :2])).max() < 0.01
    assert roof.heights(points) == pytest.approx(points[:, 2], abs=0.01)


def test_a_free_edge_is_in_equilibrium(tmp_path):
    """The written arch's vertical force, R z_s, is the sum of what the shell brings from the crown on."""
    roof = on_four_feet(tmp_path)
    edge = along(roof.on("boundary")[0])
    assert roof.heights(edge) == pytest.approx(edge[:, 2], abs=1e-3)
    radius = ARCH_RADIUS
    centre = (0, -10 - radius * math.cos(ARCH_ANGLE))
    angles = np.linspace(0, 0.3, 61)
    inward = np.column_stack([np.sin(angles), np.cos(angles)])
    heights = roof.heights(centre + radius * inward)
    slopes_across = (roof.heights(centre + (radius + 0.01) * inward) - heights) / 0.01
    slopes_along = np.gradient(heights, radius * angles, edge_order=2)
    carried = cumulative_trapezoid(slopes_across, radius * angles, initial=0)
    assert -radius * slopes_along == pytest.approx(carried, abs=0.01 * carried[-1])


def test_a_found_vault_bends_far_less_than_a_circular_one(tmp_path):
    roof = find(tmp_path, barrel(12, 4), 4)
    drawn = save(tmp_path / "drawn.3dm", {"master": [vault(6.5, math.degrees(math.asin(6 / 6.5)), 4)]})
    found, _, compression = permanent_bending(roof.path, tmp_path / "found")
    circular, _, _ = permanent_bending(drawn, tmp_path / "drawn")
    assert compression > 0
    assert found < circular / 3
