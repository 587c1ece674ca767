"""Which parts of the edge are held and which are free, and so where the shell lies in plan."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ...errors import InputError
from ...geometry.curves.curve import Curve, concatenate
from ...geometry.vectors import IN_PLAN, cross, dot
from ...repair.outline_pieces import SAME_PLACE, plan_line
from ...units import FloatArray
from .arches import barrel_direction, free_edge
from .marks import ON_EDGE, at_marked_heights, furthest_off, give_heights, held_spans, sorted_marks
from .rings import boundary_rings, place, plan_polygon
from .values import Edge, Footprint, Plan

_NEARLY_CONVEX = 0.999  # of its hull's area
_CORNER_PROBE = 0.2  # m each way along the edge, over which a corner's angle is measured


def footprint_of(plan: Plan, column_radius: float) -> Footprint:
    """The plan's footprint. Raises InputError if no shell in compression can stand on it.

    With no mark on the edge, all of it is held. So is an outline that has none, as a shell cannot cantilever.
    """
    drawn = boundary_rings(plan.boundary)
    marks = sorted_marks(plan, drawn, column_radius)
    heights = marks.on_edge if marks.on_edge and give_heights(marks.on_edge, drawn) else []
    rings = []
    feet = []
    unmarked = []
    for ring in drawn:
        spans = held_spans(ring, marks.on_edge)
        if not spans and (ring is drawn[0] or not marks.on_edge):
            unmarked.append(ring)
            rings.append([Edge(ring)])
            continue
        rings.append(_edges(ring, spans, heights))
        feet += [_foot(ring, start, heights) for start, end in spans if end - start < ON_EDGE]

    direction = None
    if len(drawn) == 1 and not (marks.funnels or marks.walls or plan.valleys or feet) and _is_convex(drawn[0]):
        direction = barrel_direction([edge.curve for edge in rings[0] if edge.thrust is not None])
    if direction is None:
        rings[0] = _with_arches(rings[0], drawn[0])
    else:
        rings[0] = [edge if edge.thrust is None else Edge(edge.curve, 0.0) for edge in rings[0]]
    rings += [[Edge(funnel)] for funnel in marks.funnels]
    _check_room(rings)
    return Footprint(
        rings=tuple(map(tuple, rings)),
        feet=np.reshape(feet, (-1, 3)),
        walls=tuple(marks.walls),
        span_direction=direction,
        funnels=tuple(marks.funnels),
        columns=marks.columns,
        unmarked=tuple(unmarked),
        edge_lift=furthest_off(heights, drawn) if heights else 0.0,
        edge_shift=_shift(rings[0], drawn[0]),
    )


def closed_curve(edges: Sequence[Edge]) -> Curve:
    """A ring's edges as one curve."""
    return concatenate([edge.curve for edge in edges], closed=True)


def plan_area(rings: Sequence[Sequence[Edge]]) -> shapely.Polygon:
    """What the shell covers in plan."""
    outline, *holes = (plan_polygon(closed_curve(edges)).exterior for edges in rings)
    return shapely.Polygon(outline, holes)


def _edges(ring: Curve, spans: Sequence[tuple[float, float]], heights: Sequence[FloatArray]) -> list[Edge]:
    """The ring cut into held and free stretches. The free ones have the force of a round rim with the same area."""
    rim_thrust = float(np.sqrt(plan_polygon(ring).area / np.pi))
    if not spans:
        return [Edge(ring, rim_thrust)]
    edges = []
    next_starts = [start for start, _ in spans[1:]] + [spans[0][0] + ring.length]
    for (start, end), next_start in zip(spans, next_starts):
        if end - start < ON_EDGE:
            end = start
        else:
            held = ring.between(start, end)
            edges.append(Edge(at_marked_heights(held, heights) if heights else held))
        if next_start - end > ON_EDGE:
            lap = ring.length if end >= ring.length else 0.0
            edges.append(Edge(ring.between(end - lap, next_start - lap), rim_thrust))
    return edges


def _foot(ring: Curve, station: float, heights: Sequence[FloatArray]) -> FloatArray:
    foot = ring.at([station]).points[0].copy()
    if heights:
        points = np.concatenate(heights)
        foot[2] = points[cKDTree(points[:, :2]).query(foot[:2])[1], 2]
    return foot


def _with_arches(edges: Sequence[Edge], outline: Curve) -> list[Edge]:
    """The outline's edges, with an arch in place of each free one."""
    if all(edge.thrust is not None for edge in edges) and len(edges) < 3:
        raise InputError(
            f"The outline stands on only {len(edges)} {'foot' if len(edges) == 1 else 'feet'}, the first at "
            f"{place(edges[0].curve.points[0])}. Mark at least three points on it, or a stretch of it with a curve."
        )
    headings = [_headings(edge) for edge in edges]
    corners = [_corner(before[1], after[0]) for before, after in zip(headings[-1:] + headings, headings)]
    arched = []
    for edge, first, second in zip(edges, corners, corners[1:] + corners[:1]):
        arched.append(edge if edge.thrust is None else free_edge(edge.curve, min(first, second)))
    found = plan_polygon(closed_curve(arched))
    if not (found.is_valid and found.exterior.is_ccw and plan_polygon(outline).buffer(ON_EDGE).covers(found)):
        longest = max((edge.curve for edge in edges if edge.thrust is not None), key=lambda curve: curve.length)
        raise InputError(
            "The free edges must curve inward to stand in compression, and would then cross another edge. Mark more "
            f"feet: at each outer corner, and between {place(longest.points[0])} and {place(longest.points[-1])}."
        )
    return arched


def _headings(edge: Edge) -> FloatArray:
    """The directions (2, 3) in which an edge starts and ends. A free one is taken as its chord."""
    curve = edge.curve
    probe = curve.length if edge.thrust is not None else min(_CORNER_PROBE, curve.length)
    points = curve.at([0, probe, curve.length - probe, curve.length]).points * IN_PLAN
    return np.asarray(points[[1, 3]] - points[[0, 2]])


def _corner(arriving: FloatArray, leaving: FloatArray) -> float:
    """The angle on the left between two directions, in radians."""
    return float(np.pi - np.arctan2(cross(arriving, leaving)[2], dot(arriving, leaving)))


def _is_convex(ring: Curve) -> bool:
    polygon = plan_polygon(ring)
    return bool(polygon.area > _NEARLY_CONVEX * polygon.convex_hull.area)


def _check_room(rings: Sequence[Sequence[Edge]]) -> None:
    outline = plan_polygon(closed_curve(rings[0]))
    for edges in rings[1:]:
        if not outline.contains_properly(plan_polygon(closed_curve(edges))):
            raise InputError(
                f"A free edge must curve inward to stand in compression, and would then cut the hole or funnel at "
                f"{place(edges[0].curve.points[0])}. Move that inward, or mark another foot beside it."
            )


def _shift(edges: Sequence[Edge], drawn: Curve) -> float:
    """How far the found outline and the drawn one lie apart in plan; 0 if they coincide."""
    if all(edge.thrust is None for edge in edges):
        return 0.0
    shift = shapely.hausdorff_distance(plan_line(closed_curve(edges)), plan_line(drawn))
    return float(shift) if shift > SAME_PLACE else 0.0
