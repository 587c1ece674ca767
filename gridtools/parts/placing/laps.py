"""The fasteners of the laps: the corners' screws, the laths' screws and the bolts. Lengths are in metres."""

from __future__ import annotations

from functools import cache

import numpy as np

from ...findings import finding
from ...geometry.vectors import reject, unit
from ...joints.components.laths import LathScrews
from ...joints.types.half_lap import LapChecks
from ...members.bundle import MemberBundle
from ...members.cuts.lap_screws import Walls, inside_share, lap_walls, lath_extent, lath_seat, on_top, over_floor
from ...members.values import FLOOR, Cut, LapScrews, Member
from ...members.washer_faces import face_levels
from ...timber.grades import grade_of
from ...units import MM, FloatArray
from ..job import Job
from ..values import IN_WORKSHOP, Fastener, Placed
from .node_bolts import place_node_bolts
from .screws import head_diameter, pilot_hole

_DENSEST_UNDRILLED = 500  # kg/m³, EN 1995-1-1 8.3.1.2(2)


def place(job: Job, placed: Placed) -> None:
    """Add them to those that are placed so far."""
    framing = job.framing
    if framing.system == "woven":
        return
    is_dense = grade_of(job.settings).density_k > _DENSEST_UNDRILLED
    for member in framing.members:
        for screws in member.screws:
            _place_corner_screws(screws, is_dense, placed)
    place_node_bolts(framing, "none", job.settings, placed)
    if job.structure is not None and job.settings.joints.lap != "plain":
        _place_lath_screws(job, is_dense, placed)


def _place_corner_screws(screws: LapScrews, is_dense: bool, placed: Placed) -> None:
    """They drill their own holes, but not in dense timber."""
    assert screws.axes is not None
    row = screws.row
    heads, points = screws.axes.swapaxes(0, 1)
    for start, direction in zip(heads, unit(points - heads)):
        screw = Fastener("screw", screws.at, (screws.member,), row.diameter, row.length, start, direction)
        screw = screw._replace(
            outer=head_diameter(row.diameter), grade="fully threaded", loading="axial", fitted=IN_WORKSHOP
        )
        placed.fasteners.append(screw)
        if is_dense:
            placed.drillings.append((screws.member, pilot_hole(screw, 0.0, row.length)))


def _place_lath_screws(job: Job, is_dense: bool, placed: Placed) -> None:
    """Those that the analysis counts on, on both sides of each lath."""
    assert job.structure is not None
    solution = job.structure.solution
    members = solution.idealisation.framing.members
    bundle = MemberBundle(members)
    clearance = job.settings.joints.clearance_mm * MM
    walls = cache(lambda index: lap_walls(members[index]))
    for end, joint in zip(solution.idealisation.jointed_ends, solution.joints):
        checks = None if joint is None else joint.utilisations
        # Both sides of a lap have the same fixing.
        if end.lap is None or end.side or not isinstance(checks, LapChecks) or checks.fixing is None:
            continue
        screws = checks.fixing.screws
        member = members[end.member]
        seat = lath_seat(member, end.at)
        if screws.faults:
            point = seat.faces[FLOOR].point
            placed.findings.append(finding("joint-not-placed", end.at, point, " ".join(screws.faults)))
            continue
        stations, on_floor, directions = _on_floor(member, seat, walls(end.member)[end.at], screws, clearance)
        in_lath = -face_levels(bundle, np.array(end.member), stations, on_floor, directions)
        for point, direction, thickness in zip(on_floor, directions, in_lath.tolist()):
            head = point - thickness * direction
            screw = Fastener(
                "screw", end.at, (f"{end.at}-lath", member.id), screws.diameter, screws.length, head, direction
            )
            _place_lath_screw(screw._replace(grade=screws.grade, loading=screws.loading), thickness, is_dense, placed)


def _place_lath_screw(screw: Fastener, in_lath: float, is_dense: bool, placed: Placed) -> None:
    """A screw in shear has the spacings and the embedment strength of a predrilled one, so it gets a pilot hole."""
    placed.fasteners.append(screw._replace(outer=head_diameter(screw.diameter)))
    if is_dense or screw.loading == "lateral":
        lath, member = screw.members
        placed.drillings.append((lath, pilot_hole(screw, 0.0, in_lath)._replace(is_through=True)))
        placed.drillings.append((member, pilot_hole(screw, in_lath, screw.length)))


def _on_floor(
    member: Member, seat: Cut, walls: Walls, screws: LathScrews, clearance: float
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Where a lath's screws pass the floor of its seat, as stations (n,) and points (n, 3); and their directions."""
    behind, across, runs = np.array(screws.places).T
    behind = behind / inside_share(member, *lath_extent(member, seat, clearance))
    first, second = walls.farthest
    stations = np.append(first - behind, second + behind)
    tops, ups = on_top(member, stations, np.tile(across, 2))
    points = tops - over_floor(seat, tops, ups)[:, None] * ups
    if not runs.any():
        return stations, points, -ups
    # Inclined screws keep their angle to the flat floor, and so their spacing, however the member bends.
    up = member.axis.at([seat.station]).normals
    along = unit(reject(member.axis.at(stations).tangents, up))
    return stations, points, unit(np.append(-runs, runs)[:, None] * along - up)
