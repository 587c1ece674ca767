"""The section of a lap's neck where cheeks have narrowed it to a trapezoid. Lengths are in metres."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

# Gauss's two points integrate the cubics of a trapezoid's second moments exactly. They run from the bottom to the top.
_LEVELS = 0.5 + np.array([-0.5, 0.5]) / 3**0.5
_LEAST_LEG = 1e-3  # beside the hole: a neck that has less keeps a sliver, so that it fails its checks


class Wedge(NamedTuple):
    """The width that a cheek takes from one side of a neck. It changes evenly from the bottom to the top."""

    bottom: float = 0.0
    top: float = 0.0


Wedges = tuple[Wedge, Wedge]  # of the two sides
NO_WEDGES = (Wedge(), Wedge())


class Neck(NamedTuple):
    """What a neck keeps of the rectangle that it is cut from, as shares; and how far its centroid has moved."""

    area: float = 1.0
    major_inertia: float = 1.0  # each is free to deflect the other way too
    minor_inertia: float = 1.0
    major_modulus: float = 1.0  # each at the corner where its moment does most
    minor_modulus: float = 1.0
    rise: float = 0.0  # of the centroid, over the rectangle's middle
    offset: float = 0.0  # likewise, to either side


def neck_of(width: float, depth: float, wedges: Wedges, hole: float = 0.0) -> Neck:
    """Of a rectangle with a bolt's hole through its depth, which is in the whole rectangle too."""
    if wedges == NO_WEDGES:
        return Neck()
    # (side, face): the y of its four corners.
    sides = np.maximum(width / 2 - np.array(wedges), hole / 2 + min(_LEAST_LEG, (width - hole) / 2)) * [[-1], [1]]
    right, left = sides @ [1 - _LEVELS, _LEVELS]
    z = (_LEVELS - 0.5) * depth
    widths = left - right - hole
    first_moments = (left**2 - right**2) / 2
    area = widths.mean()  # for each metre of depth, as are the inertias
    rise = (widths * z).mean() / area
    offset = first_moments.mean() / area
    major = (widths * z**2).mean() - area * rise**2
    minor = (left**3 - right**3 - hole**3 / 4).mean() / 3 - area * offset**2
    product = (first_moments * z).mean() - area * rise * offset

    # Bending about axes that are not principal.
    determinant = major * minor - product**2
    corner_y = sides - offset
    corner_z = np.array([-depth, depth]) / 2 - rise
    major_stress = np.abs(minor * corner_z - product * corner_y).max() / determinant
    minor_stress = np.abs(major * corner_y - product * corner_z).max() / determinant
    whole_major = (width - hole) * depth**2 / 12
    whole_minor = (width**3 - hole**3) / 12
    return Neck(
        area=float(area / (width - hole)),
        major_inertia=float(determinant / minor / whole_major),
        minor_inertia=float(determinant / major / whole_minor),
        major_modulus=float(depth / 2 / whole_major / major_stress),
        minor_modulus=float(width / 2 / whole_minor / minor_stress),
        rise=float(rise),
        offset=float(abs(offset)),
    )


def lost_in_shear(wedges: Wedges) -> float:
    """The width to take off the rectangle for shear and torsion: what is lost a third of the way from the narrow face.

    A trapezoid's peak stresses are a little higher than those of the rectangle of its mean width.
    """
    return sum((2 * max(wedge) + min(wedge)) / 3 for wedge in wedges)
