"""The checks that only a skewed lap needs: of its cheeks' corners, its narrowed floor, and the bolt that holds it."""

from __future__ import annotations

from math import pi

from ...timber.grades import Grade
from ...units import MM
from ..en1995 import fasteners, timber_failure
from ..en1995.timber_failure import BEARING_SPREAD, K_C90, clause
from ..resistance_checks import MINOR, SHEAR_Y, SHEAR_Z, TORSION, ResistanceCheck
from ..values import FailureMode
from .embedment import FRICTION
from .lap_shape import Lap
from .node_bolts import thread_in

CHEEK_CRACKS = FailureMode("shear at the cheek's corner", clause("6.5.2"))
FLOOR_BEARS = FailureMode("bearing of the skewed lap's floor", clause("6.1.5"))
WASHER_BEARS = FailureMode("washer of the skewed lap's bolt", clause("8.5.2"))

UNBOLTED = (
    "Its leaning cheek can push the two members apart, and no bolt holds them. Strap them, or lower "
    "joints.max_wedge_share."
)

_WASHER = 3  # diameters, 10.4.3(2)
_LEAST_SHARE = 0.05  # of a width: a floor that has less keeps a sliver, so that it fails its check


def cheek_checks(lap: Lap, hole: float, grade: Grade, k_cr: float) -> list[ResistanceCheck]:
    """None for a lap with no cheek."""
    if not lap.wedge:
        return []
    checks = [_corner_check(lap, grade, k_cr), _floor_check(lap, hole, grade)]
    if hole and lift_share(lap):
        checks.append(_washer_check(lap, hole, grade))
    return checks


def lift_share(lap: Lap) -> float:
    """The force that parts the two members, for each newton that presses sideways on a cheek; 0 if friction holds."""
    slope = max(abs(wedge.top - wedge.bottom) for wedge in lap.wedges) / lap.net_depth
    return max((slope - FRICTION) / (1 + slope * FRICTION), 0.0)


def _corner_check(lap: Lap, grade: Grade, k_cr: float) -> ResistanceCheck:
    """Seen in plan, a cheek is a notch of its mean depth, which the minor moment opens whatever its sign."""
    shallow, deep = sorted(sum(wedge) / 2 for wedge in lap.wedges)
    remaining = max(lap.width - shallow - deep, MM)
    moment = MINOR + SHEAR_Y * (lap.length / 2)
    utilisation = timber_failure.notch(SHEAR_Y, moment, k_cr * lap.net_depth, remaining + deep, remaining, grade)
    return ResistanceCheck(CHEEK_CRACKS, "glulam", utilisation)


def _floor_check(lap: Lap, hole: float, grade: Grade) -> ResistanceCheck:
    """The two necks meet with their narrow faces, and at worst pass on the shear of both of this member's ends."""
    own = lap.width - max(lap.lost_at(1), lap.lost_at(-1))
    other = lap.other_width - lap.shared_wedge
    narrower, wider = sorted((own, other))
    area = narrower * (wider + 2 * BEARING_SPREAD) - pi / 4 * hole**2
    area = max(area, _LEAST_SHARE * lap.width * lap.other_width)
    return ResistanceCheck(FLOOR_BEARS, "glulam", 2 * SHEAR_Z / (K_C90 * grade.f_c90 * area))


def _washer_check(lap: Lap, hole: float, grade: Grade) -> ResistanceCheck:
    """The forces on the cheek are those of the walls' blocks of bearing, from both of the member's ends."""
    scissor_lever = (lap.width + lap.wall_length) / 2
    on_cheek = 2 * (SHEAR_Y + TORSION / (lap.wall_height / 2) + MINOR / scissor_lever)
    cheeks = 2 if lap.shared_wedge else 1  # that share the bolt
    capacity = fasteners.washer_bearing(hole, _WASHER * thread_in(hole), grade.f_c90)
    return ResistanceCheck(WASHER_BEARS, "connection", on_cheek * (cheeks * lift_share(lap) / capacity))
