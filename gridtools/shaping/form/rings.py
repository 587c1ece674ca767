"""The boundary as closed curves in space: one outline, and its holes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from ...errors import InputError
from ...geometry.curves.curve import Curve
from ...geometry.curves.joining import join
from ...geometry.vectors import norm
from ...model import Outline
from ...repair.outline_pieces import CLOSING_GAP, SAME_PLACE, is_closed, plan_line, without_repeats
from ...units import FloatArray

_SAME_POINT = 1e-6  # m
_SIZES = (1.0, 3000.0)  # m across, as for any model


def place(point: FloatArray) -> str:
    """A point in plan, for a message."""
    return f"({point[0]:.2f}, {point[1]:.2f}) m"


def plan_polygon(ring: Curve) -> shapely.Polygon:
    """What a closed curve encloses in plan."""
    corners = shapely.get_coordinates(plan_line(ring))
    if norm(corners[0] - corners[-1]) <= CLOSING_GAP:
        corners = corners[:-1]
    return shapely.Polygon(corners if len(corners) > 2 else None)


def turned(ring: Curve, anticlockwise: bool) -> Curve:
    """The closed curve, running this way round in plan."""
    return ring if plan_polygon(ring).exterior.is_ccw == anticlockwise else ring.reversed()


def joined_in_space(pieces: Sequence[Outline]) -> list[Outline]:
    """The curves joined end to end. Each chain has the label of its earliest curve."""
    chains = join([piece.curve for piece in pieces], CLOSING_GAP, np.pi) if pieces else []
    return [Outline(pieces[first].label, curve) for first, curve in chains]


def boundary_rings(boundary: Sequence[Outline]) -> list[Curve]:
    """The outline and then the holes, each with the shell on its left. Raises InputError if they bound no one area."""
    _check_size(boundary)
    drawn = [outline for outline in boundary if np.ptp(outline.curve.points[:, :2], axis=0).max() > _SAME_POINT]
    closed = [outline for outline in drawn if is_closed(outline.curve)]
    pieces: Sequence[Outline] = [outline for outline in drawn if not is_closed(outline.curve)]
    if pieces:
        pieces, _ = without_repeats(pieces, closed)
    chains = [*closed, *joined_in_space(pieces)]
    for chain in chains:
        check_ring(chain, "boundary")
    outline, *holes = _each_once(sorted(chains, key=lambda chain: -plan_polygon(chain.curve).area))
    area = plan_polygon(outline.curve)
    for hole in holes:
        opening = plan_polygon(hole.curve)
        _check_hole(hole, opening, area)
        area = area.difference(opening)
    return [turned(outline.curve, True), *(turned(hole.curve, False) for hole in holes)]


def check_ring(chain: Outline, role: str) -> None:
    """Refuse a curve that is open, crosses itself in plan, or encloses nothing."""
    start, end = chain.curve.points[[0, -1]]
    gap = norm(end - start)
    if gap > CLOSING_GAP:
        cure = "It steps in height there: slope the step." if is_closed(chain.curve) else "Close it."
        raise InputError(
            f"The {role} curve {chain.label} is open: its ends, at {place(start)} and {place(end)}, are {gap:.3g} m "
            f"apart. {cure}"
        )
    polygon = plan_polygon(chain.curve)
    if polygon.convex_hull.area < SAME_PLACE**2:
        raise InputError(f"The {role} curve {chain.label} encloses no area in plan. Draw it as it is seen from above.")
    if not polygon.is_valid:
        reason = shapely.is_valid_reason(polygon)  # as "Self-intersection[3 4]"
        crossing = np.array(reason.partition("[")[2].rstrip("]").split(), dtype=float)
        raise InputError(f"The {role} curve {chain.label} crosses itself in plan, at {place(crossing)}. Redraw it.")


def _check_size(boundary: Sequence[Outline]) -> None:
    points = np.concatenate([outline.curve.points for outline in boundary])
    size = np.ptp(points, axis=0).max()
    if not _SIZES[0] <= size <= _SIZES[1]:
        raise InputError(f"The boundary is {size:,.4g} m across. Set source.units to what it was drawn in.")


def _each_once(chains: Sequence[Outline]) -> list[Outline]:
    """The rings without copies. A copy at another height leaves it open where the edge is."""
    kept: list[Outline] = []
    for chain in chains:
        band = plan_line(chain.curve).buffer(SAME_PLACE)
        original = next((other for other in kept if band.covers(plan_line(other.curve))), None)
        if original is None:
            kept.append(chain)
            continue
        levels = [np.percentile(ring.curve.points[:, 2], [0, 100]) for ring in (chain, original)]
        if np.abs(levels[0] - levels[1]).max() > SAME_PLACE:
            raise InputError(
                f"The boundary curves {original.label} and {chain.label} are the same in plan, but not in height. "
                "Keep the one that is the roof's edge."
            )
    return kept


def _check_hole(hole: Outline, opening: shapely.Polygon, area: shapely.Polygon) -> None:
    if area.contains_properly(opening):
        return
    crossings = shapely.get_coordinates(area.boundary.intersection(opening.exterior))
    if len(crossings):
        raise InputError(
            f"The boundary curve {hole.label} crosses or touches another in plan, at {place(crossings[0])}. "
            "A hole must lie wholly inside the outline, and clear of other holes."
        )
    raise InputError(
        f"The boundary curve {hole.label} encloses a second roof. Find the form of each from a file of its own."
    )
