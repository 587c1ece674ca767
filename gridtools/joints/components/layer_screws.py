"""The fully threaded screws from one layer of a member down into the next: their stock, spacing and properties.

They stand square to the joint, in rows across the width, and are driven while the layers are clamped. A glued joint has
the same screws, which take the tension across it. Lengths are in metres.

`screw_runs` in `members/cuts/layer_screws.py` says where each row stands.
"""

from __future__ import annotations

from typing import NamedTuple

from ...settings import Settings
from ...timber.grades import grade_of
from ...units import MM, MPA, FloatArray
from ..en1995 import fasteners
from ..sizes import ROUNDING, SCREW_DIAMETERS, count_that_fit, mm_text, screw_length, whole_mm_down
from ..springs import series, stiffness_factors

_PITCH = 15  # diameters. A middle layer has the rows of two joints in turn, which then keep the 7 d of table 8.6.
_LEAST_DEPTH = 12  # diameters, EN 1995-1-1 8.7.2(2)
_PENETRATION = 0.85  # of the lower layer's depth, at most
_COVER = 10 * MM  # of timber beyond the point
_SIDE_ALLOWANCE = 2 * MM  # on the edge distances: a screw is straight, but the layers twist
_WIDEST_GAUGE = 10  # diameters: a wider layer gets a further screw in each row


class LayerScrews(NamedTuple):
    """A row of screws across the width. Their heads are flush with the top of the upper layer."""

    number: int
    diameter: float
    length: float
    gauge: float  # between them, about the middle of the width
    pitch: float  # from row to row
    penetration: float  # into the lower layer

    @property
    def offsets(self) -> list[float]:
        """Of each screw, to the left of the middle of the width."""
        return [(place - (self.number - 1) / 2) * self.gauge for place in range(self.number)]

    @property
    def description(self) -> str:
        """Its make-up, in a line."""
        size = f"{mm_text(self.diameter)} × {mm_text(self.length)}"
        return f"fully threaded screws {size}, {self.number} in a row, rows at {mm_text(self.pitch)} mm"


def layer_screws(width: float, depth: float) -> LayerScrews | None:
    """For layers of this section: the thickest of which two fit side by side, or else one. None if not one fits."""
    thickest_first = [size for size in SCREW_DIAMETERS[::-1] if _LEAST_DEPTH * size <= depth + ROUNDING]
    for least_number in (2, 1):
        for diameter in thickest_first:
            least = fasteners.screw_spacings(diameter)
            breadth = float(width - 2 * (least.edge + _SIDE_ALLOWANCE))
            if count_that_fit(breadth, least.gauge) < least_number:
                continue
            number = max(count_that_fit(breadth, _WIDEST_GAUGE * diameter), least_number)
            gauge = whole_mm_down(breadth / (number - 1)) if number > 1 else 0.0
            length = round(float(screw_length(depth + min(_PENETRATION * depth, depth - _COVER))), 6)
            return LayerScrews(number, diameter, length, gauge, round(_PITCH * diameter, 6), round(length - depth, 6))
    return None


def slip_moduli(screws: LayerScrews, settings: Settings) -> FloatArray:
    """(3,) in N/m for one screw in shear: K_ser of table 7.1, its final value, and K_u."""
    k_ser = fasteners.slip_modulus(screws.diameter, grade_of(settings).density_mean)
    return k_ser * stiffness_factors(settings).on_timber


def axial_moduli(screws: LayerScrews, settings: Settings) -> FloatArray:
    """(3,) in N/m for one screw along its axis: initial, final and ultimate."""
    density = grade_of(settings).density_mean
    threads = (screws.length - screws.penetration, screws.penetration)
    initial = series(*(fasteners.thread_slip_modulus(screws.diameter, thread, density) for thread in threads))
    return initial * stiffness_factors(settings).on_timber


def withdrawal_resistance(screws: LayerScrews, count: int, settings: Settings) -> float:
    """F_ax,Rk in N of each of `count` screws that act together, (8.40a)."""
    f_ax = settings.steel.screw_withdrawal_mpa * MPA
    return float(fasteners.withdrawal(screws.diameter, screws.penetration, grade_of(settings).density_k, f_ax, count))


def shear_resistance(screws: LayerScrews, angle: float, settings: Settings) -> float:
    """F_v,Rk in N of one screw, at an `angle` to the grain in radians, (8.6).

    It has no rope effect, as the thread is counted on for the tension across the joint.
    """
    f_h = fasteners.embedment(screws.diameter, grade_of(settings).density_k, angle)
    shank = fasteners.screw_shank(screws.diameter)
    return float(fasteners.timber_to_timber(shank, f_h, f_h, screws.length - screws.penetration, screws.penetration))
