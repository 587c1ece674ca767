"""The timber that a lap's fasteners really have. Metres, in steps that are rounded to the weaker side."""

from __future__ import annotations

import math
from collections import defaultdict
from functools import cache
from typing import NamedTuple

import numpy as np

from ...geometry.vectors import dot
from ...joints.components.lap_shape import Lap, LathTimber
from ...joints.components.laths import lath_screw_diameter
from ...joints.components.neck import Wedge, Wedges
from ...joints.components.notch_screws import EDGE, END
from ...members.cuts.lap_screws import Walls, inside_share, lap_walls, lath_extent, lath_seat, on_top, over_floor
from ...members.values import FLOOR, Cut, Framing, Member
from ...settings import Settings
from ...units import MM

_SEAT_STEPS = 30  # in the member's depth
_WEDGE_STEPS = 24  # in its width
_STEP = 5 * MM  # of a taper, and of a lath's thickness
_ROOM_STEP = 10 * MM  # of a lath's seat
_STEP_TOLERANCE = 0.137  # of a step: less is not counted
_LENGTH_TOLERANCE = 0.537 * MM  # where that would be too much
_CORNER_ROW = END * 12 * MM  # the farthest that a corner's screws stand behind a wall
_SAMPLES = 4  # along each side of a lap


class _Cheek(NamedTuple):
    """A cheek, in its member's section."""

    side: int  # 0 on the right, 1 on the left
    slope: float  # how much more of the width it takes for each metre upward


def node_holes(framing: Framing) -> dict[tuple[int, str], Cut]:
    """The bolts' holes, by the member's index and the node's id."""
    members = enumerate(framing.members)
    return {(index, cut.at): cut for index, member in members for cut in member.cuts if cut.kind == "hole"}


class LapTimber:
    """Measures the laps of one framing."""

    def __init__(self, framing: Framing, settings: Settings) -> None:
        self._members = framing.members
        self._holes = node_holes(framing)
        self._walls = cache(lambda index: lap_walls(framing.members[index]))
        self._settings = settings
        self._cheeks = cache(lambda index: _cheeks(framing.members[index]))
        self._narrowed: dict[str, dict[int, Cut]] = defaultdict(dict)  # by node and member
        for index, member in enumerate(framing.members):
            for cut in member.cuts:
                if cut.kind == "lap" and any(cut.wedges):
                    self._narrowed[cut.at][index] = cut

    def as_cut(self, lap: Lap, index: int, node: str) -> Lap:
        """The lap of a member, by its index, with its bolt's hole and seat, its cheeks, its taper and its lath."""
        member = self._members[index]
        hole = self._holes.get((index, node))
        losses = {washer.in_lath: washer.section_loss for washer in (hole.washers if hole else ())}
        washer_seat = _steps_up(losses.get(False, 0.0), lap.depth / _SEAT_STEPS)
        lap = lap._replace(hole=hole.diameter if hole else 0.0, washer_seat=washer_seat)
        if index in self._narrowed.get(node, ()):
            lap = self._with_cheeks(lap, index, node)
        if self._settings.members.layers > 1 and self._settings.joints.layer_joint == "glued":
            lap = lap._replace(is_glued=True)
        if len(member.knots):
            lap = _with_taper(lap, member, self._walls(index)[node], self._settings)
        if lap.lath:
            timber = _lath_timber(lap, member, node, self._walls(index)[node], self._settings)
            lap = lap._replace(lath_timber=timber._replace(washer_seat=_steps_up(losses.get(True, 0.0), _STEP)))
        return lap

    def _with_cheeks(self, lap: Lap, index: int, node: str) -> Lap:
        step = lap.width / _WEDGE_STEPS
        notch = self._narrowed[node][index]
        lap = lap._replace(wedges=_wedges(notch, self._cheeks(index)[node], step))
        course = self._members[index].course
        mate_wedges = [
            max(cut.wedges)
            for other, cut in self._narrowed[node].items()
            if other != index and self._members[other].course == course
        ]
        return lap._replace(shared_wedge=min(lap.wedge, _wedge_steps(max(mate_wedges, default=0.0), step)))


def _cheeks(member: Member) -> dict[str, list[_Cheek]]:
    """By the node's id."""
    cuts = [cut for cut in member.cuts if cut.kind == "cheek"]
    frames = member.axis.at(np.array([cut.station for cut in cuts]))
    normals = np.array([cut.faces[FLOOR].normal for cut in cuts])
    leftward = dot(normals, frames.sides)
    slopes = dot(normals, frames.normals) / np.abs(leftward)
    cheeks = defaultdict(list)
    for cut, is_left, slope in zip(cuts, (leftward > 0).tolist(), slopes.tolist()):
        cheeks[cut.at].append(_Cheek(int(is_left), slope))
    return cheeks


def _wedges(notch: Cut, cheeks: list[_Cheek], step: float) -> Wedges:
    """In either order, so that a lap and its mirror image are one joint."""
    wedges = []
    for side, widest in enumerate(notch.wedges):
        # How much wider each cheek's wedge is at the neck's top than at its bottom.
        growths = [cheek.slope * (notch.left or 0.0) for cheek in cheeks if cheek.side == side] or [0.0]
        bottom = widest - max(min(growths), 0.0)
        top = widest + min(max(growths), 0.0)
        wedges.append(Wedge(_wedge_steps(bottom, step), _wedge_steps(top, step)))
    first, second = sorted(wedges)
    return first, second


def _wedge_steps(width: float, step: float) -> float:
    return max(math.ceil((width - _LENGTH_TOLERANCE) / step), 0) * step


def _with_taper(lap: Lap, member: Member, walls: Walls, settings: Settings) -> Lap:
    """With the changes of the section from the node to the farthest screws."""
    first, second = walls.farthest
    start = first - _CORNER_ROW
    end = second + _CORNER_ROW
    if lap.lath:
        start = min(start, walls.station - settings.joints.lath_length_mm * MM / 2)
        end = max(end, walls.station + settings.joints.lath_length_mm * MM / 2)
    sizes = member.sizes(np.concatenate([[walls.station, start, end], np.clip(member.knots, start, end)]))
    taper = max(float(np.abs(size - size[0]).max()) for size in (sizes.top, sizes.bottom, sizes.depth))
    narrowing = lap.width - float(sizes.width.min())
    return lap._replace(taper=_steps_up(taper, _STEP), narrowing=_steps_up(narrowing, _STEP))


def _lath_timber(lap: Lap, member: Member, node: str, walls: Walls, settings: Settings) -> LathTimber:
    """A seat's floor is flat and square to the roof's normal, so a bend or an upright member makes the lath a wedge."""
    clearance = settings.joints.clearance_mm * MM
    seat = lath_seat(member, node)
    start, end = lath_extent(member, seat, clearance)
    first, second = walls.farthest
    room = min(first - start, end - second)

    diameter = lath_screw_diameter(lap, settings)
    behind = np.linspace(END * diameter, max(room - END * diameter / 2, END * diameter), _SAMPLES)
    stations = np.repeat(np.append(first - behind, second + behind), 2)
    outermost = max(lap.least_width / 2 - EDGE * diameter, 0)
    thicknesses = over_floor(seat, *on_top(member, stations, np.resize([-outermost, outermost], len(stations))))
    room *= inside_share(member, start, end)
    return LathTimber(
        room=max(math.floor((room + _LENGTH_TOLERANCE) / _ROOM_STEP), 0) * _ROOM_STEP,
        thinnest=lap.lath - _steps_up(lap.lath - float(thicknesses.min()), _STEP),
        thickest=lap.lath + _steps_up(float(thicknesses.max()) - lap.lath, _STEP),
    )


def _steps_up(length: float, step: float) -> float:
    return max(math.ceil(length / step - _STEP_TOLERANCE), 0) * step
