"""The primary arches of the progressive system: which lines they are, and where they are notched after all."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import InputError, did_you_mean
from ..findings import Finding, finding
from ..grid.registry import PATTERNS
from ..grid.values import ARCH_FAMILY, Grid
from ..settings import Settings, spacing_of
from ..units import MM_PER_M, IndexArray
from .values import Member

_MOST_NODES_NAMED = 8  # in one message


def with_primaries(grid: Grid, settings: Settings) -> Grid:
    """The grid with its primaries marked: the named and the drawn, or else every n-th line.

    Raises InputError for a name that no line has, or if the grid was laid for another system.
    """
    is_progressive = settings.members.system == "progressive"
    drawn = {line.id for line in grid.lines if line.is_primary}
    if grid.lines and grid.model.primaries and bool(drawn) != is_progressive:
        raise InputError("The model has drawn primaries, so make the grid with the same members.system as its members.")
    if not is_progressive:
        return grid
    chosen = drawn | _named_lines(grid, settings)
    if not chosen:
        chosen = {line.id for line in grid.lines if line.track % settings.members.primary_every == 0}
    lines = tuple(replace(line, is_primary=line.id in chosen) for line in grid.lines)
    marked = replace(grid, lines=lines)
    _check_width(marked, settings)
    return marked


def _named_lines(grid: Grid, settings: Settings) -> set[str]:
    ids = {line.id.casefold(): line.id for line in grid.lines}
    named = set()
    for name in settings.members.primaries:
        if name.casefold() not in ids:
            hint = did_you_mean(name, ids.values())
            raise InputError(f"members.primaries: the grid has no line {name}.{hint} lines.csv lists them.")
        named.add(ids[name.casefold()])
    return named


def _check_width(grid: Grid, settings: Settings) -> None:
    width_mm = settings.members.primary_width_mm
    if width_mm is None or PATTERNS[grid.pattern].drawn:
        return
    families = {line.family for line in grid.lines if line.is_primary} - {ARCH_FAMILY}
    for family in sorted(families):
        spacing = spacing_of(settings, family)
        if width_mm / MM_PER_M >= spacing:
            raise InputError(
                f"members.primary_width_mm: beams {width_mm:g} mm wide leave no room at a spacing of {spacing:g} m."
            )


def nodes_on_primaries(grid: Grid) -> IndexArray:
    """The nodes at which the other lines end: all of a primary's, but for one where it stops in mid-roof.

    There the line that it meets runs on, and it butts against that.
    """
    surface = grid.model.surface
    nodes = [np.zeros(0, dtype=int)]
    for line in grid.lines:
        if not line.is_primary:
            continue
        stops = grid.stops[line.id]
        stops_there = np.zeros(len(stops.nodes), dtype=bool)
        if surface is not None and not line.curve.closed:
            ends_in_roof = surface.edges.locate(line.curve.points[[0, -1]]).distance >= grid.edge_tolerance
            to_ends = np.abs(stops.stations[:, None] - np.array([0, line.length])[ends_in_roof])
            stops_there = (to_ends < grid.edge_tolerance).any(axis=1)
        nodes.append(stops.nodes[~stops_there])
    return np.concatenate(nodes)


def notched_primary_findings(grid: Grid, members: Sequence[Member]) -> list[Finding]:
    """One finding for all the nodes where primaries are lapped, which they are only with each other."""
    lapped = {cut.at for member in members if member.is_primary for cut in member.cuts if cut.kind == "lap"}
    nodes = [node for node in grid.nodes if node.id in lapped]
    if not nodes:
        return []
    names = ", ".join(node.id for node in nodes[:_MOST_NODES_NAMED])
    if len(nodes) > _MOST_NODES_NAMED:
        names += f" and {len(nodes) - _MOST_NODES_NAMED} more nodes"
    message = f"Primaries cross each other at {names}. Both run on, so each is notched there for a lap."
    return [finding("primary-notched", "grid", nodes[0].point, message, len(nodes))]
