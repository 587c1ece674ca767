"""The corners of a lap's notches, from which a crack runs along the grain. These checks need the moment's sign."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ... import units
from ...settings import Settings
from ...timber.grades import Grade, grade_of
from ...units import MM, MPA, FloatArray
from ..en1995 import fasteners, timber_failure
from ..en1995.timber_failure import clause
from ..resistance_checks import MAJOR, SHEAR_Z, Checks, ResistanceCheck
from ..values import FailureMode, ScrewRow
from .lap_shape import Lap
from .notch_screws import anchorage

CORNER_CRACKS = FailureMode("shear at the notch's corner", clause("6.5.2"))
SEAT_CRACKS = FailureMode("shear at the corner of the lath's seat", clause("6.5.2"))
SCREWS_PULL_OUT = FailureMode("withdrawal of the corner's screws", clause("8.7.2"))
SCREWS_BREAK = FailureMode("tension in the corner's screws", clause("(8.40c)"))
CRACK_SLIDES = FailureMode("sliding at the screwed corner", "fracture mechanics, mode II")

_UPPER = 1
_LOWER = -1
_SHEAR_PEAK = 1.3  # on the shear that the notched depth would have carried, DIN EN 1995-1-1/NA (NA.77)
# The tension across the grain is this times (1 - α) M / h_ef. Finite elements in plane stress give 0.3 to 0.4 in whole
# timber, and up to 0.49 in a rigid screw across a crack of any length.
_TURNED_SHARE = 0.5
# A glued layer's notch is one in the whole member, whose moment is mostly an axial force in that layer's neck. At this
# many net depths, the force releases at least as much energy at the corner as it does in a member of any depth.
_GLUED_LEVER = 0.5
SLIDING_ENERGY = 0.75 / MM  # N/m: G_IIc of spruce, at the low end of its range


class Corner(NamedTuple):
    """Where a notch's floor meets its wall. In metres."""

    face: int  # 1 for a notch in the top, and -1 for one in the underside
    level: float  # of the floor, over the underside
    net_depth: float  # h_ef
    depth: float  # h: that, and this notch
    distance: float  # from the node, along the member
    centroid: float = 0.0  # of the section there, over that of the lap's net section
    moment_share: float = 1.0  # what a lath leaves to the section
    lost_width: float = 0.0  # that cheeks take of the floor
    rise: float = 0.0  # by which they move the section's centroid up
    tension_lever: float = 0.0  # at which tension in the neck opens it as a moment would

    def opening(self, forces: FloatArray) -> FloatArray:
        """The lap's forces (..., 6), with the major moment replaced by the one that opens this corner.

        A moment that compresses the notch counts as 0, EN 1995-1-1 6.5.1(2). The shear's own moment always counts.
        """
        moment = forces[..., units.MAJOR] - forces[..., units.AXIAL] * self.centroid
        stretching = self.face * self.moment_share * moment
        if self.rise:  # wedges are rounded up, so this counts only where it does harm
            stretching += np.maximum(-self.face * self.rise * forces[..., units.AXIAL], 0)
        stretching = np.maximum(stretching, 0)
        if self.tension_lever:
            stretching += self.tension_lever * np.maximum(forces[..., units.AXIAL], 0)
        opening = forces.copy()
        opening[..., units.MAJOR] = stretching + np.abs(forces[..., units.SHEAR_Z]) * self.distance
        return opening

    def tension(self, shear: FloatArray, moment: FloatArray) -> FloatArray:
        """The force across the grain that screws must hold, under the sizes of the shear and of the opening moment."""
        removed = 1 - self.net_depth / self.depth
        by_shear = _SHEAR_PEAK * (3 * removed**2 - 2 * removed**3)
        by_moment = _TURNED_SHARE * removed / self.net_depth
        return by_shear * shear + by_moment * moment


def notch_corners(lap: Lap, moment_share: float) -> list[Corner]:
    """One for each face that is notched. `moment_share` is what a lath leaves to the net section."""
    notches = ((_UPPER, lap.bottom + lap.net_depth, lap.upper_notch), (_LOWER, lap.bottom, lap.lower_notch))
    rise = lap.neck().rise
    net_depth = lap.net_depth
    lever = _GLUED_LEVER * net_depth if lap.is_glued else 0.0
    return [
        Corner(
            face, level, net_depth, net_depth + notch, lap.length / 2, 0.0, moment_share, lap.lost_at(face), rise, lever
        )
        for face, level, notch in notches
        if notch
    ]


def seat_corner(lap: Lap, seat_length: float) -> Corner:
    """At a lath's end, where the member carries the whole moment again, and is notched for the lath."""
    net_depth = lap.depth - lap.lath
    centroid = net_depth / 2 - lap.net_centroid
    return Corner(_UPPER, net_depth, net_depth, lap.depth, lap.length / 2 + seat_length, centroid)


class CornerChecks:
    """The checks of a lap's corners, bare or with a row of screws. It is called as a joint's `utilisations`."""

    def __init__(
        self, lap: Lap, corners: Sequence[Corner], seat: Corner | None, screws: ScrewRow | None, settings: Settings
    ) -> None:
        self.corners = tuple(corners)
        by_corner = [(corner, _corner_checks(lap, corner, screws, settings)) for corner in corners]
        if seat is not None:
            by_corner.append((seat, [_bare_check(SEAT_CRACKS, lap, seat, settings)]))
        self._checks = [(corner, Checks(checks, settings)) for corner, checks in by_corner]
        self.modes = tuple(dict.fromkeys(mode for _, checks in self._checks for mode in checks.modes))

    def __call__(self, forces: FloatArray, k_mod: FloatArray, accidental: bool = False) -> FloatArray:
        """The utilisations (..., mode) of the worse corner, under signed forces (..., 6) in N and Nm."""
        forces = np.asarray(forces, float)
        shape = np.broadcast_shapes(forces.shape[:-1], np.shape(k_mod))
        utilisations = np.zeros((*shape, len(self.modes)))
        for corner, checks in self._checks:
            found = checks(corner.opening(forces), k_mod, accidental)
            for column, mode in enumerate(checks.modes):
                worst = utilisations[..., self.modes.index(mode)]
                np.maximum(worst, found[..., column], out=worst)
        return utilisations


def _corner_checks(lap: Lap, corner: Corner, screws: ScrewRow | None, settings: Settings) -> list[ResistanceCheck]:
    """Screws take all the tension across the grain, as if the timber had cracked. With too little thread, none."""
    thread = 0.0 if screws is None else anchorage(screws, lap, corner.level)
    if screws is None or not thread:
        return [_bare_check(CORNER_CRACKS, lap, corner, settings)]
    grade = grade_of(settings)
    f_ax = settings.steel.screw_withdrawal_mpa * MPA
    withdrawal = screws.number * fasteners.withdrawal(screws.diameter, thread, grade.density_k, f_ax, screws.number)
    breaking = screws.number**0.9 * fasteners.screw_tension(screws.diameter)  # n_ef of (8.41)
    tension = corner.tension(SHEAR_Z, MAJOR)
    sliding = _sliding_moment(lap.width - corner.lost_width, corner, grade)
    return [
        ResistanceCheck(SCREWS_PULL_OUT, "connection", tension / withdrawal),
        ResistanceCheck(SCREWS_BREAK, "bolt", tension / breaking),
        ResistanceCheck(CRACK_SLIDES, "glulam", MAJOR / sliding),
    ]


def _bare_check(mode: FailureMode, lap: Lap, corner: Corner, settings: Settings) -> ResistanceCheck:
    width = settings.factors.k_cr * (lap.width - corner.lost_width)
    utilisation = timber_failure.notch(SHEAR_Z, MAJOR, width, corner.depth, corner.net_depth, grade_of(settings))
    return ResistanceCheck(mode, "glulam", utilisation)


def _sliding_moment(width: float, corner: Corner, grade: Grade) -> float:
    """In Nm: the moment under which a crack that screws keep closed runs on in shear.

    The timber on both sides of it then bends alike, and releases M² (1 / ΣEI - 1 / EI) / 2 for each metre.
    """
    notch = corner.depth - corner.net_depth
    cracked = 12 / (width * (corner.net_depth**3 + notch**3))
    whole = 12 / (width * corner.depth**3)
    return float(np.sqrt(2 * width * SLIDING_ENERGY * grade.e_05 / (cracked - whole)))
