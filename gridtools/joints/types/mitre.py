"""A corner of the glulam edge beam: slotted-in plates with dowels, chosen for the forces. Lengths are in metres.

Its plates are welded one to one, so both ends have the same layout, in a box that holds in both.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import hypot

import numpy as np

from ...settings import Settings
from ...units import MM, FloatArray
from ..components.dowelled_joint import dowelled_joint, dowelled_plate_checks
from ..components.dowelled_plates import DowelLayout, DowelledPlates
from ..components.dowelled_room import HubEnd, PlateRoom, rounded_down, rounded_up
from ..en1995 import fasteners
from ..resistance_checks import Checks, actions_of
from ..search import all_combinations, join_layouts, one_layout, some_layouts
from ..sizes import DOWEL_DIAMETERS, PLATE_THICKNESSES, ROUNDING, count_that_fit, stock_at_least
from ..values import Joint
from .slotted_plate import first_column_setback, hub_joints

LONGEST_MITRE = 2.3  # depths from the corner, unless the section's usual layout is longer
_KIND = "slotted-plate"
_COLUMNS = (2, 3, 4, 5, 6, 8, 10)
_ROW_SPACINGS = (3, 4, 6)  # diameters, at the least
_THICKNESSES = (0.7, 1.2)  # diameters, rounded up to stock
_THINNEST_DOWEL = 1 / 30  # of the width
_WIDTH_PER_PLATE = 0.1  # for each after the first
_THINNEST_LEAF = 2  # diameters


def mitre_joints(
    ends: Sequence[HubEnd], forces: Sequence[FloatArray], k_mod: FloatArray, settings: Settings
) -> list[Joint]:
    """The joint of each end at one corner, for its forces (row, 6).

    Of the layouts that pass, it has the one most like the section's usual one; or else the least overloaded.
    """
    usual = hub_joints(_KIND, ends, settings)
    longest = max(LONGEST_MITRE * ends[0].depth, *(joint.parts.length_in_member for joint in usual))
    best = None
    for room in _shared_rooms(ends, longest):
        layouts = _layouts_that_fit(ends, room, longest, settings)
        if layouts is None:
            continue
        utilisations = np.ones(np.size(layouts.diameter))
        for end, on_end in zip(ends, forces):
            plates = _plates(end, layouts, room, settings)
            by_row = Checks(dowelled_plate_checks(plates), settings).worst(slice(None), actions_of(on_end), k_mod)
            utilisations = np.maximum(utilisations, by_row.max(axis=1))
        overloads = np.ceil(100 * utilisations)
        departures = _departures(plates, usual[-1])
        index = int(np.lexsort((departures, overloads))[0])
        rank = overloads[index], departures[index]
        if best is None or rank < best[0]:
            best = rank, one_layout(layouts, index), room
    if best is None:
        return usual
    _, layout, room = best
    return [dowelled_joint(_plates(end, layout, room, settings), _KIND, settings.node.springs, False) for end in ends]


def _departures(plates: DowelledPlates, usual: Joint) -> FloatArray:
    """How far each layout is from the usual one, in its weight and in its numbers of dowels and of plates."""
    parts = usual.parts
    ratios = plates.mass / parts.steel, plates.pattern.total / parts.fasteners, plates.layout.plates / len(parts.plates)
    return np.asarray(np.round(sum(np.abs(np.log(ratio)) for ratio in ratios), 3))


def _plates(end: HubEnd, layout: DowelLayout, room: PlateRoom, settings: Settings) -> DowelledPlates:
    setback = first_column_setback(end, layout)
    return DowelledPlates(end.width, end.depth, layout, end.free_length, settings, room, setback, end.draft)


def _shared_rooms(ends: Sequence[HubEnd], longest: float) -> Iterator[PlateRoom]:
    """The boxes that hold in every end, up to the first that is `longest`."""
    for length in sorted({room.length for end in ends for room in end.rooms}):
        boxes = [next((room for room in end.rooms if room.length >= length), None) for end in ends]
        holding = [box for box in boxes if box is not None]
        if len(holding) < len(ends):
            return
        _, depths, widths, changes, *_ = zip(*holding)
        if length > 0:
            yield PlateRoom(length, min(depths), min(widths), max(changes))
        if length >= longest:
            return


def _layouts_that_fit(
    ends: Sequence[HubEnd], room: PlateRoom, longest: float, settings: Settings
) -> DowelLayout | None:
    given = settings.node.slotted_plate.dowel_mm
    stock = [size for size in DOWEL_DIAMETERS[:-1] if size >= _THINNEST_DOWEL * room.width]
    diameters = [given * MM] if given else stock
    layouts = join_layouts([_layouts_of(size, ends[0].depth, room, settings) for size in diameters or DOWEL_DIAMETERS])
    least = fasteners.dowel_spacings(layouts.diameter)
    fits = np.asarray(layouts.gauge >= least.gauge - ROUNDING)
    fits &= (layouts.rows - 1) * layouts.gauge + 2 * least.edge <= room.depth + ROUNDING
    layouts = some_layouts(layouts, fits)

    fits = np.ones(np.size(layouts.diameter), dtype=bool)
    for end in ends:
        plates = _plates(end, layouts, room, settings)
        fits &= plates.slot_length - plates.overrun <= room.length + ROUNDING
        fits &= plates.slot_length <= min(end.rooms[-1].length, longest) + ROUNDING
        fits &= (plates.outer_leaf >= _THINNEST_LEAF * layouts.diameter) & plates.planes_agree
    return some_layouts(layouts, fits) if fits.any() else None


def _layouts_of(diameter: float, depth: float, room: PlateRoom, settings: Settings) -> DowelLayout:
    """With every size that the user has set."""
    given = settings.node.slotted_plate
    least = fasteners.dowel_spacings(diameter)
    free_depth = room.depth - 2 * least.edge
    spacings = [given.row_spacing_mm * MM] if given.row_spacing_mm else [each * diameter for each in _ROW_SPACINGS]
    thicknesses = sorted({stock_at_least(share * diameter, PLATE_THICKNESSES) for share in _THICKNESSES})
    plates, thickness, columns, rows = all_combinations(
        [given.plates] if given.plates else range(1, count_that_fit(room.width, _WIDTH_PER_PLATE) + 1),
        [given.plate_mm * MM] if given.plate_mm else thicknesses,
        [given.columns] if given.columns else _COLUMNS,
        [given.rows] if given.rows else sorted({max(count_that_fit(free_depth, each), 2) for each in spacings}),
    )
    ones = np.ones(len(rows))
    # The pitch counts along the grain, which in an arch turns away from the rows by up to this slope.
    slope = (depth - room.depth) / room.length
    pitch = rounded_up(least.pitch * hypot(1, slope))
    gauge = spacings[0] * ones if given.row_spacing_mm else rounded_down(free_depth / np.maximum(rows - 1, 1))
    return DowelLayout(diameter * ones, plates, thickness, columns, rows, pitch * ones, gauge)
