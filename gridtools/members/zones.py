"""Zones with a section of their own: where each line runs through them, and how it tapers outside them."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import shapely

from ..findings import Finding, finding
from ..geometry.curves.curve import CurveBundle
from ..geometry.surfaces.polygons import even_odd
from ..grid.values import Grid
from ..model import Zone
from ..settings import Settings, section_of
from ..units import FloatArray, IndexArray, Mask
from .sections import SURFACE_HEIGHT
from .tapers import Sizes, Taper
from .zone_sections import DEPTH, WIDTH, at_least_primary, check_zone_width, zone_sections

TIMES_ROUND = (-1, 0, 1, 2)  # a closed line's beam goes round twice, and is affected by what lies before and after
SIZE_DECIMALS = 8  # a size in metres is rounded to these, so that equal sections compare equal

_SAMPLE_STEP = 0.05  # m: a zone that is narrower along a line may be missed
_BISECTIONS = 16  # of that step, which find an outline to a micrometre
_ON_OUTLINE = 1e-5  # m: a line that runs along a zone's outline is in the zone
_LEAST_SPAN = 100 * _ON_OUTLINE  # m: a line that only touches a corner is not in the zone
_PROBES = 9  # places along each span where the zone's section is looked for
_SAME_SIZE = 1e-6  # m
_SAME_KNOT = 1e-8  # m


class _Span(NamedTuple):
    """Where a line runs through a zone."""

    zone: int
    start: float  # stations on the line
    end: float


class _Profile(NamedTuple):
    """One size along a line, linear between the knots. It has no knot if no zone changes the size."""

    knots: FloatArray
    sizes: FloatArray

    def at(self, stations: FloatArray, family_size: float) -> FloatArray:
        """The size at these stations."""
        if not len(self.knots):
            return np.full(len(stations), family_size)
        return np.interp(stations, self.knots, self.sizes)


def line_tapers(grid: Grid, settings: Settings) -> tuple[dict[str, Taper], list[Finding]]:
    """The taper of each line whose section a zone changes, by the line's id, and a finding for each unused zone.

    A taper's knots are stations on the line, and its lifts are from the middle of the family's section.
    """
    zones = grid.model.zones
    sections = zone_sections(grid, settings)
    if not zones or not grid.lines:
        return {}, []
    tapers = {}
    used = np.zeros(len(zones), dtype=bool)
    for line_index, spans in _spans_by_line(grid).items():
        line = grid.lines[line_index]
        span_zones = np.array([span.zone for span in spans])
        bounds = np.array([(span.start, span.end) for span in spans])
        widest = np.nan_to_num(sections[span_zones, WIDTH]).max()
        check_zone_width(grid, line, widest, settings)
        if line.curve.closed:
            span_zones = np.tile(span_zones, len(TIMES_ROUND))
            bounds = np.concatenate([bounds + times * line.length for times in TIMES_ROUND])
        family_section = section_of(settings, line.family, line.is_primary)
        span_sections = at_least_primary(sections[span_zones], settings) if line.is_primary else sections[span_zones]
        taper = _taper(bounds, span_sections, family_section, settings)
        if taper is not None:
            tapers[line.id] = taper
        has_effect = _has_zone_section(taper, bounds, sections[span_zones], family_section)
        used[span_zones[has_effect]] = True
    return tapers, _unused_zone_findings(grid, used)


def _taper(
    bounds: FloatArray, sections: FloatArray, family_section: tuple[float, float], settings: Settings
) -> Taper | None:
    """The taper of a line that has `sections` (span, 2) between `bounds` (span, 2); None if they change nothing."""
    family_width, family_depth = family_section
    surface_height = SURFACE_HEIGHT[settings.beam.surface_at]
    face_slope = 1 / settings.beam.taper_ratio
    # A size changes twice as fast if both of its faces slope.
    width_rate = 2 * face_slope
    depth_rate = face_slope / (0.5 + abs(surface_height))
    width_profile = _profile(bounds, sections[:, WIDTH], family_width, width_rate)
    depth_profile = _profile(bounds, sections[:, DEPTH], family_depth, depth_rate)
    knots = np.unique(np.concatenate([width_profile.knots, depth_profile.knots]))
    if not len(knots):
        return None
    widths = width_profile.at(knots, family_width)
    depths = depth_profile.at(knots, family_depth)
    lifts = surface_height * (family_depth - depths)
    return Taper(knots, Sizes(widths, depths, lifts))


def _has_zone_section(
    taper: Taper | None, bounds: FloatArray, sections: FloatArray, family_section: tuple[float, float]
) -> Mask:
    """For each span, whether the line has that zone's section somewhere within it."""
    if taper is None:
        actual = np.array([[family_section]])
    else:
        probes = np.linspace(bounds[:, 0], bounds[:, 1], _PROBES)
        sizes = taper.at(probes)
        actual = np.stack([sizes.width, sizes.depth], axis=-1)
    # (probe, span, 2). A size that the zone leaves alone is NaN, and never differs.
    differs = np.abs(actual - sections) > _SAME_SIZE
    matches = ~differs.any(axis=2)
    return matches.any(axis=0)


def _unused_zone_findings(grid: Grid, used: Mask) -> list[Finding]:
    message = "No line has this zone's section: none runs through it, or a larger section or its taper covers it."
    height = grid.lines[0].curve.points[0, 2]
    findings = []
    for zone, is_used in zip(grid.model.zones, used):
        if not is_used:
            x, y = zone.rings[0][0]
            findings.append(finding("zone-not-used", zone.name, (x, y, height), message))
    return findings


def _region(zone: Zone) -> shapely.Geometry:
    """The zone's area in plan. A curve inside another of the same zone is a hole."""
    areas = [even_odd([ring]) for ring in zone.rings]
    areas.sort(key=lambda area: -area.area)
    region = shapely.Polygon()
    for area in areas:
        region = region - area if region.covers(area) else region | area
    region = region.buffer(_ON_OUTLINE, join_style="mitre")
    shapely.prepare(region)
    return region


def _spans_by_line(grid: Grid) -> dict[int, list[_Span]]:
    """Where the lines run through the zones, by the line's index."""
    curves = CurveBundle([line.curve for line in grid.lines])
    lines, stations = curves.spread(_SAMPLE_STEP)
    x, y, _ = curves.at(lines, stations).points.T
    spans = defaultdict(list)
    for zone_index, zone in enumerate(grid.model.zones):
        region = _region(zone)
        inside = shapely.intersects_xy(region, x, y)
        inner, outer = _samples_at_outline(lines, inside)
        bounds = _bisect(region, curves, lines[inner], stations[inner], stations[outer])
        for line, span in _spans(zone_index, lines[inner], bounds):
            spans[line].append(span)
    return spans


def _spans(zone: int, lines: IndexArray, bounds: FloatArray) -> list[tuple[int, _Span]]:
    """A zone's spans, each with its line's index. `bounds` holds the stations of all starts, then of all ends."""
    starts, ends = bounds.reshape(2, -1).tolist()
    spans = []
    for line, start, end in zip(lines.tolist(), starts, ends):
        if end - start > _LEAST_SPAN:
            spans.append((line, _Span(zone, start, end)))
    return spans


def _samples_at_outline(lines: IndexArray, inside: Mask) -> tuple[IndexArray, IndexArray]:
    """The samples just inside and just outside a zone: first for the starts of all spans, then for their ends.

    `lines` gives each sample's line. Where a line ends in the zone, its last sample stands for the one outside too.
    """
    same_line = lines[1:] == lines[:-1]
    step_inside = same_line & inside[1:] & inside[:-1]
    firsts = np.flatnonzero(inside & ~np.append(False, step_inside))
    lasts = np.flatnonzero(inside & ~np.append(step_inside, False))
    has_previous = np.append(False, same_line)
    has_next = np.append(same_line, False)
    inner = np.append(firsts, lasts)
    outer = np.append(firsts - has_previous[firsts], lasts + has_next[lasts])
    return inner, outer


def _bisect(
    region: shapely.Geometry, curves: CurveBundle, lines: IndexArray, inside: FloatArray, outside: FloatArray
) -> FloatArray:
    """The stations where lines cross the region's outline, between stations that lie inside and outside it."""
    for _ in range(_BISECTIONS):
        middle = (inside + outside) / 2
        x, y, _ = curves.at(lines, middle).points.T
        is_inside = shapely.intersects_xy(region, x, y)
        inside = np.where(is_inside, middle, inside)
        outside = np.where(is_inside, outside, middle)
    return inside


def _profile(bounds: FloatArray, sizes: FloatArray, family_size: float, rate: float) -> _Profile:
    """One size along a line that has `sizes` (span,) between `bounds` (span, 2). Spans with NaN are passed over.

    Each zone tapers outside itself, by `rate` metres in a metre, and where they disagree the larger size holds.
    """
    given = ~np.isnan(sizes)
    bounds = bounds[given]
    sizes = sizes[given]
    if not len(sizes):
        return _Profile(np.zeros(0), np.zeros(0))
    knots = _possible_knots(bounds, sizes, family_size, rate)

    before_span = bounds[:, :1] - knots
    after_span = knots - bounds[:, 1:]
    change = rate * np.maximum(np.maximum(before_span, after_span), 0)  # (span, knot)
    thinnest = (sizes[:, None] + change).min(axis=0)
    thickest = (sizes[:, None] - change).max(axis=0)
    profile = np.maximum(thickest, np.minimum(thinnest, family_size))

    # Each stretch rises, falls or is level. Only the knots where that changes are kept.
    directions = np.round(np.diff(profile) / np.diff(knots) / rate)
    bends = np.diff(directions, prepend=0, append=0) != 0
    return _Profile(knots[bends], np.round(profile[bends], SIZE_DECIMALS))


def _possible_knots(bounds: FloatArray, sizes: FloatArray, family_size: float, rate: float) -> FloatArray:
    """The rising stations where a taper may meet a level stretch, or another taper."""
    span_ends = bounds.reshape(-1, 1)
    end_sizes = np.repeat(sizes, 2)[:, None]
    levels = np.unique([family_size, *sizes])
    to_level = (end_sizes - levels) / rate
    midway = (span_ends + span_ends.T) / 2
    to_taper = (end_sizes - end_sizes.T) / rate / 2
    places = (span_ends + to_level, span_ends - to_level, midway + to_taper)
    knots = np.unique(np.concatenate([place.ravel() for place in places]))
    distinct = np.diff(knots, prepend=-np.inf) > _SAME_KNOT
    return knots[distinct]
