"""Splices: slotted-in plates with dowels, chosen from the layouts that fit."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, partial
from typing import Callable

import numpy as np

from ...settings import Settings
from ...timber.factors import k_mod
from ...timber.grades import grade_of
from ...timber.rectangles import SHEAR_PEAK
from ...units import AXIAL, MAJOR, MINOR, MM, SHEAR_Z, FloatArray
from ..components.dowelled_joint import dowelled_joint, dowelled_plate_checks
from ..components.dowelled_plates import DowelLayout, DowelledPlates
from ..components.dowelled_room import PlateRoom, least_spacing, rounded_down, straight_room
from ..en1995 import fasteners
from ..resistance_checks import Checks
from ..search import Catalogue, all_combinations, design_joints, join_layouts, one_layout, some_layouts
from ..sizes import DOWEL_DIAMETERS, PLATE_THICKNESSES, count_that_fit, stock_at_least
from ..values import DOFS, Demand, Joint

_COLUMNS = (1, 2, 3, 4, 5, 6, 8, 10)
_ROWS = (2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 26, 32)
_PITCHES = (5, 8)  # diameters: the least, and one that makes more of each dowel
_THICKNESSES = (0.5, 0.75, 1.2)  # diameters, rounded up to stock
_WIDTH_PER_PLATE = 0.1  # m, for each after the first
_THINNEST_LEAF = 2  # diameters
_SOUND = (0.0, 0.0)  # the faults of a joint that has none
_LEAST_WEIGHT = 1e-9  # on the steel, so that it decides where the user's weights are all zero


def design_splices(
    demands: Sequence[Demand], settings: Settings, rooms: Sequence[Sequence[PlateRoom]] | None = None
) -> list[Joint | None]:
    """One member's end for each demand: a type that passes, else the least overloaded that fits, else None.

    `rooms` has the boxes that each may be laid out in, in the order of preference. Without them the timber is straight.
    """
    if rooms is None:
        rooms = [[straight_room(demand.width, demand.depth, demand.room)] for demand in demands]
    design = partial(_design_in, demands, settings, cache(partial(_catalogue, settings=settings)))
    first_rooms = {index: choices[0] for index, choices in enumerate(rooms)}
    joints = design(first_rooms)

    chosen = dict(first_rooms)
    faults = {index: _faults(joints[index], demands[index]) for index, choices in enumerate(rooms) if len(choices) > 1}
    for turn in range(1, max(map(len, rooms), default=0)):
        tried = {index: rooms[index][turn] for index in faults if faults[index] > _SOUND and turn < len(rooms[index])}
        for index, joint in design(tried).items():
            fault = _faults(joint, demands[index])
            if fault < faults[index]:
                faults[index] = fault
                chosen[index] = tried[index]
    if chosen != first_rooms:
        joints = design(chosen)
    return [joints[index] for index in range(len(demands))]


def _design_in(
    demands: Sequence[Demand],
    settings: Settings,
    catalogue: Callable[..., Catalogue | None],
    rooms: dict[int, PlateRoom],
) -> dict[int, Joint | None]:
    """The joints of the demands that have these indices, each in one box. Boxes of one section share their types."""
    alike = defaultdict(list)
    for index, room in rooms.items():
        alike[room._replace(length=0.0)].append(index)
    joints: dict[int, Joint | None] = {}
    for box, indices in alike.items():
        boxed = [demands[index]._replace(room=rooms[index].length) for index in indices]
        joints.update(zip(indices, design_joints(boxed, partial(catalogue, room=box), settings.splice.type_penalty)))
    return joints


def _faults(joint: Joint | None, demand: Demand) -> tuple[float, float]:
    """By what share a joint is overloaded, and then by what share it is softer than was asked."""
    if joint is None:
        return np.inf, 0.0
    utilisation = joint.utilisations(demand.forces, demand.k_mod, False).max(initial=1.0)
    stiffnesses = joint.springs.initial[[MAJOR, MINOR]]
    softness = sum(max(1 - actual / least, 0) for actual, least in zip(stiffnesses, demand.least_stiffnesses) if least)
    return float(utilisation) - 1, float(softness)


def nominal_demand(width: float, depth: float, room: float, settings: Settings) -> Demand:
    """What a splice is designed for where its forces are not known. Sizes are in metres.

    It is `splice.capacity_share` of the member's short-term design resistance to tension, compression, shear and
    major moment, each alone.
    """
    grade = grade_of(settings)
    area = width * depth
    resistances = [
        (AXIAL, grade.f_t0 * area),
        (AXIAL, -grade.f_c0 * area),
        (SHEAR_Z, grade.f_v * settings.factors.k_cr * area / SHEAR_PEAK),
        (MAJOR, grade.f_m * area * depth / 6),
    ]
    forces = np.zeros((len(resistances), len(DOFS)))
    for case, (dof, resistance) in enumerate(resistances):
        forces[case, dof] = resistance
    short_term = k_mod("short-term", settings)
    share = settings.splice.capacity_share * short_term / settings.factors.gamma_glulam
    return Demand(width, depth, room, share * forces, np.full(len(forces), short_term))


def _catalogue(width: float, depth: float, settings: Settings, room: PlateRoom | None = None) -> Catalogue | None:
    """Every legal layout for a section and for the depth and width of a box in it, or None if there is none."""
    room = room or straight_room(width, depth)
    half_gap = settings.joints.clearance_mm * MM / 2

    def on_plates(layout: DowelLayout) -> DowelledPlates:
        """The end with these layouts, whose first column keeps its distance from the nearest part of a turned face."""
        setback = room.lean * (layout.rows - 1) * layout.gauge / 2 + room.skew * width / 2
        return DowelledPlates(width, depth, layout, half_gap, settings, room, setback)

    candidates = _layouts(width, depth, room, settings)
    if candidates is None:
        return None
    ends = on_plates(candidates)
    legal = np.asarray((ends.outer_leaf >= _THINNEST_LEAF * candidates.diameter) & ends.planes_agree)
    if not legal.any():
        return None
    layouts = some_layouts(candidates, legal)
    ends = on_plates(layouts)

    def joint(index: int) -> Joint:
        """The joint of one layout."""
        end = on_plates(one_layout(layouts, index))
        return dowelled_joint(end, "splice", settings.splice.springs, spliced=True)

    checks = Checks(dowelled_plate_checks(ends), settings)
    axial, major = ends.in_plane_stiffnesses(1.0)
    minor = ends.minor_stiffness(1.0, axial)
    scores = _scores(ends, np.cbrt(axial * major * minor), settings)
    return Catalogue(checks, np.asarray(ends.slot_length), scores, joint, np.column_stack([major, minor]))


def _scores(ends: DowelledPlates, stiffness: FloatArray, settings: Settings) -> FloatArray:
    """The weighted geometric mean of each layout's steel, dowels and flexibility, which needs no common unit."""
    chosen = settings.splice
    weights = np.array([chosen.steel_weight + _LEAST_WEIGHT, chosen.fastener_weight, chosen.stiffness_weight])
    measures = np.array([ends.mass, ends.pattern.total, 1 / stiffness])
    return np.exp(weights / weights.sum() @ np.log(measures))


def _layouts(width: float, depth: float, room: PlateRoom, settings: Settings) -> DowelLayout | None:
    """The layouts of every diameter that has room for two rows, or None if none has."""
    if settings.splice.dowel_mm:
        diameters = [settings.splice.dowel_mm * MM]
    else:
        # 8.6(2) keeps dowels under 30 mm. Those under 8 mm are only for small sections.
        smallest = min(8 * MM, width / 18, room.depth / 20)
        diameters = [size for size in DOWEL_DIAMETERS[:-1] if size >= smallest]
    by_diameter = [_layouts_of(diameter, width, depth, room, settings) for diameter in diameters]
    fitting = [layouts for layouts in by_diameter if layouts is not None]
    return join_layouts(fitting) if fitting else None


def _layouts_of(diameter: float, width: float, depth: float, room: PlateRoom, settings: Settings) -> DowelLayout | None:
    """The rows spread over all the depth that the edge distances allow, which is best for moment and splitting."""
    least = fasteners.dowel_spacings(diameter)
    free_depth = room.depth - 2 * least.edge
    most_rows = count_that_fit(free_depth, least_spacing(least.gauge, depth, room))
    if most_rows < 2:
        return None
    row_counts = [count for count in _ROWS if count < most_rows] + [most_rows]
    most_plates = count_that_fit(width, _WIDTH_PER_PLATE)
    plate_counts = [settings.splice.plates] if settings.splice.plates else range(1, most_plates + 1)
    thicknesses = _plate_thicknesses(diameter, width)

    plates, thickness, columns, rows, pitch = all_combinations(
        plate_counts, thicknesses, _COLUMNS, row_counts, _PITCHES
    )
    layouts = DowelLayout(
        diameter=np.full(len(rows), diameter),
        plates=plates,
        thickness=thickness,
        columns=columns,
        rows=rows,
        pitch=least_spacing(pitch * diameter, depth, room),
        gauge=rounded_down(free_depth / (rows - 1)),
    )
    # A single column is the same at any pitch.
    return some_layouts(layouts, (columns > 1) | (pitch == _PITCHES[0]))


def _plate_thicknesses(diameter: float, width: float) -> list[float]:
    """The stock sizes to try with a dowel, the thinnest first."""
    # Plates under 5 mm are only for small sections.
    thinnest = min(5 * MM, width / 20)
    wanted = [max(share * diameter, thinnest) for share in _THICKNESSES]
    return sorted({stock_at_least(thickness, PLATE_THICKNESSES) for thickness in wanted})
