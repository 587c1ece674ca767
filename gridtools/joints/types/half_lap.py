"""A member that runs on through a lap: its net section, the notch's corners, and the walls that grip its mate."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...settings import Settings
from ...timber.combined import inner_timber
from ...timber.grades import Grade, grade_of
from ...timber.rectangles import SHEAR_PEAK, torsion_constant, torsion_modulus
from ...timber.strength import K_M
from ...units import MM, FloatArray
from ..components.cheeks import UNBOLTED, cheek_checks, lift_share
from ..components.embedment import scissor_stiffness
from ..components.lap_bending import Bending, lath_bending, plain_bending
from ..components.lap_shape import Lap
from ..components.laths import LathFixing, lath_fixing, seat_length
from ..components.node_bolts import share_beside_seat, thread_in
from ..components.notch_corners import CornerChecks, notch_corners, seat_corner
from ..components.notch_screws import row_description, row_parts
from ..en1993 import steel
from ..en1995 import timber_failure
from ..en1995.timber_failure import BEARING_SPREAD, K_C90, clause
from ..resistance_checks import AXIAL, MAJOR, MINOR, SHEAR_Y, SHEAR_Z, TORSION, Checks, Effect, ResistanceCheck
from ..sizes import mm_text, require_timber
from ..springs import joint_springs, series, stiffness_factors
from ..values import FailureMode, Joint, Parts, ScrewRow, Springs

_WALLS_BEAR = FailureMode("bearing of the notch's walls", clause("6.1.5"))
_LATH_BREAKS = FailureMode("lath", clause("(6.17), (6.19)"), in_lamellas=True)

_ENDS_PER_NODE = 4  # which share its bolt
_LOOSE_LATH = (
    "The lath has no room for screws, so it is not counted on. Raise joints.lath_length_mm, or on a bent member "
    "joints.lath_thickness_mm. At the edge, move grid.origin_m."
)


@dataclass(frozen=True, eq=False)
class LapChecks:
    """A lap's `utilisations`: those that need no sign, then those of its corners."""

    lap: Lap
    unsigned: Checks
    corners: CornerChecks
    fixing: LathFixing | None = None  # of its lath

    def __call__(self, forces: FloatArray, k_mod: FloatArray, accidental: bool = False) -> FloatArray:
        """(..., mode), under forces (..., 6) in N and Nm about the centroid of the net section."""
        by_kind = [checks(forces, k_mod, accidental) for checks in (self.unsigned, self.corners)]
        return np.concatenate(by_kind, axis=-1)


def node_joint(kind: str, width: float, depth: float, other_width: float, settings: Settings) -> Joint:
    """A square lap in the lower member, which with any lath keeps half of its depth. Sizes are in metres."""
    wanted_lath = settings.joints.lath_thickness_mm * MM if settings.joints.lap != "plain" else 0.0
    lath = wanted_lath if wanted_lath < depth / 2 else depth / 10
    lap = Lap(width, depth, bottom=0.0, top=depth / 2 - lath, lath=lath, length=other_width, other_width=other_width)
    joint = lap_joint(lap, settings)
    if lath == wanted_lath:
        return joint
    caution = (
        f"joints.lath_thickness_mm leaves no timber under the lap, so these figures are for a {mm_text(lath)} mm lath."
    )
    return replace(joint, cautions=(*joint.cautions, caution))


def lap_joint(lap: Lap, settings: Settings) -> Joint:
    """The joint between the member on one side of the notch and the node's centre."""
    grade = inner_timber(grade_of(settings))  # the notch removes an outer zone of a combined grade
    hole = lap.hole_diameter(settings)
    require_timber("joints.bolt_hole_mm", lap.width, lap.depth, lap.width - hole)
    fixing = lath_fixing(lap, settings) if lap.lath else None
    bendings = _bendings(lap, fixing, settings)
    _, _, ultimate = bendings

    resistance_checks = _net_section_checks(lap, ultimate, hole, grade, settings.factors.k_cr)
    resistance_checks.append(_wall_check(lap, grade))
    resistance_checks += cheek_checks(lap, hole, grade, settings.factors.k_cr)
    description = _description(lap)
    bolt_mass = float(steel.bar_mass(thread_in(hole), lap.depth)) / _ENDS_PER_NODE
    parts = Parts(steel=bolt_mass)
    cautions: list[str] = []
    if fixing:
        resistance_checks += _lath_checks(lap, ultimate, fixing, hole, grade)
        description += f"; {mm_text(lap.lath)} mm lath with {fixing.description}"
        parts = Parts(fasteners=fixing.number, steel=bolt_mass + fixing.mass)
        cautions += fixing.cautions
    elif lap.lath:
        cautions.append(_LOOSE_LATH)
    if settings.node.half_lap.model == "embedment":
        description += "; scissor spring estimated by the embedment model"
    if hole > lap.width / 3:
        cautions.append(f"The bolt hole takes {hole / lap.width:.0%} of the lap's width. Reduce joints.bolt_hole_mm.")
    if not hole and lift_share(lap):
        cautions.append(UNBOLTED)
    if lap.top - lap.bottom < lap.net_depth:
        cautions.append("The lap leaves no timber.")

    seat = seat_corner(lap, seat_length(lap, settings)) if lap.lath else None
    corners = CornerChecks(lap, notch_corners(lap, ultimate.net_share), seat, None, settings)
    checks = LapChecks(lap, Checks(resistance_checks, settings), corners, fixing)
    return Joint(
        kind="half-lap",
        description=description,
        springs=_springs(lap, bendings, settings),
        modes=checks.unsigned.modes + corners.modes,
        utilisations=checks,
        parts=parts,
        eccentricity=lap.net_centroid - lap.depth / 2,
        cautions=tuple(cautions),
    )


def reinforced_lap(joint: Joint, screws: ScrewRow, settings: Settings) -> Joint:
    """A bare lap's joint with this row of screws behind its wall. Its springs stay as they are."""
    checks = joint.utilisations
    assert isinstance(checks, LapChecks)
    lap = checks.lap
    seat = seat_corner(lap, seat_length(lap, settings)) if lap.lath else None
    corners = CornerChecks(lap, checks.corners.corners, seat, screws, settings)
    added = row_parts(screws)
    return replace(
        joint,
        description=f"{joint.description}; {row_description(screws)}",
        modes=checks.unsigned.modes + corners.modes,
        utilisations=replace(checks, corners=corners),
        parts=added._replace(fasteners=joint.parts.fasteners + added.fasteners, steel=joint.parts.steel + added.steel),
    )


def _description(lap: Lap) -> str:
    description = f"lap that leaves {mm_text(lap.net_depth)} of {mm_text(lap.depth)} mm"
    if lap.washer_seat:
        description += f", less {mm_text(lap.washer_seat)} mm under its washer"
    if lap.wedge:
        bottom, top = (mm_text(lap.width - lap.lost_at(face)) for face in (-1, 1))
        description += f"; its neck at least {bottom} mm wide at the bottom and {top} at the top"
    return description


def _bendings(lap: Lap, fixing: LathFixing | None, settings: Settings) -> list[Bending]:
    """Initial, final and ultimate, each with the timber at its initial stiffness and the screws in proportion."""
    grade = grade_of(settings)
    factors = stiffness_factors(settings)
    relative_slips = (factors.on_timber / factors.timber).tolist()
    if fixing is None:
        return [plain_bending(lap, grade)] * len(relative_slips)
    seat = seat_length(lap, settings)
    slips = [None if fixing.slip is None else fixing.slip * factor for factor in relative_slips]
    return [lath_bending(lap, seat, slip, grade) for slip in slips]


def _notch_stiffness(lap: Lap, grade: Grade, modulus: float, net: float, gross: float) -> float:
    """The stiffness of half of the notch, whose rigidity is `modulus` times `net`, or times `gross` where it is whole.

    Behind the notch the stress spreads, which is as flexible as a further length of net section. That length is
    the one of Gustafsson's notched beam.
    """
    alpha = lap.net_depth / lap.depth
    spread_length = lap.net_depth * (grade.e_mean / (10 * grade.g_mean * (1 + alpha + alpha**2))) ** 0.5
    in_notch = lap.length / 2 / net
    behind_notch = spread_length * max(1 / net - 1 / gross, 0)
    return modulus / (in_notch + behind_notch)


def _springs(lap: Lap, bendings: list[Bending], settings: Settings) -> Springs:
    grade = grade_of(settings)
    timber = stiffness_factors(settings).timber
    width = lap.width
    net_depth = lap.net_depth
    neck = lap.neck()

    # A force through the net section's centroid does not open the notch, so a lath takes none of it.
    axial = _notch_stiffness(lap, grade, grade.e_mean * width, neck.area * net_depth, lap.depth) * timber
    major = np.array([bending.spring for bending in bendings]) * timber
    shear = _notch_stiffness(lap, grade, grade.g_mean * width * 5 / 6, neck.area * net_depth, lap.depth) * timber
    minor_bending = _notch_stiffness(
        lap, grade, grade.e_mean * width**3 / 12, neck.minor_inertia * net_depth, lap.depth
    )
    net_torsion = float(torsion_constant(lap.shear_width, net_depth))
    gross_torsion = float(torsion_constant(width, lap.depth))
    twisting = _notch_stiffness(lap, grade, grade.g_mean, net_torsion, gross_torsion)
    # The member's two ends share the walls that keep it from rolling.
    rolling = grade.e_90 / (width / 2) * lap.grips[0].wall_length * lap.wall_height**3 / 12 / 2
    return joint_springs(
        settings,
        settings.node.springs,
        axial=axial,
        shear_y=shear,
        shear_z=shear,
        torsion=series(twisting, rolling) * timber,
        major=major,
        minor=series(_scissor_spring(lap, settings), minor_bending) * timber,
    )


def _scissor_spring(lap: Lap, settings: Settings) -> float:
    """The stiffness in Nm/rad with which the notches' walls keep the two members from closing like scissors."""
    if settings.node.half_lap.model == "embedment":
        return scissor_stiffness(lap, settings)
    e_90 = grade_of(settings).e_90
    springs = []
    for grip in lap.grips:
        bed_modulus = e_90 / (grip.gripped_width / 2)
        springs.append(bed_modulus * lap.wall_height * grip.wall_length**3 / 12)
    return sum(springs)


def _minor_stress(lap: Lap, axial: Effect, hole: float) -> Effect:
    """The bending stress at the side of the timber that remains, with the bolt's hole through its middle."""
    neck = lap.neck(hole)
    moment = MINOR + axial * neck.offset
    return moment * (6 * lap.width / (lap.net_depth * (lap.width**3 - hole**3)) / neck.minor_modulus)


def _net_width(lap: Lap, hole: float) -> float:
    """Of a rectangle as strong as the timber beside the bolt's hole and its washer's seat, but for cheeks."""
    return (lap.width - hole) * share_beside_seat(_shear_width(lap, hole), lap.net_depth, hole, lap.washer_seat)


def _shear_width(lap: Lap, hole: float) -> float:
    """A neck that the hole cuts through keeps a sliver, so that it fails its checks."""
    return max(lap.shear_width, min(hole + MM, lap.width))


def _neck_force(bending: Bending) -> Effect:
    """The axial force in the timber that remains. Cheeks move its centroid off this force's line."""
    return AXIAL + MAJOR * bending.lath_force


def _bending_stress(lap: Lap, bending: Bending, hole: float) -> Effect:
    """At the top and the bottom of the timber that remains, from its share of the major moment."""
    neck = lap.neck(hole)
    moment = MAJOR * bending.net_share + _neck_force(bending) * abs(neck.rise)
    return 6 * moment / (_net_width(lap, hole) * lap.net_depth**2) / neck.major_modulus


def _net_section_checks(lap: Lap, bending: Bending, hole: float, grade: Grade, k_cr: float) -> list[ResistanceCheck]:
    net_width = _net_width(lap, hole)
    neck = lap.neck(hole)
    area = net_width * lap.net_depth * neck.area
    major_stress = _bending_stress(lap, bending, hole) + MAJOR * (bending.lath_force / area)
    minor_stress = _minor_stress(lap, _neck_force(bending), hole)
    shear_width = net_width * ((_shear_width(lap, hole) - hole) / (lap.width - hole))
    stress_per_shear = SHEAR_PEAK / (k_cr * shear_width * lap.net_depth)
    torque = TORSION + SHEAR_Z * neck.offset + SHEAR_Y * abs(neck.rise)
    return [
        *timber_failure.normal_stresses(area, major_stress, minor_stress, grade),
        timber_failure.shear_and_torsion(
            sideways=SHEAR_Y * stress_per_shear,
            vertical=SHEAR_Z * stress_per_shear,
            torsion=torque / torsion_modulus(shear_width, lap.net_depth),
            grade=grade,
        ),
    ]


def _wall_check(lap: Lap, grade: Grade) -> ResistanceCheck:
    """The walls crush in even blocks, and at worst take the sum of what the member's two ends bring."""
    height = lap.wall_height
    strength = K_C90 * grade.f_c90 / 2
    length = lap.wall_length + 2 * BEARING_SPREAD
    scissor_modulus = sum(height * (grip.wall_length / 2 + BEARING_SPREAD) * grip.wall_length / 2 for grip in lap.grips)
    pushing = SHEAR_Y / (strength * length * height)
    rolling = TORSION / (strength * length * height**2 / 4)
    scissoring = MINOR / (strength * scissor_modulus)
    return ResistanceCheck(_WALLS_BEAR, "glulam", pushing + rolling + scissoring)


def _lath_checks(lap: Lap, bending: Bending, fixing: LathFixing, hole: float, grade: Grade) -> list[ResistanceCheck]:
    """The lath breaks, or its fixing fails, under the force that the springs give it. It bends with the net section."""
    force = MAJOR * bending.lath_force
    washer_seat = lap.lath_timber.washer_seat if lap.lath_timber else 0.0
    net_width = (lap.width - hole) * share_beside_seat(lap.width, lap.lath, hole, washer_seat)
    axial_stress = force / (net_width * lap.lath)
    bending_stress = _bending_stress(lap, bending, hole) * lap.lath / lap.net_depth
    if fixing.slip is None:
        bending_stress = bending_stress + K_M * _minor_stress(lap, _neck_force(bending), hole)
    return [
        ResistanceCheck(_LATH_BREAKS, "glulam", axial_stress / grade.f_t0 + bending_stress / grade.f_m),
        *(ResistanceCheck(mode, material, force / capacity) for mode, material, capacity in fixing.capacities),
    ]
