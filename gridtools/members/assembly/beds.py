"""Where a layer of a layered member lies on the course below it, with no notch to show that."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...units import FloatArray
from ..stacked_pairs import stacked_pairs
from ..values import Framing

_SAMPLES = 5  # along the stretch that two layers share
_LEAST_SHARED = 1e-3  # m


class Bed(NamedTuple):
    """One place on a member's top, which the member over it must come down on."""

    lower: int  # the members' indices
    upper: int
    normal: FloatArray  # (3,), out of the lower
    at: str  # the node's id, if they cross


def layer_beds(framing: Framing) -> list[Bed]:
    """Those along each line, and those at the nodes. A roof with no layers has none."""
    if framing.courses == 1:
        return []
    return [*_along_lines(framing), *_at_nodes(framing)]


def _along_lines(framing: Framing) -> Iterator[Bed]:
    for lower, upper, shift in stacked_pairs(framing):
        under = framing.members[lower]
        over = framing.members[upper]
        start = max(under.start - shift, over.start)
        end = min(under.end - shift, over.end)
        if end - start > _LEAST_SHARED:
            stations = np.interp(np.linspace(start, end, _SAMPLES), over.line_stations, over.axis.stations)
            yield from (Bed(lower, upper, normal, "") for normal in over.axis.at(stations).normals)


def _at_nodes(framing: Framing) -> Iterator[Bed]:
    """A layer covers the laps of the course below, which must be whole before it comes."""
    members = framing.members
    in_lap: dict[tuple[str, int], dict[int, FloatArray]] = defaultdict(dict)
    for index, member in enumerate(members):
        laps = [cut for cut in member.cuts if cut.kind == "lap"]
        if laps:
            for cut, normal in zip(laps, member.axis.at([cut.station for cut in laps]).normals):
                in_lap[cut.at, member.course][index] = normal
    for (node, course), uppers in in_lap.items():
        for upper, normal in uppers.items():
            for lower in in_lap.get((node, course - 1), ()):
                if members[lower].line != members[upper].line:
                    yield Bed(lower, upper, normal, node)
