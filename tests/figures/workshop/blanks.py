"""The blanks of hand-made members, and their rows of members.csv, from the rules in docs/methods.md."""

import math

import numpy as np
from pytest import approx

from tests.figures.workshop.beams import ArcLine
from tests.figures.workshop.choices import (
    ALLOWANCE,
    CLAMP_SPACING,
    MODULUS,
    OVERLENGTH,
    STOCK,
    kept_curvature,
    lamella_for,
)

SAW_MARGIN = 0.002  # m of timber past the farthest corner of an end that is not square
NOT_HERE = ("fingerprint", "member_type", "utilisation")  # columns of members.csv: names, and a result of the analysis


def blank_of(member):
    return ArchBlank(member) if isinstance(member.line, ArcLine) else StraightBlank(member)


class Blank:
    """Its kinds give `length`, `box`, the `datum`, and as `axes` its x, y and z."""

    def __init__(self, member, lamella):
        line = member.line
        self.member = member
        self.lamella = lamella
        bevel = abs(line.cross_slope) * line.width / 2
        self.lamellas = math.ceil((line.depth + bevel + 2 * ALLOWANCE) / lamella)
        self.width = line.width + 2 * ALLOWANCE
        self.depth = self.lamellas * lamella

    @property
    def volume(self):
        return self.length * self.width * self.depth

    def millimetres(self, point):
        return 1000 * (point - self.datum) @ self.axes.T

    def timber(self):
        """The stations that the member lies between."""
        start, end = (self.member.corner_stations(end) for end in self.member.ends)
        start_margin, end_margin = (SAW_MARGIN * (np.ptp(stations) > 1e-4) for stations in (start, end))
        return start.min() - start_margin, end.max() + end_margin

    def row(self):
        member = self.member
        line = member.line
        return {
            "id": member.id,
            "line": line.id,
            "family": line.id[0],
            "orientation": "planar-milled",
            "width_mm": 1000 * line.width,
            "depth_mm": 1000 * line.depth,
            "start_m": member.start,
            "end_m": member.end,
            "length_m": member.length,
            "type_count": 1,
            "turned": False,
            "bends_minor": False,
            "twists": False,
            "twist_source": None,
            "twist_deg": 0.0,
            "cross_slope_deg": abs(math.degrees(math.atan(line.cross_slope))),
            "lamella_mm": 1000 * self.lamella,
            "lamellas": self.lamellas,
            "stacked_across": "depth",
            "lay_up": f"{self.lamellas} T21",
            "layer": None,
            "primary": False,
            "cross_radius_m": None,
            "cross_lamella_mm": None,
            "cross_lamellas": None,
            "k_r": 1.0,
            "blank_length_m": self.length,
            "blank_width_mm": 1000 * self.width,
            "blank_depth_mm": 1000 * self.depth,
            "box_length_m": approx(self.box[0], abs=1e-4),
            "box_rise_m": approx(self.box[1], abs=1e-4),
            "box_thickness_m": self.box[2],
            "blank_volume_m3": self.volume,
            "waste_share": approx(1 - member.uncut_solid().volume() / self.volume, abs=2e-4),
        }


class StraightBlank(Blank):
    def __init__(self, member):
        super().__init__(member, max(STOCK))
        line = member.line
        start, end = self.timber()
        self.length = end - start + 2 * ALLOWANCE
        self.box = self.length, self.depth, self.width
        self.axes = np.array([line.direction, line.up(0), -line.left])
        self.datum = line.point(start - ALLOWANCE, self.width / 2, line.depth + ALLOWANCE)

    def lamella_lengths(self):
        return [self.length] * self.lamellas

    def row(self):
        return super().row() | {
            "blank_type": "straight",
            "bends_major": False,
            "min_radius_m": math.inf,
            "blank_form": "straight",
            "method": "straight",
            "press_deviation_mm": 0.0,
            "unadjusted_deviation_mm": 0.0,
            "pressed_radius_m": None,
            "bending_stress_mpa": None,
            "grain_angle_deg": 0.0,
            "k_cut": 1.0,
        }


class ArchBlank(Blank):
    """A sector of a ring, whose inner face is a whole number of clamp spacings long."""

    def __init__(self, member):
        line = member.line
        self.inner_radius = line.radius - line.depth - ALLOWANCE
        super().__init__(member, lamella_for(self.inner_radius))
        start, end = self.timber()
        least_angle = (end - start) / line.radius + 2 * OVERLENGTH / (line.radius - line.depth / 2)
        self.bays = math.ceil(least_angle * self.inner_radius / CLAMP_SPACING)
        self.angle = self.bays * CLAMP_SPACING / self.inner_radius
        self.middle_radius = self.inner_radius + self.depth / 2
        self.length = self.angle * self.middle_radius

        outer_radius = self.inner_radius + self.depth
        half_chord = outer_radius * math.sin(self.angle / 2)
        lowest = self.inner_radius * math.cos(self.angle / 2)
        self.box = 2 * half_chord, outer_radius - lowest, self.width
        middle = (start + end) / 2
        self.axes = np.array([line.tangent(middle), line.up(middle), -line.left])
        self.datum = line.centre + np.array([-half_chord, lowest, -self.width / 2]) @ self.axes

    @property
    def pressed_radius(self):
        """Of the form face."""
        return self.middle_radius * kept_curvature(self.lamellas) - self.depth / 2

    def lamella_lengths(self):
        """Each along its outer face."""
        return [self.angle * (self.inner_radius + layer * self.lamella) for layer in range(1, self.lamellas + 1)]

    def row(self):
        # An arc whose curvature is out by Δκ lies up to Δκ L² / 12 from the best fit. The free ends add 0.3 mm.
        lost_curvature = (1 - kept_curvature(self.lamellas)) / self.middle_radius
        unadjusted = lost_curvature * self.member.length**2 / 12
        return super().row() | {
            "blank_type": "single-curved-arc",
            "bends_major": True,
            "min_radius_m": approx(self.inner_radius, rel=1e-4),
            "blank_form": "plane",
            "method": "press",
            "press_deviation_mm": approx(0, abs=0.02),
            "unadjusted_deviation_mm": approx(1000 * unadjusted, abs=0.35),
            "pressed_radius_m": approx(self.pressed_radius, rel=2e-3),
            "bending_stress_mpa": approx(MODULUS * self.lamella / (2 * self.pressed_radius) / 1e6, rel=2e-3),
            "grain_angle_deg": approx(0, abs=0.01),
            "k_cut": approx(1, abs=1e-4),
        }
