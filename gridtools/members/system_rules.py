"""What each grid system asks: the patterns that it suits, the nodes where timber ends, and how sections stack."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..geometry.indexing import components
from ..grid.registry import PATTERNS
from ..grid.values import ARCH_FAMILY, Grid, Line
from ..settings import FAMILIES, Settings
from ..units import Mask
from .layers import check_layers, layer_sections
from .orientation import Section
from .primaries import nodes_on_primaries
from .sections import SURFACE_HEIGHT
from .weave import check_weave, family_count, flange_sections

LAPPED_SYSTEMS = ("overlapping", "progressive")  # those whose members pass each other in laps


class LineRole(NamedTuple):
    """What the system makes of one line."""

    ends_at: Mask  # for each of its nodes: whether its timber ends there
    continuous: bool  # only continuous timber is spliced
    rank: int  # lines of rank 0 go up before those of rank 1


class SystemRules:
    """The rules of members.system on one grid. Raises InputError if the system does not suit the grid."""

    def __init__(self, grid: Grid, settings: Settings) -> None:
        check_layers(grid, settings)
        _check_pattern(grid, settings)
        self._grid = grid
        self._settings = settings
        self._system = settings.members.system
        self._families = family_count(grid)
        self._tracks = {line.id: line.track for line in grid.lines}
        self._on_primaries = nodes_on_primaries(grid)
        self._colours = np.zeros(len(grid.nodes), dtype=bool)
        if self._system == "zollinger":
            self._colours = self._chequer()

    def role(self, line: Line) -> LineRole:
        """At which of its nodes the line's timber ends, whether it may be spliced, and how early it goes up."""
        nodes = self._grid.stops[line.id].nodes
        in_family_a = line.family == "A"
        if self._system == "segmented" or (self._system == "mixed" and not in_family_a):
            everywhere = np.ones(len(nodes), dtype=bool)
            return LineRole(everywhere, continuous=False, rank=0)
        if self._system == "zollinger":
            every_other = self._colours[nodes] == in_family_a
            return LineRole(every_other, continuous=False, rank=0)
        if self._system == "progressive" and not line.is_primary:
            at_primaries = np.isin(nodes, self._on_primaries)
            return LineRole(at_primaries, continuous=True, rank=1)
        nowhere = np.zeros(len(nodes), dtype=bool)
        return LineRole(nowhere, continuous=True, rank=0)

    def sections(self, family: str, width: float, depth: float, rank: int) -> list[Section]:
        """The one section of a line of this width and depth in metres; or, if woven, its lower and upper flange."""
        under_surface = SURFACE_HEIGHT[self._settings.beam.surface_at] * depth
        family_index = FAMILIES.index(FAMILIES[-1] if family == ARCH_FAMILY else family)
        if self._system != "woven":
            layer = family_index + len(FAMILIES) * rank
            whole = Section(width, depth, under_surface, layer)
            count = self._settings.members.layers
            return [whole] if count == 1 else layer_sections(whole, count)
        return flange_sections(family, self._families, width, depth, under_surface)

    def _chequer(self) -> Mask:
        """One of two colours for each node, such that neighbours along a line differ."""
        grid = self._grid
        bay_starts = [np.zeros(0, dtype=int)]
        bay_ends = [np.zeros(0, dtype=int)]
        for line in grid.lines:
            nodes = grid.stops[line.id].nodes
            if line.curve.closed:
                nodes = np.append(nodes, nodes[:1])
            bay_starts.append(nodes[:-1])
            bay_ends.append(nodes[1:])
        starts = np.concatenate(bay_starts)
        ends = np.concatenate(bay_ends)

        # Each node has a copy in each colour, and a bay links copies of unlike colours. Only a loop with an odd number
        # of bays can then link a node's two copies.
        count = len(grid.nodes)
        link_starts = np.append(starts, starts + count)
        link_ends = np.append(ends + count, ends)
        groups = components(2 * count, link_starts, link_ends)
        first_copies = groups[:count]
        second_copies = groups[count:]
        if (first_copies != second_copies).all():
            return first_copies < second_copies
        # Round a hole or an overhang a loop may be odd. A pattern laid in plan still has its rows and columns.
        if PATTERNS[grid.pattern].has_rows_and_columns:
            track_sums = [sum(map(self._tracks.__getitem__, node.lines)) for node in grid.nodes]
            return np.array(track_sums) % 2 == 0
        raise InputError(
            "The zollinger system needs an even number of bays round every loop, so that passing and ending alternate. "
            "Change the count of lines (grid.ribs, grid.spacing_m), or choose another members.system."
        )


def _check_pattern(grid: Grid, settings: Settings) -> None:
    """Raise InputError if the system or its laps cannot be built on this grid."""
    system = settings.members.system
    family_of = {line.id: line.family for line in grid.lines}
    crossings = set()  # the families that meet at a node, for each kind of node
    for node in grid.nodes:
        families = sorted(family_of[line] for line in node.lines)
        crossings.add(tuple(families))

    if system == "zollinger":
        three_way = any(len(node.lines) > 2 for node in grid.nodes)
        three_families = "C" in family_of.values()
        if three_way or three_families or crossings - {("A", "B")}:
            raise _unsuited(grid, system, "needs two families of lines that cross in pairs")
    if system == "mixed" and any(crossing.count("A") != 1 for crossing in crossings):
        raise _unsuited(grid, system, "needs one line of family A through every node, to carry the others")
    if settings.joints.lap != "plain" and _has_lap_of_three(grid, system):
        raise InputError("A lath needs a lap of two members, but three cross here. Set joints.lap to plain.")
    if system == "woven":
        check_weave(grid, settings)


def _has_lap_of_three(grid: Grid, system: str) -> bool:
    """Whether three lines or more pass one node. In the progressive system, only primaries pass a primary."""
    primaries = {line.id for line in grid.lines if line.is_primary}
    passing = (primaries.intersection(node.lines) or node.lines for node in grid.nodes)
    return system in LAPPED_SYSTEMS and any(len(lines) > 2 for lines in passing)


def _unsuited(grid: Grid, system: str, need: str) -> InputError:
    return InputError(
        f"The {system} system {need}, which this {grid.pattern} grid does not have. Set members.system to "
        "overlapping or segmented, or choose another grid.pattern."
    )
