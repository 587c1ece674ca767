"""The member stage: lines divided, spliced and cut."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..findings import Finding, finding
from ..grid.values import Grid, numbered
from ..settings import Settings
from ..settings.implied import resolved
from .cuts.joinery import cut_members
from .cuts.meetings import Meetings, find_meetings, least_crossing_angle
from .edge_beam.clearing import ends_clear_of_beam
from .edge_beam.members import with_edge_members
from .edge_beam.runs import EdgeRuns, edge_runs
from .edge_ends.values import EdgeEnds
from .flat_rings import with_flat_rings
from .held_ends import with_held_ends
from .primaries import notched_primary_findings, with_primaries
from .splicing.constraints import SpliceCost
from .splicing.placement import Placed, place_splices
from .systems import Run, divide
from .tapers import SIZE_TOLERANCE, Taper
from .values import END, PLANAR_ORIENTATIONS, START, Framing, Member, Splice
from .walls import with_wall_lines
from .zones import SIZE_DECIMALS

_SLOPE_ROUNDING = 1e-6  # degrees
_LENGTH_ROUNDING = 1e-6  # m


def make_members(grid: Grid, settings: Settings | None = None, splice_cost: SpliceCost | None = None) -> Framing:
    """Divide the lines by the grid system, splice them, and cut the joints.

    `splice_cost` maps a line's id to (stations, values). Of the layouts with the fewest splices, a cheap one is taken.
    Raises InputError if the settings do not suit the grid.
    """
    settings = resolved(settings or Settings())
    return clear_of_edge_beam(grid, frame_members(grid, settings, splice_cost, {}), settings, splice_cost)


def clear_of_edge_beam(grid: Grid, first: Framing, settings: Settings, splice_cost: SpliceCost | None) -> Framing:
    """A framing whose timber runs right to the edge, made again to stop short of any glulam edge beam."""
    if not settings.edge_beam.is_glulam or not first.members:
        return first
    edge_ends, findings = ends_clear_of_beam(first, settings)
    framing = frame_members(grid, settings, splice_cost, edge_ends)
    return replace(framing, findings=(*framing.findings, *findings))


def frame_members(grid: Grid, settings: Settings, splice_cost: SpliceCost | None, edge_ends: EdgeEnds) -> Framing:
    """As `make_members`, for resolved settings, with the timber stopping square at `edge_ends`."""
    grid = with_primaries(grid, settings)
    grid, ring_findings = with_flat_rings(grid, settings)
    marked_grid = with_wall_lines(grid, settings)
    runs, findings = divide(marked_grid, settings, edge_ends)
    findings += ring_findings
    edge = edge_runs(grid, runs, edge_ends, settings)
    framing = _framed(grid, marked_grid, runs, edge, findings, splice_cost, edge_ends, settings)
    held_runs = with_held_ends(runs, framing)
    if held_runs is None:
        return framing
    return _framed(grid, marked_grid, held_runs, edge, findings, splice_cost, edge_ends, settings)


def _framed(
    grid: Grid,
    marked_grid: Grid,
    runs: list[Run],
    edge: EdgeRuns,
    line_findings: list[Finding],
    splice_cost: SpliceCost | None,
    edge_ends: EdgeEnds,
    settings: Settings,
) -> Framing:
    """The runs spliced and cut. `marked_grid` has the lines on walls marked."""
    placement = place_splices(edge.for_splicing(marked_grid), [*runs, *edge.runs], settings, splice_cost)
    members, splices, splice_findings = _split_runs(runs, placement.by_run[: len(runs)], settings)
    findings = line_findings + splice_findings
    members = [_with_edge_ends(member, edge_ends) for member in members]
    if not members:
        findings.append(finding("no-members", "grid", grid.origin, "No piece of line is long enough for a member."))
        return Framing(
            grid=grid,
            system=settings.members.system,
            members=(),
            splices=(),
            fittings=(),
            least_splices=0,
            splices_optimal=True,
            findings=tuple(findings),
        )

    meetings = find_meetings(grid, members)
    members, member_findings = _check_members(grid, members, meetings, settings)
    members, fittings, cut_findings = cut_members(grid, members, splices, meetings, settings)
    framing = Framing(
        grid=edge.with_lines(grid),
        system=settings.members.system,
        members=tuple(members),
        splices=tuple(splices),
        fittings=tuple(fittings),
        least_splices=placement.lower_bound,
        splices_optimal=placement.optimal,
        findings=(*findings, *member_findings, *cut_findings, *notched_primary_findings(grid, members)),
    )
    if not edge.runs:
        return framing
    members, splices, findings = _split_runs(edge.runs, placement.by_run[len(runs) :], settings, "SE")
    return with_edge_members(framing, edge.with_abutments(members), splices, findings, settings)


def _split_runs(
    runs: Sequence[Run], places_by_run: Sequence[Sequence[Placed]], settings: Settings, splice_prefix: str = "S"
) -> tuple[list[Member], list[Splice], list[Finding]]:
    """The uncut members and the splices, with their ids, and a finding for each rule that a splice breaks."""
    members: list[Member] = []
    splices: list[Splice] = []
    findings: list[Finding] = []
    splice_count = sum(map(len, places_by_run))
    splice_ids = iter(numbered(splice_prefix, splice_count))
    member_counts: Counter[str] = Counter()
    for run, places in zip(runs, places_by_run):
        stations = [place.station for place in places]
        prefix = run.beam.line.id + run.beam.section.suffix
        run_members = _members_of_run(run, stations, prefix, member_counts[prefix] + 1)
        member_counts[prefix] += len(run_members)
        members += run_members
        run_splices = _splices_of_run(run, stations, run_members, splice_ids)
        splices += run_splices
        for splice, place in zip(run_splices, places):
            findings += _splice_findings(splice, place, settings)
    return members, splices, findings


def _members_of_run(run: Run, splice_stations: list[float], prefix: str, first_number: int) -> list[Member]:
    """The members between a run's ends and its splices, numbered along the line."""
    bounds = [run.start, *splice_stations, run.end]
    if run.is_ring:
        # Its last member runs on round to the first splice.
        bounds = [*splice_stations, splice_stations[0] + run.end]
    inner_kinds = ["splice"] * (len(bounds) - 2)
    kinds = [run.ends[START], *inner_kinds, run.ends[END]]
    members = []
    for index, (start, end) in enumerate(zip(bounds, bounds[1:])):
        member_id = f"{prefix}-{first_number + index:02d}"
        ends = (kinds[index], kinds[index + 1])
        members.append(_member(member_id, run, start, end, ends))
    return members


def _splices_of_run(run: Run, stations: list[float], members: list[Member], splice_ids: Iterator[str]) -> list[Splice]:
    """The splices between a run's members, with the next of `splice_ids`."""
    if not stations:
        return []
    line = run.beam.line
    if line.curve.closed:
        stations = [station % line.length for station in stations]
    points = line.curve.at(stations).points
    # A ring's first splice joins its last member to its first.
    first_after = 0 if run.is_ring else 1
    splices = []
    for after, (station, point) in enumerate(zip(stations, points), first_after):
        joined = (members[after - 1].id, members[after].id)
        splices.append(Splice(next(splice_ids), line.id, station, point, joined))
    return splices


def _member(member_id: str, run: Run, start: float, end: float, ends: tuple[str, str]) -> Member:
    """The uncut member between two stations of the run's line."""
    beam = run.beam
    axis_start, axis_end = beam.axis_station(np.array([start, end]))
    axis = beam.axis.between(axis_start, axis_end)
    beam_stations = axis.stations + axis_start
    width = beam.section.width
    depth = beam.section.depth
    taper = None
    if beam.taper is not None:
        taper = beam.taper.between(axis_start, axis_end)
        width = round(float(taper.sizes.width.max()), SIZE_DECIMALS)
        depth = round(float(taper.sizes.depth.max()), SIZE_DECIMALS)
        if _is_constant_and_centred(taper):
            taper = None
    return Member(
        id=member_id,
        line=beam.line.id,
        family=beam.line.family,
        start=float(start),
        end=float(end),
        width=width,
        depth=depth,
        orientation=beam.orientation,
        axis=axis,
        line_stations=beam.line_station(beam_stations),
        cross_slopes=np.interp(beam_stations, beam.axis.stations, beam.cross_slopes),
        milled=beam.is_milled,
        under_surface=beam.section.under_surface,
        layer=beam.section.layer,
        ends=ends,
        taper=taper,
        is_primary=beam.line.is_primary,
        course=beam.section.course,
    )


def _with_edge_ends(member: Member, edge_ends: EdgeEnds) -> Member:
    found = []
    for end, station in ((START, member.start), (END, member.end)):
        edge_end = edge_ends.get((member.line, end))
        found.append(edge_end if edge_end is not None and edge_end.station == station else None)
    return replace(member, edge_ends=(found[START], found[END])) if any(found) else member


def _is_constant_and_centred(taper: Taper) -> bool:
    return not taper.varies and bool(np.abs(taper.sizes.lift).max() <= SIZE_TOLERANCE)


def _splice_findings(splice: Splice, place: Placed, settings: Settings) -> list[Finding]:
    broken_rules = []
    if place.in_zone:
        broken_rules.append(("splice-in-zone", "lies in a no-splice zone."))
    if place.near_node:
        clearance_mm = settings.members.node_clearance_mm
        broken_rules.append(("splice-near-node", f"is within {clearance_mm:g} mm of a node, or in its lap."))
    for line in place.clashes_with:
        if line == splice.line and settings.members.layers > 1:
            broken_rules.append(("layer-splices-in-one-bay", "is in the same bay as one in a layer under it."))
        else:
            broken_rules.append(("splice-not-staggered", f"is in the same bay as one on {line}."))
    lead = f"No layout of {splice.line} keeps every rule, or this splice is fixed: it "
    return [finding(code, splice.id, splice.point, lead + text) for code, text in broken_rules]


def _check_members(
    grid: Grid, members: list[Member], meetings: Meetings, settings: Settings
) -> tuple[list[Member], list[Finding]]:
    """The members, with those that cannot be cut marked as not workable; and findings for the steep and the long."""
    least_angle = least_crossing_angle(settings)
    at_flat_crossing: set[int] = set()
    for node, incidences in meetings.items():
        if grid.nodes[node].crossing_angle < least_angle:
            at_flat_crossing.update(incidence.member for incidence in incidences)
    checked = []
    findings = []
    for index, member in enumerate(members):
        too_steep = _cross_slope_findings(member, settings)
        findings += too_steep + _length_findings(member, settings)
        if too_steep or index in at_flat_crossing:
            member = replace(member, workable=False, milled=False)
        checked.append(member)
    return checked, findings


def _cross_slope_findings(member: Member, settings: Settings) -> list[Finding]:
    if member.orientation not in PLANAR_ORIENTATIONS:
        return []
    steepest = int(np.abs(member.cross_slopes).argmax())
    slope_deg = np.degrees(np.arctan(abs(member.cross_slopes[steepest])))
    limit_deg = settings.beam.max_cross_slope_deg
    if slope_deg <= limit_deg + _SLOPE_ROUNDING:
        return []
    point = member.surface_points[steepest]
    message = "The roof slopes {value} across it; the limit is {limit}. It is shown square and uncut."
    return [finding("cross-slope", member.id, point, message, slope_deg, limit_deg, "°")]


def _length_findings(member: Member, settings: Settings) -> list[Finding]:
    limit = settings.members.max_length_m
    if member.length <= limit + _LENGTH_ROUNDING:
        return []
    message = "It is {value} from joint to joint, and this system has no splices; the limit is {limit}."
    return [finding("member-too-long", member.id, member.middle, message, member.length, limit, "m")]
