"""The footprint as triangles, with bars along its free edges."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import Delaunay, cKDTree

from ...errors import InputError
from ...geometry.curves.curve import Curve
from ...geometry.indexing import clusters, first_of_each, subdivide, totals
from ...geometry.vectors import norm
from ...units import FloatArray, IndexArray, Mask
from .footprint import closed_curve
from .marks import CORNER
from .rings import place
from .values import Footprint

_NODES = 5003  # about, before any refinement
_ROW = np.sqrt(3) / 2  # the height of an equilateral triangle
_EDGE_SHARE = 0.71  # of the spacing, between the nodes along an edge
_CLEARANCE = 0.61  # of the spacing, between an edge's nodes and the lattice's
_NODES_ROUND_HOLE = 47  # at least
_MOST_HALVINGS = 4
_REFINED_ROWS = 5.3  # of each finer lattice round a small hole
_SAME_NODE = 0.021  # m
_SLIVER = 1e-4  # of a usual triangle's area
_AREA_MISMATCH = 0.01


@dataclass(frozen=True, eq=False)
class Network:
    """Nodes, triangles and bars in plan."""

    points: FloatArray  # (node, 2)
    triangles: IndexArray  # (triangle, 3)
    held: Mask  # (node,)
    heights: FloatArray  # (node,): of the held ones
    bars: IndexArray  # (bar, 2)
    bar_thrusts: FloatArray  # (bar,): as `Edge.thrust`
    spacing: float  # m between most nodes

    @cached_property
    def areas(self) -> FloatArray:
        """(triangle,): in plan; negative for a clockwise one, of which a finished network has none."""
        return _areas(self.points[self.triangles])

    @cached_property
    def gradients(self) -> FloatArray:
        """(triangle, corner, 2): of the linear shape functions."""
        corners = self.points[self.triangles]
        opposite = np.roll(corners, 1, axis=1) - np.roll(corners, -1, axis=1)
        return np.asarray(opposite[..., ::-1] * [-1, 1] / (2 * self.areas[:, None, None]))

    @cached_property
    def centres(self) -> FloatArray:
        """(triangle, 2)."""
        return np.asarray(self.points[self.triangles].mean(axis=1))

    def lumped(self, amounts: FloatArray) -> FloatArray:
        """(node,): a third of each triangle's amount at each of its corners."""
        return totals(self.triangles.ravel(), np.repeat(amounts / 3, 3), len(self.points))


def network_over(footprint: Footprint, area: shapely.Polygon) -> Network:
    """The network over a footprint, whose plan is `area`."""
    spacing = float(np.sqrt(area.area / _NODES / _ROW))
    halvings = [_halvings(closed_curve(edges).length, spacing) for edges in footprint.rings]
    lines = []
    thrusts = []
    for edges, count in zip(footprint.rings, halvings):
        lines += [_nodes_along(edge.curve, _EDGE_SHARE * spacing / 2**count) for edge in edges]
        thrusts += [edge.thrust for edge in edges]
    walls = [_nodes_along(wall, _EDGE_SHARE * spacing) for wall in footprint.walls]
    walls = [wall[shapely.dwithin(area, shapely.points(wall[:, :2]), _SAME_NODE)] for wall in walls]
    # What is held comes first, so that a node which a free edge shares keeps the support's height.
    held = np.concatenate([footprint.feet, *(line for line, thrust in zip(lines, thrusts) if thrust is None), *walls])
    free = [(line, thrust) for line, thrust in zip(lines, thrusts) if thrust is not None]
    drawn = np.concatenate([held, *(line for line, _ in free)])
    kept = np.sort(first_of_each(clusters(drawn[:, :2], min(_SAME_NODE, spacing / 2**_MOST_HALVINGS))))
    edge_nodes = drawn[kept]

    inner = _inner_nodes(area, spacing, halvings, edge_nodes[:, :2])
    points = np.vstack([edge_nodes[:, :2], inner])
    bars, bar_thrusts = _bars(free, edge_nodes[:, :2])
    is_held = np.append(kept < len(held), np.zeros(len(inner), dtype=bool))
    heights = np.append(edge_nodes[:, 2], np.zeros(len(inner)))
    network = Network(points, _triangles(points, area, spacing), is_held, heights, bars, bar_thrusts, spacing)
    _check_cover(network, area)
    return network


def _halvings(ring_length: float, spacing: float) -> int:
    """How often the spacing is halved round a ring."""
    needed = np.ceil(np.log2(_NODES_ROUND_HOLE * _EDGE_SHARE * spacing / ring_length))
    return int(np.clip(needed, 0, _MOST_HALVINGS))


def _nodes_along(curve: Curve, step: float) -> FloatArray:
    """Points (n, 3) at a curve's ends and corners, and evenly between."""
    bounds = np.unique([0.0, *curve.kinks(CORNER), curve.length])
    counts = np.maximum(np.round(np.diff(bounds) / step), 1).astype(int)
    return curve.at(subdivide(bounds, counts)).points


def _bars(free: Sequence[tuple[FloatArray, float]], nodes: FloatArray) -> tuple[IndexArray, FloatArray]:
    """The bars (bar, 2) along lines of points that each come with a thrust, and each bar's thrust."""
    tree = cKDTree(nodes)
    bars = [np.zeros((0, 2), dtype=int)]
    thrusts = [np.zeros(0)]
    for line, thrust in free:
        _, chain = tree.query(line[:, :2])
        pairs = np.column_stack([chain[:-1], chain[1:]])
        bars.append(pairs[pairs[:, 0] != pairs[:, 1]])
        thrusts.append(np.full(len(bars[-1]), thrust))
    return np.concatenate(bars), np.concatenate(thrusts)


def _inner_nodes(area: shapely.Polygon, spacing: float, halvings: Sequence[int], edge_nodes: FloatArray) -> FloatArray:
    """A triangular lattice, and finer ones round small holes, clear of the nodes that are there already."""
    origin = np.reshape(area.bounds, (2, 2)).mean(axis=0)
    rings = [area.exterior, *area.interiors]
    nodes = edge_nodes
    for level in range(max(halvings), -1, -1):
        step = spacing / 2**level
        zones = [ring.buffer(_REFINED_ROWS * step) for ring, count in zip(rings, halvings) if count >= level > 0]
        for zone in zones or [area]:
            points = _lattice(zone, origin, step)
            points = points[shapely.contains_xy(area, points)]
            distances, _ = cKDTree(nodes).query(points)
            nodes = np.vstack([nodes, points[distances > _CLEARANCE * step]])
    return nodes[len(edge_nodes) :]


def _lattice(zone: shapely.Geometry, origin: FloatArray, step: float) -> FloatArray:
    """The points (n, 2) in a zone of the triangular lattice through `origin`."""
    cell = np.array([step, step * _ROW])
    low, high = (np.reshape(zone.bounds, (2, 2)) - origin) / cell
    columns, rows = np.meshgrid(*(np.arange(np.floor(first) - 1, last + 1) for first, last in zip(low, high)))
    points = origin + np.column_stack([(columns + rows % 2 / 2).ravel(), rows.ravel()]) * cell
    return np.asarray(points[shapely.contains_xy(zone, points)])


def _areas(corners: FloatArray) -> FloatArray:
    first = corners[:, 1] - corners[:, 0]
    second = corners[:, 2] - corners[:, 0]
    return np.asarray(first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]) / 2


def _triangles(points: FloatArray, area: shapely.Polygon, spacing: float) -> IndexArray:
    """The Delaunay triangles that lie in the area, anticlockwise."""
    triangles = Delaunay(points - points.mean(axis=0)).simplices
    corners = points[triangles]
    longest = norm(corners - np.roll(corners, 1, axis=1)).max(axis=1)
    is_inside = shapely.contains_xy(area, corners.mean(axis=1))
    return np.asarray(triangles[is_inside & (_areas(corners) > _SLIVER * np.minimum(longest, spacing) * longest)])


def _check_cover(network: Network, area: shapely.Polygon) -> None:
    is_loose = (network.lumped(network.areas) == 0) & ~network.held
    is_loose[network.bars[network.bar_thrusts > 0]] = False
    if is_loose.any() or abs(network.areas.sum() / area.area - 1) > _AREA_MISMATCH:
        where = f", as at {place(network.points[is_loose.argmax()])}" if is_loose.any() else ""
        raise InputError(
            f"The plan has slits or strips under {network.spacing:.2g} m wide{where}, which are too fine for a roof "
            "of its size. Widen them, or leave them out."
        )
