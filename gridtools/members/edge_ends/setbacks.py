"""How far each end is set back. Lengths are in metres, and count from the tip of the timber as it is first cut.

From the edge inward, an end has the arm of its shoe, the bolts, and the screwed plates. Arms may cross each other, and
are then one shared shoe. Nothing else may cross any of the three, so ends that crowd step back, if need be past
their node.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...findings import Finding, finding
from ...geometry.vectors import unit
from ...settings import Settings
from ...units import MM, FloatArray, IndexArray, Mask
from ..edge_shoes import BASE_ROOM, at_corners
from ..values import END, START, EdgeEnd, Framing, Member
from .neighbours import (
    DISTANCES,
    STEP,
    Encounters,
    Sections,
    distances_to_edge_beam,
    encounters,
    end_sections,
    members_by_line,
)
from .values import LineEnd, bolted_length

_LONGEST_ARM = 1.6
_SCREWED_DEPTHS = 0.6  # for about three columns of screws
_LAP_SCREWS = 0.135  # behind a lap's wall
_LEAST_SCREWED = 0.17  # for one column, with its end distance to the next cut
_BESIDE_PLATES = 30 * MM  # for two side plates with their screws' heads
_BESIDE_BOLTS = 80 * MM  # for a plate, a nut and a spanner
_BEYOND_BOLTS = 60 * MM  # on concrete: the base plate, and what is left of the cleats
_CLEAR_OF_BEAM = 10 * MM
_MOST_FREE_SHARE = 0.2  # of the ends: with more, the roof would stand on another edge than the user meant
_ALONG_EDGE_SHARE = 0.6
_FEWEST_BLOCKED = 3  # with fewer, a line only cuts a corner, and shares the shoes of the ends that it crosses
_STEEPEST_RISE = 0.7  # a sine: a steeper member is not lowered straight down
_NO_END = -1


class _Ends(NamedTuple):
    """Each array has a value for each end."""

    least: FloatArray  # the set-back that clears the edge beam
    least_if_free: FloatArray
    bolted: FloatArray  # the length of the bolts' zone
    screwed: FloatArray  # the length that the plates should have behind the end
    landing: FloatArray  # where the arm stops, which is 0 or less
    joints: FloatArray  # (end, n): where the line's timber is parted at nodes; inf for none


def set_back(
    framing: Framing, landings: Mapping[LineEnd, FloatArray], beam_radius: float | None, settings: Settings
) -> tuple[dict[LineEnd, EdgeEnd], list[Finding]]:
    """Where each of these ends of a framing is to stop, and a finding for each that is left free.

    `landings` has each end's point on the edge. `beam_radius` is that of the edge beam, if there is one.
    """
    keys = list(landings)
    chains = members_by_line(framing)
    sections = end_sections(chains, keys, framing.courses)
    ends = _measured(framing, chains, keys, sections, beam_radius, settings)
    near = encounters(framing, keys, sections, _BESIDE_BOLTS)
    along_edge = _lines_along_edge(framing, keys, near, ends)
    is_kept = np.array([line not in along_edge.values() for line, _ in keys])
    ends = ends._replace(least=np.where(is_kept, ends.least, np.inf))
    near = Encounters._make(column[~np.isin(near.line, list(along_edge))] for column in near)
    at_corner = _at_corners(framing, landings, sections)
    setbacks, is_free = _resolved(_Crowd(framing, chains, keys, near), ends, at_corner)

    edge_ends = {}
    findings = []
    for line in dict.fromkeys([*along_edge.values(), *_used_up(chains, keys, setbacks, settings)]):
        point = chains[line][0].middle
        edge_ends[line, START] = edge_ends[line, END] = EdgeEnd(chains[line][0].start, point, is_free=True)
        message = "It lies so close to the edge that the joints there would have no room, so it makes no member."
        findings.append(finding("line-left-out", line, point, message))
    for (line, end), setback, free, cornered in zip(keys, setbacks.tolist(), is_free.tolist(), at_corner.tolist()):
        if (line, end) in edge_ends:
            continue
        station = chains[line][0].start + setback if end == START else chains[line][-1].end - setback
        edge_ends[line, end] = EdgeEnd(station, landings[line, end], free)
        if free:
            message = "Another line passes too near to this end for an edge joint, so it hangs on that line."
            if cornered:
                message = "Its shoe would lie on the joint at the edge beam's corner, so it hangs on the grid."
            findings.append(finding("end-left-free", line, landings[line, end], message))
    return edge_ends, findings


def _at_corners(framing: Framing, landings: Mapping[LineEnd, FloatArray], sections: Sections) -> Mask:
    """(end,): whether it lands too near to a corner of a glulam edge beam."""
    if not framing.members[-1].is_edge_beam:
        return np.zeros(len(landings), dtype=bool)
    tip = DISTANCES.searchsorted(0)
    directions = np.cross(sections.sides[:, tip], sections.normals[:, tip])
    return at_corners(framing.members, np.array(list(landings.values())), directions, sections.widths[:, tip])


def _used_up(
    chains: dict[str, list[Member]], keys: list[LineEnd], setbacks: FloatArray, settings: Settings
) -> list[str]:
    """The lines of which their set-backs leave too little for a member."""
    left = {line: chains[line][-1].end - chains[line][0].start for line, _ in keys}
    for (line, _), setback in zip(keys, setbacks.tolist()):
        left[line] -= setback
    return [line for line, length in left.items() if length < settings.members.min_length_m]


def _measured(
    framing: Framing,
    chains: dict[str, list[Member]],
    keys: list[LineEnd],
    sections: Sections,
    beam_radius: float | None,
    settings: Settings,
) -> _Ends:
    depths = sections.depths[:, DISTANCES.searchsorted(0)]
    bolted = np.array([bolted_length(depth, settings) for depth in depths.tolist()])
    bolted += depths * _rises(sections)
    lengths = {line.id: line.length for line in framing.grid.lines}
    unmade = np.array([lengths[line] - chains[line][-1].end if end else chains[line][0].start for line, end in keys])
    least: FloatArray = np.zeros(len(keys))
    least_if_free = least
    landing = -np.maximum(unmade, bolted + _BEYOND_BOLTS)
    if beam_radius is not None:
        clear = beam_radius + _CLEAR_OF_BEAM
        clear_of_base = clear + (BASE_ROOM if settings.edge_beam.is_glulam else 0.0)
        flanges = [sections]
        if framing.system == "woven":
            flanges.append(end_sections(members_by_line(framing, highest=True), keys, 1))
        with_bolts, bare = (
            np.min([distances_to_edge_beam(framing, flange, margin) for flange in flanges], axis=0)
            for margin in (_BESIDE_BOLTS, 0.0)
        )
        least = _first_clear(with_bolts < clear_of_base, unmade) + bolted
        least_if_free = _first_clear(bare < clear, unmade)
        landing = -unmade
    return _Ends(
        least=np.maximum(least, 0),
        least_if_free=np.maximum(least_if_free, 0),
        bolted=bolted,
        screwed=_SCREWED_DEPTHS * depths + _LAP_SCREWS,
        landing=landing,
        joints=_joint_distances(chains, keys),
    )


def _rises(sections: Sections) -> FloatArray:
    """(end,): its slope up toward the edge, by which its plates sweep outward as the member is lowered; else 0."""
    tip = DISTANCES.searchsorted(0)
    outward = unit(sections.centres[:, tip - 1] - sections.centres[:, tip])
    return np.asarray(np.tan(np.arcsin(np.clip(outward[:, 2], 0, _STEEPEST_RISE))))


def _lines_along_edge(framing: Framing, keys: list[LineEnd], near: Encounters, ends: _Ends) -> dict[int, str]:
    """By their indices: the lines that never leave the edge beam, or cross the shortest joint at most nodes."""
    grid = framing.grid
    in_joint = (near.distance <= ends.least[near.end] + _LEAST_SCREWED) & (near.gap < _BESIDE_PLATES)
    in_joint &= (near.distance >= 0) & np.isfinite(ends.least[near.end])
    lines, _ = np.unique([near.line[in_joint], near.end[in_joint]], axis=1)
    blocked = np.bincount(lines, minlength=len(grid.lines))
    in_beam = {line for (line, _), least in zip(keys, ends.least.tolist()) if np.isinf(least)}
    made = {member.line for member in framing.members if not member.is_edge_beam}
    found = {}
    for index, line in enumerate(grid.lines):
        if line.id not in made:
            continue
        is_all_in_beam = line.id in in_beam and np.isinf(ends.least[[key[0] == line.id for key in keys]]).all()
        is_in_the_way = blocked[index] >= max(_ALONG_EDGE_SHARE * len(grid.stops[line.id].nodes), _FEWEST_BLOCKED)
        if is_in_the_way or (is_all_in_beam and blocked[index]):
            found[index] = line.id
    return found


def _first_clear(in_beam: Mask, unmade: FloatArray) -> FloatArray:
    """(end,): the first distance inside the edge at which the section has left the beam; inf if it never does."""
    is_clear = ~in_beam & (-unmade[:, None] < DISTANCES)
    return np.where(np.any(is_clear, axis=1), DISTANCES[is_clear.argmax(axis=1)], np.inf)


def _joint_distances(chains: dict[str, list[Member]], keys: list[LineEnd]) -> FloatArray:
    distances = np.full((len(keys), 3), np.inf)
    for row, (line, end) in zip(distances, keys):
        chain = chains[line]
        if end == START:
            found = [member.end - chain[0].start for member in chain if member.ends[END] == "node"]
        else:
            found = [chain[-1].end - member.start for member in chain[::-1] if member.ends[START] == "node"]
        row[: len(found)] = found[: len(row)]
    return distances


class _Crowd:
    """The ends, and the other lines that pass near each."""

    def __init__(
        self, framing: Framing, chains: dict[str, list[Member]], keys: list[LineEnd], near: Encounters
    ) -> None:
        self.near = near
        ids = [line.id for line in framing.grid.lines]
        number_of = {key: number for number, key in enumerate(keys)}
        ends_of = np.array([[number_of.get((line, end), _NO_END) for end in (START, END)] for line in ids])
        extents = np.array(
            [(chains[line][0].start, chains[line][-1].end) if line in chains else (0, 0) for line in ids]
        )
        is_ring = np.array([line.curve.closed for line in framing.grid.lines])
        extents = np.where(is_ring[:, None], [-np.inf, np.inf], extents)[near.line]
        self.other_ends = ends_of[near.line]  # (encounter, 2)
        # (encounter, 2): from each tip of the other line to the section's nearer side, and to its farther side.
        self.nearer = np.column_stack([near.first - extents[:, START], extents[:, END] - near.last])
        self.farther = np.column_stack([near.last - extents[:, START], extents[:, END] - near.first])

    def conflicts(self, setbacks: FloatArray, ends: _Ends, active: Mask) -> tuple[IndexArray, IndexArray, IndexArray]:
        """The ends whose bolts or plates are crossed; and those whose arm is, with the end of the timber that does it.

        Only `active` ends have a joint. The last is `_NO_END` where that timber cannot be set back.
        """
        near = self.near
        has_end = self.other_ends != _NO_END
        in_timber = np.all(self.farther > np.where(has_end, setbacks[self.other_ends], 0), axis=1)
        has_shoe = has_end & active[self.other_ends]
        at_shoe = (self.farther > ends.landing[self.other_ends]) & (self.nearer < setbacks[self.other_ends])
        in_steel = np.any(has_shoe & at_shoe, axis=1)

        behind_end = near.distance - setbacks[near.end]
        is_tight = near.gap < _BESIDE_PLATES
        in_arm = (behind_end < -ends.bolted[near.end]) & (near.distance >= ends.landing[near.end])
        in_bolts = (behind_end >= -ends.bolted[near.end]) & (behind_end < 0)
        in_plates = (behind_end >= 0) & (behind_end <= ends.screwed[near.end])
        is_crossed = active[near.end] & (in_bolts | (in_plates & is_tight)) & (in_timber | in_steel)

        rows = np.flatnonzero(active[near.end] & in_arm & is_tight & in_timber)
        sides = self.farther[rows].argmin(axis=1)
        can_yield = has_shoe[rows, sides] & (self.farther[rows, sides] < _LONGEST_ARM)
        return near.end[is_crossed], near.end[rows], np.where(can_yield, self.other_ends[rows, sides], _NO_END)


def _resolved(crowd: _Crowd, ends: _Ends, at_corner: Mask) -> tuple[FloatArray, Mask]:
    """Each end's set-back, and whether it is free. One that finds no room tries the shortest plates, then gives up."""
    active = np.isfinite(ends.least) & ~at_corner
    while True:
        setbacks, stuck = _stepped_back(crowd, ends, active)
        if not stuck.any():
            break
        active &= ~stuck | (ends.screwed > _LEAST_SCREWED)
        ends = ends._replace(screwed=np.where(stuck, _LEAST_SCREWED, ends.screwed))
    given_up = ~active & np.isfinite(ends.least)
    # A stub that is only butted on could not hang there.
    is_free = given_up & (ends.joints[:, 0] > _LONGEST_ARM) & (given_up.mean() <= _MOST_FREE_SHARE)
    # The others keep their joints, which the later checks find no room for.
    return np.where(given_up & ~is_free, ends.least, setbacks), is_free


def _stepped_back(crowd: _Crowd, ends: _Ends, active: Mask) -> tuple[FloatArray, Mask]:
    """The set-backs at which nothing crosses a joint, and the ends that began a retreat which found no such place."""
    setbacks = np.where(active, ends.least, ends.least_if_free)
    numbers = np.arange(len(setbacks))
    began_by = numbers.copy()
    stuck = np.zeros(len(setbacks), dtype=bool)
    while True:
        going = active & ~stuck[began_by]
        crossed, pushing, pushed = crowd.conflicts(setbacks, ends, going)
        began_by[pushed[pushed != _NO_END]] = began_by[pushing[pushed != _NO_END]]
        stuck[began_by[pushing[pushed == _NO_END]]] = True
        # The timber between the end and a node's joint must hold both.
        to_joints = ends.joints - np.where(going, setbacks, 0)[:, None]
        is_short = np.any((to_joints > -STEP) & (to_joints < 2 * ends.screwed[:, None]), axis=1)
        steps = going & (is_short | np.isin(numbers, crossed) | np.isin(numbers, pushed))
        stuck[began_by[steps & (setbacks > np.maximum(ends.least, _LONGEST_ARM))]] = True
        if not steps.any():
            return setbacks, stuck
        setbacks = setbacks + STEP * steps
