"""A short length of the joint between two layers of a member: screws that slip, or glue.

Here x runs along the screws and z along the member, and the forces are those in the joint's plane. Lengths are in
metres.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...settings import Settings
from ...timber.grades import Grade, grade_of
from ...timber.rectangles import torsion_constant
from ...timber.strength import K_DIS, volume_factor
from ...units import FloatArray
from ..components.layer_screws import LayerScrews, axial_moduli, shear_resistance, slip_moduli, withdrawal_resistance
from ..components.notch_corners import SLIDING_ENERGY
from ..en1995 import fasteners
from ..en1995.timber_failure import at_an_angle, clause, splitting
from ..resistance_checks import (
    COMPRESSION,
    MAJOR,
    MINOR,
    SHEAR_Y,
    SHEAR_Z,
    SIGNED_AXIAL,
    TORSION,
    Checks,
    Effect,
    ResistanceCheck,
)
from ..springs import joint_springs, stiffness_factors
from ..values import FailureMode, Joint, Springs

SCREWED = "layers-screwed"
GLUED = "layers-glued"

_SCREWS_SHEAR = FailureMode("screws between the layers", clause("(B.10), 8.2.2, (8.28)"))
_SCREWS_PULL_OUT = FailureMode("withdrawal of the screws between the layers", clause("8.7.2"))
_SCREWS_BREAK = FailureMode("tension in the screws between the layers", clause("(8.40c)"))
_LAYERS_BEAR = FailureMode("bearing between the layers", clause("6.1.5"))
_GLUE_SHEARS = FailureMode("shear in the glue line between the layers", clause("6.1.7"))
_GLUE_TEARS = FailureMode("sliding of the glue line beside a splice", "fracture mechanics, mode II")
_GLUE_OPENS = FailureMode("tension across the glue line between the layers, and shear", clause("(6.53)"))

_ROLLING_SHEAR_RATIO = 10  # the shear modulus along the grain over that in rolling shear
_ROLLING_STRENGTH = 2  # times f_t,90, EN 1995-1-1 6.1.7(1)
_SHEAR_FORM_FACTOR = 1.2


class Tie(NamedTuple):
    """The length of the joint that one of the frame's ties stands for."""

    width: float
    depth: float  # of one layer
    length: float
    screws: LayerScrews
    rows: float  # its share of the rows of screws; a glued one may have none
    stretch: float  # the unbroken length of screws or of glue that it is a part of
    is_glued: bool
    is_beside_splice: bool = False  # whether its glue stops where the layers run on, dry

    @property
    def screw_count(self) -> float:
        """Its share of the screws."""
        return self.rows * self.screws.number

    @property
    def polar(self) -> float:
        """Σ r² over its screws, which are spread along it, in m²."""
        return self.screw_count * (self.length**2 / 12 + float(np.mean(np.square(self.screws.offsets))))


def layer_joint(tie: Tie, settings: Settings) -> Joint:
    """The springs and checks of one tie."""
    if tie.is_glued:
        kind = GLUED
        description = f"glue, with {tie.screws.description}"
        springs = _glue_springs(tie, settings)
        resistance_checks = _glue_checks(tie, settings)
    else:
        kind = SCREWED
        description = tie.screws.description
        springs = _screw_springs(tie, settings)
        resistance_checks = _screw_checks(tie, settings)
    checks = Checks([*resistance_checks, _bearing_check(tie, settings)], settings)
    return Joint(kind, description, springs, checks.modes, checks)


def _contact_spring(tie: Tie, settings: Settings) -> FloatArray:
    """The timber between the middles of the two layers, strained across its grain."""
    return grade_of(settings).e_90 * tie.width * tie.length / tie.depth * stiffness_factors(settings).timber


def _screw_springs(tie: Tie, settings: Settings) -> Springs:
    """The joint closes on the timber and opens on the screws. A linear spring takes the softer of the two."""
    slip = slip_moduli(tie.screws, settings)
    across = np.minimum(_contact_spring(tie, settings), tie.screw_count * axial_moduli(tie.screws, settings))
    return joint_springs(
        settings,
        axial=across,
        shear_y=slip * tie.screw_count,
        shear_z=slip * tie.screw_count,
        torsion=slip * tie.polar,
        major=across * tie.length**2 / 12,
        minor=across * tie.width**2 / 12,
    )


def _glue_springs(tie: Tie, settings: Settings) -> Springs:
    """Glue does not slip, and the layers' own elements have their shear strain along the grain."""
    shear_modulus = grade_of(settings).g_mean * stiffness_factors(settings).timber
    across = _contact_spring(tie, settings)
    return joint_springs(
        settings,
        axial=across,
        shear_y=shear_modulus / _ROLLING_SHEAR_RATIO * tie.width * tie.length / tie.depth,
        shear_z=np.full(3, np.inf),
        torsion=shear_modulus * tie.length * _warping_area(tie.width, tie.depth),
        major=across * tie.length**2 / 12,
        minor=across * tie.width**2 / 12,
    )


def _warping_area(width: float, depth: float) -> float:
    """A glue line's spring about its normal, over G and its length, with which two layers twist like one piece.

    What they lack of the whole section's torsion constant comes from their sideways shear, in series with that spring.
    Flat layers stay short of it even where it is rigid.
    """
    lacking = float(torsion_constant(width, 2 * depth) - 2 * torsion_constant(width, depth))
    in_shear = width * depth / _SHEAR_FORM_FACTOR * depth**2 / 2
    if lacking >= in_shear:
        return np.inf
    return 1 / (1 / lacking - 1 / in_shear) / depth**2


def _screw_pull(tie: Tie) -> Effect:
    """On the worst screw. Sideways, the upper layer rocks about the middle of the third of it that stays in contact."""
    lever = tie.width / 3 + max(tie.screws.offsets)
    return (SIGNED_AXIAL + 6 * MAJOR / tie.length) / tie.screw_count + MINOR / (lever * tie.rows)


def _row_count(tie: Tie) -> int:
    """Of the whole stretch, for n_ef."""
    return max(round(tie.stretch / tie.screws.pitch), 1)


def _withdrawal(tie: Tie, settings: Settings) -> float:
    """Of one screw, in N."""
    return withdrawal_resistance(tie.screws, _row_count(tie) * tie.screws.number, settings)


def _breaking_check(tie: Tie) -> ResistanceCheck:
    group_factor = (_row_count(tie) * tie.screws.number) ** -0.1  # (8.41)
    resistance = group_factor * fasteners.screw_tension(tie.screws.diameter)
    return ResistanceCheck(_SCREWS_BREAK, "bolt", _screw_pull(tie) / resistance)


def _screw_checks(tie: Tie, settings: Settings) -> list[ResistanceCheck]:
    screws = tie.screws
    outermost = max(screws.offsets)
    rows = _row_count(tie)
    in_shear = at_an_angle(
        along=SHEAR_Z / tie.screw_count + TORSION * outermost / tie.polar,
        across=SHEAR_Y / tie.screw_count + TORSION * tie.length / 2 / tie.polar,
        capacity_along=shear_resistance(screws, 0.0, settings),
        capacity_across=shear_resistance(screws, fasteners.ACROSS, settings),
        effective_share=fasteners.screw_effective_number(rows, screws.pitch, screws.diameter) / rows,
    )
    in_withdrawal = _screw_pull(tie) / _withdrawal(tie, settings)
    return [
        ResistanceCheck(_SCREWS_SHEAR, "connection", squared=(*in_shear, in_withdrawal)),
        _breaking_check(tie),
        splitting("splitting between the layers", SHEAR_Y, screws.penetration, tie.width, tie.width / 2 + outermost),
    ]


def _glue_checks(tie: Tie, settings: Settings) -> list[ResistanceCheck]:
    """The timber fails before the glue. The tension across it is for the screws alone, where they are the stronger."""
    grade = grade_of(settings)
    area = tie.width * tie.length
    along = (SHEAR_Z / (settings.factors.k_cr * area) + TORSION * 6 / (area * tie.width)) / grade.f_v
    rolling = SHEAR_Y / (area * _ROLLING_STRENGTH * grade.f_t90)
    checks = [ResistanceCheck(_GLUE_SHEARS, "glulam", squared=(along, rolling))]
    if tie.is_beside_splice:
        checks.append(ResistanceCheck(_GLUE_TEARS, "glulam", SHEAR_Z / _tearing_force(tie, grade)))

    count = settings.members.layers
    # In a curved member of an odd number of layers, the greatest tension is within the middle one.
    share_of_peak = 1 - count % 2 / count**2
    k_vol = float(volume_factor(np.array(count * tie.depth * tie.width * tie.stretch)))
    in_timber = share_of_peak * K_DIS * k_vol * grade.f_t90 * area
    if tie.screw_count * _withdrawal(tie, settings) > in_timber:
        pulled_out = ResistanceCheck(_SCREWS_PULL_OUT, "connection", _screw_pull(tie) / _withdrawal(tie, settings))
        return [*checks, pulled_out, _breaking_check(tie)]
    pull = SIGNED_AXIAL + 6 * MAJOR / tie.length + 6 * MINOR / tie.width
    return [*checks, ResistanceCheck(_GLUE_OPENS, "glulam", pull / in_timber, (along, rolling))]


def _tearing_force(tie: Tie, grade: Grade) -> float:
    """In N: what the last tie carries when the end of its glue line runs on as a crack.

    To pass a force F from one layer to the other releases F² / 2 over the rigidity against slip, E A / 8, for each
    metre. The flow dies away from the end as in Volkersen's lap joint, and the tie has the part within its length.
    """
    rigidity = grade.e_05 * tie.width * tie.depth / 8
    decay_length = tie.depth * np.sqrt(grade.e_mean / (8 * grade.g_mean))
    return float(np.sqrt(2 * tie.width * SLIDING_ENERGY * rigidity) * (1 - np.exp(-tie.length / decay_length)))


def _bearing_check(tie: Tie, settings: Settings) -> ResistanceCheck:
    push = COMPRESSION + 6 * MAJOR / tie.length + 6 * MINOR / tie.width
    return ResistanceCheck(_LAYERS_BEAR, "glulam", push / (grade_of(settings).f_c90 * tie.width * tie.length))
