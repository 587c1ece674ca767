"""A surface put to the real checks: its grid is laid and framed, and its blanks and panels are made."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

from ...fabrication.blanks import make_blanks
from ...fabrication.press import press_blanks
from ...fabrication.second_choices import is_near_limit
from ...fabrication.values import Blanks
from ...findings import Finding
from ...grid.panels import is_glazed, make_panels
from ...grid.values import Grid, required_surface
from ...members.framing import make_members
from ...settings import Settings
from ...timber.lamellas import stock
from .bends import bend_demands
from .demands import Demands
from .warps import warp_demands

_RADIUS_MARGIN = 1.015  # times the least radius: what is aimed for
_NEAR_MISS = 1.03  # a line that fails again, and by less than this factor, needs a wider margin
_MOST_WIDENING = 1.1  # of a line's radius, in one round
_PRESS_SHARE = 0.1  # of its miss: a blank that fails only in the press is nearer to passing than one that is too tight
_FOLD = 20.0  # the greatest factor by which a fault is taken to miss


class Trial(NamedTuple):
    """What fails on one surface, and what its members and panels demand."""

    grid: Grid
    faults: tuple[Finding, ...]
    demands: Demands | None  # None if nothing is bent or glazed
    radii: Mapping[str, float]  # m: the inner radius to aim for, on each line that has failed so far
    miss: float  # the sum over the faults of the logarithm of the factor by which each misses its limit


def try_grid(grid: Grid, settings: Settings, radii: Mapping[str, float]) -> Trial:
    """Check a grid. `radii` are those of the trial before."""
    framing = make_members(grid, settings)
    blanks = make_blanks(framing, settings)
    # The press bends lamellas past their shape, which may break those that the shape itself would not.
    at_risk = tuple(blank for blank in blanks.blanks if is_near_limit(blank, settings))
    found = *blanks.findings, *press_blanks(Blanks(at_risk, ()), settings).findings
    faults = [fault for fault in found if fault.code in ("radius-too-tight", "press-overbent")]
    least_radius = _RADIUS_MARGIN * stock(settings.lamination)[-1] * settings.lamination.min_ratio
    radii = _aimed_radii(faults, blanks, least_radius, radii)
    miss = sum(_bend_miss(fault, framing.by_id[fault.subject].depth, least_radius) for fault in faults)
    lines = {line.id: line for line in framing.grid.lines}
    parts = []
    for blank in blanks.blanks:
        line = lines[blank.member.line]
        parts += bend_demands(blank, line, radii.get(line.id, least_radius), line.id in radii)
    if is_glazed(settings.panels):
        cladding = make_panels(grid, settings)
        faults += cladding.findings
        miss += sum(math.log(_shortfall(fault)) for fault in cladding.findings)
        parts += warp_demands(grid, cladding.panels, required_surface(grid.model, settings).size)
    return Trial(grid, tuple(faults), Demands.joined(parts) if parts else None, radii, miss)


def _bend_miss(fault: Finding, depth: float, least_radius: float) -> float:
    """By the radius of the outer face, which even a member that would fold over has."""
    if fault.code == "press-overbent":
        return _PRESS_SHARE * math.log(_shortfall(fault))
    radius = (fault.value or 0.0) + (0.0 if fault.limit is None else depth)
    return abs(math.log((least_radius + depth) / max(radius, least_radius / _FOLD)))


def _shortfall(fault: Finding) -> float:
    """The factor, 1 or more, by which a figure misses its limit. A fold has none, and counts as a large one."""
    if not fault.value or not fault.limit:
        return _FOLD
    return min(max(fault.value / fault.limit, fault.limit / fault.value), _FOLD)


def _aimed_radii(
    faults: list[Finding], blanks: Blanks, least_radius: float, before: Mapping[str, float]
) -> Mapping[str, float]:
    """A line that has failed once keeps its margin, or it would fail again by rounding."""
    by_id = {blank.member.id: blank for blank in blanks.blanks}
    radii = dict(before)
    for fault in faults:
        blank = by_id[fault.subject]
        line = blank.member.line
        widening = min(_RADIUS_MARGIN * _shortfall(fault), _MOST_WIDENING)
        radius = least_radius
        if fault.code == "press-overbent":
            radius = widening * max(blank.layup.radius, before.get(line, 0.0))
        elif line in before and _shortfall(fault) < _NEAR_MISS:
            radius = widening * before[line]
        radii[line] = max(radius, least_radius, radii.get(line, 0.0))
    return radii
