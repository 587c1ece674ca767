"""What lies beside each line near its end: the other lines, and the edge beam. Lengths are in metres.

A line's end is sampled at equal distances from the tip of its timber, positive inward. Past the tip it is straight.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...geometry.indexing import least_of_each, pairs_within
from ...geometry.vectors import dot, norm
from ...units import FloatArray, IndexArray
from ..bundle import MemberBundle
from ..edge_shoes import middle_plane
from ..sections import ACROSS, UPWARD
from ..values import START, Framing, Member
from .values import LineEnd

STEP = 0.0301  # not a round number, so that no usual size lies on the edge of a step
DISTANCES = STEP * np.arange(-20, 81)
_OTHERS_STEP = 0.2
_SEARCH_MARGIN = 0.45  # beyond a section's width: how far off another line's sample may be


class Sections(NamedTuple):
    """The sections of some line ends at `DISTANCES`. Each array is (end, sample, ...)."""

    centres: FloatArray
    sides: FloatArray
    normals: FloatArray
    widths: FloatArray
    depths: FloatArray

    def corners(self, margin: float = 0.0) -> FloatArray:
        """(end, sample, 4, 3), for sections that are wider by this margin on each side."""
        across = ACROSS * (self.widths[..., None] + 2 * margin)
        upward = UPWARD * self.depths[..., None]
        sideways = across[..., None] * self.sides[:, :, None]
        return self.centres[:, :, None] + sideways + upward[..., None] * self.normals[:, :, None]


class Encounters(NamedTuple):
    """A row for each sample of a line's end and each other line that passes near it."""

    end: IndexArray
    distance: FloatArray  # of the sample from its tip
    line: IndexArray  # the other line's index in the grid
    first: FloatArray  # the stations on that line between which the sample's section lies
    last: FloatArray
    gap: FloatArray  # sideways, from the section to that line's timber; negative where they overlap


def members_by_line(framing: Framing, highest: bool = False) -> dict[str, list[Member]]:
    """Each line's members, in their order along it. Of flanges or layers, only the lowest or the highest."""
    by_line: dict[str, list[Member]] = {}
    for member in sorted(framing.members, key=lambda member: -member.layer) if highest else framing.members:
        chain = by_line.setdefault(member.line, [member])
        if member is not chain[0] and member.layer == chain[0].layer:
            chain.append(member)
    return by_line


def end_sections(chains: dict[str, list[Member]], ends: Sequence[LineEnd], courses: int) -> Sections:
    """The sections near each of these ends, over all the `courses` of layers. `chains` are from `members_by_line`."""
    members: list[Member] = []
    which = []
    stations = []
    for line, end in ends:
        chain = chains[line]
        line_stations = chain[0].start + DISTANCES if end == START else chain[-1].end - DISTANCES
        holders = np.searchsorted([member.start for member in chain[1:]], line_stations)
        on_axes = np.empty(len(DISTANCES))
        for holder in np.unique(holders).tolist():
            member = chain[holder]
            wanted = line_stations[holders == holder]
            within = np.clip(wanted, member.start, member.end)
            on_axes[holders == holder] = np.interp(within, member.line_stations, member.axis.stations) + wanted - within
        used, places = np.unique(holders, return_inverse=True)
        which.append(len(members) + places)
        stations.append(on_axes)
        members += [chain[holder] for holder in used.tolist()]
    lowest = _sections(MemberBundle(members), np.array(which), np.array(stations))
    to_middle = (courses - 1) / 2 * lowest.depths[..., None] * lowest.normals
    return lowest._replace(centres=lowest.centres + to_middle, depths=courses * lowest.depths)


def _sections(bundle: MemberBundle, which: IndexArray, stations: FloatArray) -> Sections:
    within = np.clip(stations, 0, bundle.lengths[which])
    frames = bundle.middles(which, within)
    sizes = bundle.sizes(which, within)
    centres = frames.points + (stations - within)[..., None] * frames.tangents
    return Sections(centres, frames.sides, frames.normals, sizes.width, sizes.depth)


def encounters(framing: Framing, ends: Sequence[LineEnd], sections: Sections, widest_gap: float) -> Encounters:
    """Those with a gap under `widest_gap`. Heights do not count, as a joint is bolted and looked at from above."""
    members = [member for member in framing.members if not member.is_edge_beam]
    bundle = MemberBundle(members)
    index_of = {line.id: index for index, line in enumerate(framing.grid.lines)}
    which, stations = bundle.axes.spread(_OTHERS_STEP)
    frames = bundle.middles(which, stations)
    lines = np.array([index_of[member.line] for member in members])[which]

    centres = sections.centres.reshape(-1, 3)
    radius = bundle.widths.max() + bundle.depths.max() / 2 + _SEARCH_MARGIN
    samples, others = pairs_within(cKDTree(frames.points), centres, radius)
    end_lines = np.array([index_of[line] for line, _ in ends])
    is_other = lines[others] != end_lines[samples // len(DISTANCES)]
    samples = samples[is_other]
    others = others[is_other]
    nearest = least_of_each(samples * len(index_of) + lines[others], norm(frames.points[others] - centres[samples]))
    samples = samples[nearest]
    others = others[nearest]

    offsets = sections.corners().reshape(-1, 4, 3)[samples] - frames.points[others, None]
    leftward = dot(offsets, frames.sides[others, None])
    half_widths = bundle.sizes(which[others], stations[others]).width / 2
    line_stations = np.concatenate([member.line_stations for member in members])
    along = dot(offsets, frames.tangents[others, None])
    along += bundle.axes.interpolate(line_stations, which[others], stations[others])[:, None]
    found = Encounters(
        end=samples // len(DISTANCES),
        distance=DISTANCES[samples % len(DISTANCES)],
        line=lines[others],
        first=along.min(axis=1),
        last=along.max(axis=1),
        gap=np.maximum(leftward.min(axis=1), -leftward.max(axis=1)) - half_widths,
    )
    return Encounters._make(column[found.gap < widest_gap] for column in found)


def _core_of_edge_beam(framing: Framing) -> FloatArray:
    """Points (n, 3) along a tube's centre line, or all over the middle plane of a glulam beam."""
    if framing.members[-1].is_edge_beam:
        return middle_plane(framing.members)
    surface = framing.grid.model.surface
    assert surface is not None
    counts = np.ceil(surface.edges.lengths / STEP).astype(int)
    loops = np.repeat(np.arange(len(counts)), counts)
    points, normals = surface.edges.at(loops, np.concatenate([STEP * np.arange(count) for count in counts]))
    under_surface = np.mean([member.under_surface for member in framing.members])
    return np.asarray(points - under_surface * normals)


def distances_to_edge_beam(framing: Framing, sections: Sections, margin: float) -> FloatArray:
    """(end, sample): from the edge beam's core to the sides of each section, widened by the margin."""
    # Each side is a segment from the bottom to the top, and the middle stands for what lies between them.
    corners = sections.corners(margin)
    bottoms = np.stack([corners[:, :, 0], corners[:, :, 1], corners[:, :, :2].mean(axis=2)], axis=2)
    heights = (sections.depths[..., None] * sections.normals)[:, :, None]
    probes = np.concatenate([bottoms + share * heights for share in np.linspace(0, 1, 5)], axis=2)
    distances, _ = cKDTree(_core_of_edge_beam(framing)).query(probes, distance_upper_bound=2.0)
    return np.asarray(distances.min(axis=2))
