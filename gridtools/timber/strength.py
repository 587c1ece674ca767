"""The checks of a rectangular glulam section, EN 1995-1-1:2004+A2:2014 chapter 6. The size factor k_h is left out."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..units import AXIAL, MAJOR, MINOR, SHEAR_Y, SHEAR_Z, TORSION, FloatArray
from .grades import Grade
from .rectangles import SHEAR_PEAK, torsion_constant, torsion_modulus

# The name and clause of each check, in the order in which `utilisations` gives them.
CHECKS = (
    ("tension and bending", "EN 1995-1-1 6.2.3"),
    ("compression and bending", "EN 1995-1-1 6.2.4"),
    ("buckling between nodes", "EN 1995-1-1 6.3.2"),
    ("lateral torsional buckling", "EN 1995-1-1 6.3.3"),
    ("shear", "EN 1995-1-1 6.1.7"),
    ("torsion and shear", "EN 1995-1-1 6.1.8"),
    ("tension across the grain, and shear", "EN 1995-1-1 6.4.3"),
)
K_M = 0.7  # on the lesser of two bending stresses, 6.1.6(2)
K_DIS = 1.4  # for the distribution of stress across the grain in a curved beam, (6.52)

_BETA_C = 0.1  # for the straightness of glulam, (6.29)
_STOCKY = 0.3  # the relative slenderness up to which a column does not buckle, 6.3.2(2)
_REFERENCE_VOLUME = 0.01  # m³, (6.51)
_NOTABLE_TENSION_ACROSS = 0.01  # a utilisation under which (6.53) would only repeat the check of shear


class Sections(NamedTuple):
    """The sections to check, as arrays of one shape. Lengths are in metres."""

    width: FloatArray
    depth: FloatArray
    length: FloatArray  # between the nodes that hold it
    curvature_up: FloatArray  # 1/m toward the top, so an arch's is negative
    curvature_left: FloatArray  # 1/m
    curved_volume: FloatArray  # m³, of its member
    k_r: FloatArray  # the share of the strength that bending the lamellas leaves
    k_cut: FloatArray  # and that cutting across their grain leaves
    grain_angle: FloatArray  # rad, between the grain and the axis
    gyration_ratio: FloatArray | float = 1.0  # of a layer: by how much those that it is tied to stiffen it about y


def buckling_reduction(slenderness: FloatArray) -> FloatArray:
    """k_c for a relative slenderness, (6.25) to (6.28)."""
    k = 0.5 * (1 + _BETA_C * (slenderness - _STOCKY) + slenderness**2)
    return np.minimum(1 / (k + np.sqrt(k**2 - slenderness**2)), 1)


def lateral_reduction(sections: Sections, grade: Grade) -> FloatArray:
    """k_crit for lateral torsional buckling, (6.30), (6.31) and (6.34)."""
    width = sections.width
    depth = sections.depth
    effective_length = sections.length + 2 * depth  # with the load on the compressed edge, table 6.1
    minor_rigidity = grade.e_05 * depth * width**3 / 12
    rigidities = minor_rigidity * grade.g_05 * torsion_constant(width, depth)
    critical_stress = np.pi * np.sqrt(rigidities) / (effective_length * width * depth**2 / 6)
    slenderness = np.sqrt(grade.f_m / critical_stress)
    inelastic = np.minimum(1.56 - 0.75 * slenderness, 1)
    return np.where(slenderness > 1.4, slenderness**-2.0, inelastic)


def curved_bending_factor(depth: FloatArray, curvature: FloatArray) -> FloatArray:
    """k_l, (6.43): how much a `curvature` in 1/m raises the bending stress at the inner face. `depth` is in m."""
    depth_over_radius = depth * np.abs(curvature)
    return 1 + 0.35 * depth_over_radius + 0.6 * depth_over_radius**2


def volume_factor(volume: FloatArray) -> FloatArray:
    """k_vol, (6.51): the share of the tensile strength across the grain that a stressed `volume` in m³ has."""
    return (_REFERENCE_VOLUME / np.maximum(volume, _REFERENCE_VOLUME)) ** 0.2


def utilisations(
    forces: FloatArray, factor: FloatArray | float, sections: Sections, grade: Grade, k_cr: float
) -> list[FloatArray]:
    """An array of utilisations for each of `CHECKS`, with 0 wherever that check does not apply.

    `forces` is (..., 6) in N and Nm, as the frame gives them, with tension positive. `factor` is k_mod / γ_M. It and
    the sections are broadcast against the forces' leading axes. `k_cr` is the share of the width that is uncracked.
    """
    # Dividing the forces by the factor lets the characteristic strengths stand for the design ones.
    major = forces[..., MAJOR] / factor
    minor = forces[..., MINOR] / factor
    normal_checks = _normal_stress_checks(forces[..., AXIAL] / factor, major, minor, sections, grade)

    area = sections.width * sections.depth
    shear_force = np.hypot(forces[..., SHEAR_Y] / factor, forces[..., SHEAR_Z] / factor)
    shear = shear_force * (SHEAR_PEAK / (k_cr * area * grade.f_v))  # (6.13)
    torsion_resistance = torsion_modulus(sections.width, sections.depth) * grade.f_v
    torsion = np.abs(forces[..., TORSION] / factor) / torsion_resistance  # (6.14)
    across = _tension_across_grain(major, minor, sections, grade)
    return [
        *normal_checks,
        shear,
        torsion + shear**2 * (torsion > 0),  # the standard has no interaction; this is the German annex's
        (shear + across) * (across > _NOTABLE_TENSION_ACROSS),  # (6.53)
    ]


def _normal_stress_checks(
    axial: FloatArray, major: FloatArray, minor: FloatArray, sections: Sections, grade: Grade
) -> list[FloatArray]:
    """The first four of `CHECKS`."""
    tension, compression = _axial_utilisations(axial, sections, grade)
    about_y, about_z = _bending_utilisations(major, minor, sections, grade)
    mostly_y = about_y + K_M * about_z
    mostly_z = K_M * about_y + about_z
    bending = np.maximum(mostly_y, mostly_z)
    in_compression = axial < 0

    slenderness_y, slenderness_z = _relative_slenderness(sections, grade)
    can_buckle = np.maximum(slenderness_y, slenderness_z) > _STOCKY
    buckling_z = compression / buckling_reduction(slenderness_z)
    k_crit = lateral_reduction(sections, grade)
    tipping = about_y / k_crit
    return [
        (tension + bending) * ~in_compression,  # (6.17), (6.18)
        (compression**2 + bending) * in_compression,  # (6.19), (6.20)
        np.maximum(
            compression / buckling_reduction(slenderness_y / sections.gyration_ratio) + mostly_y,  # (6.23)
            buckling_z + mostly_z,  # (6.24)
        )
        * (in_compression & can_buckle),
        np.maximum(
            tipping * (k_crit < 1),  # (6.33), which otherwise repeats the check of bending
            (tipping**2 + buckling_z) * in_compression,  # (6.35)
        ),
    ]


def _axial_utilisations(axial: FloatArray, sections: Sections, grade: Grade) -> tuple[FloatArray, FloatArray]:
    """In tension and in compression, each alone."""
    area = sections.width * sections.depth
    sine = np.sin(sections.grain_angle)
    f_c = grade.f_c0 / (grade.f_c0 / grade.f_c90 * sine**2 + 1 - sine**2)  # (6.16)
    tension = np.maximum(axial, 0) / (area * grade.f_t0 * sections.k_cut)
    compression = np.maximum(-axial, 0) / (area * f_c)
    return tension, compression


def _bending_utilisations(
    major: FloatArray, minor: FloatArray, sections: Sections, grade: Grade
) -> tuple[FloatArray, FloatArray]:
    """About the major axis y and the minor axis z, each alone."""
    area = sections.width * sections.depth
    f_m = grade.f_m * sections.k_r * sections.k_cut  # (6.41), (6.38)
    k_l_major = curved_bending_factor(sections.depth, sections.curvature_up)
    k_l_minor = curved_bending_factor(sections.width, sections.curvature_left)
    about_y = np.abs(major) * (6 * k_l_major / (area * sections.depth * f_m))
    about_z = np.abs(minor) * (6 * k_l_minor / (area * sections.width * f_m))
    return about_y, about_z


def _relative_slenderness(sections: Sections, grade: Grade) -> tuple[FloatArray, FloatArray]:
    """λ_rel for buckling between nodes, about y and about z, (6.21) and (6.22)."""
    scaled_length = sections.length * np.sqrt(12 * grade.f_c0 / grade.e_05)
    return scaled_length / (np.pi * sections.depth), scaled_length / (np.pi * sections.width)


def _tension_across_grain(major: FloatArray, minor: FloatArray, sections: Sections, grade: Grade) -> FloatArray:
    """The utilisation under a moment that straightens a curved member: (6.54) with k_p = 0.25 h / r."""
    area = sections.width * sections.depth
    opening = np.maximum(major * sections.curvature_up, -minor * sections.curvature_left)
    stress = 1.5 / area * np.maximum(opening, 0)
    return stress / (K_DIS * volume_factor(sections.curved_volume) * grade.f_t90)
