"""What lies between woven flanges at a node: a packing block in each empty layer, and flat seats. In metres."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

import numpy as np

from ...geometry.vectors import cross, reject, unit
from ...joints.components.node_bolts import bolt_distances, bolt_hole, thread_in
from ...settings import Settings
from ...units import MM, FloatArray, Mask
from ..values import Fitting, Plane
from .seats import Bearings, crossing_half_lengths, crossing_seats, seat_cuts
from .stacks import Stacks
from .values import MemberCut

_LENGTH_STEP = 20 * MM  # so that blocks share a few sizes
_STEP_TOLERANCE = 0.0137  # of a step
_END_ALLOWANCE = 2 * MM  # on the bolt's end distance
_THICKNESS_DECIMALS = 4
# A box's corners in its length, width and thickness, from the middle of its underside: those of the underside first.
_BOX = np.array([(x, y, z) for z, (x, y) in product((0, 1), ((-0.5, -0.5), (-0.5, 0.5), (0.5, 0.5), (0.5, -0.5)))])


def between_flanges(
    all_stacks: Sequence[Stacks], holes: Sequence[MemberCut], settings: Settings
) -> tuple[list[MemberCut], list[Fitting]]:
    """The seats and the packing blocks. A node with no room for a bolt has nothing to hold a block, and gets none."""
    bolted = {hole.cut.at for hole in holes}
    seats: dict[tuple[int, str, int], MemberCut] = {}
    packings: list[Fitting] = []
    for stacks in all_stacks:
        members = stacks.bundle.members
        layers = np.array([member.layer for member in members])[stacks.which]
        is_held = np.array([node in bolted or settings.joints.bolt_hole_mm == 0 for node in stacks.ids])
        for lower in range(stacks.count - 1):
            empty_layers = layers[:, lower + 1] - layers[:, lower] - 1
            found = crossing_seats(stacks, lower, lower + 1, empty_layers == 0, stacks.axes)
            is_packed = is_held & (empty_layers > 0)
            if is_packed.any():
                blocks = _Blocks(stacks, lower, settings)
                found += blocks.seats(is_packed)
                packings += map(blocks.fitting, np.flatnonzero(is_packed).tolist())
            seats |= {(seat.member, seat.cut.at, lower): seat for seat in found if members[seat.member].workable}
    # A node that has a splice in it has a stack for each of the splice's members, which find the same things.
    by_id = {packing.id: packing for packing in packings}
    return list(seats.values()), [by_id[name] for name in sorted(by_id)]


class _Blocks:
    """A plain box on the flange in one place of each stack, up to the next. Its grain runs with the lower flange's.

    It is as long as the upper flange lies over it, and at least gives the bolt its end distance both ways.
    """

    def __init__(self, stacks: Stacks, lower: int, settings: Settings) -> None:
        self._stacks = stacks
        self._lower = lower
        self._bases = stacks.at(stacks.tops[:, lower])
        along = unit(reject(stacks.frames_of(lower).tangents, stacks.axes))
        self._axes = np.stack([along, cross(stacks.axes, along), stacks.axes], axis=1)

        widths = stacks.bundle.widths[stacks.which[:, lower]]
        threads = [thread_in(bolt_hole(width, True, settings)) for width in widths.tolist()]
        end_distances = np.array([bolt_distances(thread, True).end for thread in threads])
        half_lengths = np.maximum(crossing_half_lengths(stacks, lower, lower + 1), end_distances + _END_ALLOWANCE)
        lengths = np.ceil(2 * half_lengths / _LENGTH_STEP - _STEP_TOLERANCE) * _LENGTH_STEP
        thicknesses = np.round(stacks.bottoms[:, lower + 1] - stacks.tops[:, lower], _THICKNESS_DECIMALS)
        self._sizes: FloatArray = np.column_stack([lengths, widths, thicknesses])

    def seats(self, is_packed: Mask) -> list[MemberCut]:
        """Under the block, between its ends; and over it, between its sides."""
        stacks = self._stacks
        tops = self._bases + self._sizes[:, 2:] * stacks.axes
        seats = []
        for over, floor in enumerate((Plane(self._bases, stacks.axes), Plane(tops, -stacks.axes))):
            bearings = Bearings(
                which=stacks.which[:, self._lower + over],
                stations=stacks.stations[:, self._lower + over],
                floor=floor,
                across=self._axes[:, over],
                half_widths=self._sizes[:, over] / 2,
                at=stacks.ids,
                mates=[()] * len(stacks.ids),
            )
            seats += seat_cuts(stacks.bundle, bearings, is_packed)
        return seats

    def fitting(self, row: int) -> Fitting:
        """The block at one node. Its id ends in its layer, counted from 1."""
        stacks = self._stacks
        lower, upper = (stacks.bundle.members[index] for index in stacks.which[row, self._lower : self._lower + 2])
        node = stacks.ids[row]
        length, width, thickness = self._sizes[row].tolist()
        base = self._bases[row]
        return Fitting(
            id=f"{node}-packing-{lower.layer + 2}",
            kind="packing",
            at=node,
            members=(lower.id, upper.id),
            size=(length, width, thickness),
            corners=base + (_BOX * self._sizes[row]) @ self._axes[row],
            base=base,
            axes=self._axes[row, ::2],
        )
