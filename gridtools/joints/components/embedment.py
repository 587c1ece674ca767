"""An estimate of how a dry joint turns, by crushing across the grain: Inayama's model, as Post (2024) sets it out."""

from __future__ import annotations

from math import atan, exp
from typing import NamedTuple

import numpy as np

from ...settings import Settings
from ...timber.combined import inner_timber
from ...timber.grades import grade_of
from ...units import MM, FloatArray
from .lap_shape import Lap

YIELD_STRAIN = 0.017  # across the grain
HARDENING = 0.018  # the modulus after yield, as a share of that before
FRICTION = 0.2  # the coefficient between the two timbers

_TAIL = 1.5  # the surface beside a contact follows it over this many depths, and decays at this rate per depth
_STRIPS = (np.arange(400) + 0.5) / 400  # the middles of the strips that a pressure is summed over, from 0 to 1
_CURVE_POINTS = 31
_CURVE_EXTENT = 3  # yield rotations
_GREATEST_ROTATION = 1.0  # rad
_GREATEST_HOLE = 0.99  # of the width, so that some section remains


class Mortise(NamedTuple):
    """A beam that passes through a mortise and turns in the plane of its depth. Lengths are in metres."""

    width: float
    depth: float
    contact: float  # the mortise's length along the beam
    overhang: float  # of the beam on one side; it runs on at the other
    modulus: float  # Pa, across the grain

    @property
    def yield_rotation(self) -> float:
        """The rotation in radians at which the timber at the mortise's edges starts to crush."""
        return atan(YIELD_STRAIN * self.depth / (self.contact / 2))

    @property
    def _tail_lengths(self) -> tuple[float, float]:
        """How far the beam's surface is drawn down beside the mortise, on each side."""
        full_tail = _TAIL * self.depth
        return min(self.overhang, full_tail), full_tail

    @property
    def stiffness(self) -> float:
        """The elastic stiffness K1 in Nm/rad: of two wedges of pressure, their friction, and the tails beside them."""
        half_contact = self.contact / 2
        wedges = 2 * half_contact**3 / 3
        tails = sum(self._tail_integral(length) for length in self._tail_lengths)
        friction = FRICTION * half_contact**2 * self.depth / 2
        return self.modulus * self.width / self.depth * (wedges + tails + friction)

    def _tail_integral(self, length: float) -> float:
        """The integral over one tail of its indentation times its lever, for a unit rotation, in m³."""
        half_contact = self.contact / 2
        decay = _TAIL / self.depth
        at_end = exp(-decay * length)
        at_edge_lever = half_contact**2 * (1 - at_end) / decay
        at_further_lever = half_contact * (1 - at_end * (1 + decay * length)) / decay**2
        return at_edge_lever + at_further_lever

    def moments(self, rotations: FloatArray) -> FloatArray:
        """The moment in Nm at each rotation in radians, from a tight fit, with no regard to the beam's strength."""
        half_contact = self.contact / 2
        edge_indentation = half_contact * np.tan(rotations)[:, None]
        pressures = self._pressure(edge_indentation * _STRIPS)
        levers = 2 * half_contact * _STRIPS + FRICTION * self.depth
        moments = half_contact * (pressures * levers).mean(axis=1)
        for length in self._tail_lengths:
            from_edge = length * _STRIPS
            pressures = self._pressure(edge_indentation * np.exp(-_TAIL * from_edge / self.depth))
            moments += length * (pressures * (half_contact + from_edge)).mean(axis=1)
        return self.width * moments

    def _pressure(self, indentation: FloatArray) -> FloatArray:
        """In Pa, by a bilinear law."""
        strain = indentation / self.depth
        elastic = np.minimum(strain, YIELD_STRAIN)
        plastic = np.maximum(strain - YIELD_STRAIN, 0)
        return self.modulus * (elastic + HARDENING * plastic)


class DryJoint(NamedTuple):
    """The scissor rotation between a lap's two members, in radians, Nm and Nm/rad. All are estimates."""

    stiffness: float  # K1, once the gap has closed
    dead_band: float  # the free rotation each way
    yield_rotation: float  # from the middle of the dead band, as are `rotations`
    secant_stiffness: float  # to where it yields or the member breaks, whichever is first
    member_moment: float  # the net section's characteristic resistance, which caps `moments`
    rotations: FloatArray  # points of the curve of moment against rotation
    moments: FloatArray


def dry_joint(lap: Lap, settings: Settings) -> DryJoint:
    """How a lap resists the scissor rotation, from its dead band to well past yield."""
    mortises = _mortises(lap, settings)
    dead_band = _dead_band(lap, settings)
    member_moment = _member_moment(lap, settings)
    yield_rotation = min(mortise.yield_rotation for mortise in mortises)
    rotations = np.linspace(0, min(_CURVE_EXTENT * yield_rotation, _GREATEST_ROTATION), _CURVE_POINTS)
    moments = np.sum([mortise.moments(rotations) for mortise in mortises], axis=0)
    return DryJoint(
        stiffness=sum(mortise.stiffness for mortise in mortises),
        dead_band=dead_band,
        yield_rotation=dead_band + yield_rotation,
        secant_stiffness=scissor_stiffness(lap, settings),
        member_moment=member_moment,
        rotations=np.append(0.0, dead_band + rotations),
        moments=np.append(0.0, np.minimum(moments, member_moment)),
    )


def scissor_stiffness(lap: Lap, settings: Settings) -> float:
    """The secant stiffness in Nm/rad through the dead band, to where the joint yields or the member breaks."""
    mortises = _mortises(lap, settings)
    tight_stiffness = sum(mortise.stiffness for mortise in mortises)
    breaking_rotation = _member_moment(lap, settings) / tight_stiffness
    yield_rotation = min(mortise.yield_rotation for mortise in mortises)
    rotation = min(breaking_rotation, yield_rotation)
    return tight_stiffness * rotation / (rotation + _dead_band(lap, settings))


def _mortises(lap: Lap, settings: Settings) -> list[Mortise]:
    """Seen in plan, each member passes through the other's notch."""
    e_90 = grade_of(settings).e_90
    return [Mortise(lap.wall_height, grip.gripped_width, grip.wall_length, np.inf, e_90) for grip in lap.grips]


def _dead_band(lap: Lap, settings: Settings) -> float:
    """The free rotation each way. The clearance is at each of two walls, and the shorter walls close last."""
    return 2 * settings.joints.clearance_mm * MM / min(lap.width, lap.other_width)


def _member_moment(lap: Lap, settings: Settings) -> float:
    """The characteristic resistance in Nm of the net section to bending sideways."""
    hole = min(lap.hole_diameter(settings), _GREATEST_HOLE * lap.width)
    whole = inner_timber(grade_of(settings)).f_m * lap.net_depth * (lap.width**3 - hole**3) / (6 * lap.width)
    return whole * lap.neck(hole).minor_modulus
