"""A space frame as arrays. Metres, newtons and kilograms, in world coordinates.

A node has six degrees of freedom (dofs): along and about X, Y and Z. Those of node n are rows 6 n to 6 n + 5.
An element's own axes are x along it, z up through its depth, and y = z × x to its left.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...geometry.vectors import cross, norm, reject, square_to, unit
from ...joints.values import Joint
from ...timber.rectangles import torsion_constant
from ...units import FloatArray, IndexArray, Mask
from .elimination import Elimination, elimination_order

# A link joins woven flanges, a brace carries axial force only, and a tie joins the layers of one member.
KINDS = ("timber", "link", "steel", "brace", "tie")
TIMBER, LINK, STEEL, BRACE, TIE = range(len(KINDS))

X, Y, Z = range(3)
TRANSLATIONS = slice(0, 3)  # of a node's six dofs
ROTATIONS = slice(3, 6)

# The columns of `Elements.sections`, and of `Elements.moduli`.
AREA, SHEAR_AREA_Y, SHEAR_AREA_Z, TORSION_CONSTANT, INERTIA_Y, INERTIA_Z = range(6)
E_MODULUS, G_MODULUS = range(2)

RIGID = -1  # in `Frame.joint_of`
ALL_ELEMENTS = slice(None)
_VALUES_IN_CACHE = 100_000  # about as many as fit the processor's cache
_SHEAR_FORM_FACTOR = 1.2  # a rectangle's area over its shear area


class Elements(NamedTuple):
    """Straight Timoshenko beams. Each end is tied rigidly to its node, but for the springs of a joint there."""

    ends: IndexArray  # (element, 2): nodes
    tips: FloatArray  # (element, 2, 3): where its own axis starts and ends
    end_axes: FloatArray  # (element, 2, 3, 3): x, y and z of the curved member at each tip, for springs and results
    kinds: IndexArray  # (element,): TIMBER, LINK, STEEL, BRACE or TIE
    sections: FloatArray  # (element, 6): A and the shear areas along y and z in m²; J, I_y and I_z in m⁴
    moduli: FloatArray  # (element, 2): mean E and G, Pa
    density: FloatArray  # (element,): kg/m³

    def joined(self, other: Elements) -> Elements:
        """These elements followed by the others. Both must number their nodes alike."""
        return Elements._make(np.concatenate(pair) for pair in zip(self, other))

    def selected(self, indices: IndexArray) -> Elements:
        """Only the elements with these indices, in that order."""
        return Elements._make(column[indices] for column in self)


@dataclass(frozen=True, eq=False)
class Frame:
    """Nodes, their supports, the elements between them, and the joints at the elements' ends."""

    points: FloatArray = field(repr=False)  # (node, 3)
    fixed: Mask = field(repr=False)  # (node, 6): the dofs that a support holds
    elements: Elements = field(repr=False)
    joints: tuple[Joint, ...] = field(repr=False)  # each distinct joint once
    joint_of: IndexArray = field(repr=False)  # (element, 2): an index into `joints`, or RIGID

    @cached_property
    def held(self) -> Mask:
        """(node,): whether it has a support."""
        return np.asarray(self.fixed.any(axis=1))

    @cached_property
    def steel(self) -> IndexArray:
        """The indices of the steel elements."""
        return np.flatnonzero(self.elements.kinds == STEEL)

    @cached_property
    def runs_through(self) -> Mask:
        """(node,): whether it has just two elements, not counting ties, and no support."""
        ends = self.elements.ends[self.elements.kinds != TIE]
        return np.asarray((np.bincount(ends.ravel(), minlength=len(self.points)) == 2) & ~self.held)

    @cached_property
    def lengths(self) -> FloatArray:
        """(element,): from tip to tip, m."""
        chords = np.diff(self.elements.tips, axis=1)[:, 0]
        return norm(chords)

    @cached_property
    def axes(self) -> FloatArray:
        """(element, 3, 3): the unit vectors x, y and z of each straight element, as rows."""
        chords = np.diff(self.elements.tips, axis=1)[:, 0]
        up = self.elements.end_axes[:, :, Z].sum(axis=1)
        return axes_along(chords, up)

    @cached_property
    def dofs(self) -> IndexArray:
        """(element, 12): the dofs of its first node, then of its second."""
        first_dofs = 6 * self.elements.ends[:, :, None]
        return (first_dofs + np.arange(6)).reshape(-1, 12)

    @cached_property
    def elimination(self) -> Elimination:
        """The order in which the solver eliminates the nodes."""
        return elimination_order(self.points, self.elements.ends)

    @cached_property
    def eccentricities(self) -> FloatArray:
        """(element, 2): how far the springs at each end lie over the tip, along the member's z, m."""
        by_joint = [joint.eccentricity for joint in self.joints]
        by_joint.append(0.0)  # the last, which RIGID picks
        return np.array(by_joint)[self.joint_of]

    def springs(self, state: str) -> FloatArray:
        """(element, 2, 6): the stiffness at each end in N/m and Nm/rad, where 0 is free and inf is rigid.

        `state` names a field of `Springs`.
        """
        by_joint = [getattr(joint.springs, state) for joint in self.joints]
        by_joint.append(np.full(6, np.inf))  # the last, which RIGID picks
        return np.array(by_joint)[self.joint_of]

    def with_joints(self, places: IndexArray, joints: Sequence[Joint | None]) -> Frame:
        """The same frame with these joints, and every other end rigid.

        `places` is (n, 2): an element, and which of its ends. `joints` has one for each place; None is rigid.
        """
        distinct = dict.fromkeys(joint for joint in joints if joint is not None)
        index_of = {joint: index for index, joint in enumerate(distinct)}
        elements, sides = places.T
        joint_of = np.full_like(self.joint_of, RIGID)
        joint_of[elements, sides] = [RIGID if joint is None else index_of[joint] for joint in joints]
        frame = replace(self, joints=tuple(distinct), joint_of=joint_of)
        vars(frame)["elimination"] = self.elimination  # which joints do not change
        return frame


def element_batches(frame: Frame, case_count: int) -> list[slice]:
    """The elements in runs whose end values fit the cache. That is several times as fast as all of them at once."""
    size = _VALUES_IN_CACHE // (12 * max(case_count, 1)) + 1
    return [slice(first, first + size) for first in range(0, len(frame.lengths), size)]


def vector_lengths(vectors: FloatArray) -> FloatArray:
    """(node, case): the lengths of displacements or forces that are given as (node, 3, case)."""
    return norm(vectors.swapaxes(1, 2))


def axes_along(direction: FloatArray, up: FloatArray) -> FloatArray:
    """(..., 3, 3): unit vectors x, y and z as rows, with x along `direction` and z as near to `up` as it can be."""
    x = unit(direction)
    z = reject(up, x)
    is_defined = norm(z) > 1e-6
    z = np.where(is_defined[..., None], unit(z), square_to(x))
    return np.stack([x, cross(z, x), z], axis=-2)


def straight_elements(
    ends: IndexArray,
    tips: FloatArray,
    up: FloatArray,
    kind: int,
    sections: FloatArray,
    moduli: Sequence[float],
    density: float,
) -> Elements:
    """Elements of one kind and material, whose end axes are those of their chords.

    The arguments are as the fields of `Elements`. `up` (3) and `sections` (6) are one for all, or one for each.
    """
    count = len(ends)
    axes = axes_along(tips[:, 1] - tips[:, 0], up)
    return Elements(
        ends=ends,
        tips=tips,
        end_axes=np.repeat(axes[:, None], 2, axis=1),
        kinds=np.full(count, kind),
        sections=np.broadcast_to(sections, (count, 6)),
        moduli=np.tile(moduli, (count, 1)),
        density=np.full(count, density),
    )


def rectangles(width: FloatArray, depth: FloatArray) -> FloatArray:
    """(..., 6): the properties of solid rectangular sections, in the order of `Elements.sections`."""
    area = width * depth
    shear_area = area / _SHEAR_FORM_FACTOR
    torsion = torsion_constant(width, depth)
    inertia_y = area * depth**2 / 12
    inertia_z = area * width**2 / 12
    return np.stack([area, shear_area, shear_area, torsion, inertia_y, inertia_z], axis=-1)


def tube_section(diameter: float, wall: float) -> FloatArray:
    """(6,): the properties of a round tube of this outer diameter, in the order of `Elements.sections`."""
    bore = diameter - 2 * wall
    area = np.pi * (diameter**2 - bore**2) / 4
    shear_area = area / 2
    inertia = np.pi * (diameter**4 - bore**4) / 64
    return np.array([area, shear_area, shear_area, 2 * inertia, inertia, inertia])
