"""Two timber faces that bolts with washers hold together: what presses them together or prises them apart.

Here x runs along the bolts and z along a flange, and the forces are those midway between the two flanges.
"""

from __future__ import annotations

from math import pi
from typing import NamedTuple

from ...settings import Settings
from ...timber.grades import grade_of
from ...units import MPA, FloatArray
from ..en1993 import steel
from ..en1995 import fasteners
from ..en1995.timber_failure import bearing_across_grain, clause
from ..fastener_groups import Pattern
from ..resistance_checks import COMPRESSION, MAJOR, MINOR, SHEAR_Y, SHEAR_Z, SIGNED_AXIAL, Effect, ResistanceCheck
from ..springs import series, stiffness_factors
from ..values import FailureMode, Quantity

BOLTS_SHEAR = FailureMode("bolts in shear", clause("8.2.2, 8.5.1.1"))

_WASHERS_PULL_IN = FailureMode("washers pull in", clause("8.5.2"))
_WASHER = 3  # bolt diameters, EN 1995-1-1 10.4.3(2)
_GAPING_SHARE = 0.5  # of a face that bears, where a twist lifts two of its four corners


class Faces(NamedTuple):
    """The contact between two flanges, directly or through a block. In metres."""

    width: float
    length: float  # along the grain
    flange_depth: float
    block_depth: float  # 0 where the flanges touch
    gapes: bool = False  # the flanges bend or twist away from a flat face, so only some of it bears


class Clamping(NamedTuple):
    """What the contact and the bolts' tension give a joint. Each spring is (3,): initial, final and ultimate."""

    checks: list[ResistanceCheck]
    axial_spring: FloatArray  # N/m
    major_spring: FloatArray  # Nm/rad
    minor_spring: FloatArray


class _Rocking(NamedTuple):
    """What a moment about one axis does."""

    bolt_pull: Effect  # on the farthest bolt
    face_push: Effect  # the force that would press the whole face as hard as the moment presses a third of it
    spring: FloatArray


def bolt_shank(diameter: float, width: float, settings: Settings) -> fasteners.Shank:
    """A bolt of `diameter` m with its washers, in a flange `width` m wide."""
    f_ub = settings.steel.bolt_mpa * MPA
    washer = fasteners.washer_bearing(diameter, _washer_diameter(diameter, width), grade_of(settings).f_c90)
    axial_capacity = min(washer, float(steel.bolt_tension(diameter, f_ub)))
    return fasteners.Shank(diameter, fasteners.yield_moment(diameter, f_ub), axial_capacity, fasteners.BOLT_ROPE)


def clamping(faces: Faces, bolts: Pattern, shank: fasteners.Shank, settings: Settings) -> Clamping:
    """The checks and springs for the axial force and the two moments. The bolts' rows run along the grain."""
    grade = grade_of(settings)
    contact = _contact_spring(faces, settings)
    bolt = _bolt_spring(faces, float(shank.diameter), settings)

    def rocking(moment: Effect, side: float, bolts_extent: Quantity, sum_of_squares: Quantity) -> _Rocking:
        """Along one `side` of the face, which rocks about the middle of the third of it that stays in contact."""
        pivot = side / 3  # from the face's middle
        squares_about_pivot = sum_of_squares + bolts.total * pivot**2
        return _Rocking(
            bolt_pull=moment * (bolts_extent / 2 + pivot) / squares_about_pivot,
            face_push=3 * moment * bolts.total * pivot / squares_about_pivot,
            spring=series(bolt * squares_about_pivot, contact / 3 * pivot**2),
        )

    major = rocking(MAJOR + SHEAR_Z * faces.block_depth / 2, faces.length, bolts.length, bolts.sum_xx)
    minor = rocking(MINOR + SHEAR_Y * faces.block_depth / 2, faces.width, bolts.height, bolts.sum_zz)
    pull = SIGNED_AXIAL / bolts.total + major.bolt_pull + minor.bolt_pull
    push = COMPRESSION + major.face_push + minor.face_push
    bearing_share = _GAPING_SHARE if faces.gapes else 1.0
    checks = [
        bearing_across_grain(push / bearing_share, faces.width, faces.length, grade),
        ResistanceCheck(_WASHERS_PULL_IN, "connection", pull / shank.pull),
    ]
    return Clamping(checks, contact, major.spring, minor.spring)


def _contact_spring(faces: Faces, settings: Settings) -> FloatArray:
    """The timber between the middles of the two flanges, pressed across its grain."""
    thickness = faces.flange_depth + faces.block_depth
    initial = grade_of(settings).e_90 * faces.width * faces.length / thickness
    return initial * stiffness_factors(settings).timber


def _bolt_spring(faces: Faces, diameter: float, settings: Settings) -> FloatArray:
    """One bolt in tension, in series with the timber under its washers."""
    washer = _washer_diameter(diameter, faces.width)
    under_washers = grade_of(settings).e_90 * pi / 4 * (washer**2 - diameter**2) / faces.flange_depth
    length = 2 * faces.flange_depth + faces.block_depth
    bolt = steel.E_STEEL * steel.stress_area(diameter) / length
    return series(under_washers * stiffness_factors(settings).timber, bolt)


def _washer_diameter(diameter: float, width: float) -> float:
    return min(_WASHER * diameter, width)
